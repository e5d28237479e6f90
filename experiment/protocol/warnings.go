package protocol

import (
	"fmt"
	"slices"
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
	return warnings
}
