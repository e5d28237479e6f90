package cues

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	// cuesPerCovariate keeps a short phase from spending its few cues on adjustment.
	cuesPerCovariate = 8
	// leastVarianceMps4 is below a pedal's resolution. Less noise than that is rounding, in which no effect should be found.
	leastVarianceMps4 = 1e-4
)

// adjustedResponses regresses the responses on an indicator for each chance and on the covariates, by least squares.
// It returns the indicators' coefficients r(c), and their covariance in MacKinnon and White's form HC3, which holds
// when some cues are answered more noisily than others:
//
//	Σ aᵢ aᵢᵀ eᵢ² / (1 - hᵢ)²,  with aᵢ = (XᵀX)⁻¹ xᵢ, the leverage hᵢ = xᵢ · aᵢ and the residual eᵢ.
func adjustedResponses(observations []observation, chances []float64) (sample, error) {
	n := len(observations)
	columns := designColumns(observations, chances)
	x, y := mat.NewDense(n, len(columns), nil), mat.NewVecDense(n, nil)
	for j, column := range columns {
		x.SetCol(j, column)
	}
	for i, o := range observations {
		y.SetVec(i, o.responseMps2)
	}
	var gram, influence mat.Dense
	gram.Mul(x.T(), x)
	if err := influence.Solve(&gram, x.T()); err != nil {
		return sample{}, err
	}
	var coefficients mat.VecDense
	coefficients.MulVec(&influence, y)
	covariance := mat.NewSymDense(len(chances), nil)
	for i := range n {
		a := influence.ColView(i).(*mat.VecDense)
		residual := (y.AtVec(i) - mat.Dot(x.RowView(i), &coefficients)) / max(1-mat.Dot(x.RowView(i), a), 1/float64(n))
		covariance.SymRankOne(covariance, max(residual*residual, leastVarianceMps4), a.SliceVec(0, len(chances)))
	}
	return sample{coefficients.RawVector().Data[:len(chances)], covariance, float64(n - len(columns))}, nil
}

// designColumns returns the indicators, then each covariate that adds something to the columns before it, standardised.
func designColumns(observations []observation, chances []float64) [][]float64 {
	const leastNewShare = 1e-4
	n := len(observations)
	var columns, basis [][]float64
	add := func(column []float64) {
		rest := slices.Clone(column)
		for _, unit := range basis {
			floats.AddScaled(rest, -floats.Dot(rest, unit), unit)
		}
		if length := floats.Norm(rest, 2); length > leastNewShare*floats.Norm(column, 2) {
			floats.Scale(1/length, rest)
			columns, basis = append(columns, column), append(basis, rest)
		}
	}
	for _, chance := range chances {
		column := make([]float64, n)
		for i, o := range observations {
			if o.chance == chance {
				column[i] = 1
			}
		}
		add(column)
	}
	for j := 0; j < len(observations[0].covariates) && len(columns)-len(chances) < n/cuesPerCovariate; j++ {
		column := make([]float64, n)
		for i, o := range observations {
			column[i] = o.covariates[j]
		}
		if mean, spread := stat.MeanStdDev(column, nil); spread > leastNewShare {
			floats.AddConst(-mean, column)
			floats.Scale(1/spread, column)
			add(column)
		}
	}
	return columns
}
