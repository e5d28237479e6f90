package sim

import (
	"fmt"
	"slices"
)

// maxCueChances is far more than a participant could tell apart.
const maxCueChances = 21

// Cue announces the true chance that the leader's next maneuver is the task's cued one. Its zero value is no cue.
type Cue struct {
	Shown  bool
	Chance float64
}

// Cued reports whether the task announces its odds.
func (t Task) Cued() bool { return t.CuedManeuver != "" }

// Odds returns each maneuver's probability after a cue. The maneuvers that are not cued share what is left of it
// in proportion to their own probabilities. With no cue shown, the odds are the mean over the task's cues.
func (t Task) Odds(cue Cue) []float64 {
	odds := make([]float64, len(t.Maneuvers))
	for i, m := range t.Maneuvers {
		odds[i] = m.Probability
	}
	cued, known := t.ManeuverNamed(t.CuedManeuver)
	if !known {
		return odds
	}
	if !cue.Shown {
		for _, chance := range t.CueChances {
			cue.Chance += chance / float64(len(t.CueChances))
		}
	}
	others := t.uncuedProbability()
	for i := range odds {
		odds[i] = (1 - cue.Chance) * (odds[i] / others)
	}
	odds[cued] = cue.Chance
	return odds
}

func (t Task) uncuedProbability() (total float64) {
	for _, m := range t.Maneuvers {
		if m.Name != t.CuedManeuver {
			total += m.Probability
		}
	}
	return total
}

func (t Task) validateCues() error {
	_, known := t.ManeuverNamed(t.CuedManeuver)
	switch n := len(t.CueChances); {
	case !t.Cued() && n == 0:
		return nil
	case !t.Cued():
		return &SettingError{"cue_chances", `the chances are of no maneuver; name one, as in cued_maneuver = "brake"`}
	case !known:
		return &SettingError{"cued_maneuver", fmt.Sprintf("%q is not one of the maneuvers %q", t.CuedManeuver, t.ManeuverNames())}
	case n == 0:
		return &SettingError{"cued_maneuver", "there are no chances to announce; add them, as in cue_chances = [0, 0.15, 0.85, 1]"}
	case n > maxCueChances:
		return &SettingError{"cue_chances", fmt.Sprintf("there are %d; give at most %d", n, maxCueChances)}
	case slices.ContainsFunc(t.CueChances, func(chance float64) bool { return !(chance >= 0 && chance <= 1) }):
		return &SettingError{"cue_chances", "give each chance from 0 to 1, such as 0.15 for 15 %"}
	case t.uncuedProbability() == 0:
		return &SettingError{"cued_maneuver", "no other maneuver can happen in its place; give another a probability above 0"}
	}
	return nil
}
