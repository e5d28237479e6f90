package polytope

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Status says how a linear program ended.
type Status int

// The ways in which a linear program ends.
const (
	Optimal Status = iota
	Infeasible
	// Stalled means that the pivots ran out or lost their accuracy. The solution's Bound still holds.
	Stalled
)

const (
	maxPivotsPerDim = 400
	// tieBreak tilts the objective so that no two pivots are equally good, which is what makes the simplex method cycle.
	tieBreak = 1e-11
	// nearTie is how much optimality the ratio test may give up for a better-conditioned pivot.
	nearTie = 1e-15
)

// Solution is the outcome of a linear program.
type Solution struct {
	Status Status
	// X is a maximising vertex. It is nil unless the status is Optimal.
	X []float64
	// Bound is at least the maximum, and equals it up to rounding when the status is Optimal.
	// It is computed from the multipliers by weak duality, so an inaccurate solve can only make it too large.
	Bound float64
}

// Maximise finds the largest objective · x over the polytope and any extra halfspaces, by the dual simplex method.
// A pivot costs dim × (dim + halfspaces) operations, and a few times dim pivots are usual.
func (p *Polytope) Maximise(objective []float64, extra ...Halfspace) Solution {
	return maximise(p.dim, p.normalised(extra...), objective)
}

func maximise(dim int, rows []Halfspace, objective []float64) Solution {
	unit, shift, scale := standardise(objective)
	b, status := solve(dim, rows, unit)
	if status == Infeasible {
		return Solution{Status: Infeasible, Bound: math.Inf(-1)}
	}
	solution := Solution{Status: status, Bound: floats.Max(objective)}
	if bound := shift + scale*b.dualBound(unit); bound < solution.Bound {
		solution.Bound = bound
	}
	if status == Optimal {
		solution.X = b.point()
		// Rows that conflict by less than the tolerance have multipliers that prove any bound at all.
		solution.Bound = max(solution.Bound, floats.Dot(objective, solution.X))
	}
	return solution
}

func tilted(objective []float64) []float64 {
	tilt := slices.Clone(objective)
	for i := range tilt {
		tilt[i] += tieBreak * math.Sin(float64((i+1)*(i+1)))
	}
	return tilt
}

// solve starts at the simplex's best corner, which is optimal but for the cuts, and mends one broken row at a time.
func solve(dim int, rows []Halfspace, objective []float64) (*basis, Status) {
	objective = tilted(objective)
	b := cornerBasis(dim, rows, floats.MaxIdx(objective))
	settled := false
	for range maxPivotsPerDim * dim {
		entering, leaving := b.mostBroken(), -1
		if entering >= 0 {
			leaving = b.ratioTest(objective, rows[entering].Normal)
		}
		switch {
		case leaving >= 0:
			b.pivot(leaving, entering)
			settled = false
		case !settled:
			// Neither verdict is believed until the drift of x has been taken out.
			b.settle()
			settled = true
		case !(math.Abs(floats.Sum(b.x)-1) < 1e-6):
			return b, Stalled
		case entering < 0:
			return b, Optimal
		default:
			return b, Infeasible
		}
	}
	return b, Stalled
}

// mostBroken returns a row that x is far outside, or -1 if there is none.
// It looks at all rows only when those found broken last time have been mended.
func (b *basis) mostBroken() int {
	if worst := b.worstSuspect(); worst >= 0 {
		return worst
	}
	for i := range b.rows {
		b.suspects = append(b.suspects, i)
	}
	return b.worstSuspect()
}

// worstSuspect clears the suspects that hold, and returns the most broken of the rest, or -1.
func (b *basis) worstSuspect() int {
	worst, worstExcess, broken := -1, 0.0, b.suspects[:0]
	for _, i := range b.suspects {
		excess := b.rows[i].excess(b.x)
		if excess > feasibleWithin {
			broken = append(broken, i)
			if excess > worstExcess && !slices.Contains(b.tight, i) {
				worst, worstExcess = i, excess
			}
		}
	}
	if b.suspects = broken; worst < 0 {
		b.suspects = broken[:0]
	}
	return worst
}

// ratioTest returns the edge that reaches the broken row for the least loss of objective, or -1 if none reaches it.
// Among near ties it takes the edge that meets the row most squarely (Harris's rule).
func (b *basis) ratioTest(objective, normal []float64) int {
	type candidate struct {
		edge          int
		ratio, cosine float64
	}
	candidates := make([]candidate, 0, 64)
	limit := math.Inf(1)
	for k, edge := range b.edges {
		approach := -floats.Dot(normal, edge)
		if approach <= 0 {
			continue
		}
		if cosine := approach / math.Sqrt(floats.Dot(edge, edge)); cosine > parallelWithin {
			ratio := max(0, -floats.Dot(objective, edge)) / approach
			limit = min(limit, ratio+nearTie/cosine)
			candidates = append(candidates, candidate{k, ratio, cosine})
		}
	}
	best := candidate{edge: -1}
	for _, c := range candidates {
		if c.ratio <= limit && c.cosine > best.cosine {
			best = c
		}
	}
	return best.edge
}

// dualBound uses that for any multipliers y ≥ 0 and x in the polytope, c·x ≤ y·offsets + max(c - y·normals).
func (b *basis) dualBound(objective []float64) float64 {
	tilt, rest, bound := tilted(objective), slices.Clone(objective), 0.0
	for k, i := range b.tight {
		multiplier := max(0, -floats.Dot(tilt, b.edges[k]))
		floats.AddScaled(rest, -multiplier, b.rows[i].Normal)
		bound += multiplier * b.rows[i].Offset
	}
	return bound + floats.Max(rest)
}
