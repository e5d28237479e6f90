package report

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/measures"
	"tailgate/internal/words"
	"tailgate/irl"
)

// entry is what the study's tables need of one subject. It holds no ticks and no models.
type entry struct {
	data.Subject
	session data.Session
	anchor  string
	// counted subjects go into means and pooled tests.
	counted bool
	// problem says why something is missing.
	problem string

	used    []usedAttempt
	answers []answer
	// scores are those that can be set beside the baselines', by the model's or baseline's name.
	scores map[string]irl.Scores
	// These come from the same evaluation.
	segmentSteps int
	human        irl.Following
	rank         *analysis.Rank
	// gains are by the risk-sensitive twin's name.
	gains   map[string]gain
	risk    *assessment
	methods methods

	spooled  *io.SectionReader
	spoolErr error
}

// findings are what only a subject's own figures need.
type findings struct {
	models     []irl.Model
	evaluation analysis.Evaluation
}

// usedAttempt is the last complete attempt at a phase, which is the one that analyses use.
type usedAttempt struct {
	data.Attempt
	flags    []data.Flag
	measures measures.Measures
}

type answer struct {
	data.Event
	phase string
}

// phaseName is an attempt's name without its number, so that all attempts at a phase share it.
func phaseName(a data.Attempt) string {
	a.Number = 1
	return a.Name()
}

// owns reports whether an attempt is in the subject's condition, or at a phase driven once, outside any condition.
func (e *entry) owns(a data.Attempt) bool { return a.Condition == e.Condition || a.Condition == "" }

// last returns the subject's last attempt in a role.
func (e *entry) last(role data.Role) (usedAttempt, bool) {
	for _, a := range slices.Backward(e.used) {
		if a.Role == role && a.Condition == e.Condition {
			return a, true
		}
	}
	return usedAttempt{}, false
}

func (e *entry) analyse(ctx context.Context, study analysis.Study) (f findings, err error) {
	if err := e.loadAttempts(ctx, study.Store); err != nil {
		return f, err
	}
	if err := e.loadAnswers(ctx, study.Store); err != nil {
		return f, err
	}
	if _, trained := e.last(data.RoleTrain); !trained {
		e.problem = "Not fitted: there is no complete train phase."
		return f, nil
	}
	if f.models, err = study.Models(ctx, e.Subject); err != nil {
		return f, err
	}
	if e.methods, err = e.describe(f.models); err != nil {
		return f, err
	}
	if _, tested := e.last(data.RoleTest); !tested {
		e.problem = "Not scored: there is no complete test phase."
	} else if f.evaluation, err = study.Evaluate(ctx, e.Subject); err == nil {
		e.keepScores(f.evaluation)
	}
	return f, err
}

func (e *entry) loadAttempts(ctx context.Context, store *data.Store) error {
	for _, attempt := range e.session.Attempts {
		if !attempt.Used || !e.owns(attempt) {
			continue
		}
		flags, err := store.Flags(ctx, attempt)
		if err != nil {
			return err
		}
		ticks, err := store.Ticks(ctx, attempt.ID)
		if err != nil {
			return err
		}
		e.used = append(e.used, usedAttempt{attempt, flags, measures.Of(attempt, ticks)})
	}
	return nil
}

// loadAnswers keeps the last answer to each question, since a resumed session may ask again.
func (e *entry) loadAnswers(ctx context.Context, store *data.Store) error {
	events, err := store.Events(ctx, e.Participant)
	for _, event := range events {
		if event.Kind != data.EventAnswer {
			continue
		}
		var attempt data.Attempt
		if i := slices.IndexFunc(e.session.Attempts, func(a data.Attempt) bool { return a.ID == event.Attempt }); i >= 0 {
			attempt = e.session.Attempts[i]
		}
		if given := (answer{event, phaseName(attempt)}); e.owns(attempt) {
			e.answers = append(slices.DeleteFunc(e.answers, func(a answer) bool { return a.phase == given.phase && a.Question == given.Question }), given)
		}
	}
	return err
}

// twin names two models that differ only in the envelope.
type twin struct{ sensitive, neutral string }

var twins = []twin{{irl.RS, irl.RN}, {irl.PaperRS, irl.PaperRN}}

// gain is what a risk-sensitive model does better than its twin on one test phase.
type gain struct {
	// percent has the mean improvement for each of the errorParts.
	percent []float64
	// logLikelihood is NaN unless the two share their libraries.
	logLikelihood float64
}

func (e *entry) keepScores(evaluation analysis.Evaluation) {
	e.scores, e.gains = map[string]irl.Scores{}, map[string]gain{}
	e.segmentSteps, e.human, e.rank = evaluation.SegmentSteps, evaluation.Human, evaluation.Rank
	for _, s := range evaluation.Scored {
		e.scores[s.Name] = comparableScores(s.Scores, s.ErrorsComparable)
	}
	for _, pair := range twins {
		sensitive, _ := evaluation.Named(pair.sensitive)
		neutral, _ := evaluation.Named(pair.neutral)
		if sensitive.SameSegments(neutral) {
			e.gains[pair.sensitive] = gainOver(sensitive, neutral)
		}
	}
}

// comparableScores keeps what can be set beside the baselines' scores.
func comparableScores(s irl.Scores, errorsComparable bool) irl.Scores {
	kept := irl.Scores{ClosedLoop: s.ClosedLoop, LawShare: s.LawShare, RegressionShare: s.RegressionShare}
	if errorsComparable {
		kept.ExpectedError, kept.ForecastError = s.ExpectedError, s.ForecastError
	}
	if s.Untouched != nil {
		kept.Untouched = new(comparableScores(*s.Untouched, errorsComparable))
	}
	return kept
}

func gainOver(sensitive, neutral analysis.Scored) gain {
	g := gain{logLikelihood: math.NaN()}
	for _, part := range errorParts {
		g.percent = append(g.percent, estimateOf(part.improvements(sensitive, neutral)).mean)
	}
	if sensitive.SameChoices(neutral) {
		g.logLikelihood = *sensitive.LogLikelihood - *neutral.LogLikelihood
	}
	return g
}

// errorPart is one of the four errors of a path.
type errorPart struct {
	name, unit string
	of         func(irl.PathError) float64
}

var (
	xError     = errorPart{"x", "m", func(e irl.PathError) float64 { return e.XM }}
	yError     = errorPart{"y", "m", func(e irl.PathError) float64 { return e.YM }}
	vxError    = errorPart{"vx", "m/s", func(e irl.PathError) float64 { return e.VxMps }}
	errorParts = []errorPart{xError, yError, vxError, {"vy", "m/s", func(e irl.PathError) float64 { return e.VyMps }}}
)

// improvements gives each segment's 1 - sensitive/neutral of the expected error, in percent.
// It is NaN where the neutral model has no error to improve on.
func (p errorPart) improvements(sensitive, neutral analysis.Scored) []float64 {
	const leastError = 1e-9
	percent := make([]float64, len(sensitive.Segments))
	for i, s := range sensitive.Segments {
		percent[i] = math.NaN()
		if base := p.of(neutral.Segments[i].ExpectedError); base > leastError {
			percent[i] = 100 * (1 - p.of(s.ExpectedError)/base)
		}
	}
	return percent
}

// quality lists what to know about the subject's attempts, with the phase first.
func (e *entry) quality() []string {
	var remarks []string
	for _, a := range e.used {
		var flags []string
		for _, flag := range a.flags {
			// A visible ghost is no fault in a lap, whose purpose is to show one.
			if a.Role != data.RoleLap || flag.Name != "ghost_visible" {
				flags = append(flags, flag.String())
			}
		}
		if len(flags) > 0 {
			remarks = append(remarks, fmt.Sprintf("%s: %s", a.Name(), words.List(flags)))
		}
	}
	for _, a := range e.session.Attempts {
		if e.owns(a) && a.Status != data.StatusComplete {
			remarks = append(remarks, fmt.Sprintf("%s: %s", a.Name(), a.Status))
		}
	}
	return remarks
}

func (e *entry) marked() string { return analysis.Marked(e.Subject) }
