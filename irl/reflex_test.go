package irl

import (
	"slices"
	"testing"

	"tailgate/sim"
)

func TestTheReflexDriverFollowsAndIsBlindToCues(t *testing.T) {
	for _, task := range []sim.Task{sim.StudyTask(), cuedTask()} {
		course := task.DrawCourse(1, 200)
		states := course.Run(NewReflexDriver(task, 1)).States
		if f := DescribeFollowing(states); f.Collisions > 0 || f.MeanXRelM > 45 || f.MaxAbsYM > sim.RoadEdgeM {
			t.Errorf("it drove like this: %+v", f)
		}
		uncued := sim.NewCourse(task, course.Script()).Run(NewReflexDriver(task, 1)).States
		if !slices.EqualFunc(states, uncued, func(a, b sim.State) bool { return a.Follower == b.Follower }) {
			t.Error("it drove otherwise without the cues")
		}
	}
}
