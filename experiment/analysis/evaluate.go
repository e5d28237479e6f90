package analysis

import (
	"context"
	"reflect"
	"slices"

	"tailgate/data"
	"tailgate/irl"
	"tailgate/sim"
)

// Evaluation is how well each model and baseline accounts for one subject's test phase.
type Evaluation struct {
	Subject data.Subject
	// Test is the longest of the test phase's Blocks, which is the one that figures show. Scores are over all of them.
	Test sim.Trace
	// TestBlock is its index, as in [irl.SegmentScores].
	TestBlock, Blocks int
	// Segments counts the test segments under the protocol's settings, which the baselines use, and SegmentSteps is their length.
	Segments, SegmentSteps int
	Human                  irl.Following
	// Scored holds the models, then the baselines.
	Scored []Scored
	// NotFollowing is set if the train or the test phase is flagged so.
	NotFollowing bool
	// Rank is nil unless rs was scored by a study that came from [Study.Among], with enough others in the task.
	Rank *Rank
}

// Scored is one model's or baseline's scores.
type Scored struct {
	Name string `json:"-"`
	// Model is nil for a baseline.
	Model *irl.Model `json:"-"`
	irl.Scores
	Comparability
}

// Named finds a model's or baseline's scores.
func (e Evaluation) Named(name string) (Scored, bool) {
	i := slices.IndexFunc(e.Scored, func(s Scored) bool { return s.Name == name })
	if i < 0 {
		return Scored{}, false
	}
	return e.Scored[i], true
}

// Slim returns the evaluation without the test phase and the ghosts' states, which take megabytes.
func (e Evaluation) Slim() Evaluation {
	e.Test.States, e.Scored = nil, slices.Clone(e.Scored)
	for i := range e.Scored {
		e.Scored[i].Driven = nil
	}
	return e
}

// Evaluate scores the named models and the baselines on a subject's test phase, and fits the models that are
// missing. With no names it scores those of [Study.Models].
func (s Study) Evaluate(ctx context.Context, subject data.Subject, names ...string) (Evaluation, error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return Evaluation{}, err
	}
	tests, testAttempts, err := s.Store.Traces(ctx, subject, data.RoleTest)
	if err != nil {
		return Evaluation{}, err
	}
	if len(tests) == 0 {
		return Evaluation{}, errNoPhase(subject, data.RoleTest)
	}
	if err := t.load(ctx); err != nil {
		return Evaluation{}, err
	}
	// Blocks that were driven with different settings cannot be pooled. The last one's settings count.
	task := tests[len(tests)-1].Task
	tests = where(tests, func(test sim.Trace) bool { return reflect.DeepEqual(test.Task, task) })
	baselines, err := irl.ScoreBaselinesOn(t.traces, tests, t.settings.Model)
	if err != nil {
		return Evaluation{}, err
	}
	longest, segments := irl.LongestBlock(tests), baselines[0].Segments
	e := Evaluation{
		Subject: subject, Test: tests[longest], TestBlock: longest, Blocks: len(tests),
		Segments: len(segments), SegmentSteps: segments[0].Steps, Human: irl.DescribePerson(tests),
	}
	if e.NotFollowing, err = s.notFollowing(ctx, subject, slices.Concat(t.attempts, testAttempts)); err != nil {
		return Evaluation{}, err
	}
	models, err := t.models(ctx, names)
	if err != nil {
		return Evaluation{}, err
	}
	for i, m := range models {
		scores, err := irl.ScoreModelOn(m, tests)
		if err == nil && m.Name == irl.RS {
			e.Rank, err = s.rank(ctx, subject, m, tests)
		}
		if err != nil {
			return Evaluation{}, err
		}
		e.Scored = append(e.Scored, Scored{Name: m.Name, Model: &models[i], Scores: scores})
	}
	for _, scores := range baselines {
		e.Scored = append(e.Scored, Scored{Name: scores.Name, Scores: scores})
	}
	e.setComparability()
	return e, nil
}

// notFollowing reports whether any of some attempts of a subject has that flag.
func (s Study) notFollowing(ctx context.Context, subject data.Subject, attempts []data.AttemptID) (bool, error) {
	session, err := s.Store.Session(ctx, subject.Participant)
	return slices.ContainsFunc(session.Attempts, func(a data.Attempt) bool { return slices.Contains(attempts, a.ID) && a.NotFollowing() }), err
}
