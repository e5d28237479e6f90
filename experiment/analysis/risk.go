package analysis

import (
	"context"
	"encoding/json"

	"tailgate/data"
	"tailgate/irl"
)

const kindRisk = "risk"

// RiskRequest says how to test for risk sensitivity. Its zero value takes any stored verdict, or computes one with the defaults.
type RiskRequest struct {
	// Seed and Draws, when either is given, must match a stored verdict for it to be used.
	Seed  *uint64
	Draws int
	// Force computes again what is stored.
	Force bool
	// Progress, if set, is called after each refit, from any goroutine.
	Progress func()
}

// DefaultRiskSeed seeds the bootstrap unless another is given.
const DefaultRiskSeed = 1

// StoredRisk returns a subject's latest verdict, if it came from the attempts now in use.
func (s Study) StoredRisk(ctx context.Context, subject data.Subject) (assessment irl.RiskAssessment, found bool, err error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return assessment, false, err
	}
	return latest[irl.RiskAssessment](ctx, t, wanted{kind: kindRisk, model: irl.RS})
}

// Risk returns a subject's stored verdict, or computes one on every core and stores it.
func (s Study) Risk(ctx context.Context, subject data.Subject, request RiskRequest) (irl.RiskAssessment, error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return irl.RiskAssessment{}, err
	}
	options := irl.RiskOptions{Model: t.settings.Model, Seed: DefaultRiskSeed, Draws: request.Draws, Progress: request.Progress}
	if request.Seed != nil {
		options.Seed = *request.Seed
	}
	if options, err = options.Resolve(t.settings.Task); err != nil {
		return irl.RiskAssessment{}, err
	}
	settings, err := json.Marshal(options)
	if err != nil {
		return irl.RiskAssessment{}, err
	}
	if !request.Force {
		w := wanted{kind: kindRisk, model: irl.RS}
		if request.Seed != nil || request.Draws != 0 {
			w.settings = settings
		}
		if assessment, found, err := latest[irl.RiskAssessment](ctx, t, w); err != nil || found {
			return assessment, err
		}
	}
	if err := t.load(ctx); err != nil {
		return irl.RiskAssessment{}, err
	}
	assessment, err := irl.AssessRisk(ctx, t.traces, options)
	if err != nil {
		return assessment, err
	}
	return assessment, keep(ctx, s, subject, data.Result{Kind: kindRisk, Model: irl.RS, Settings: settings, Attempts: t.attempts}, assessment)
}

// Assessed is a subject's verdict.
type Assessed struct {
	Subject data.Subject
	irl.RiskAssessment
}

// PoolRisk pools the subjects that are [Counted]: the cued ones if there are any, and otherwise the rest.
// It reports false when there are none, or they cannot be pooled.
func PoolRisk(assessed []Assessed) (irl.PooledRisk, bool) {
	var assessments []irl.RiskAssessment
	var cuedPeople []string
	cued := map[string][]irl.RiskAssessment{}
	for _, a := range onlyCounted(assessed, func(a Assessed) data.Subject { return a.Subject }) {
		id := a.Subject.Participant
		if a.Cues == nil {
			assessments = append(assessments, a.RiskAssessment)
		} else if cued[id] = append(cued[id], a.RiskAssessment); len(cued[id]) == 1 {
			cuedPeople = append(cuedPeople, id)
		}
	}
	if len(cuedPeople) > 0 {
		assessments = nil
	}
	// The test of cues is across people, so each one's conditions are averaged first.
	for _, id := range cuedPeople {
		own, err := irl.PoolRisk(cued[id])
		if err != nil || len(cuedPeople) == 1 && own.Participants > 1 {
			return irl.PooledRisk{}, false
		}
		assessments = append(assessments, irl.RiskAssessment{RiskTests: own.RiskTests})
	}
	pooled, err := irl.PoolRisk(assessments)
	return pooled, err == nil
}
