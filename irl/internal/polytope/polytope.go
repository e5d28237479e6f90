// Package polytope works with the probability simplex cut by halfspaces: linear programs over it, its faces and its vertices.
//
// Every operation takes a bounded number of steps on any finite input.
package polytope

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// All tolerances are distances within the plane of the simplex, so they do not depend on how a caller scales a halfspace.
const (
	// feasibleWithin is how far a point may lie outside a halfspace and still count as inside.
	feasibleWithin = 1e-12
	// redundantWithin is how little a halfspace may cut off and still count as cutting nothing.
	redundantWithin = 1e-7
)

// Halfspace is the set of x with Normal · x ≤ Offset.
type Halfspace struct {
	Normal []float64
	Offset float64
}

// row is a halfspace that agrees with the given one on the simplex and has a unit normal.
type row struct {
	Halfspace
	given Halfspace
	// witness is a point that this row alone excludes, which proves it necessary. It is nil when none is known.
	witness []float64
}

func (h Halfspace) excess(x []float64) float64 { return floats.Dot(h.Normal, x) - h.Offset }

func newRow(h Halfspace) row {
	normal, shift, scale := standardise(h.Normal)
	// A unit normal spans less than ±2 over the simplex. The clamp changes no answer and keeps overflow out.
	offset := max(-2, min(2, (h.Offset-shift)/scale))
	return row{Halfspace: Halfspace{normal, offset}, given: h}
}

// standardise returns unit, shift and scale such that v · x = shift + scale (unit · x) wherever x sums to one.
// A constant v gives a zero unit.
func standardise(v []float64) (unit []float64, shift, scale float64) {
	unit = slices.Clone(v)
	if floats.Min(v) == floats.Max(v) {
		clear(unit)
		return unit, v[0], math.SmallestNonzeroFloat64
	}
	shift = floats.Sum(v) / float64(len(v))
	floats.AddConst(-shift, unit)
	scale = floats.Norm(unit, 2)
	for i := range unit {
		unit[i] /= scale
	}
	return unit, shift, scale
}

// Polytope is the probability simplex less what has been cut from it. Only Cut and DropRedundant change it.
type Polytope struct {
	dim int
	// rows begins with the simplex's own dim faces.
	rows []row
}

// Simplex returns the set of probability vectors with dim entries, cut by any halfspaces given.
func Simplex(dim int, cuts ...Halfspace) *Polytope {
	p := &Polytope{dim: dim}
	for i := range dim {
		normal := make([]float64, dim)
		normal[i] = -1
		p.rows = append(p.rows, row{Halfspace: Halfspace{Normal: normal}})
	}
	for _, h := range cuts {
		p.Cut(h)
	}
	return p
}

// Cut intersects the polytope with h, whose normal must not be changed afterwards.
func (p *Polytope) Cut(h Halfspace) {
	cut := newRow(h)
	for i := range p.rows {
		if r := &p.rows[i]; r.witness != nil && cut.excess(r.witness) > feasibleWithin {
			r.witness = nil
		}
	}
	p.rows = append(p.rows, cut)
}

// Implies reports whether the whole polytope is proven to lie in h.
func (p *Polytope) Implies(h Halfspace) bool {
	implied, _ := newRow(h).impliedBy(p.dim, p.normalised())
	return implied
}

func (r row) impliedBy(dim int, others []Halfspace) (implied bool, witness []float64) {
	best := maximise(dim, others, r.Normal)
	if best.Status != Infeasible && best.Bound <= r.Offset+redundantWithin {
		return true, nil
	}
	return false, best.X
}

// DropRedundant removes each halfspace that the others imply. It solves one linear program for every halfspace
// that is new, or whose proof of necessity has been cut off, since the last call.
func (p *Polytope) DropRedundant(ctx context.Context) error {
	// Newest first, so that of two equal halfspaces the earlier stays.
	others := p.normalised()
	for i := len(p.rows) - 1; i >= p.dim; i-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		r := &p.rows[i]
		if r.witness != nil {
			continue
		}
		others[i].Offset = math.Inf(1)
		implied, witness := r.impliedBy(p.dim, others)
		others[i].Offset, r.witness = r.Offset, witness
		if implied {
			p.rows, others = slices.Delete(p.rows, i, i+1), slices.Delete(others, i, i+1)
		}
	}
	return nil
}

// Halfspaces returns the cuts that remain, as they were given and in their order.
func (p *Polytope) Halfspaces() []Halfspace {
	cuts := make([]Halfspace, 0, len(p.rows)-p.dim)
	for _, r := range p.rows[p.dim:] {
		cuts = append(cuts, Halfspace{slices.Clone(r.given.Normal), r.given.Offset})
	}
	return cuts
}

func (p *Polytope) normalised(extra ...Halfspace) []Halfspace {
	rows := make([]Halfspace, 0, len(p.rows)+len(extra))
	for i := range p.rows {
		rows = append(rows, p.rows[i].Halfspace)
	}
	for _, h := range extra {
		rows = append(rows, newRow(h).Halfspace)
	}
	return rows
}
