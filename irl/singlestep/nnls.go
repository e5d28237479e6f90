package singlestep

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// dependentWithin is the share of a column's length that must lie outside a span for it to widen the span.
	dependentWithin = 1e-12
	// flatWithin is the slope below which a column cannot lower the residual.
	flatWithin = 1e-15
)

// span is a QR factorisation grown one column at a time.
type span struct {
	q [][]float64
	// r[k] has column k's coordinates along q[0] to q[k].
	r [][]float64
}

// reject removes from v its part within the span, and returns that part's coordinates.
func (s *span) reject(v []float64) []float64 {
	coordinates := make([]float64, len(s.q), len(s.q)+1)
	// The second pass restores the orthogonality that cancellation cost the first.
	for range 2 {
		for k, q := range s.q {
			along := floats.Dot(q, v)
			floats.AddScaled(v, -along, q)
			coordinates[k] += along
		}
	}
	return coordinates
}

func (s *span) add(column []float64) bool {
	rest := slices.Clone(column)
	coordinates := s.reject(rest)
	length := floats.Norm(rest, 2)
	if !(length > dependentWithin*floats.Norm(column, 2)) {
		return false
	}
	floats.Scale(1/length, rest)
	s.q, s.r = append(s.q, rest), append(s.r, append(coordinates, length))
	return true
}

// fit returns the least-squares coefficients of the columns for the target (0, …, 0, 1), and the target less that fit.
func (s *span) fit(rows int) (coefficients, residual []float64) {
	residual = make([]float64, rows)
	residual[rows-1] = 1
	coefficients = s.reject(residual)
	for k, column := range slices.Backward(s.r) {
		coefficients[k] /= column[k]
		floats.AddScaled(coefficients[:k], -coefficients[k], column[:k])
	}
	return coefficients, residual
}

// nonNegativeFit is the mix of some columns, with no negative coefficient, that is nearest to (0, …, 0, 1).
type nonNegativeFit struct {
	coefficients []float64
	// residual is the target less the mix.
	residual []float64
	// used lists the columns with a positive coefficient, and span is theirs.
	used []int
	span span
}

// fitNonNegative is Lawson and Hanson's active-set method, with a cap on its rounds.
func fitNonNegative(columns [][]float64) nonNegativeFit {
	rows := len(columns[0])
	f := nonNegativeFit{coefficients: make([]float64, len(columns))}
	_, f.residual = f.span.fit(rows)
	refused := make([]bool, len(columns))
	for range 10 * (len(columns) + 1) {
		entering, steepest := -1, flatWithin
		for j, column := range columns {
			if slope := floats.Dot(column, f.residual); slope > steepest && !refused[j] && !slices.Contains(f.used, j) {
				entering, steepest = j, slope
			}
		}
		if entering < 0 {
			break
		}
		if f.span.add(columns[entering]) {
			f.used = append(f.used, entering)
			f.refit(columns)
		}
		if f.coefficients[entering] > 0 {
			clear(refused)
		} else {
			refused[entering] = true
		}
	}
	return f
}

// refit moves toward the unconstrained fit of the used columns, dropping each whose coefficient reaches zero on the way.
func (f *nonNegativeFit) refit(columns [][]float64) {
	for {
		var goal []float64
		goal, f.residual = f.span.fit(len(f.residual))
		step, blocking := 1.0, -1
		for k, j := range f.used {
			if now := f.coefficients[j]; goal[k] < 0 && now/(now-goal[k]) < step {
				step, blocking = now/(now-goal[k]), j
			}
		}
		for k, j := range f.used {
			f.coefficients[j] = max(0, f.coefficients[j]+step*(goal[k]-f.coefficients[j]))
		}
		if blocking < 0 {
			return
		}
		f.span = span{}
		f.used = slices.DeleteFunc(f.used, func(j int) bool {
			if j != blocking && f.span.add(columns[j]) {
				return false
			}
			f.coefficients[j] = 0
			return true
		})
	}
}

// shortestMix finds the probability vector whose mix of some vectors is shortest. Each column is one of those vectors
// with a 1 appended, which makes the non-negative fit a multiple of the answer.
func shortestMix(columns [][]float64) []float64 {
	return normalised(fitNonNegative(columns).coefficients)
}
