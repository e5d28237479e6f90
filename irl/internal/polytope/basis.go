package polytope

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// pivotsBetweenInversions bounds the rounding error that updates of the edges can gather.
	pivotsBetweenInversions = 100
	// parallelWithin is the cosine below which an edge counts as never meeting a face.
	parallelWithin = 1e-12
)

// basis is the point where dim-1 rows meet in the plane of the simplex.
type basis struct {
	rows  []Halfspace
	tight []int
	x     []float64
	// edges[k] leaves row tight[k] inward at unit rate and stays on the other tight rows.
	edges  [][]float64
	pivots int
	// suspects are the rows that were broken when last looked at.
	suspects []int
}

// cornerBasis is the simplex's corner with all its mass on one entry.
func cornerBasis(dim int, rows []Halfspace, corner int) *basis {
	b := &basis{rows: rows, x: make([]float64, dim), suspects: make([]int, 0, len(rows))}
	b.x[corner] = 1
	for i := range dim {
		if i != corner {
			edge := make([]float64, dim)
			edge[i], edge[corner] = 1, -1
			b.tight, b.edges = append(b.tight, i), append(b.edges, edge)
		}
	}
	return b
}

// pivot moves along edge k to the row entering.
func (b *basis) pivot(k, entering int) {
	normal, edge := b.rows[entering].Normal, b.edges[k]
	floats.Scale(-1/floats.Dot(normal, edge), edge)
	floats.AddScaled(b.x, b.rows[entering].excess(b.x), edge)
	for i, other := range b.edges {
		if i != k {
			floats.AddScaled(other, floats.Dot(normal, other), edge)
		}
	}
	b.tight[k] = entering
	if b.pivots++; b.pivots%pivotsBetweenInversions == 0 {
		b.invert()
	}
}

// invert computes the edges afresh, unless the tight rows are too nearly dependent for that to help.
func (b *basis) invert() {
	dim := len(b.x)
	system := mat.NewDense(dim, dim, nil)
	for k, i := range b.tight {
		floats.ScaleTo(system.RawRowView(k), -1, b.rows[i].Normal)
	}
	floats.AddConst(1, system.RawRowView(dim-1))
	var inverse mat.Dense
	if inverse.Inverse(system) != nil {
		return
	}
	for k, edge := range b.edges {
		mat.Col(edge, k, &inverse)
	}
	b.settle()
}

// settle puts x back on its tight rows.
func (b *basis) settle() {
	floats.Scale(1/floats.Sum(b.x), b.x)
	for k, i := range b.tight {
		floats.AddScaled(b.x, b.rows[i].excess(b.x), b.edges[k])
	}
}

// point returns x as a probability vector, free of the tiny negative entries that rounding leaves.
func (b *basis) point() []float64 {
	x := make([]float64, len(b.x))
	for i, entry := range b.x {
		if entry > feasibleWithin {
			x[i] = entry
		}
	}
	floats.Scale(1/floats.Sum(x), x)
	return x
}
