package analysis

import (
	"context"
	"slices"

	"tailgate/data"
	"tailgate/irl"
	"tailgate/sim"
)

// Evaluation is how well each model and baseline accounts for one subject's test phase.
type Evaluation struct {
	Subject data.Subject
	Test    sim.Trace
	// Segments counts the test segments under the protocol's settings, which the baselines use.
	Segments int
	Human    irl.Following
	// Scored holds the models, then the baselines.
	Scored []Scored
}

// Scored is one model's or baseline's scores.
type Scored struct {
	Name string
	// Model is nil for a baseline.
	Model *irl.Model
	irl.Scores
}

// Named finds a model's or baseline's scores.
func (e Evaluation) Named(name string) (Scored, bool) {
	i := slices.IndexFunc(e.Scored, func(s Scored) bool { return s.Name == name })
	if i < 0 {
		return Scored{}, false
	}
	return e.Scored[i], true
}

// Slim returns the evaluation without the test phase and the ghosts' drives, which take megabytes.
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
	tests, _, err := s.Store.Traces(ctx, subject, data.RoleTest)
	if err != nil {
		return Evaluation{}, err
	}
	if len(tests) == 0 {
		return Evaluation{}, errNoPhase(subject, data.RoleTest)
	}
	if err := t.load(ctx); err != nil {
		return Evaluation{}, err
	}
	e := Evaluation{Subject: subject, Test: tests[len(tests)-1]}
	baselines, err := irl.ScoreBaselines(t.traces, e.Test, t.settings.Model)
	if err != nil {
		return Evaluation{}, err
	}
	e.Segments, e.Human = len(baselines[0].Segments), irl.DescribeFollowing(e.Test.AfterWarmUp())
	models, err := t.models(ctx, names)
	if err != nil {
		return Evaluation{}, err
	}
	for i, m := range models {
		scores, err := irl.ScoreModel(m, e.Test)
		if err != nil {
			return Evaluation{}, err
		}
		e.Scored = append(e.Scored, Scored{m.Name, &models[i], scores})
	}
	for _, scores := range baselines {
		e.Scored = append(e.Scored, Scored{Name: scores.Name, Scores: scores})
	}
	return e, nil
}
