package boxmin

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// LeastSquares is a sum of squared residuals to minimise, for residuals with no derivative at hand.
type LeastSquares struct {
	// Residuals appends the residuals at x to out.
	Residuals func(x, out []float64) []float64
	Low, High []float64
	// Step is the finite difference taken in each variable, which should all be of about the same scale.
	Step float64
	// Rounds is the most Jacobians computed.
	Rounds int
}

// Minimise is the Levenberg-Marquardt method within the limits. It never returns a point worse than the start.
func (p LeastSquares) Minimise(start []float64) []float64 {
	const (
		leastGain  = 1e-3
		maxRetries = 5
	)
	n := len(start)
	x, trial, step := slices.Clone(start), make([]float64, n), make([]float64, n)
	gradient, hessian, damped := make([]float64, n), make([]float64, n*n), make([]float64, n*n)
	jacobian, model := make([][]float64, n), newQuadratic(n)
	residuals := p.Residuals(x, nil)
	var trialResiduals []float64
	damping := 0.01
	for range p.Rounds {
		before := floats.Dot(residuals, residuals)
		p.linearise(x, residuals, jacobian, gradient, hessian)
		for range maxRetries {
			copy(damped, hessian)
			for i := range n {
				damped[i*n+i] += damping*hessian[i*n+i] + 1e-12
			}
			if model.minimise(damped, gradient, x, p.Low, p.High, step) {
				clamp(floats.AddTo(trial, x, step), p.Low, p.High)
				trialResiduals = p.Residuals(trial, trialResiduals[:0])
				if floats.Dot(trialResiduals, trialResiduals) < before {
					x, trial, residuals, trialResiduals = trial, x, trialResiduals, residuals
					damping /= 4
					break
				}
			}
			damping *= 8
		}
		if !(floats.Dot(residuals, residuals) < before*(1-leastGain)) {
			break
		}
	}
	return x
}

func (p LeastSquares) linearise(x, residuals []float64, jacobian [][]float64, gradient, hessian []float64) {
	for i, value := range x {
		x[i] += p.Step
		jacobian[i] = p.Residuals(x, jacobian[i][:0])
		x[i] = value
		floats.Sub(jacobian[i], residuals)
		floats.Scale(1/p.Step, jacobian[i])
		gradient[i] = floats.Dot(jacobian[i], residuals)
		for j := range i + 1 {
			hessian[i*len(x)+j] = floats.Dot(jacobian[i], jacobian[j])
			hessian[j*len(x)+i] = hessian[i*len(x)+j]
		}
	}
}
