package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/ordered"
)

// likelihood is a fit's objective: minus the mean log-likelihood, plus the prior's penalty.
// Its parameters are one for each weight, then the family's. With β free the former are β times the weights;
// with β fixed they are proportional to the weights.
type likelihood struct {
	demos     []Demonstration
	settings  FitSettings
	family    family
	recursion *recursion
	// neutral is the family's parameters at the nominal point, toward which the prior pulls.
	neutral []float64

	scaledWeights, weightGradient, rowGradient, terms []float64
}

func newLikelihood(demos []Demonstration, settings FitSettings, f family, r *recursion) *likelihood {
	widest := slices.MaxFunc(r.shape.Stages, func(a, b Stage) int { return a.Actions - b.Actions })
	l := &likelihood{
		demos: demos, settings: settings, family: f, recursion: r,
		neutral:        f.parameters(settings.Nominal, 0),
		scaledWeights:  make([]float64, r.shape.Features),
		weightGradient: make([]float64, r.shape.Features),
		terms:          make([]float64, widest.Actions),
	}
	l.rowGradient = make([]float64, cap(f.apply(f.parameters(settings.Nominal, 0.5)).vertices()))
	return l
}

func (l *likelihood) limits() (low, high []float64) {
	low, high = l.family.limits()
	n := len(l.scaledWeights)
	return slices.Concat(slices.Repeat([]float64{minShare}, n), low), slices.Concat(slices.Repeat([]float64{math.Inf(1)}, n), high)
}

func (l *likelihood) apply(x []float64) measure {
	n := copy(l.scaledWeights, x)
	if l.settings.Beta != 0 {
		floats.Scale(l.settings.Beta/ordered.Sum(x[:n]), l.scaledWeights)
	}
	l.recursion.aversion[0] = l.aversion(x)
	return l.family.apply(x[n:])
}

func (l *likelihood) fitsLevel() bool {
	_, isCVaR := l.family.(*cvarFamily)
	return isCVaR
}

// aversion is 1 less the CVaR level, which holds about announced odds too. It is 0 in the other families.
func (l *likelihood) aversion(x []float64) float64 {
	if l.fitsLevel() {
		return x[len(x)-1]
	}
	return 0
}

// sum returns the total log-likelihood of some demonstrations at the parameters just applied, and its gradient.
func (l *likelihood) sum(demos []Demonstration, envelope measure, x, gradient []float64) float64 {
	l.recursion.aversionGradient = 0
	clear(l.weightGradient)
	clear(l.rowGradient[:len(envelope.vertices())])
	total := 0.0
	for i, d := range demos {
		if i == 0 || d.Tree != demos[i-1].Tree {
			l.recursion.solve(d.Tree, l.scaledWeights, envelope)
		}
		total += l.recursion.backward(d, l.terms, l.weightGradient, l.rowGradient)
	}
	n := copy(gradient, l.weightGradient)
	if l.settings.Beta != 0 {
		chainNormalise(x[:n], l.weightGradient, gradient)
		floats.Scale(l.settings.Beta, gradient[:n])
	}
	l.family.chain(x[n:], l.rowGradient, gradient[n:])
	if l.fitsLevel() {
		gradient[n] += l.recursion.aversionGradient
	}
	return total
}

// Evaluate returns the objective and sets its exact gradient. It allocates nothing.
func (l *likelihood) Evaluate(x, gradient []float64) float64 {
	scale := -1 / float64(len(l.demos))
	value := scale * l.sum(l.demos, l.apply(x), x, gradient)
	floats.Scale(scale, gradient)
	for i := range x {
		mean, stiffness := l.spring(i)
		gradient[i] += stiffness * (x[i] - mean)
	}
	return value + l.penalty(x)
}

// spring is the prior on one parameter.
func (l *likelihood) spring(i int) (mean, stiffness float64) {
	prior, n := l.settings.Prior, len(l.scaledWeights)
	switch {
	case i >= n:
		return l.neutral[i-n], prior.EnvelopeStiffness
	case l.settings.Beta == 0 && prior.Stiffness != nil:
		return prior.ScaledWeights[i], prior.Stiffness[i]
	}
	return 0, 0
}

func (l *likelihood) penalty(x []float64) float64 {
	total := 0.0
	for i, value := range x {
		mean, stiffness := l.spring(i)
		total += stiffness * (value - mean) * (value - mean) / 2
	}
	return total
}

// Curvature estimates the Hessian by the mean outer product of each demonstration's gradient. That puts
// parameters of very different scales on an equal footing from the first step.
func (l *likelihood) Curvature(x, hessian []float64) {
	const (
		relativeRidge = 0.02
		weightRidge   = 1e-6
		envelopeRidge = 0.05
	)
	n := len(x)
	clear(hessian)
	envelope, gradient := l.apply(x), make([]float64, n)
	for i := range l.demos {
		l.sum(l.demos[i:i+1], envelope, x, gradient)
		for row, slope := range gradient {
			floats.AddScaled(hessian[row*n:][:n], slope/float64(len(l.demos)), gradient)
		}
	}
	for i := range n {
		_, stiffness := l.spring(i)
		ridge := weightRidge
		if i >= len(l.scaledWeights) || l.settings.Beta != 0 {
			ridge = envelopeRidge
		}
		hessian[i*n+i] += relativeRidge*hessian[i*n+i] + stiffness + ridge
	}
}

func (l *likelihood) agent(x []float64) Agent {
	n := len(l.scaledWeights)
	agent := Agent{Beta: l.settings.Beta, Weights: make([]float64, n), Envelope: l.family.envelope(x[n:]), Softmin: l.settings.Softmin, OddsLevel: 1 - l.aversion(x)}
	normalise(agent.Weights, x[:n])
	if agent.Beta == 0 {
		agent.Beta = ordered.Sum(x[:n])
	}
	return agent
}
