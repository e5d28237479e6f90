package protocol

import (
	"cmp"
	"fmt"
	"slices"

	"tailgate/internal/words"
)

// Warnings lists what is allowed but probably not meant.
func (p *Protocol) Warnings() []string {
	var warnings []string
	if p.encodingWarning != "" {
		warnings = append(warnings, p.encodingWarning)
	}
	own := p.warnings(study().Settings)
	for _, c := range p.Conditions {
		for _, warning := range c.warnings(p.Settings) {
			if !slices.Contains(own, warning) {
				warnings = append(warnings, fmt.Sprintf("in condition %q, %s", c.Name, warning))
			}
		}
	}
	return append(own, warnings...)
}

// fewSegments is less training than any study would choose on purpose.
const fewSegments = 10

// segments counts the whole segments after warm-up. Each starts within one maneuver and ends within the next.
func (s Settings) segments(phases ...Phase) int {
	count := 0
	for _, phase := range phases {
		count += max(maneuversIn(s.Task, phase.DurationS)-s.Task.WarmUpManeuvers-1, 0)
	}
	return count
}

// warnings compares settings with those from which they take their defaults.
func (s Settings) warnings(parent Settings) []string {
	var warnings []string
	if len(s.PhasesWith(Train)) == 0 {
		warnings = append(warnings, "no phase has the role train, so no model can be fitted")
	} else if segments := s.segments(s.PhasesWith(Train)...); segments > 0 && segments < fewSegments {
		warnings = append(warnings, fmt.Sprintf("training leaves too little after warm-up for a useful fit (%d of at least %d segments); lengthen it", segments, fewSegments))
	}
	if len(s.PhasesWith(Test)) == 0 {
		warnings = append(warnings, "no phase has the role test, so no model can be scored")
	}
	defaults := study()
	if s.Text.Briefing == defaults.Text.Briefing &&
		(len(s.Task.Maneuvers) != len(defaults.Task.Maneuvers) || s.Task.ManeuverSteps != defaults.Task.ManeuverSteps) {
		warnings = append(warnings, "the briefing describes the study's maneuvers, not these; rewrite text.briefing")
	}
	for _, phase := range slices.Concat(s.PhasesWith(Train), s.PhasesWith(Test)) {
		if s.segments(phase) == 0 {
			warnings = append(warnings, fmt.Sprintf("phase %q leaves nothing to analyse after its warm-up; lengthen it or lower task.warm_up_maneuvers", phase.Name))
		}
		inherited, _ := parent.Phase(phase.Name)
		if phase.Script != "" && phase.Script == inherited.Script && !slices.Equal(s.Task.Probabilities(), parent.Task.Probabilities()) {
			warnings = append(warnings, fmt.Sprintf("the probabilities were changed but phase %q keeps its written script, so the leader drives as before; replace the script with a seed", phase.Name))
		}
	}
	return slices.Concat(warnings, s.sameScriptWarnings(), s.cueWarnings())
}

// sameScriptWarnings finds a test phase that begins as a train phase does. In a cued task no two phases share their draws.
func (s Settings) sameScriptWarnings() (warnings []string) {
	for _, test := range s.PhasesWith(Test) {
		for _, train := range s.PhasesWith(Train) {
			a, b := s.Script(train), s.Script(test)
			if n := min(len(a), len(b)); !s.Task.Cued() && len(s.Task.Maneuvers) > 1 && slices.Equal(a[:n], b[:n]) {
				warnings = append(warnings, fmt.Sprintf("phases %q and %q have the same script, so the participant may remember it "+
					"and the scores are not for an unseen leader; give one another script or seed", train.Name, test.Name))
			}
		}
	}
	return warnings
}

// cueWarnings finds a cued task that cannot measure caution, or whose leader is not held to a drivable speed.
func (s Settings) cueWarnings() (warnings []string) {
	// Caution sets the response to two doubtful chances against the response to two outer ones.
	const chancesNeeded = 4
	if !s.Task.Cued() {
		return nil
	}
	if n := len(slices.Compact(slices.Sorted(slices.Values(s.Task.CueChances)))); n < chancesNeeded {
		warnings = append(warnings, fmt.Sprintf("task.cue_chances has %s, which cannot measure caution; "+
			"give four different ones, two inside the outer two, such as [0, 0.15, 0.85, 1]", words.Count(n, "different chance")))
	}
	// A leader that gains this much, in any of a few draws, has run away.
	const runawayGainMps = 25
	if s.Task.SpeedCeilingMps == 0 {
		if topMps := s.topSpeedMps(); topMps > max(s.Task.StartSpeedMps, s.Task.SpeedFloorMps)+runawayGainMps {
			warnings = append(warnings, fmt.Sprintf("with these cues the leader can run away, to %.0f m/s or more; set task.speed_ceiling_mps", topMps))
		}
	}
	return warnings
}

// topSpeedMps is about the highest speed that the leader reaches in a few draws of the longest phase.
func (s Settings) topSpeedMps() (topMps float64) {
	const draws = 20
	const meanOverPeak = 2.0 / 3 // of a parabolic pulse
	longest := slices.MaxFunc(s.Phases, func(a, b Phase) int { return cmp.Compare(a.DurationS, b.DurationS) })
	for seed := range uint64(draws) {
		speedMps := s.Task.StartSpeedMps
		for _, id := range s.Task.DrawScript(seed, maneuversIn(s.Task, longest.DurationS)) {
			speedMps += meanOverPeak * s.Task.Maneuvers[id].PeakAccelMps2 * secondsOf(s.Task, 1)
			topMps = max(topMps, speedMps)
		}
	}
	return topMps
}
