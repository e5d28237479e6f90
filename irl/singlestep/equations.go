package singlestep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// equations are the conditions under which one demonstration's control is optimal. With probabilities v and weights w,
// each control i gives
//
//	Σ_j Σ_h v[j] w[h] slopes[j×features+h][i] + μ[i] pushes[i] = 0
//
// where μ[i] ≥ 0 is the multiplier of the bound that the control is on, if any.
type equations struct {
	index int
	// slopes is indexed by outcome and feature, then by control.
	slopes [][]float64
	// pushes has the sign with which each control's bound enters its equation: 1 above, -1 below, 0 if unsaturated.
	pushes []float64
}

// equationsOf returns each demonstration's equations, scaled to unit norm, and the size of each feature's slopes in them.
// A feature of size 0 is changed by no control.
func equationsOf(problem Problem, withSaturated bool) (all []equations, scales []float64) {
	scales = make([]float64, problem.Features)
	for index, d := range problem.Demos {
		e := equations{index: index, slopes: make([][]float64, len(d.Gradient))}
		for i := range d.Control {
			switch down, up := problem.room(d, i); {
			case down && up:
				e.pushes = append(e.pushes, 0)
			case down && withSaturated:
				e.pushes = append(e.pushes, 1)
			case up && withSaturated:
				e.pushes = append(e.pushes, -1)
			default:
				continue
			}
			for k, row := range d.Gradient {
				e.slopes[k] = append(e.slopes[k], row[i])
			}
		}
		if e.scaleToUnitNorm() {
			for k, row := range e.slopes {
				scales[k%problem.Features] += floats.Norm(row, 2)
			}
			all = append(all, e)
		}
	}
	for h, scale := range scales {
		if scale < 1e-100 {
			scales[h] = 0
		}
	}
	return all, scales
}

func (e equations) scaleToUnitNorm() bool {
	norm := floats.Norm(slices.Concat(e.slopes...), 2)
	if norm < 1e-300 {
		return false
	}
	for _, row := range e.slopes {
		floats.Scale(1/norm, row)
	}
	return true
}

// rescale keeps only the features listed in live, and brings them to one size. Otherwise the fit could lower its residual
// just by moving weight to a feature measured in small units.
func rescale(all []equations, scales []float64, live []int) []equations {
	for i, e := range all {
		var slopes [][]float64
		for outcome := range slices.Chunk(e.slopes, len(scales)) {
			for _, h := range live {
				floats.Scale(1/scales[h], outcome[h])
				slopes = append(slopes, outcome[h])
			}
		}
		all[i].slopes = slopes
		all[i].scaleToUnitNorm()
	}
	return all
}

// columns returns each outcome's gradient under the weights with a 1 appended, as in [shortestMix], and then one column for each bound's multiplier.
func (e equations) columns(weights []float64) (columns [][]float64) {
	for outcome := range slices.Chunk(e.slopes, len(weights)) {
		columns = append(columns, append(mix(weights, outcome), 1))
	}
	for i, push := range e.pushes {
		if push != 0 {
			column := make([]float64, len(e.pushes)+1)
			column[i] = push
			columns = append(columns, column)
		}
	}
	return columns
}

// fingerprint is a hash of the slopes, by which a repeated demonstration is recognised.
func (e equations) fingerprint() (sum float64) {
	for i, slope := range slices.Concat(e.slopes...) {
		sum += slope * math.Sin(float64(i+1))
	}
	return sum
}
