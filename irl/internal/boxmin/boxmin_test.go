package boxmin

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// objective starts from the identity as its curvature.
type objective func(x, gradient []float64) float64

func (o objective) Evaluate(x, gradient []float64) float64 { return o(x, gradient) }

func (objective) Curvature(x, hessian []float64) {
	clear(hessian)
	for i := range x {
		hessian[i*len(x)+i] = 1
	}
}

var rosenbrock = objective(func(x, gradient []float64) float64 {
	valley := x[1] - x[0]*x[0]
	gradient[0], gradient[1] = -400*valley*x[0]-2*(1-x[0]), 200*valley
	return 100*valley*valley + (1-x[0])*(1-x[0])
})

var kinked = objective(func(x, gradient []float64) float64 {
	sign := math.Copysign(1, x[0]-x[1])
	gradient[0], gradient[1] = 3*sign+2*(x[0]-1), -3*sign+2*x[1]
	return 3*math.Abs(x[0]-x[1]) + (x[0]-1)*(x[0]-1) + x[1]*x[1]
})

func TestSearchFindsMinimaInsideOnALimitAndAtAKink(t *testing.T) {
	for name, c := range map[string]struct {
		objective  objective
		high, want []float64
	}{
		"inside":     {rosenbrock, []float64{2, 2}, []float64{1, 1}},
		"on a limit": {rosenbrock, []float64{0.5, 2}, []float64{0.5, 0.25}},
		"at a kink":  {kinked, []float64{2, 2}, []float64{0.5, 0.5}},
	} {
		s := NewSearch(c.objective, []float64{-1.2, 1}, []float64{-2, -2}, c.high)
		if !s.Run(1e-12, 500) || !floats.EqualApprox(s.X, c.want, 1e-3) {
			t.Errorf("%s: ended at %v after %d evaluations", name, s.X, s.Evaluations)
		}
	}
}

func TestRunningOutOfEvaluationsIsNotConvergence(t *testing.T) {
	s := NewSearch(rosenbrock, []float64{-1.2, 1}, []float64{-2, -2}, []float64{2, 2})
	if s.Run(1e-12, 8) || !s.Run(1e-12, 500) {
		t.Error("a short run must not converge, and going on must")
	}
}

func TestLeastSquaresKeepsToItsLimits(t *testing.T) {
	residuals := func(x, out []float64) []float64 { return append(out, 10*(x[1]-x[0]*x[0]), 1-x[0]) }
	got := LeastSquares{Residuals: residuals, Low: []float64{-2, -2}, High: []float64{0.5, 2}, Step: 1e-7, Rounds: 100}.Minimise([]float64{-1.2, 1})
	if !floats.EqualApprox(got, []float64{0.5, 0.25}, 1e-2) {
		t.Errorf("ended at %v", got)
	}
}
