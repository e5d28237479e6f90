// Package boxmin minimises a function of a few variables, each between two limits, that may have kinks.
// It is BFGS with the limits kept exactly in each step's quadratic model. gonum's optimisers take no limits,
// and mapping them away slows the approach to an optimum that lies on one, as a zero weight does.
package boxmin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Objective is the function to minimise.
type Objective interface {
	// Evaluate returns the value at x and sets the gradient.
	Evaluate(x, gradient []float64) float64
	// Curvature sets a positive definite estimate of the Hessian, row by row.
	Curvature(x, hessian []float64)
}

const (
	// patience is the number of steps over which the value must improve by the tolerance.
	patience           = 3
	sufficientDecrease = 1e-4
	maxBacktracks      = 8
)

// Search is one descent. It can be run a little at a time, so that several starts can race.
type Search struct {
	X           []float64
	Value       float64
	Evaluations int

	objective Objective
	low, high []float64
	gradient  []float64
	hessian   []float64
	// values holds the value after each step.
	values []float64
	// stuck is set when not even a fresh curvature estimate gives a step down.
	stuck, freshCurvature bool

	model                                    *quadratic
	step, trial, trialGradient, change, bent []float64
}

// NewSearch starts at x, moved within the limits.
func NewSearch(objective Objective, x, low, high []float64) *Search {
	n := len(x)
	vector := func() []float64 { return make([]float64, n) }
	s := &Search{
		X: slices.Clone(x), objective: objective, low: low, high: high, gradient: vector(), hessian: make([]float64, n*n),
		model: newQuadratic(n), step: vector(), trial: vector(), trialGradient: vector(), change: vector(), bent: vector(),
	}
	clamp(s.X, low, high)
	s.Value = objective.Evaluate(s.X, s.gradient)
	s.Evaluations++
	s.values = append(s.values, s.Value)
	s.resetCurvature()
	return s
}

// Run steps until the value stops improving by the tolerance, which it reports, or until the search
// has made that many evaluations in all. At a kink the gradient stays large, so its size is no test.
func (s *Search) Run(tolerance float64, maxEvaluations int) (converged bool) {
	for {
		if n := len(s.values); s.stuck || n > patience && s.values[n-1-patience]-s.Value < tolerance {
			return !math.IsNaN(s.Value) && !math.IsInf(s.Value, 0)
		}
		if s.Evaluations >= maxEvaluations {
			return false
		}
		switch {
		case s.descend():
			s.values, s.freshCurvature = append(s.values, s.Value), false
		case s.freshCurvature:
			s.stuck = true
		default:
			s.resetCurvature()
		}
	}
}

func (s *Search) resetCurvature() {
	s.objective.Curvature(s.X, s.hessian)
	s.Evaluations++
	s.freshCurvature = true
}

// descend backtracks along the quadratic model's step until the value falls.
func (s *Search) descend() bool {
	if !s.model.minimise(s.hessian, s.gradient, s.X, s.low, s.high, s.step) {
		return false
	}
	for range maxBacktracks {
		slope := floats.Dot(s.gradient, s.step)
		if !(slope < 0) {
			return false
		}
		clamp(floats.AddTo(s.trial, s.X, s.step), s.low, s.high)
		value := s.objective.Evaluate(s.trial, s.trialGradient)
		s.Evaluations++
		if value <= s.Value+sufficientDecrease*slope {
			s.updateCurvature()
			s.Value = value
			copy(s.X, s.trial)
			copy(s.gradient, s.trialGradient)
			return true
		}
		// Go to the lowest point of the parabola through what is known, within safe limits.
		shrink := -slope / (2 * (value - s.Value - slope))
		if !(shrink > 0.1) {
			shrink = 0.1
		}
		floats.Scale(min(shrink, 0.5), s.step)
	}
	return false
}

// updateCurvature is the BFGS update, with Powell's damping to keep the estimate positive definite.
func (s *Search) updateCurvature() {
	const leastCurvatureKept = 0.2
	n := len(s.X)
	floats.SubTo(s.change, s.trialGradient, s.gradient)
	for i := range n {
		s.bent[i] = floats.Dot(s.hessian[i*n:][:n], s.step)
	}
	expected, seen := floats.Dot(s.step, s.bent), floats.Dot(s.step, s.change)
	if !(expected > 0) {
		return
	}
	if seen < leastCurvatureKept*expected {
		share := (1 - leastCurvatureKept) * expected / (expected - seen)
		floats.Scale(share, s.change)
		floats.AddScaled(s.change, 1-share, s.bent)
		seen = leastCurvatureKept * expected
	}
	for i := range n {
		row := s.hessian[i*n:][:n]
		floats.AddScaled(row, s.change[i]/seen, s.change)
		floats.AddScaled(row, -s.bent[i]/expected, s.bent)
	}
}

func clamp(x, low, high []float64) {
	for i := range x {
		x[i] = min(max(x[i], low[i]), high[i])
	}
}
