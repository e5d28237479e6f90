package core

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/ordered"
)

// Family is the set of envelopes that a fit chooses from.
type Family int

const (
	// Neutral is the one point of the nominal probabilities.
	Neutral Family = iota
	// Belief is any one point.
	Belief
	// Box is any bounds on each probability: the paper's normals ±e_i.
	Box
	// CVaRLevel is conditional value at risk about the nominal probabilities, and about announced odds, at any level.
	// The other families take announced odds as they are.
	CVaRLevel
	// FixedNormals is any offsets for [FitSettings.Normals].
	FixedNormals
)

const (
	// minShare keeps a vector that is divided by its sum away from zero.
	minShare     = 1e-9
	minCVaRLevel = 0.01
	// minReach keeps a polytope's faces from all meeting in one point, where duals are not unique.
	minReach = 1e-6
)

// family maps parameters, each free between two limits, to an envelope that is never empty.
type family interface {
	limits() (low, high []float64)
	// parameters returns those of an envelope about a centre whose faces stand a share of the way,
	// their reach, to the far side of the simplex.
	parameters(centre []float64, reach float64) []float64
	apply(x []float64) measure
	// chain carries a gradient in the vertices' rows back to the parameters last applied.
	chain(x, rowGradient, gradient []float64)
	envelope(x []float64) Envelope
}

type neutralFamily struct{ point vertexList }

func (*neutralFamily) limits() (low, high []float64)           { return nil, nil }
func (*neutralFamily) parameters([]float64, float64) []float64 { return nil }
func (f *neutralFamily) apply([]float64) measure               { return &f.point }
func (*neutralFamily) chain(_, _, _ []float64)                 {}
func (f *neutralFamily) envelope([]float64) Envelope           { return Point(f.point.rows) }

// beliefFamily's parameters are proportional to the probabilities.
type beliefFamily struct{ point vertexList }

func (f *beliefFamily) limits() (low, high []float64) {
	return centreAndReachLimits(f.point.outcomes, 0, 0)
}

func (*beliefFamily) parameters(centre []float64, _ float64) []float64 { return slices.Clone(centre) }

func (f *beliefFamily) apply(x []float64) measure {
	normalise(f.point.rows, x)
	return &f.point
}

func (f *beliefFamily) chain(x, rowGradient, gradient []float64) {
	chainNormalise(x, rowGradient[:len(x)], gradient)
}

func (f *beliefFamily) envelope(x []float64) Envelope { return Point(f.apply(x).vertices()) }

// boxFamily's parameters are a centre, then the reach of each lower bound, then of each upper bound.
type boxFamily struct {
	box                  *box
	centre, lower, upper []float64
}

func newBoxFamily(outcomes int) *boxFamily {
	return &boxFamily{newBox(outcomes), make([]float64, outcomes), make([]float64, outcomes), make([]float64, outcomes)}
}

func (f *boxFamily) limits() (low, high []float64) {
	return centreAndReachLimits(len(f.centre), 2*len(f.centre), 0)
}

func (f *boxFamily) parameters(centre []float64, reach float64) []float64 {
	return slices.Concat(centre, slices.Repeat([]float64{reach}, 2*len(centre)))
}

func (f *boxFamily) apply(x []float64) measure {
	n := len(f.centre)
	normalise(f.centre, x[:n])
	for i, p := range f.centre {
		f.lower[i], f.upper[i] = p*(1-x[n+i]), p+(1-p)*x[2*n+i]
	}
	f.box.setBounds(f.lower, f.upper)
	return f.box
}

func (f *boxFamily) chain(x, rowGradient, gradient []float64) {
	n := len(f.centre)
	var lower, upper, centre [MaxOutcomes]float64
	f.box.boundGradient(rowGradient, lower[:n], upper[:n])
	for i, p := range f.centre {
		centre[i] = lower[i]*(1-x[n+i]) + upper[i]*(1-x[2*n+i])
		gradient[n+i], gradient[2*n+i] = -lower[i]*p, upper[i]*(1-p)
	}
	chainNormalise(x[:n], centre[:n], gradient)
}

func (f *boxFamily) envelope(x []float64) Envelope {
	f.apply(x)
	return Envelope{Lower: f.lower, Upper: f.upper}.Tightened()
}

// cvarFamily's one parameter is 1 less the level, so that 0 is risk neutrality as in the other families.
type cvarFamily struct {
	box                   *box
	nominal, lower, upper []float64
}

func newCVaRFamily(nominal []float64) *cvarFamily {
	n := len(nominal)
	return &cvarFamily{newBox(n), nominal, make([]float64, n), make([]float64, n)}
}

func (*cvarFamily) limits() (low, high []float64) {
	return []float64{minReach}, []float64{1 - minCVaRLevel}
}

func (*cvarFamily) parameters(_ []float64, reach float64) []float64 { return []float64{reach} }

func (f *cvarFamily) apply(x []float64) measure {
	floats.ScaleTo(f.upper, 1/(1-x[0]), f.nominal)
	f.box.setBounds(f.lower, f.upper)
	return f.box
}

func (f *cvarFamily) chain(x, rowGradient, gradient []float64) {
	n := len(f.nominal)
	var lower, upper [MaxOutcomes]float64
	f.box.boundGradient(rowGradient, lower[:n], upper[:n])
	gradient[0] = dot(upper[:], f.upper) / (1 - x[0])
}

func (f *cvarFamily) envelope(x []float64) Envelope { return CVaR(f.nominal, 1-x[0]) }

// normalsFamily's parameters are a centre, then each face's reach.
type normalsFamily struct {
	polytope                       *polytope
	normals                        [][]float64
	centre, offsets, offsetScratch []float64
}

func newNormalsFamily(normals [][]float64, outcomes int) (*normalsFamily, error) {
	// The result is stored with its bounds, so it must be within the limits in that form too.
	whole := Envelope{Lower: make([]float64, outcomes), Upper: slices.Repeat([]float64{1}, outcomes), Normals: normals}
	for _, normal := range normals {
		whole.Offsets = append(whole.Offsets, floats.Norm(normal, 1))
	}
	if err := whole.Validate(outcomes); err != nil {
		return nil, err
	}
	p, err := newPolytope(normals, outcomes)
	return &normalsFamily{p, normals, make([]float64, outcomes), make([]float64, len(normals)), make([]float64, len(normals))}, err
}

func (f *normalsFamily) limits() (low, high []float64) {
	return centreAndReachLimits(len(f.centre), len(f.normals), minReach)
}

func (f *normalsFamily) parameters(centre []float64, reach float64) []float64 {
	return slices.Concat(centre, slices.Repeat([]float64{reach}, len(f.normals)))
}

func (f *normalsFamily) apply(x []float64) measure {
	n := len(f.centre)
	normalise(f.centre, x[:n])
	for j, normal := range f.normals {
		f.offsets[j] = (1-x[n+j])*dot(normal, f.centre) + x[n+j]*slices.Max(normal)
	}
	f.polytope.setOffsets(f.offsets)
	return f.polytope
}

func (f *normalsFamily) chain(x, rowGradient, gradient []float64) {
	n := len(f.centre)
	var centre [MaxOutcomes]float64
	f.polytope.offsetGradient(rowGradient, f.offsetScratch)
	for j, normal := range f.normals {
		gradient[n+j] = f.offsetScratch[j] * (slices.Max(normal) - dot(normal, f.centre))
		for i, entry := range normal {
			centre[i] += f.offsetScratch[j] * (1 - x[n+j]) * entry
		}
	}
	chainNormalise(x[:n], centre[:n], gradient)
}

func (f *normalsFamily) envelope(x []float64) Envelope {
	f.apply(x)
	n := len(f.centre)
	return Envelope{Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n), Normals: f.normals, Offsets: slices.Clone(f.offsets)}.Tightened()
}

func centreAndReachLimits(outcomes, faces int, margin float64) (low, high []float64) {
	return slices.Concat(slices.Repeat([]float64{minShare}, outcomes), slices.Repeat([]float64{margin}, faces)),
		slices.Concat(slices.Repeat([]float64{2}, outcomes), slices.Repeat([]float64{1 - margin}, faces))
}

func normalise(shares, x []float64) { floats.ScaleTo(shares, 1/ordered.Sum(x), x) }

// chainNormalise carries a gradient in x/Σx back to x.
func chainNormalise(x, shareGradient, gradient []float64) {
	total := ordered.Sum(x)
	mean := dot(shareGradient, x) / total
	for i, slope := range shareGradient {
		gradient[i] = (slope - mean) / total
	}
}
