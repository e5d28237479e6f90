package singlestep

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Envelope is a convex set of probability vectors, or of products z. [Hull] and [*Pruner] are envelopes.
type Envelope interface {
	// WorstCase returns the point that maximises point · cost, or nil if the cost's length does not fit.
	WorstCase(cost []float64) []float64
}

// Hull is the convex hull of some points.
type Hull [][]float64

// WorstCase implements [Envelope].
func (h Hull) WorstCase(cost []float64) []float64 {
	if len(h) == 0 || slices.ContainsFunc(h, func(point []float64) bool { return len(point) != len(cost) }) {
		return nil
	}
	return h[floats.MaxIdx(project(h, cost))]
}

// CostFunc gives a control's cost for each outcome (and feature) and its gradients, laid out as in [Demo], in slices of their own.
// If the gradient is nil it is taken by differences. The function is called only within the bounds.
type CostFunc func(control []float64) (cost []float64, gradient [][]float64)

// Action is the solution of the forward problem. Its Demo can be given to a [Pruner].
type Action struct {
	Demo
	// Risk is the worst-case expected cost of the control.
	Risk float64
	// Converged is false if the search stopped short of a stationary point.
	Converged bool
}

const (
	maxForwardSteps = 500
	maxWorstCases   = 200
	maxHalvings     = 40
	// stationaryWithin is the slope, relative to the costs' own, at which the search ends.
	stationaryWithin = 1e-9
	// A search that rounding has brought to a halt has still converged if its slope is below nearlyStationary.
	nearlyStationary = 1e-5
)

// BestAction returns the control within the bounds that minimises the worst-case expected cost over the envelope.
// The costs must be smooth. If they are convex in the control the minimum is global, and otherwise local.
//
// It is sequential quadratic programming with a BFGS curvature. The envelope's vertices are asked for as they become
// the worst case, so a product polytope with millions of them is no harder than a small one.
func BestAction(envelope Envelope, lower, upper []float64, cost CostFunc) (Action, error) {
	if err := validateBounds(lower, upper); err != nil {
		return Action{}, err
	}
	s := &search{envelope: envelope, lower: lower, upper: upper, cost: cost}
	start := make([]float64, len(lower))
	for i := range start {
		inset := min(1, (upper[i]-lower[i])/2)
		start[i] = max(lower[i]+inset, min(upper[i]-inset, 0))
	}
	at, err := s.evaluate(start)
	if err != nil {
		return Action{}, err
	}
	s.resetCurvature(at)
	// The risk has a kink where the worst case changes, and a good step past one may raise it a little.
	// So a step need only beat the highest of the last four risks.
	recent := []float64{at.Risk}
	for range maxForwardSteps {
		step := s.propose(at)
		at.Converged = step.slope <= nearlyStationary
		if step.slope <= stationaryWithin {
			break
		}
		next, found, err := s.backtrack(at, step, slices.Max(recent))
		if err != nil {
			return Action{}, err
		}
		if !found {
			break
		}
		s.learnCurvature(at, next, step.worstCase)
		at, recent = next, append(recent[max(0, len(recent)-3):], next.Risk)
	}
	return at, nil
}

type search struct {
	envelope     Envelope
	lower, upper []float64
	cost         CostFunc
	curvature    *mat.SymDense
	learned      bool
	// steepest is the longest gradient met so far, which gives slopes their scale.
	steepest float64
	// worstCases are the envelope's points that bounded the last step.
	worstCases [][]float64
}

func (s *search) evaluate(control []float64) (Action, error) {
	for i := range control {
		control[i] = max(s.lower[i], min(s.upper[i], control[i]))
	}
	cost, gradient := s.cost(slices.Clone(control))
	if gradient == nil {
		gradient = s.differences(control, len(cost))
	}
	if err := validateCost("", cost, gradient, len(cost), len(control)); err != nil {
		return Action{}, fmt.Errorf("at the control %v: %w", control, err)
	}
	worst := s.envelope.WorstCase(cost)
	if worst == nil {
		return Action{}, errors.New("the envelope is empty, or its points differ in length from the cost")
	}
	return Action{Demo: Demo{control, cost, gradient}, Risk: floats.Dot(worst, cost)}, nil
}

func (s *search) differences(control []float64, costs int) [][]float64 {
	gradient := zeros(costs, len(control))
	for i, u := range control {
		h := 1e-6 * max(math.Abs(u), min(1, s.upper[i]-s.lower[i]))
		below, above := slices.Clone(control), slices.Clone(control)
		below[i], above[i] = max(s.lower[i], u-h), min(s.upper[i], u+h)
		width := above[i] - below[i]
		low, _ := s.cost(below)
		high, _ := s.cost(above)
		for k := 0; width > 0 && k < min(costs, len(low), len(high)); k++ {
			gradient[k][i] = (high[k] - low[k]) / width
		}
	}
	return gradient
}

// resetCurvature makes the first step about one unit long, or as long as a control's range if that is less.
func (s *search) resetCurvature(at Action) {
	for _, row := range at.Gradient {
		s.steepest = max(s.steepest, floats.Norm(row, 2), 1e-100)
	}
	s.curvature, s.learned = mat.NewSymDense(len(at.Control), nil), false
	for i := range at.Control {
		s.curvature.SetSym(i, i, s.steepest/max(1e-6, min(1, s.upper[i]-s.lower[i])))
	}
}

// proposal is a step that minimises the local model.
type proposal struct {
	move []float64
	// worstCase is the point of the envelope at which the model is stationary.
	worstCase []float64
	// gain is moveᵀ curvature move, and slope is |curvature move| relative to the steepest gradient.
	gain, slope float64
}

// propose finds the next step by cutting planes. It minimises the local model over the worst cases known so far,
// asks the envelope for the worst case after that step, and repeats until the envelope names no new one.
func (s *search) propose(at Action) proposal {
	var factor mat.Cholesky
	if !factor.Factorize(s.curvature) || factor.Cond() > 1e14 {
		s.resetCurvature(at)
		factor.Factorize(s.curvature)
	}
	var whiten mat.TriDense
	// whiten is U⁻¹, where curvature = UᵀU. Inverting cannot fail, since the condition number was checked above.
	_ = whiten.InverseTri(factor.RawU())

	var step proposal
	var shares []float64
	predicted := at.Cost
	for round := range maxWorstCases {
		worst := s.envelope.WorstCase(predicted)
		known := slices.ContainsFunc(s.worstCases, func(point []float64) bool { return floats.EqualApprox(point, worst, 1e-11) })
		if worst != nil && !known {
			s.worstCases = append(s.worstCases, worst)
		} else if round > 0 {
			break
		}
		step.move, shares = s.solveModel(at, &whiten)
		predicted = project(at.Gradient, step.move)
		floats.Add(predicted, at.Cost)
	}
	step.worstCase = mix(shares, s.worstCases)
	var binding [][]float64
	for k, share := range shares {
		if share > 0 {
			binding = append(binding, s.worstCases[k])
		}
	}
	s.worstCases = binding
	pull := multiply(s.curvature, step.move)
	step.gain, step.slope = floats.Dot(pull, step.move), floats.Norm(pull, 2)/s.steepest
	return step
}

// solveModel returns the move within the bounds that solves
//
//	minimise   t + t²/2S + moveᵀ curvature move / 2
//	subject to v · (cost + gradient move) - risk ≤ t   for each known worst case v
//
// and each worst case's share of the multipliers. So t is the linearised change of risk. S is scale².
//
// The term in t² vanishes at the solution of the forward problem. It is there because, with move = √S whiten x and
// y = 1 + t/S, the problem becomes that of the shortest vector (x, y) within halfspaces, which [fitNonNegative] solves by its dual.
func (s *search) solveModel(at Action, whiten *mat.TriDense) (move, shares []float64) {
	controls := len(at.Control)
	whitened, scale := make([][]float64, len(at.Gradient)), 1e-100
	for k, row := range at.Gradient {
		whitened[k] = multiply(whiten.T(), row)
		scale = max(scale, floats.Norm(whitened[k], 2))
	}
	scale *= 2
	var columns [][]float64
	for _, point := range s.worstCases {
		column := mix(point, whitened)
		floats.Scale(-1/scale, column)
		columns = append(columns, append(column, 1, 1+min(0, floats.Dot(point, at.Cost)-at.Risk)/(scale*scale)))
	}
	for i, u := range at.Control {
		row := mat.Row(nil, i, whiten)
		length := floats.Norm(row, 2)
		for _, side := range [][2]float64{{1, s.lower[i] - u}, {-1, u - s.upper[i]}} {
			// The solution lies within the unit ball, so a bound further off than that cannot bind.
			columns = append(columns, append(floats.ScaleTo(make([]float64, controls), side[0]/length, row), 0, max(-2, side[1]/(scale*length))))
		}
	}
	fit := fitNonNegative(columns)
	move = multiply(whiten, fit.residual[:controls])
	floats.Scale(-scale/fit.residual[controls+1], move)
	return move, normalised(fit.coefficients[:len(s.worstCases)])
}

func (s *search) backtrack(at Action, step proposal, ceiling float64) (next Action, found bool, err error) {
	length := 1.0
	for range maxHalvings {
		next, err = s.evaluate(floats.AddScaledTo(make([]float64, len(step.move)), at.Control, length, step.move))
		if err != nil || next.Risk <= ceiling-1e-4*length*step.gain+1e-15*math.Abs(ceiling) {
			return next, !slices.Equal(next.Control, at.Control), err
		}
		length /= 2
	}
	return at, false, nil
}

// learnCurvature is the BFGS update, with Powell's damping to keep the curvature positive.
func (s *search) learnCurvature(from, to Action, worstCase []float64) {
	n := len(from.Control)
	move := floats.SubTo(make([]float64, n), to.Control, from.Control)
	change := mix(worstCase, to.Gradient)
	floats.Sub(change, mix(worstCase, from.Gradient))
	expected := multiply(s.curvature, move)
	modelled, met := floats.Dot(move, expected), floats.Dot(move, change)
	if !(modelled > 0) {
		return
	}
	if !s.learned && met > 1e-8*modelled {
		s.curvature.ScaleSym(met/modelled, s.curvature)
		floats.Scale(met/modelled, expected)
		modelled, s.learned = met, true
	}
	if met < 0.2*modelled {
		share := 0.8 * modelled / (modelled - met)
		change, met = mix([]float64{share, 1 - share}, [][]float64{change, expected}), 0.2*modelled
	}
	s.curvature.SymRankOne(s.curvature, 1/met, mat.NewVecDense(n, change))
	s.curvature.SymRankOne(s.curvature, -1/modelled, mat.NewVecDense(n, expected))
}
