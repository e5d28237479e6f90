package singlestep

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// mix returns the sum of the vectors, each times its share.
func mix(shares []float64, vectors [][]float64) []float64 {
	sum := make([]float64, len(vectors[0]), len(vectors[0])+1)
	for k, share := range shares {
		floats.AddScaled(sum, share, vectors[k])
	}
	return sum
}

// normalised returns v scaled to sum to one.
func normalised(v []float64) []float64 {
	sum, shares := floats.Sum(v), make([]float64, len(v))
	for i := range v {
		shares[i] = v[i] / sum
	}
	return shares
}

// project returns each form's value at x.
func project(forms [][]float64, x []float64) []float64 {
	values := make([]float64, len(forms))
	for i, form := range forms {
		values[i] = floats.Dot(form, x)
	}
	return values
}

func zeros(rows, columns int) [][]float64 {
	matrix := make([][]float64, rows)
	for i := range matrix {
		matrix[i] = make([]float64, columns)
	}
	return matrix
}

func multiply(a mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
