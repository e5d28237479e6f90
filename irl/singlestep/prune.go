package singlestep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/polytope"
	"tailgate/irl/internal/refuse"
)

// DefaultTolerance suits data that are exact to six or more decimals.
const DefaultTolerance = 1e-5

// leastRelativeMargin keeps the margin of very large costs from being lost to rounding, which could empty the envelope.
const leastRelativeMargin = 1e-11

// maxVertices bounds the memory that listing vertices may take.
const maxVertices = 200_000

// ErrTooManyVertices is returned in place of a list of vertices that would be too long to hold.
var ErrTooManyVertices = fmt.Errorf("the envelope has more than %d vertices", maxVertices)

// Tolerances allow for rounding and noise. Both are absolute.
type Tolerances struct {
	// Gradient is how far each stationarity equation may be from holding. Zero means [DefaultTolerance].
	Gradient float64
	// Cost is added to each halfspace's offset. Zero means the same as Gradient: where an expert has made all outcomes
	// cost alike, the normal is pure noise, and only this margin keeps it from slicing through the envelope.
	Cost float64
}

// Halfspace is the set of points x with Normal · x ≤ Offset.
type Halfspace struct {
	Normal []float64 `json:"normal"`
	Offset float64   `json:"offset"`
}

// Unexplained is the error for a demonstration that no envelope within the present one makes optimal.
type Unexplained struct {
	// Index counts the demonstrations from 0.
	Index  int    `json:"index"`
	Reason string `json:"reason"`
	// Tolerance is a round gradient tolerance that would have explained it, or 0 if none would.
	Tolerance float64 `json:"tolerance,omitempty"`
}

func (u *Unexplained) Error() string { return fmt.Sprintf("demonstration %d: %s", u.Index, u.Reason) }

// Pruner is the paper's sequential halfspace pruning. It starts from the whole simplex, and its envelope
// always contains the true one provided that every demonstration is optimal within the tolerances.
// With several features its points are the products z. It is not safe for concurrent use.
type Pruner struct {
	setting    Setting
	tolerances Tolerances
	envelope   *polytope.Polytope
	added      int
}

// NewPruner returns a pruner that has seen no demonstration.
func NewPruner(setting Setting, tolerances Tolerances) (*Pruner, error) {
	if err := setting.validate(0); err != nil {
		return nil, err
	}
	tolerances.Gradient = cmp.Or(tolerances.Gradient, DefaultTolerance)
	tolerances.Cost = cmp.Or(tolerances.Cost, tolerances.Gradient)
	for _, tolerance := range []float64{tolerances.Gradient, tolerances.Cost} {
		if !(tolerance > 0 && tolerance <= maxMagnitude) {
			return nil, refuse.Setting("tolerance", "%g cannot be used; give a positive number up to %g", tolerance, maxMagnitude)
		}
	}
	return &Pruner{setting: setting, tolerances: tolerances, envelope: polytope.Simplex(setting.products())}, nil
}

// Add cuts the envelope with one demonstration's halfspace. On any error the envelope stays as it was;
// an [*Unexplained] means that the demonstration is well formed but optimal for no envelope.
//
// The halfspace is cost · v ≤ τ′, where τ′ is the largest cost · v among the v of the envelope so far
// at which the control satisfies the KKT conditions.
func (p *Pruner) Add(d Demo) error {
	index := p.added
	p.added++
	if err := p.setting.validateDemo(index, d); err != nil {
		return err
	}
	slack := max(saturatedWithin, p.tolerances.Gradient)
	for i, u := range d.Control {
		if lower, upper := p.setting.Lower[i], p.setting.Upper[i]; u < lower-slack || u > upper+slack {
			return &Unexplained{Index: index, Reason: fmt.Sprintf("control[%d] is %g, outside its bounds %g to %g", i, u, lower, upper)}
		}
	}
	worst := p.envelope.Maximise(d.Cost, p.setting.stationarity(d, p.tolerances.Gradient)...)
	if worst.Status == polytope.Infeasible {
		needed := p.toleranceFor(d)
		return &Unexplained{index, fmt.Sprintf("no envelope makes its control optimal; it needs a tolerance of %g", needed), needed}
	}
	margin := max(p.tolerances.Cost, leastRelativeMargin*floats.Norm(d.Cost, math.Inf(1)))
	cut := polytope.Halfspace{Normal: slices.Clone(d.Cost), Offset: worst.Bound + margin}
	// Leaving the envelope uncut is always safe, so a stalled program is not trusted.
	if worst.Status == polytope.Optimal && !p.envelope.Implies(cut) {
		p.envelope.Cut(cut)
	}
	return nil
}

// stationarity says that the expected cost falls in no direction in which a control has room to move.
// That is the paper's KKT system with the multipliers of the bounds eliminated.
func (s Setting) stationarity(d Demo, tolerance float64) []polytope.Halfspace {
	var rows []polytope.Halfspace
	for i := range d.Control {
		slopes := d.slopes(i)
		down, up := s.room(d, i)
		if down {
			rows = append(rows, polytope.Halfspace{Normal: slopes, Offset: tolerance})
		}
		if up {
			rows = append(rows, polytope.Halfspace{Normal: floats.ScaleTo(make([]float64, len(slopes)), -1, slopes), Offset: tolerance})
		}
	}
	return rows
}

// prune adds a problem's demonstrations in order, but for those refused already, and returns all that were left out.
// It calls watch, if not nil, before the first and after each.
func prune(ctx context.Context, problem Problem, tolerances Tolerances, refused []Unexplained, watch func(*Pruner)) (*Pruner, []Unexplained, error) {
	p, err := NewPruner(problem.Setting, tolerances)
	if err != nil {
		return nil, nil, err
	}
	if watch == nil {
		watch = func(*Pruner) {}
	}
	watch(p)
	leftOut := []Unexplained{}
	for i, d := range problem.Demos {
		if len(refused) > 0 && refused[0].Index == i {
			err, refused = &refused[0], refused[1:]
			p.added++
		} else {
			err = cmp.Or(ctx.Err(), p.Add(d))
		}
		if unexplained, ok := errors.AsType[*Unexplained](err); ok {
			leftOut = append(leftOut, *unexplained)
		} else if err != nil {
			return nil, nil, err
		}
		watch(p)
	}
	return p, leftOut, nil
}

// Halfspaces returns the envelope's faces beside those of the simplex. None of them is redundant.
// Its only error is the context's.
func (p *Pruner) Halfspaces(ctx context.Context) ([]Halfspace, error) {
	if err := p.envelope.DropRedundant(ctx); err != nil {
		return nil, err
	}
	halfspaces := []Halfspace{}
	for _, h := range p.envelope.Halfspaces() {
		halfspaces = append(halfspaces, Halfspace(h))
	}
	return halfspaces, nil
}

// Vertices returns the envelope's vertices in lexical order, or [ErrTooManyVertices], as is usual for a product polytope.
func (p *Pruner) Vertices() (Hull, error) {
	vertices, ok := p.envelope.Vertices(maxVertices)
	if !ok {
		return nil, ErrTooManyVertices
	}
	return vertices, nil
}

// WorstCase implements [Envelope] with one linear program.
func (p *Pruner) WorstCase(cost []float64) []float64 {
	if len(cost) != p.setting.products() {
		return nil
	}
	return p.envelope.Maximise(cost).X
}
