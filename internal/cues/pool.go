package cues

import (
	"errors"
	"maps"
	"math"
	"slices"

	"tailgate/sim"
)

// Estimate returns one person's estimates. Their contrast is NaN if the cues cannot give it.
func Estimate(traces []sim.Trace) (Person, error) {
	r, err := Assess(traces)
	if r.PCaution == nil {
		r.Person.Contrast = math.NaN()
	}
	return r.Person, err
}

// Caution is that of some people together: the ratio of their means, since one person's own ratio has no bounded error.
func Caution(people []Person) float64 {
	var effect, contrast float64
	for _, p := range people {
		effect, contrast = effect+p.Effect, contrast+p.Contrast
	}
	return -contrast / effect
}

// Heeded is [Result.Heeded] for some people together. If not, their caution means nothing.
func Heeded(people []Person) bool {
	results := make([]Result, len(people))
	for i, p := range people {
		results[i].Person = p
	}
	pooled, err := Pool(results)
	return err == nil && len(people) > 1 && pooled.Heeded()
}

// Pool tests a study across its people, by t tests on their estimates. A study of one has that person's result.
// The result's own estimates are the means, so pooling one person's conditions first makes them count once.
func Pool(people []Result) (Result, error) {
	switch {
	case len(people) == 0:
		return Result{}, errors.New("there is nobody to pool")
	case len(people) == 1:
		return people[0], nil
	case slices.ContainsFunc(people, func(r Result) bool { return r.Person.Direction != people[0].Person.Direction }):
		return Result{}, errors.New("some were cued with a slower maneuver and some with a faster one, so their effects cannot be pooled")
	}
	effect, other := []float64{1, 0}, []float64{0, 1}
	means, enough := meansBesideEffect(people, func(r Result) (float64, bool) { return r.Person.Contrast, r.PCaution != nil })
	contrast := other
	if !enough {
		means, _ = meansBesideEffect(people, func(Result) (float64, bool) { return 0, true })
		contrast = nil
	}
	pooled := test(means, effect, contrast, people[0].Person.Direction)
	chances := map[float64]bool{}
	for _, r := range people {
		pooled.Person.Cues += r.Person.Cues
		for _, w := range r.Weights {
			chances[w.Chance] = true
		}
	}
	for _, chance := range slices.Sorted(maps.Keys(chances)) {
		weighted := func(r Result) (float64, bool) {
			i := slices.IndexFunc(r.Weights, func(w Weight) bool { return w.Chance == chance })
			if i < 0 {
				return 0, false
			}
			return r.Weights[i].WeightedEffect, true
		}
		if means, enough := meansBesideEffect(people, weighted); enough {
			pooled.Weights = append(pooled.Weights, pooled.weight(chance, means, other, effect))
		}
	}
	return pooled, nil
}

// meansBesideEffect returns the means of the effect and of another quantity, over the people who have it, if there are two.
func meansBesideEffect(people []Result, quantity func(Result) (value float64, known bool)) (s sample, enough bool) {
	var effects, values []float64
	for _, r := range people {
		if value, known := quantity(r); known {
			effects, values = append(effects, r.Person.Effect), append(values, value)
		}
	}
	if len(values) < 2 {
		return sample{}, false
	}
	return meansOf(effects, values), true
}
