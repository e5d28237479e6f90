package polytope

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sameWithin is the distance below which two vertices are one.
const sameWithin = 1e-9

// vertex lies on exactly dim-1 rows. Where more rows meet, several vertices share the place.
type vertex struct {
	x []float64
	// tags has one random number for each of those rows, and name is their exclusive or.
	// Taking one tag out of name gives an edge's name, which the vertex at its other end arrives at too.
	tags []uint64
	name uint64
}

func newVertex(x []float64, tags []uint64) vertex {
	v := vertex{x: x, tags: tags}
	for _, tag := range tags {
		v.name ^= tag
	}
	return v
}

// Vertices lists the vertices by cutting the simplex with one halfspace after another. An empty polytope has none.
// It gives up, with ok false, as soon as it holds more than limit.
func (p *Polytope) Vertices(limit int) (points [][]float64, ok bool) {
	source := rand.NewPCG(1, 1)
	faceTags := make([]uint64, p.dim)
	for i := range faceTags {
		faceTags[i] = source.Uint64()
	}
	vertices := make([]vertex, p.dim)
	for i := range vertices {
		x := make([]float64, p.dim)
		x[i] = 1
		vertices[i] = newVertex(x, slices.Delete(slices.Clone(faceTags), i, i+1))
	}
	for _, r := range p.rows[p.dim:] {
		if vertices = cutVertices(vertices, r.Halfspace, source.Uint64()); len(vertices) > limit {
			return nil, false
		}
	}
	for _, v := range vertices {
		points = append(points, v.x)
	}
	return Distinct(points), true
}

// cutVertices drops the vertices outside h and adds one on each edge that crosses it.
func cutVertices(vertices []vertex, h Halfspace, tag uint64) []vertex {
	outerEnds := map[uint64][]float64{}
	kept := slices.DeleteFunc(vertices, func(v vertex) bool {
		if h.excess(v.x) <= feasibleWithin {
			return false
		}
		for _, t := range v.tags {
			outerEnds[v.name^t] = v.x
		}
		return true
	})
	if len(outerEnds) == 0 {
		return kept
	}
	var added []vertex
	for _, v := range kept {
		for k, t := range v.tags {
			outer, crosses := outerEnds[v.name^t]
			if !crosses {
				continue
			}
			inside := max(0, -h.excess(v.x))
			along := inside / (inside + h.excess(outer))
			x := floats.ScaleTo(make([]float64, len(outer)), along, outer)
			floats.AddScaled(x, 1-along, v.x)
			tags := slices.Clone(v.tags)
			tags[k] = tag
			added = append(added, newVertex(x, tags))
		}
	}
	return append(kept, added...)
}

// Distinct returns the points in lexical order, without those that repeat another up to rounding.
func Distinct(points [][]float64) [][]float64 {
	type ranked struct {
		x    []float64
		rank float64
	}
	// Points that are close are close in any projection, and an irregular one keeps the others apart.
	byRank := make([]ranked, len(points))
	for i, x := range points {
		byRank[i].x = x
		for j, entry := range x {
			byRank[i].rank += entry * math.Sin(float64(j+1))
		}
	}
	slices.SortStableFunc(byRank, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	var kept []ranked
	var distinct [][]float64
	for _, point := range byRank {
		repeated := false
		for i := len(kept) - 1; i >= 0 && !repeated && point.rank-kept[i].rank <= sameWithin; i-- {
			repeated = floats.Distance(point.x, kept[i].x, 1) <= sameWithin
		}
		if !repeated {
			kept, distinct = append(kept, point), append(distinct, point.x)
		}
	}
	slices.SortFunc(distinct, slices.Compare)
	return distinct
}

// Walk returns the vertices met in a random walk along the edges. Every vertex in general position has as many edges
// as any other, so a long walk visits all equally often. It returns nil if the polytope is empty.
func (p *Polytope) Walk(steps int, random *rand.Rand) [][]float64 {
	b, status := solve(p.dim, p.normalised(), make([]float64, p.dim))
	if status != Optimal {
		return nil
	}
	// The first steps are thrown away, since they remember the start.
	burnIn := steps / 10
	visited := make([][]float64, 0, steps)
	for step := range burnIn + steps {
		if len(b.edges) > 0 {
			k := random.IntN(len(b.edges))
			if blocking := b.firstRowAlong(b.edges[k]); blocking >= 0 {
				b.pivot(k, blocking)
			}
		}
		if step >= burnIn {
			visited = append(visited, b.point())
		}
	}
	return visited
}

func (b *basis) firstRowAlong(edge []float64) int {
	// An edge that only grazes a row would make the next basis singular.
	leastApproach := 1e-9 * floats.Norm(edge, 2)
	first, nearest := -1, math.Inf(1)
	for i := range b.rows {
		approach := floats.Dot(b.rows[i].Normal, edge)
		if approach <= leastApproach {
			continue
		}
		if distance := -b.rows[i].excess(b.x) / approach; distance < nearest && !slices.Contains(b.tight, i) {
			first, nearest = i, distance
		}
	}
	return first
}
