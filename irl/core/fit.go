package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/irl/internal/boxmin"
)

// FitSettings says what a fit may choose. Only Nominal must be given.
type FitSettings struct {
	// Nominal holds the outcomes' true probabilities.
	Nominal []float64
	Family  Family
	// Normals are the faces of the family [FixedNormals].
	Normals [][]float64
	Softmin Softmin
	// Beta fixes the inverse temperature. At 0 it is fitted.
	Beta  float64
	Prior Prior
	// Start, if given, holds β times each weight for the search to begin from.
	Start []float64
	// Quick tries fewer starts and stops within about a hundredth of a nat in all, for resampling that repeats a fit many times.
	Quick bool
}

// Prior is a Gaussian penalty on the mean log-likelihood. Its zero value is none.
type Prior struct {
	// β times weight i is pulled toward ScaledWeights[i] with Stiffness[i], when β is fitted.
	ScaledWeights, Stiffness []float64
	// EnvelopeStiffness pulls the envelope toward the nominal point.
	EnvelopeStiffness float64
}

// Status says why a fit stopped.
type Status int

const (
	// OutOfEvaluations means the likelihood was still improving.
	OutOfEvaluations Status = iota
	// Converged means the likelihood stopped improving.
	Converged
)

// Result is a fitted agent.
type Result struct {
	Agent
	// Level is the fitted level of the family [CVaRLevel], at which 1 is risk neutrality. It is 1 for the others.
	Level float64
	// LogLikelihood is the mean over demonstrations, without the prior.
	LogLikelihood float64
	Status        Status
	// Evaluations counts the likelihoods, each with its gradient, that the fit computed.
	Evaluations int
}

const (
	// convergenceTolerance is in nats a demonstration.
	convergenceTolerance = 1e-5
	quickToleranceInAll  = 0.01
	maxEvaluations       = 2000
	// Each round of a race gives every start this many more evaluations, unless it has all but converged.
	roundEvaluations = 14
	roundTolerance   = 10 * convergenceTolerance
)

// Fit finds the agent under which the demonstrations are likeliest. It uses one core and no randomness,
// so it always gives the same result.
func Fit(demos []Demonstration, settings FitSettings) (Result, error) {
	results, err := FitNested(demos, settings, settings.Family)
	if err != nil {
		return Result{}, err
	}
	return results[0], nil
}

// FitNested fits several families to the same demonstrations, in place of settings.Family, and shares
// the work. A family never fits worse than Neutral, nor Box worse than Belief, so their likelihoods can be compared.
func FitNested(demos []Demonstration, settings FitSettings, families ...Family) ([]Result, error) {
	if err := validateFit(demos, settings); err != nil {
		return nil, err
	}
	f := &fitter{demos: demos, settings: settings, recursion: newRecursion(demos[0].Tree.shape, settings.Softmin)}
	results := make([]Result, len(families))
	for i, kind := range families {
		best, err := f.fit(kind)
		if err != nil {
			return nil, err
		}
		results[i] = best.result()
		results[i].Evaluations = f.evaluations()
	}
	return results, nil
}

func validateFit(demos []Demonstration, settings FitSettings) error {
	if err := validateDemonstrations(demos); err != nil {
		return err
	}
	shape := demos[0].Tree.shape
	if err := Point(settings.Nominal).Validate(shape.Outcomes); err != nil {
		return fmt.Errorf("the nominal probabilities must be %d shares that add up to 1", shape.Outcomes)
	}
	if !(settings.Beta >= 0) || math.IsInf(settings.Beta, 0) {
		return errors.New("β must be positive, or 0 to fit it")
	}
	if settings.Start != nil && len(settings.Start) != shape.Features {
		return fmt.Errorf("the start needs an entry for each of the %d features", shape.Features)
	}
	if prior := settings.Prior; prior.Stiffness != nil && (len(prior.Stiffness) != shape.Features || len(prior.ScaledWeights) != shape.Features) {
		return fmt.Errorf("the prior needs an entry for each of the %d features", shape.Features)
	}
	return nil
}

// fitter starts each family from the fits of the smaller ones.
type fitter struct {
	demos           []Demonstration
	settings        FitSettings
	recursion       *recursion
	neutral, belief *descent
	all             []*descent
}

// descent is one start of one family.
type descent struct {
	*boxmin.Search
	likelihood *likelihood
	converged  bool
}

func (f *fitter) start(l *likelihood, weights, centre []float64, reach float64) *descent {
	low, high := l.limits()
	x := slices.Concat(weights[:len(l.scaledWeights)], l.family.parameters(centre, reach))
	d := &descent{Search: boxmin.NewSearch(l, x, low, high), likelihood: l}
	f.all = append(f.all, d)
	return d
}

func (d *descent) finish() *descent {
	tolerance := convergenceTolerance
	if d.likelihood.settings.Quick {
		tolerance = quickToleranceInAll / float64(len(d.likelihood.demos))
	}
	d.converged = d.Run(tolerance, maxEvaluations)
	return d
}

func (d *descent) result() Result {
	agent := d.likelihood.agent(d.X)
	r := Result{Agent: agent, Level: agent.OddsLevel, LogLikelihood: d.likelihood.penalty(d.X) - d.Value}
	if d.converged {
		r.Status = Converged
	}
	return r
}

func (f *fitter) evaluations() int {
	total := 0
	for _, d := range f.all {
		total += d.Evaluations
	}
	return total
}

func (f *fitter) fit(kind Family) (*descent, error) {
	nominal := f.settings.Nominal
	n := len(nominal)
	switch kind {
	case Neutral:
		return f.fitNeutral(), nil
	case Belief:
		return f.fitBelief(), nil
	case Box:
		return f.race(newBoxFamily(n), f.fitBelief(), f.envelopeStarts()), nil
	case CVaRLevel:
		return f.race(newCVaRFamily(nominal), f.fitNeutral(), []seed{{f.neutral.X, nominal, 0.2}, {f.neutral.X, nominal, 0.6}}), nil
	case FixedNormals:
		normals, err := newNormalsFamily(f.settings.Normals, n)
		if err != nil {
			return nil, err
		}
		return f.race(normals, nil, append(f.envelopeStarts(), seed{f.belief.X, f.belief.result().Envelope.Lower, 0})), nil
	}
	return nil, fmt.Errorf("there is no envelope family %d", kind)
}

func (f *fitter) newLikelihood(family family) *likelihood {
	return newLikelihood(f.demos, f.settings, family, f.recursion)
}

func (f *fitter) fitNeutral() *descent {
	if f.neutral == nil {
		point := vertexList{len(f.settings.Nominal), slices.Clip(f.settings.Nominal)}
		f.neutral = f.start(f.newLikelihood(&neutralFamily{point}), f.firstWeights(), nil, 0).finish()
	}
	return f.neutral
}

func (f *fitter) fitBelief() *descent {
	if f.belief == nil {
		point := vertexList{len(f.settings.Nominal), make([]float64, len(f.settings.Nominal))}
		f.belief = f.start(f.newLikelihood(&beliefFamily{point}), f.fitNeutral().X, f.settings.Nominal, 0).finish()
	}
	return f.belief
}

// firstWeights lets each feature sway the first choice about equally, and none by much.
func (f *fitter) firstWeights() []float64 {
	if f.settings.Start != nil {
		return f.settings.Start
	}
	shape := f.recursion.shape
	weights := make([]float64, shape.Features)
	for h := range weights {
		spread := 0.0
		for _, d := range f.demos {
			spread += stat.PopStdDev(d.Tree.features[h*d.Tree.edges:][:d.Tree.offsets[1]], nil)
		}
		// A feature that hardly varies would otherwise take all the weight.
		weights[h] = 1 / max(spread/float64(len(f.demos)), 0.5)
	}
	if f.settings.Beta != 0 {
		normalise(weights, weights)
	} else {
		floats.Scale(1/math.Sqrt(float64(len(weights))), weights)
	}
	return weights
}

// seed is where a descent starts.
type seed struct {
	weights, centre []float64
	reach           float64
}

// envelopeStarts spreads starts over the simplex, because the likelihood has several peaks in the envelope.
func (f *fitter) envelopeStarts() []seed {
	nominal, belief := f.settings.Nominal, f.fitBelief()
	seeds := []seed{
		{belief.X, between(belief.result().Envelope.Lower, nominal, 0.1), 0.1},
		{f.neutral.X, nominal, 0.3},
	}
	if f.settings.Quick {
		return seeds
	}
	for i := range nominal {
		corner := make([]float64, len(nominal))
		corner[i] = 1
		seeds = append(seeds, seed{f.neutral.X, between(nominal, corner, 0.5), 0.2})
	}
	return seeds
}

func between(from, to []float64, share float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(from)), from, share, floats.SubTo(make([]float64, len(from)), to, from))
}

// race runs every start a little, drops the worse half, and so on until one is left. The family contains
// the fit nested, if one is given, which is returned unless it is beaten.
func (f *fitter) race(family family, nested *descent, seeds []seed) *descent {
	l := f.newLikelihood(family)
	var field []*descent
	for _, s := range seeds {
		field = append(field, f.start(l, s.weights, s.centre, s.reach))
	}
	for budget := roundEvaluations; len(field) > 1; budget += roundEvaluations {
		for _, d := range field {
			d.Run(roundTolerance, budget)
		}
		slices.SortStableFunc(field, func(a, b *descent) int { return cmp.Compare(a.Value, b.Value) })
		field = field[:(len(field)+1)/2]
	}
	if best := field[0].finish(); nested == nil || best.Value < nested.Value {
		return best
	}
	return nested
}
