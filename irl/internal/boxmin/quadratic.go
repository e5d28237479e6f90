package boxmin

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// quadratic minimises g·d + d·H·d/2 over steps d that keep x+d within its limits, by the active-set method.
type quadratic struct {
	// held is -1 for a variable held at its lower limit, 1 at its upper and 0 when free.
	held                []float64
	free                []int
	slope, move, factor []float64
}

func newQuadratic(n int) *quadratic {
	return &quadratic{held: make([]float64, n), free: make([]int, 0, n), slope: make([]float64, n), move: make([]float64, n), factor: make([]float64, n*n)}
}

// minimise sets step, and reports false if rounding has cost the Hessian its definiteness.
func (q *quadratic) minimise(hessian, gradient, x, low, high, step []float64) bool {
	clear(step)
	for i := range x {
		switch {
		case x[i] <= low[i] && gradient[i] >= 0:
			q.held[i] = -1
		case x[i] >= high[i] && gradient[i] <= 0:
			q.held[i] = 1
		default:
			q.held[i] = 0
		}
	}
	// Each round lowers the model, so stopping early still leaves a direction of descent.
	for range 4 * len(x) {
		q.setSlope(hessian, gradient, step)
		if !q.solveFree(hessian) {
			return false
		}
		if q.advance(x, low, high, step) {
			continue
		}
		q.setSlope(hessian, gradient, step)
		if !q.release(hessian) {
			break
		}
	}
	return true
}

func (q *quadratic) setSlope(hessian, gradient, step []float64) {
	n := len(step)
	for i := range n {
		q.slope[i] = gradient[i] + floats.Dot(hessian[i*n:][:n], step)
	}
}

// solveFree sets move to the Newton step in the free variables.
func (q *quadratic) solveFree(hessian []float64) bool {
	q.free = q.free[:0]
	for i, held := range q.held {
		if held == 0 {
			q.free = append(q.free, i)
		}
	}
	n, m := len(q.held), len(q.free)
	if m == 0 {
		return true
	}
	for row, i := range q.free {
		q.move[row] = -q.slope[i]
		for column, j := range q.free {
			q.factor[row*m+column] = hessian[i*n+j]
		}
	}
	var lapack gonum.Implementation
	if !lapack.Dpotf2(blas.Upper, m, q.factor, m) {
		return false
	}
	lapack.Dpotrs(blas.Upper, m, 1, q.factor, m, q.move, 1)
	return true
}

// advance takes as much of the move as the limits allow, and reports whether one of them stopped it.
func (q *quadratic) advance(x, low, high, step []float64) bool {
	share, blocking := 1.0, -1
	for row, i := range q.free {
		limit := high[i]
		if q.move[row] < 0 {
			limit = low[i]
		}
		if room := math.Abs((limit - x[i] - step[i]) / q.move[row]); room < share {
			share, blocking = room, row
		}
	}
	for row, i := range q.free {
		step[i] += share * q.move[row]
	}
	if blocking >= 0 {
		q.held[q.free[blocking]] = math.Copysign(1, q.move[blocking])
	}
	return blocking >= 0
}

// release frees the held variable that would gain most by leaving its limit, if any would.
func (q *quadratic) release(hessian []float64) bool {
	best, bestGain := -1, 1e-12
	for i, held := range q.held {
		if gain := held * q.slope[i] / math.Sqrt(hessian[i*len(q.held)+i]); gain > bestGain {
			best, bestGain = i, gain
		}
	}
	if best >= 0 {
		q.held[best] = 0
	}
	return best >= 0
}
