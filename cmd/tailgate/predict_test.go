package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl"
	"tailgate/sim"
)

type predictJSON struct{ Predictions []irl.Prediction }

const (
	smallModel = `{"format": 1, "features": "extended", "beta": 15,
 "weights": {"too_close": 0.1, "proximity": 0.1, "short_headway": 0.1, "too_far": 0.1, "closing_speed": 0.1,
   "opening_speed": 0.1, "relative_speed": 0.1, "jerk": 0.1, "pedal_change": 0.1, "effort": 0.1},
 "envelope": {"lower": [0.1, 0.1, 0.2, 0], "upper": [0.5, 0.5, 0.7, 0.2]},
 "libraries": [[[[-5, 0], [-4, 0], [-3, 0], [-2, 0], [-1, 0], [0, 0], [0, 0], [0, 0]],
   [[1, 0], [2, 0], [3, 0], [3, 0], [3, 0], [3, 0], [3, 0], [3, 0]]],
  [[[-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0], [-2, 0]],
   [[2, 0], [2, 0], [2, 0], [2, 0], [2, 0], [2, 0], [2, 0], [2, 0]]]]}`
	oneSituation = `[{"follower": {"x": 0, "y": 1.5, "heading": 0, "speed": 40, "steer": 0, "acceleration": -1},
 "leader": {"x": 14, "vx": 39, "y": 1.5, "vy": 0, "ay": 0},
 "maneuver": "brake", "lane": 1, "comment": "passed over"}]`
)

func predictArgs(t *testing.T, model, situations string) []string {
	t.Helper()
	args := []string{"predict", filepath.Join(t.TempDir(), "model.json"), filepath.Join(t.TempDir(), "situations.json")}
	for i, text := range []string{model, situations} {
		if err := os.WriteFile(args[i+1], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return args
}

// A model file must mean the same in every release, so the extended features of format 1 are pinned.
func TestAModelFileKeepsItsMeaning(t *testing.T) {
	got := decoded[predictJSON](t, newLab(t).run(predictArgs(t, "\ufeff"+smallModel, oneSituation)...)).Predictions[0]
	if want := []float64{1.16169842141, 1.56577132967}; !floats.EqualApprox(got.Costs, want, 1e-9) {
		t.Errorf("the costs are %.12g, want %v", got.Costs, want)
	}
}

func TestPredictWarnsOfAMissingAcceleration(t *testing.T) {
	got := newLab(t).run(predictArgs(t, smallModel, strings.Replace(oneSituation, `, "acceleration": -1`, "", 1))...)
	if !strings.Contains(got.stderr, "no follower.acceleration") {
		t.Errorf("got %q", got.stderr)
	}
}

func TestPredictPlansWithTheCueOrTheLeadersAcceleration(t *testing.T) {
	in := func(change func(*sim.Task)) string {
		task := sim.StudyTask()
		change(&task)
		text, err := json.Marshal(task)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Replace(smallModel, `"beta"`, `"task": `+string(text)+`, "beta"`, 1)
	}
	cued := in(func(task *sim.Task) { task.CuedManeuver, task.CueChances = "brake", []float64{0, 1} })
	road := in(func(task *sim.Task) { task.Unscripted = true })
	brakes := func(model, key, added string) float64 {
		situation := strings.Replace(oneSituation, key, added+", "+key, 1)
		return decoded[predictJSON](t, newLab(t).run(predictArgs(t, model, situation)...)).Predictions[0].Probabilities[0]
	}
	if brakes(cued, `"lane"`, `"cue": 1`) <= brakes(cued, `"lane"`, `"cue": 0`) || brakes(road, `"vx"`, `"acceleration": -3`) <= brakes(road, `"vx"`, `"acceleration": 1`) {
		t.Error("braking should be likelier after a cue of 1, and behind a leader that slows")
	}
	newLab(t).refused(exitFailed, "[0].cue: give the chance", predictArgs(t, cued, strings.Replace(oneSituation, `"lane"`, `"cue": 15, "lane"`, 1))...)
	newLab(t).refused(exitFailed, "[0].leader.acceleration: missing", predictArgs(t, road, oneSituation)...)
}

func TestPredictRefusesLongListsOfNothingBeforeDecodingThem(t *testing.T) {
	newLab(t).refused(exitFailed, "far more entries", predictArgs(t, smallModel, "["+strings.Repeat("{},", 1_100_000)+"{}]")...)
}

func TestPredictNamesThePlaceOfEachMistake(t *testing.T) {
	for _, c := range []struct{ right, wrong, message string }{
		{`"format": 1`, `"format": 3`, "update tailgate"},
		{`"extended"`, `"scaled"`, "scale: missing"},
		{`"beta": 15`, `"law": {"share": 2}, "beta": 15`, "law.share: 2 is out of range"},
		{`"beta": 15`, `"regression": {"coefficients": [[1]]}, "beta": 15`, "regression.coefficients: give 8 rows"},
		{`"beta": 15`, `"beta": -1`, "beta: -1 is out of range"},
		{`"effort"`, `"efort"`, "weights.efort: the extended features have none"},
		{`0.7, 0.2]`, `0.7]`, "envelope: lower and upper have 4 and 3"},
		{`[-4, 0]`, `[-4]`, "libraries[0][0][1]: give two numbers"},
		{`[-4, 0]`, `[-4, null]`, "libraries[0][0][1]"},
		{`[[2, 0], `, `[`, "libraries[1][1]: this action has 7 steps"},
		{`"vx": 39, `, ``, "[0].leader.vx: missing"},
		{`"speed": 40`, `"speed": NaN`, "situations.json"},
		{`"speed": 40`, `"speed": 1e300`, "[0].follower.speed"},
		{`"brake"`, `"stop"`, "use cruise, accelerate, brake, swap"},
		{`"lane": 1`, `"lane": 0`, "[0].lane: give 1 or -1"},
	} {
		spoil := func(text string) string { return strings.Replace(text, c.right, c.wrong, 1) }
		newLab(t).refused(exitFailed, c.message, predictArgs(t, spoil(smallModel), spoil(oneSituation))...)
	}
}
