package experiment

import (
	"slices"

	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/internal/summary"
	"tailgate/sim"
)

// closingSummary is worked out in the background. Its result may be read once its job has finished.
type closingSummary struct {
	*job
	summary.Summary
}

// prepareSummary starts on the summary as soon as no train or test phase is left, so that it is ready at the end.
// With conditions it is of the last one.
func (s *Session) prepareSummary() {
	analysed := func(left step) bool {
		return left.driven == 0 && (left.Phase.Role == protocol.Train || left.Phase.Role == protocol.Test)
	}
	if !s.protocol.Summary || s.request.Headless || s.summary != nil || slices.ContainsFunc(s.agenda, analysed) {
		return
	}
	m, closing := s.models, &closingSummary{}
	label := subjectLabel(s.request.Participant, m.lastTrained)
	closing.job = m.start("", "the closing screen has no summary", func() (err error) {
		closing.Summary, err = summary.Of(m.ctx, m.study, label)
		return err
	})
	s.summary = closing
}

// summaryPending reports whether the closing screen is still waiting for its summary.
func (s *Session) summaryPending() bool { return s.summary != nil && !s.summary.finished() }

func (s *Session) closingScreen() *snapshot.Screen {
	text := &s.attempt.Settings.Text
	screen := &snapshot.Screen{Title: text.ClosingTitle, Body: text.Closing}
	if s.summaryPending() {
		screen.Prompt = text.Fitting
	} else if result := s.summary; result != nil && result.err == nil {
		screen.Body = paragraphs(result.Sentences(*text), text.Closing)
		screen.Chart = &snapshot.Chart{
			Label: text.SummaryGap, LengthS: float64(len(result.GapsM)) * sim.TickS,
			Curves: []snapshot.Curve{{Label: text.SummaryYou, Values: result.GapsM}, {Label: text.OwnGhost, Values: result.GhostGapsM}},
		}
	}
	return s.withPrompt(screen)
}
