package ghost

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"tailgate/experiment/snapshot"
	"tailgate/irl"
	"tailgate/sim"
)

var task = sim.StudyTask()

// follower keeps a gap, after waiting for its gate if it has one.
type follower struct {
	gapM float64
	gate chan struct{}
}

func (f follower) Drive(s sim.State) sim.Controls {
	if f.gate != nil {
		<-f.gate
	}
	if f.gapM < 0 {
		panic("no gap")
	}
	return task.Vehicle.ControlsFor(0.3*(s.XRelM()-f.gapM)+s.RelativeSpeedMps(), 0)
}
func (f follower) Free() sim.Driver        { return f }
func (follower) SegmentStart(tick int) int { return (tick+42)/90*90 - 42 }

// Predict forecasts 5 m in each of two steps.
func (f follower) Predict(past []sim.State) Prediction {
	now := past[len(past)-1]
	f.Drive(now)
	x := now.Follower.XM
	return Prediction{Mean: []sim.Follower{{XM: x}, {XM: x + 5}, {XM: x + 10, SpeedMps: 50}}, Guarding: "brake"}
}

func person() []sim.State {
	return sim.NewCourse(task, task.DrawScript(1, 10)).Run(follower{gapM: 30}).States
}

func start(t *testing.T, predict bool, models ...follower) *Pack {
	var members []Member
	for _, model := range models {
		members = append(members, Member{Model: model})
	}
	p := Start(members, predict, task.Vehicle, person)
	t.Cleanup(p.Stop)
	return p
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("timed out: " + what)
		}
	}
}

func TestFreeGhostsDriveAsTheyWouldAlone(t *testing.T) {
	models, states := []follower{{gapM: 10}, {gapM: 20}}, person()
	p := start(t, false, models...)
	await(t, "the whole drive", func() bool { return p.Ready(states) })
	for i, model := range models {
		for _, want := range sim.Follow(task.Vehicle, states, model) {
			if got := p.Append(nil, want.Tick, want.Tick, 0)[i].Car; got != want.Follower {
				t.Fatalf("ghost %d at tick %d: %+v, want %+v", i, want.Tick, got, want.Follower)
			}
		}
	}
}

func TestAPredictingGhostRestartsFromThePersonEachSegment(t *testing.T) {
	model, states := follower{gapM: 10}, person()
	p := start(t, true, model)
	// Out of order, as scrubbing asks for them.
	for _, tick := range []int{48, 500, 137, 138, 141, 899, 60} {
		p.Follow(states[:tick+1])
		await(t, "a segment", func() bool { return p.Ready(states[:tick+1]) })
		from := states[model.SegmentStart(tick)]
		wantXM := from.Follower.XM + 50*(states[tick].TimeS()-from.TimeS())
		if got := p.Append(nil, tick, tick, 0); len(got) != 1 || math.Abs(got[0].Car.XM-wantXM) > 1e-9 || got[0].Guarding != "brake" {
			t.Errorf("tick %d: %+v", tick, got)
		}
	}
}

func TestAPredictionOwesNothingToWhatCameLater(t *testing.T) {
	simulated, err := irl.SimulatedModel(irl.SimCautious, task)
	if err != nil {
		t.Fatal(err)
	}
	const tick = 4*90 + 60
	var seen [][]snapshot.Ghost
	for _, letters := range []string{"cabcb" + "aaa", "cabcb" + "sbc"} {
		script, _ := task.ParseScript(letters)
		states := sim.NewCourse(task, script).Run(follower{gapM: 15}).States
		model, err := Adapt(simulated, task)
		if err != nil {
			t.Fatal(err)
		}
		p := Start([]Member{{Model: model}}, true, task.Vehicle, func() []sim.State { return states })
		defer p.Stop()
		p.Follow(states[:tick+1])
		await(t, "the prediction", func() bool { return p.Ready(states[:tick+1]) })
		ghosts := p.Append(nil, tick, tick, 0)
		if start := ghosts[0].Paths[0].Points[0]; start != states[4*90+48].Follower {
			t.Errorf("the paths start at %+v", start)
		}
		seen = append(seen, ghosts)
	}
	if !reflect.DeepEqual(seen[0], seen[1]) {
		t.Errorf("two futures gave %+v", seen)
	}
}

func TestAPlannerThatHangsHoldsUpNoFrame(t *testing.T) {
	gate, states := make(chan struct{}), person()
	defer close(gate)
	for _, predict := range []bool{false, true} {
		p := start(t, predict, follower{gapM: 10, gate: gate})
		for tick := range states {
			p.Follow(states[:tick+1])
			if got := p.Append(nil, tick, tick, 0); len(got) != 0 {
				t.Fatalf("got %+v from a planner that never answered", got)
			}
		}
	}
}

func TestAPlannerThatPanicsIsReported(t *testing.T) {
	p := start(t, false, follower{gapM: -1})
	var failure error
	await(t, "the failure", func() bool { failure = p.Failure(); return failure != nil })
	if !strings.Contains(failure.Error(), "no gap") || p.Failure() != nil {
		t.Errorf("got %v", failure)
	}
}
