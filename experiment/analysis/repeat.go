package analysis

import (
	"context"
	"math"
	"slices"

	"tailgate/data"
	"tailgate/experiment/measures"
	"tailgate/internal/cues"
	"tailgate/internal/repeat"
	"tailgate/irl"
	"tailgate/sim"
)

const kindRepeat = "repeat"

// Twice returns a subject's quantities as the train phase and the test phase each give them, and stores them.
// A phase that is too short for one of them leaves it out.
func (s Study) Twice(ctx context.Context, subject data.Subject) (repeat.Person, error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return repeat.Person{}, err
	}
	tested, err := s.Store.UsedAttempts(ctx, subject, data.RoleTest)
	if err != nil {
		return repeat.Person{}, err
	}
	t.attempts = slices.Concat(t.attempts, tested)
	// The quantities come from fits of rs, so they are out of date when those are.
	result := data.Result{Kind: kindRepeat, Model: irl.RS, Attempts: t.attempts}
	result.Settings, err = t.settingsJSON(irl.RS, t.settings.Model)
	if err != nil {
		return repeat.Person{}, err
	}
	person, found, err := latest[repeat.Person](ctx, t, wanted{kind: kindRepeat, model: irl.RS, settings: result.Settings})
	if err != nil || found {
		return person, err
	}
	for i, role := range []data.Role{data.RoleTrain, data.RoleTest} {
		traces, _, err := s.Store.Traces(ctx, subject, role)
		if err != nil {
			return person, err
		}
		person[i] = quantities(traces, t.settings.Model)
	}
	return person, keep(ctx, s, subject, result, person)
}

func quantities(traces []sim.Trace, options irl.Options) (found []repeat.Value) {
	add := func(kind repeat.Kind, name string, value float64) {
		if !math.IsNaN(value) {
			found = append(found, repeat.Value{Quantity: repeat.Quantity{Kind: kind, Name: name}, Value: value})
		}
	}
	add(repeat.TimeGap, "mean time gap", meanTimeGapS(traces))
	m, err := irl.Fit(irl.RS, traces, options)
	if err != nil {
		return found
	}
	for _, name := range m.FeatureNames() {
		add(repeat.Weight, "weight of "+name, m.Weights[name])
	}
	if EnvelopeUndetermined(m) {
		return found
	}
	if m.CVaRLevel == 0 {
		outcomes := OutcomesOf(m)
		for i, name := range outcomes.Names {
			least, most := 1.0, 0.0
			for _, vertex := range outcomes.Vertices {
				least, most = min(least, vertex[i]), max(most, vertex[i])
			}
			add(repeat.Envelope, "least chance of "+name, least)
			add(repeat.Envelope, "greatest chance of "+name, most)
		}
		if m, err = irl.Fit(irl.RS, traces, options.With(irl.Options{Envelope: "cvar"})); err != nil {
			return found
		}
	}
	add(repeat.CVaRLevel, "CVaR level", m.CVaRLevel)
	if person, err := cues.Estimate(traces); err == nil {
		add(repeat.CueEffect, "cue effect", person.Effect)
		// One person's caution is a ratio with no bounded error. Over the study's mean effect it is this, to within a factor.
		add(repeat.Caution, "caution, as its contrast", -person.Direction*person.Contrast)
	}
	return found
}

// meanTimeGapS is over a phase's blocks, each by its length.
func meanTimeGapS(traces []sim.Trace) float64 {
	var sum, count float64
	for _, trace := range traces {
		ticks := make([]data.Tick, len(trace.States))
		for i, state := range trace.States {
			ticks[i].State = state
		}
		if gapS := measures.Of(data.Attempt{Task: trace.Task}, ticks).MeanTimeGapS; !math.IsNaN(gapS) {
			analysed := float64(len(trace.AfterWarmUp()))
			sum, count = sum+analysed*gapS, count+analysed
		}
	}
	return sum / count
}
