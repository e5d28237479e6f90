package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"tailgate/data/textfile"
	"tailgate/irl"
	"tailgate/sim"
)

const (
	maxModelFileBytes      = 32 << 20
	maxSituationsFileBytes = 256 << 20
	// maxMagnitude is beyond any real position or speed, and keeps every cost finite.
	maxMagnitude = 1e8
)

// ReadModelFile reads and checks a model file. The warning, if there is one, is for the user.
func ReadModelFile(path string) (m irl.Model, warning string, err error) {
	text, err := textfile.Read(path, maxModelFileBytes)
	if err != nil {
		return m, "", err
	}
	if err := textfile.DecodeJSON(text, &m); err != nil {
		return m, "", err
	}
	return m.Resolved(), text.Warning, locate(text, m.Validate())
}

var listIndex = regexp.MustCompile(`\.(\d+)\b`)

// locate adds the file, line and column to an error about a key.
func locate(text textfile.Text, err error) error {
	if setting, ok := errors.AsType[*sim.SettingError](err); ok {
		return text.KeyError(strings.TrimPrefix(listIndex.ReplaceAllString("."+setting.Key, "[$1]"), "."), setting.Problem)
	}
	return err
}

// situationJSON has pointers so that a missing number cannot pass for 0.
type situationJSON struct {
	Follower struct {
		X, Y, Heading, Speed, Steer *float64
		Acceleration                *float64
	}
	Leader    struct{ X, Vx, Y, Vy, Ay, Acceleration *float64 }
	Maneuver  string
	Lane      *float64
	StepsDone *int `json:"steps_done"`
	Cue       *float64
}

// ReadSituationsFile reads a list of situations for a model. The warnings are for the user.
func ReadSituationsFile(path string, m irl.Model) (situations []irl.Situation, warnings []string, err error) {
	text, err := textfile.Read(path, maxSituationsFileBytes)
	if err != nil {
		return nil, nil, err
	}
	var listed []situationJSON
	if err := textfile.DecodeJSON(text, &listed); err != nil {
		return nil, nil, err
	}
	m, withoutAcceleration := m.Resolved(), 0
	for i, entry := range listed {
		s, err := entry.situation(m)
		if err != nil {
			return nil, nil, locate(text, &sim.SettingError{Key: fmt.Sprintf("%d.%s", i, err.Key), Problem: err.Problem})
		}
		if entry.Follower.Acceleration == nil {
			withoutAcceleration++
		}
		// Room for all is made at once, but only after the first has proved to be a situation.
		situations, listed[i] = append(slices.Grow(situations, len(listed)-i), s), situationJSON{}
	}
	if text.Warning != "" {
		warnings = append(warnings, text.Warning)
	}
	if _, usesIt := m.Weights["pedal_change"]; usesIt && withoutAcceleration > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %d of %d situations have no follower.acceleration, which this model uses; it was taken as 0",
			path, withoutAcceleration, len(listed)))
	}
	return situations, warnings, nil
}

func (j situationJSON) situation(m irl.Model) (irl.Situation, *sim.SettingError) {
	var first *sim.SettingError
	refuse := func(key, problem string) { first = cmp.Or(first, &sim.SettingError{Key: key, Problem: problem}) }
	number := func(key string, value *float64) float64 {
		if value == nil || math.Abs(*value) > maxMagnitude {
			refuse(key, "missing or far out of range; give a number in SI units")
			return 0
		}
		return *value
	}
	f, l := j.Follower, j.Leader
	s := irl.Situation{
		Follower: sim.Follower{
			XM: number("follower.x", f.X), YM: number("follower.y", f.Y), HeadingRad: number("follower.heading", f.Heading),
			SpeedMps: number("follower.speed", f.Speed), SteerRad: number("follower.steer", f.Steer),
		},
		Leader: sim.Leader{
			XM: number("leader.x", l.X), VxMps: number("leader.vx", l.Vx), YM: number("leader.y", l.Y),
			VyMps: number("leader.vy", l.Vy), AyMps2: number("leader.ay", l.Ay),
		},
		Last:      irl.Control{AccelMps2: number("follower.acceleration", cmp.Or(f.Acceleration, new(0.0)))},
		StepsDone: *cmp.Or(j.StepsDone, &m.ReactSteps),
	}
	if s.StepsDone < 0 || s.StepsDone > m.Task.ManeuverSteps {
		refuse("steps_done", fmt.Sprintf("give the steps of the maneuver that have passed, from 0 to %d", m.Task.ManeuverSteps))
	}
	// A model from a task without cues passes over the key, as it does any that it has no use for.
	if j.Cue != nil && m.Task.Cued() {
		if s.Cue = (sim.Cue{Shown: true, Chance: *j.Cue}); !(*j.Cue >= 0 && *j.Cue <= 1) {
			refuse("cue", "give the chance on display, from 0 to 1, or leave it out for none")
		}
	}
	if m.Task.Unscripted {
		s.LeaderAccelMps2, s.Lane = number("leader.acceleration", l.Acceleration), sim.RightLane
		return s, first
	}
	var known bool
	if s.Maneuver, known = m.Task.ManeuverNamed(strings.ToLower(strings.TrimSpace(j.Maneuver))); !known {
		if s.Maneuver, known = m.Task.ManeuverNamed(j.Maneuver); !known {
			refuse("maneuver", fmt.Sprintf("%q is not one of the model's; use %s", j.Maneuver, strings.Join(m.Task.ManeuverNames(), ", ")))
		}
	}
	if j.Lane == nil || math.Abs(*j.Lane) != 1 {
		refuse("lane", "give 1 or -1: the sign of y in the lane that the leader holds or is entering")
	} else {
		s.Lane = sim.Lane(*j.Lane)
	}
	return s, first
}
