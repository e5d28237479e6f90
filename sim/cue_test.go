package sim

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func cuedTask() Task {
	task := StudyTask()
	task.CuedManeuver, task.CueChances, task.SpeedCeilingMps = "brake", []float64{0, 0.15, 0.85, 1}, 50
	task.Maneuvers[1].PeakAccelMps2 = 9
	return task
}

func TestOtherManeuversShareWhatACueLeaves(t *testing.T) {
	for cue, want := range map[Cue][]float64{
		{Shown: true, Chance: 0.3}:  {0.3, 0.3, 0.3, 0.1},
		{Shown: true, Chance: 0.86}: {0.06, 0.06, 0.86, 0.02},
		{Shown: true}:               {3.0 / 7, 3.0 / 7, 0, 1.0 / 7},
		{}:                          {1.5 / 7, 1.5 / 7, 0.5, 0.5 / 7},
	} {
		if got := cuedTask().Odds(cue); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("after %+v the odds are %v, want %v", cue, got, want)
		}
	}
}

type handsOff struct{}

func (handsOff) Drive(State) Controls { return Controls{} }

func TestCuesAreTrueEquallyLikelyAndAbsentWhereAManeuverIsForced(t *testing.T) {
	const maneuvers = 6000
	task := cuedTask()
	course := task.DrawCourse(7, maneuvers)
	states, length := course.Run(handsOff{}).States, task.ManeuverTicks()
	shown, braked, forcedTo := map[float64]float64{}, map[float64]float64{}, map[string]int{}
	for i := 1; i < maneuvers; i++ {
		cue, onset := states[(i-1)*length].Cue, states[i*length]
		if states[i*length-1].Cue != cue {
			t.Fatalf("the cue for maneuver %d changed while it was on display", i)
		}
		id, forced := task.Forced(onset.Leader.VxMps)
		if forced == cue.Shown || forced && onset.Maneuver != id {
			t.Fatalf("at %.2f m/s the cue was %+v and the maneuver %d", onset.Leader.VxMps, cue, onset.Maneuver)
		}
		name := task.Maneuvers[onset.Maneuver].Name
		if forced {
			forcedTo[name]++
		} else if shown[cue.Chance]++; name == "brake" {
			braked[cue.Chance]++
		}
	}
	cued := float64(maneuvers - 1 - forcedTo["brake"] - forcedTo["accelerate"])
	for _, chance := range task.CueChances {
		if share := shown[chance] / cued; math.Abs(share-0.25) > 0.025 {
			t.Errorf("%.3f of the cues are %g", share, chance)
		}
		if share := braked[chance] / shown[chance]; math.Abs(share-chance) > 4*math.Sqrt(chance*(1-chance)/shown[chance]) {
			t.Errorf("a brake follows %.3f of the cues of %g", share, chance)
		}
	}
	if forcedTo["brake"] == 0 || forcedTo["accelerate"] == 0 || states[len(states)-1].Cue.Shown {
		t.Errorf("forced maneuvers %v, last cue %+v", forcedTo, states[len(states)-1].Cue)
	}
	if _, err := task.ParseScript(task.FormatScript(course.Script())); err != nil {
		t.Error(err)
	}
}

func TestCueSettingsThatCannotBeUsedAreNamed(t *testing.T) {
	for _, c := range []struct {
		key    string
		change func(*Task)
	}{
		{"cued_maneuver", func(t *Task) { t.CuedManeuver = "break" }},
		{"cued_maneuver", func(t *Task) { t.CueChances = nil }},
		{"cue_chances", func(t *Task) { t.CuedManeuver = "" }},
		{"cue_chances", func(t *Task) { t.CueChances = []float64{0, 15, 85, 100} }},
		{"speed_ceiling_mps", func(t *Task) { t.SpeedCeilingMps = 25 }},
		{"speed_ceiling_mps", func(t *Task) { t.Maneuvers[2].PeakAccelMps2 = 0 }},
	} {
		task := cuedTask()
		c.change(&task)
		if mistake, ok := errors.AsType[*SettingError](task.Validate()); !ok || mistake.Key != c.key {
			t.Errorf("got %v, want a mistake in %s", mistake, c.key)
		}
	}
}
