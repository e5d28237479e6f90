package experiment

import (
	"slices"
	"strconv"
	"strings"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/sim"
)

func (s step) cued() bool { return s.Settings.Task.Cued() }

// recordCue stores and announces the cue that appears with this tick, if one does.
func (s *Session) recordCue(cue sim.Cue) {
	if cue.Shown {
		s.recordEvent(data.Event{Kind: eventCue, Detail: strconv.FormatFloat(cue.Chance, 'f', -1, 64), Value: cue.Chance})
	}
}

// cueBriefing explains the cue to a participant who is going to meet one, even if their first phase has none.
func (s *Session) cueBriefing() string {
	i := slices.IndexFunc(s.agenda, step.cued)
	if i < 0 {
		return ""
	}
	settings := &s.agenda[i].Settings
	return strings.ReplaceAll(settings.Text.CueBriefing, "{maneuver}", settings.Task.CuedManeuver)
}

// cueCaption says in words what the cue on display means, while the participant is learning the task.
func (a *attempt) cueCaption(cue sim.Cue) string {
	if !cue.Shown || a.Phase.Role != protocol.Familiarize {
		return ""
	}
	const digits = 4 // drops the error of binary fractions
	percent := strconv.FormatFloat(100*cue.Chance, 'g', digits, 64)
	return strings.NewReplacer("{maneuver}", a.Settings.Task.CuedManeuver, "{percent}", percent).Replace(a.Settings.Text.CueCaption)
}
