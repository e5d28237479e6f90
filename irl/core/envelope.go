package core

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/ordered"
)

// massTolerance forgives bounds that were rounded when they were written down.
const massTolerance = 1e-5

// Envelope is the set of outcome probabilities that an agent guards against: those between Lower and Upper
// that also satisfy Normals[j] · v ≤ Offsets[j] for every j. One point is risk neutrality; all of the
// simplex is planning for the worst.
type Envelope struct {
	Lower   []float64   `json:"lower"`
	Upper   []float64   `json:"upper"`
	Normals [][]float64 `json:"normals,omitempty"`
	Offsets []float64   `json:"offsets,omitempty"`
}

// Point returns the envelope of an agent who minimises expected cost under the given probabilities.
func Point(probabilities []float64) Envelope {
	return Envelope{Lower: slices.Clone(probabilities), Upper: slices.Clone(probabilities)}
}

// CVaR returns the envelope of conditional value at risk: the mean of the worst share of outcomes,
// where level, in (0, 1], is that share.
func CVaR(probabilities []float64, level float64) Envelope {
	e := Envelope{Lower: make([]float64, len(probabilities)), Upper: make([]float64, len(probabilities))}
	for i, p := range probabilities {
		e.Upper[i] = min(1, p/level)
	}
	return e.Tightened()
}

// Validate reports why this is not a non-empty envelope over that many outcomes.
func (e Envelope) Validate(outcomes int) error {
	_, err := e.measure(outcomes)
	return err
}

func (e Envelope) measure(outcomes int) (measure, error) {
	if outcomes < 1 || outcomes > MaxOutcomes || len(e.Lower) != outcomes || len(e.Upper) != outcomes {
		return nil, fmt.Errorf("lower and upper have %d and %d entries; give each one for each of the %d outcomes (at most %d)",
			len(e.Lower), len(e.Upper), outcomes, MaxOutcomes)
	}
	for i, low := range e.Lower {
		if !(low >= 0 && low <= e.Upper[i]+massTolerance && e.Upper[i] <= 1+massTolerance) {
			return nil, fmt.Errorf("entry %d runs from %g to %g; keep 0 ≤ lower ≤ upper ≤ 1", i, low, e.Upper[i])
		}
	}
	if low, high := ordered.Sum(e.Lower), ordered.Sum(e.Upper); low > 1+massTolerance || high < 1-massTolerance {
		return nil, fmt.Errorf("lower adds up to %.6g and upper to %.6g, so no probabilities fit between them; keep 1 between the two sums", low, high)
	}
	if len(e.Normals) != len(e.Offsets) {
		return nil, fmt.Errorf("there are %d normals and %d offsets; give one offset for each normal", len(e.Normals), len(e.Offsets))
	}
	if len(e.Normals) == 0 {
		b := newBox(outcomes)
		b.setBounds(e.Lower, e.Upper)
		return b, nil
	}
	return e.polytope()
}

func (e Envelope) polytope() (*polytope, error) {
	normals, offsets := slices.Clone(e.Normals), slices.Clone(e.Offsets)
	for i := range e.Lower {
		up, down := make([]float64, len(e.Lower)), make([]float64, len(e.Lower))
		up[i], down[i] = 1, -1
		normals, offsets = append(normals, up, down), append(offsets, e.Upper[i], -e.Lower[i])
	}
	p, err := newPolytope(normals, len(e.Lower))
	if err != nil {
		return nil, err
	}
	if p.setOffsets(offsets); len(p.vertices()) == 0 {
		return nil, errors.New("no probabilities satisfy every bound and halfspace; raise the offsets")
	}
	return p, nil
}

// WorstCase returns the largest expected cost over the envelope, which is the paper's risk measure ρ,
// and the probabilities that attain it. It panics if the envelope is not valid for that many costs.
func (e Envelope) WorstCase(costs []float64) (cost float64, probabilities []float64) {
	m, err := e.measure(len(costs))
	if err != nil {
		panic("core: " + err.Error())
	}
	var worst [1]float64
	var vertex [1]int32
	m.worstCases(costs, worst[:], vertex[:])
	return worst[0], slices.Clone(m.vertices()[int(vertex[0])*len(costs):][:len(costs)])
}

// Tightened returns the same set with each bound moved in until some member attains it,
// so that Lower and Upper are the range of each outcome's probability.
func (e Envelope) Tightened() Envelope {
	tight := e
	tight.Lower, tight.Upper = make([]float64, len(e.Lower)), make([]float64, len(e.Lower))
	for i := range e.Lower {
		direction := make([]float64, len(e.Lower))
		direction[i] = 1
		high, _ := e.WorstCase(direction)
		direction[i] = -1
		low, _ := e.WorstCase(direction)
		tight.Upper[i] = min(max(high, 0), 1)
		tight.Lower[i] = min(max(-low, 0), tight.Upper[i])
	}
	return tight
}

// Vertices returns the envelope's corners. It panics if the envelope is not valid.
func (e Envelope) Vertices() [][]float64 {
	m, err := e.measure(len(e.Lower))
	if err != nil {
		panic("core: " + err.Error())
	}
	var corners [][]float64
	for row := range slices.Chunk(m.vertices(), len(e.Lower)) {
		// A box lists every way of filling its bounds, some of which overshoot.
		inside := true
		for i, p := range row {
			inside = inside && p >= e.Lower[i]-massTolerance && p <= e.Upper[i]+massTolerance
		}
		if inside && !slices.ContainsFunc(corners, func(c []float64) bool { return floats.EqualApprox(c, row, massTolerance) }) {
			corners = append(corners, slices.Clone(row))
		}
	}
	return corners
}

// measure is an envelope made ready for the recursion. A worst case always lies at a vertex.
type measure interface {
	// worstCases finds, for each consecutive group of outcome costs, the worst case and its vertex.
	worstCases(costs, worst []float64, vertex []int32)
	// vertices holds one row of probabilities for each vertex.
	vertices() []float64
}

// vertexList is the measure that tries every vertex.
type vertexList struct {
	outcomes int
	rows     []float64
}

func (l *vertexList) vertices() []float64 { return l.rows }

func (l *vertexList) worstCases(costs, worst []float64, vertex []int32) {
	n := l.outcomes
	for i := range worst {
		group := costs[i*n:][:n]
		for v := 0; v*n < len(l.rows); v++ {
			if cost := dot(l.rows[v*n:], group); v == 0 || cost > worst[i] {
				worst[i], vertex[i] = cost, int32(v)
			}
		}
	}
}

// dot is for vectors so short that a call into BLAS costs more than the sum. It runs over b.
func dot(a, b []float64) float64 {
	a = a[:len(b)]
	sum := 0.0
	for i, value := range b {
		sum += a[i] * value
	}
	return sum
}
