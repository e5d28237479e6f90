package core

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"tailgate/irl/internal/ordered"
)

const (
	maxCorners = 100_000
	// faceTolerance is how far outside a face a vertex may seem, through rounding.
	faceTolerance = 1e-10
	// Faces that meet with a worse condition number than this count as parallel.
	parallelCondition = 1e10
)

// polytope is an envelope with any fixed normals. Every way its faces can meet is inverted once;
// listing the vertices for new offsets then takes one small product for each.
type polytope struct {
	vertexList
	// normals ends with the simplex's own faces, -v[i] ≤ 0.
	normals [][]float64
	offsets []float64
	corners []corner
	// cornerOf gives each listed vertex's index in corners.
	cornerOf []int
}

// corner is where outcomes-1 faces meet the plane of total mass 1: the point inverse · (their offsets, 1).
type corner struct {
	faces   []int
	inverse *mat.Dense
}

func newPolytope(normals [][]float64, outcomes int) (*polytope, error) {
	p := &polytope{vertexList: vertexList{outcomes: outcomes}, normals: slices.Clone(normals)}
	for j, normal := range normals {
		if len(normal) != outcomes || !allFinite(normal) {
			return nil, fmt.Errorf("normal %d needs one finite entry for each of the %d outcomes", j, outcomes)
		}
	}
	for i := range outcomes {
		face := make([]float64, outcomes)
		face[i] = -1
		p.normals = append(p.normals, face)
	}
	p.offsets = make([]float64, len(p.normals))
	if ways := combin.GeneralizedBinomial(float64(len(p.normals)), float64(outcomes-1)); ways > maxCorners {
		return nil, fmt.Errorf("the faces can meet in %.0f ways, over the limit of %d; use fewer normals or outcomes, or a box", ways, maxCorners)
	}
	for _, faces := range combin.Combinations(len(p.normals), outcomes-1) {
		system := mat.NewDense(outcomes, outcomes, slices.Repeat([]float64{1}, outcomes*outcomes))
		for row, face := range faces {
			system.SetRow(row, p.normals[face])
		}
		var inverse mat.Dense
		if inverse.Inverse(system) == nil && mat.Norm(system, 1)*mat.Norm(&inverse, 1) < parallelCondition {
			p.corners = append(p.corners, corner{faces, &inverse})
		}
	}
	p.rows = make([]float64, 0, len(p.corners)*outcomes)
	p.cornerOf = make([]int, 0, len(p.corners))
	return p, nil
}

func (p *polytope) setOffsets(offsets []float64) {
	copy(p.offsets, offsets)
	n := p.outcomes
	p.rows, p.cornerOf = p.rows[:0], p.cornerOf[:0]
	var limits, point [MaxOutcomes]float64
	limits[n-1] = 1
	for index, c := range p.corners {
		for k, face := range c.faces {
			limits[k] = p.offsets[face]
		}
		for i := range n {
			point[i] = dot(c.inverse.RawRowView(i), limits[:n])
		}
		if p.contains(point[:n]) {
			p.rows, p.cornerOf = append(p.rows, point[:n]...), append(p.cornerOf, index)
		}
	}
}

func (p *polytope) contains(point []float64) bool {
	for j, normal := range p.normals {
		if !(dot(normal, point) <= p.offsets[j]+faceTolerance) {
			return false
		}
	}
	return true
}

// offsetGradient carries a gradient in the vertices' rows back to the offsets. These are the LP's duals.
func (p *polytope) offsetGradient(rowGradient, offsets []float64) {
	clear(offsets)
	for vertex, index := range p.cornerOf {
		c := p.corners[index]
		for k, face := range c.faces {
			if face >= len(offsets) {
				continue
			}
			for i := range p.outcomes {
				offsets[face] += rowGradient[vertex*p.outcomes+i] * c.inverse.At(i, k)
			}
		}
	}
}

func allFinite(values []float64) bool {
	sum := ordered.Sum(values)
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}
