package compare

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"tailgate/data"
	"tailgate/experiment/measures"
	"tailgate/internal/cues"
	"tailgate/irl"
)

// value is one person's in one measure.
type value struct {
	number float64
	// cues take the place of number for caution.
	cues cues.Person
	// lacking says why there is no value.
	lacking      string
	notFollowing bool
	// fitSettings must be the same for weights to be compared.
	fitSettings string
}

type reading struct {
	Measure
	value
}

// observation is what one participant gave in one condition.
type observation struct {
	readings []reading
	// lacking says why a whole kind of measure is missing.
	lacking map[Kind]string
}

// Observe gathers the measures of one of [Study.Subjects], and fits rs if its weights are wanted and not stored.
// It is safe for concurrent use. What a subject's driving cannot give is no error: the comparisons say who lacks what.
func (s *Study) Observe(ctx context.Context, subject data.Subject) error {
	session := s.byID[subject.Participant].session
	o := s.byID[subject.Participant].observed[subject.Condition]
	o.lacking = map[Kind]string{Rating: "did not answer", Cue: "drove without cues", Weight: "no such cost feature"}
	own := slices.DeleteFunc(slices.Clone(session.Attempts), func(a data.Attempt) bool { return a.Condition != subject.Condition && a.Condition != "" })
	err := cmp.Or(s.observeDriving(ctx, subject, own, o), s.observeRatings(ctx, subject, own, o), s.observeTraining(ctx, subject, own, o), ctx.Err())
	if err != nil {
		o.readings = nil
		for _, kind := range kinds {
			o.lacking[kind] = fmt.Sprintf("cannot be read (%v)", err)
		}
	}
	return err
}

func (s *Study) phase() string { return cmp.Or(s.request.Phase, string(data.RoleTest)) }

// measured returns the attempts whose driving is compared: those at every phase with that role or name.
func (s *Study) measured(attempts []data.Attempt) []data.Attempt {
	return slices.DeleteFunc(slices.Clone(attempts), func(a data.Attempt) bool {
		return !a.Used || string(a.Role) != s.phase() && a.Phase != s.phase()
	})
}

func (s *Study) observeDriving(ctx context.Context, subject data.Subject, own []data.Attempt, o *observation) error {
	attempts := s.measured(own)
	var blocks []measures.Measures
	for _, a := range attempts {
		ticks, err := s.analysis.Store.Ticks(ctx, a.ID)
		if err != nil {
			return err
		}
		blocks = append(blocks, measures.Of(a, ticks))
	}
	flagged := slices.ContainsFunc(attempts, data.Attempt.NotFollowing)
	for _, d := range measures.Definitions() {
		v := value{number: d.Pool(blocks), notFollowing: flagged}
		if len(attempts) == 0 {
			v.lacking = fmt.Sprintf("no complete %s phase", s.phase())
		} else if math.IsNaN(v.number) {
			v.lacking = "no defined value"
		}
		o.readings = append(o.readings, reading{Measure{
			Key: d.Key, Kind: Driving, Name: d.Name, Unit: d.Unit, Phase: s.phase(), Decimals: cmp.Or(d.Decimals, 2),
			outsideConditions: len(attempts) > 0 && attempts[0].Condition != subject.Condition,
		}, v})
	}
	return nil
}

// observeRatings keeps the last answer to each question, since a resumed session may ask again.
// A question is a measure for each phase that it follows.
func (s *Study) observeRatings(ctx context.Context, subject data.Subject, own []data.Attempt, o *observation) error {
	events, err := s.analysis.Store.Events(ctx, subject.Participant)
	for _, event := range events {
		at := slices.IndexFunc(own, func(a data.Attempt) bool { return a.ID == event.Attempt })
		if event.Kind != data.EventAnswer || at < 0 {
			continue
		}
		phase := own[at].Phase
		m := Measure{
			Key: "rating_" + event.Question + "_" + phase, Kind: Rating, Name: fmt.Sprintf("Rating “%s” after %s", event.Question, phase),
			Phase: phase, Decimals: 2, shortName: event.Question, outsideConditions: own[at].Condition != subject.Condition,
		}
		o.readings = append(slices.DeleteFunc(o.readings, func(r reading) bool { return r.Key == m.Key }), reading{m, value{number: event.Value}})
	}
	return err
}

// observeTraining adds what comes from the train phases: the response to cues, and the cost weights.
func (s *Study) observeTraining(ctx context.Context, subject data.Subject, own []data.Attempt, o *observation) error {
	train := slices.DeleteFunc(slices.Clone(own), func(a data.Attempt) bool {
		return !a.Used || a.Role != data.RoleTrain || a.Condition != subject.Condition
	})
	if len(train) == 0 {
		o.lacking[Cue], o.lacking[Weight] = "no complete train phase", "no complete train phase"
		return nil
	}
	flagged := slices.ContainsFunc(train, data.Attempt.NotFollowing)
	if train[0].Task.Cued() && s.request.wants(cueEffect.Key, caution.Key) {
		traces, _, err := s.analysis.Store.Traces(ctx, subject, data.RoleTrain)
		if err != nil {
			return err
		}
		response, err := cues.Estimate(traces)
		v := value{number: response.Effect, cues: response, notFollowing: flagged}
		if err != nil {
			v.lacking = fmt.Sprintf("no estimate (%v)", err)
		}
		o.readings = append(o.readings, reading{cueEffect, v})
		if err == nil && math.IsNaN(response.Contrast) {
			v.lacking = "saw too few different chances"
		}
		o.readings = append(o.readings, reading{caution, v})
	}
	if !s.request.wants(string(Weight)) {
		return nil
	}
	model, err := s.analysis.Model(ctx, subject, irl.RS)
	if err != nil {
		o.lacking[Weight] = fmt.Sprintf("cannot be fitted (%v)", err)
		return nil
	}
	var settings []byte
	if model.Training != nil {
		settings, err = json.Marshal(model.Training.Options)
	}
	for _, feature := range model.FeatureNames() {
		o.readings = append(o.readings, reading{
			Measure{Key: "weight_" + feature, Kind: Weight, Name: "Weight of " + feature, Phase: "train", Decimals: 3, shortName: feature},
			value{number: model.Weights[feature], notFollowing: flagged, fitSettings: model.Features + string(settings)},
		})
	}
	return err
}

// valueIn returns a person's value in a condition. For "" it is the mean over their conditions, which must all have one:
// otherwise a difference between conditions could pass for one between people.
func (p *person) valueIn(condition string, m Measure) value {
	if condition == "" && len(p.conditions) > 0 {
		var mean value
		share := 1 / float64(len(p.conditions))
		for _, condition := range p.conditions {
			v := p.valueIn(condition, m)
			if v.lacking != "" {
				return v
			}
			mean.number += share * v.number
			mean.cues.Effect += share * v.cues.Effect
			mean.cues.Contrast += share * v.cues.Contrast
			mean.cues.Direction = v.cues.Direction
			mean.notFollowing, mean.fitSettings = mean.notFollowing || v.notFollowing, max(mean.fitSettings, v.fitSettings)
		}
		return mean
	}
	o := p.observed[condition]
	if o == nil {
		return value{lacking: "did not drive the condition " + condition}
	}
	v := value{lacking: o.lacking[m.Kind]}
	if i := slices.IndexFunc(o.readings, func(r reading) bool { return r.Key == m.Key }); i >= 0 {
		v = o.readings[i].value
	}
	if v.lacking != "" && condition != "" {
		v.lacking += " in the condition " + condition
	}
	return v
}
