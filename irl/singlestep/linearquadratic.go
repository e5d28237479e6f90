package singlestep

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
)

const (
	exampleStates   = 10
	exampleControls = 5
	// exampleCostUnit brings the costs to about one.
	exampleCostUnit = 100
	// exampleTests is the number of fresh states on which actions are compared, as in the paper.
	exampleTests = 30
)

// LinearQuadratic is the paper's example: a simulated expert steering x′ = A x + B u, with A and B drawn for each outcome.
// It has 10 states and 5 controls in [-1, 1]. Feature h is (x′ᵀ S Sᵀ x′ + uᵀu) / 100, with its own S.
// States and matrices are standard normal.
type LinearQuadratic struct {
	Problem Problem
	// Envelope and Weights are the expert's own.
	Envelope Hull
	Weights  []float64

	// fromState and fromControl are Sᵀ A and Sᵀ B for each outcome and feature.
	fromState, fromControl []*mat.Dense
	testStates             [][]float64
	testControls           [][]float64
}

// NewLinearQuadratic draws a system and an expert, and solves for the expert's demonstrations. One feature means a known cost.
// With the same seed, more demonstrations extend fewer.
func NewLinearQuadratic(ctx context.Context, outcomes, features, demos int, seed uint64) (*LinearQuadratic, error) {
	setting := Setting{slices.Repeat([]float64{-1}, exampleControls), slices.Repeat([]float64{1}, exampleControls), outcomes, features}
	if err := setting.validate(demos); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	lq := &LinearQuadratic{Problem: Problem{Setting: setting}}
	lq.draw(random)
	for i := range exampleTests + demos {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		state := normals(exampleStates, random)
		action, err := lq.act(lq.Envelope, lq.Weights, state)
		if err != nil {
			return nil, err
		}
		if i < exampleTests {
			lq.testStates, lq.testControls = append(lq.testStates, state), append(lq.testControls, action)
		} else {
			lq.Problem.Demos = append(lq.Problem.Demos, lq.features(state, action))
		}
	}
	return lq, nil
}

func (lq *LinearQuadratic) draw(random *rand.Rand) {
	matrix := func(columns int) *mat.Dense {
		return mat.NewDense(exampleStates, columns, normals(exampleStates*columns, random))
	}
	dirichlet := func(length int, concentration float64) []float64 {
		return normalised(distmv.NewDirichlet(slices.Repeat([]float64{concentration}, length), random).Rand(nil))
	}
	roots := make([]*mat.Dense, lq.Problem.Features)
	for h := range roots {
		roots[h] = matrix(exampleStates)
	}
	for range lq.Problem.Outcomes {
		a, b := matrix(exampleStates), matrix(exampleControls)
		for _, root := range roots {
			var fromState, fromControl mat.Dense
			fromState.Mul(root.T(), a)
			fromControl.Mul(root.T(), b)
			lq.fromState, lq.fromControl = append(lq.fromState, &fromState), append(lq.fromControl, &fromControl)
		}
	}
	lq.Weights = dirichlet(lq.Problem.Features, 3)
	for range lq.Problem.Outcomes + 3 {
		lq.Envelope = append(lq.Envelope, dirichlet(lq.Problem.Outcomes, 2))
	}
}

func normals(count int, random *rand.Rand) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func (lq *LinearQuadratic) features(state, control []float64) Demo {
	d := Demo{Control: control}
	for k, fromControl := range lq.fromControl {
		next := multiply(lq.fromState[k], state)
		floats.Add(next, multiply(fromControl, control))
		gradient := multiply(fromControl.T(), next)
		floats.Add(gradient, control)
		floats.Scale(2.0/exampleCostUnit, gradient)
		d.Cost = append(d.Cost, (floats.Dot(next, next)+floats.Dot(control, control))/exampleCostUnit)
		d.Gradient = append(d.Gradient, gradient)
	}
	return d
}

// act solves the forward problem. Nil weights mean that the envelope is a product polytope.
func (lq *LinearQuadratic) act(envelope Envelope, weights, state []float64) ([]float64, error) {
	action, err := BestAction(envelope, lq.Problem.Lower, lq.Problem.Upper, func(control []float64) ([]float64, [][]float64) {
		d := lq.features(state, control)
		if weights != nil {
			d = d.withWeights(weights)
		}
		return d.Cost, d.Gradient
	})
	if err == nil && !action.Converged {
		err = fmt.Errorf("the forward problem did not converge at the state %.3g", state)
	}
	return action.Control, err
}

// ActionError is the mean, over 30 states not demonstrated, of the squared distance between the expert's control
// and the one chosen with this envelope and these weights. Nil weights mean that the envelope is a product polytope.
func (lq *LinearQuadratic) ActionError(envelope Envelope, weights []float64) (float64, error) {
	sum := 0.0
	for i, state := range lq.testStates {
		control, err := lq.act(envelope, weights, state)
		if err != nil {
			return 0, err
		}
		floats.Sub(control, lq.testControls[i])
		sum += floats.Dot(control, control)
	}
	return sum / exampleTests, nil
}
