// Package summary sets a participant's test phase beside their ghost's, in numbers that need no training to read.
package summary

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/measures"
	"tailgate/experiment/protocol"
	"tailgate/irl"
	"tailgate/sim"
)

// Summary covers the test phase after its warm-up. The ghost is the model rs, driving behind the same leader as it does in eval.
type Summary struct {
	// GapsM and GhostGapsM hold the gap between the bumpers at each tick.
	GapsM, GhostGapsM []float64

	following               bool // the participant was behind the leader for long enough to have a time gap
	meanGapM, ghostMeanGapM float64
	meanTimeGapS            float64
	ghostErrorM             float64 // the root mean square difference between the two gaps
	lawShare                float64 // of the ghost's driving, left to a feedback law
}

// Of sums up the test phase of ID or ID:condition, and fits their model if it is not stored.
func Of(ctx context.Context, study analysis.Study, label string) (Summary, error) {
	subjects, err := study.Store.Subjects(ctx, label)
	if err != nil {
		return Summary{}, err
	}
	subject := subjects[0]
	session, err := study.Store.Session(ctx, subject.Participant)
	if err != nil {
		return Summary{}, err
	}
	i := slices.IndexFunc(session.Attempts, func(a data.Attempt) bool {
		return a.Used && a.Role == data.RoleTest && a.Condition == subject.Condition
	})
	if i < 0 {
		return Summary{}, fmt.Errorf("%s has no complete test phase", subject.Label())
	}
	attempt := session.Attempts[i]
	ticks, err := study.Store.Ticks(ctx, attempt.ID)
	if err != nil {
		return Summary{}, err
	}
	model, err := study.Model(ctx, subject, irl.RS)
	if err != nil {
		return Summary{}, err
	}
	test := sim.Trace{Task: attempt.Task, States: make([]sim.State, len(ticks))}
	for i, tick := range ticks {
		test.States[i] = tick.State
	}
	scores, err := irl.ScoreModel(model, test)
	if err != nil {
		return Summary{}, err
	}
	s := Summary{meanTimeGapS: measures.Of(attempt, ticks).MeanTimeGapS, ghostErrorM: scores.ClosedLoop.XRelRMSEM}
	if scores.LawShare != nil {
		s.lawShare = *scores.LawShare
	}
	s.GapsM, s.meanGapM = gapsM(test.AfterWarmUp())
	s.GhostGapsM, s.ghostMeanGapM = gapsM(scores.Driven)
	_, flagged := data.NotFollowing(test)
	s.following = !flagged && !math.IsNaN(s.meanTimeGapS) && s.meanGapM > 0
	return s, nil
}

func gapsM(states []sim.State) (gaps []float64, mean float64) {
	for _, state := range states {
		gaps = append(gaps, state.GapM())
		mean += state.GapM() / float64(len(states))
	}
	return gaps, mean
}

// Sentences returns the summary in a protocol's words.
func (s Summary) Sentences(text protocol.Text) string {
	sentences, lawClause := text.Summary, ""
	if !s.following {
		sentences = text.SummaryNotFollowing
	}
	if s.lawShare > 0 {
		lawClause = strings.ReplaceAll(text.SummaryLaw, "{percent}", fmt.Sprintf("%.0f", 100*s.lawShare))
	}
	return strings.NewReplacer(
		"{gap}", fmt.Sprintf("%.1f", s.meanGapM), "{time_gap}", fmt.Sprintf("%.2f", s.meanTimeGapS),
		"{ghost_gap}", fmt.Sprintf("%.1f", s.ghostMeanGapM), "{ghost_error}", fmt.Sprintf("%.1f", s.ghostErrorM), "{law}", lawClause,
	).Replace(sentences)
}
