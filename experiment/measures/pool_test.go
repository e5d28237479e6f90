package measures

import (
	"math"
	"slices"
	"testing"

	"tailgate/data"
	"tailgate/sim"
)

func TestBlocksArePooledAsOnePhase(t *testing.T) {
	nan := math.NaN()
	blocks := []Measures{
		{MeanTimeGapS: 1, MinTimeGapS: 0.5, Collisions: 1, LanePositionSDM: nan, analysedTicks: 300},
		{MeanTimeGapS: nan, MinTimeGapS: nan, Collisions: nan, LanePositionSDM: nan},
		{MeanTimeGapS: 3, MinTimeGapS: 0.2, Collisions: 2, LanePositionSDM: nan, analysedTicks: 100},
	}
	want := map[string]float64{"mean_time_gap": 1.5, "min_time_gap": 0.2, "collisions": 3, "sdlp": nan}
	for _, d := range Definitions() {
		if want, checked := want[d.Key]; checked && d.Pool(blocks) != want && !(math.IsNaN(want) && math.IsNaN(d.Pool(blocks))) {
			t.Errorf("%s is %g, want %g", d.Key, d.Pool(blocks), want)
		}
	}
}

func TestRoadDataGiveOnlyWhatWasMeasuredAlongTheRoad(t *testing.T) {
	task := sim.Task{ManeuverSteps: 15, Maneuvers: []sim.Maneuver{{Name: "cruise"}}, Unscripted: true, AlongRoadOnly: true}
	ticks := make([]data.Tick, 5*sim.TicksPerSecond)
	for i := range ticks {
		s := &ticks[i].State
		s.Tick, s.Leader.XM, s.Follower.SpeedMps, s.Leader.VxMps = i, 20, 11, 10
	}
	m := Of(data.Attempt{Task: task}, ticks)
	var defined []string
	for _, d := range Definitions() {
		if !math.IsNaN(d.Value(m)) {
			defined = append(defined, d.Key)
		}
	}
	if want := []string{"mean_x_rel", "mean_time_gap", "min_time_gap", "min_ttc", "collisions"}; !slices.Equal(defined, want) {
		t.Errorf("%v are defined, want %v", defined, want)
	}
}
