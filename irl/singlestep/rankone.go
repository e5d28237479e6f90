package singlestep

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	maxFitRounds = 200
	maxRestarts  = 6
	// maxSignedControls bounds the fit with saturated controls, whose cost grows with the cube of their number.
	maxSignedControls = 20
	// exactResidual is a root mean square residual so small that another start could not improve on it.
	exactResidual = 1e-7
	// settledWithin is the change of weights at which the fit stops.
	settledWithin = 1e-11
	// A residual beyond trimmedResidual times the median is set aside while outliers are sought, and one beyond outlierResidual times for good.
	trimmedResidual = 3
	outlierResidual = 30
	trimRounds      = 6
	// determinedWithin is the largest standard error at which weights count as determined.
	determinedWithin = 0.02
)

// RankOneFit describes the fit of one weight vector, with one probability vector for each demonstration,
// to the stationarity equations of the unsaturated controls, or of all where those leave the weights open.
type RankOneFit struct {
	// Residual is the root mean square over demonstrations, each one's gradients scaled to unit norm.
	Residual float64 `json:"residual"`
	// Converged is false if the rounds ran out.
	Converged bool `json:"converged"`
	// Determined is false if other weights fit about as well, as with too few unsaturated controls or two features alike.
	Determined bool `json:"determined"`
	// Outliers lists the demonstrations that fit far worse than the rest, and were left out of the fit.
	Outliers []int `json:"outliers"`
}

// weightFit is the state of the fit at one weight vector.
type weightFit struct {
	weights []float64
	// squares has each demonstration's squared residual at its best probabilities.
	squares []float64
	// residual and jacobian, one column a feature, linearise all equations with the probabilities projected out.
	residual  []float64
	jacobian  [][]float64
	converged bool
}

func (f weightFit) rms() float64 { return math.Sqrt(floats.Sum(f.squares) / float64(len(f.squares))) }

// fitRankOne minimises the squared stationarity residual by variable projection: the probabilities are solved for
// exactly at each weight vector, and the weights take damped Gauss-Newton steps on the simplex.
// That ends where alternating least squares would, in far fewer rounds.
func fitRankOne(ctx context.Context, problem Problem) ([]float64, RankOneFit, error) {
	weights, report, err := fitEquations(ctx, problem, false)
	if err != nil || report.Determined || len(problem.Lower) > maxSignedControls {
		return weights, report, err
	}
	// The signs of saturated controls' slopes rule out many of the weights that the equations leave open.
	return fitEquations(ctx, problem, true)
}

func fitEquations(ctx context.Context, problem Problem, withSaturated bool) ([]float64, RankOneFit, error) {
	equal := normalised(slices.Repeat([]float64{1}, problem.Features))
	all, scales := equationsOf(problem, withSaturated)
	report := RankOneFit{Converged: true, Outliers: []int{}}
	// A feature that no control changes would fit perfectly with all the weight, and explain nothing.
	var live []int
	for h, scale := range scales {
		if scale > 0 {
			live = append(live, h)
		}
	}
	if len(live) == 0 {
		return equal, report, nil
	}
	all = rescale(all, scales, live)
	best, outliers := withoutOutliers(ctx, all, descendFromStarts(ctx, all, len(live)))
	report.Outliers = append(report.Outliers, outliers...)
	weights := make([]float64, problem.Features)
	for k, h := range live {
		weights[h] = best.weights[k] / scales[h]
	}
	report.Residual, report.Converged = best.rms(), best.converged
	report.Determined = len(live) == problem.Features && standardError(all, outliers, best.weights) <= determinedWithin
	return normalised(weights), report, ctx.Err()
}

// withoutOutliers repeats the fit on the demonstrations that it suits best until gross errors no longer pull at it,
// and then once more on all but those errors, whose indices it returns.
func withoutOutliers(ctx context.Context, all []equations, fit weightFit) (weightFit, []int) {
	var outliers []int
	for round := 1; round <= trimRounds; round++ {
		squares := linearise(all, fit.weights).squares
		// Demonstrations with too few equations fit any weights exactly, and say nothing of the noise.
		telling := slices.DeleteFunc(slices.Clone(squares), func(square float64) bool { return square < 1e-26 })
		if len(telling) < 3*len(fit.weights) {
			break
		}
		limit := max(exactResidual, math.Sqrt(median(telling)))
		if round < trimRounds {
			limit *= trimmedResidual
		} else {
			limit *= outlierResidual
		}
		var kept []equations
		outliers = nil
		for i, e := range all {
			if squares[i] > limit*limit {
				outliers = append(outliers, e.index)
			} else {
				kept = append(kept, e)
			}
		}
		if round == 1 && len(outliers) == 0 {
			break
		}
		fit = descend(ctx, kept, fit.weights)
	}
	return fit, outliers
}

// descendFromStarts starts from equal weights and, unless that fits exactly, from weights that favour one feature after another.
func descendFromStarts(ctx context.Context, all []equations, features int) weightFit {
	ones := slices.Repeat([]float64{1}, features)
	best := descend(ctx, all, normalised(ones))
	for h := 0; h < min(features, maxRestarts) && best.rms() > exactResidual; h++ {
		favoured := slices.Clone(ones)
		favoured[h] = 3 * float64(features)
		if other := descend(ctx, all, normalised(favoured)); other.rms() < best.rms() {
			best = other
		}
	}
	return best
}

func descend(ctx context.Context, all []equations, start []float64) weightFit {
	fit, damping := linearise(all, start), 1e-2
	for round := 0; round < maxFitRounds && !fit.converged && ctx.Err() == nil; round++ {
		next := linearise(all, fit.step(damping))
		settled := floats.Distance(next.weights, fit.weights, 1) < settledWithin || math.Abs(next.rms()-fit.rms()) <= 1e-10*fit.rms()
		if next.rms() < fit.rms() {
			fit, damping = next, max(damping/3, 1e-7)
		} else {
			damping *= 4
		}
		fit.converged = settled
	}
	return fit
}

func linearise(all []equations, weights []float64) weightFit {
	fit := weightFit{weights: weights, jacobian: make([][]float64, len(weights))}
	for _, e := range all {
		fit.add(e, fitNonNegative(e.columns(weights)))
	}
	return fit
}

// add appends a demonstration's residual r and its derivative in each weight. The probabilities are fitted again at any
// weights, so the part of each derivative that they could absorb, which lies in the inner fit's span, is taken out.
func (f *weightFit) add(e equations, inner nonNegativeFit) {
	f.squares = append(f.squares, floats.Dot(inner.residual, inner.residual))
	f.residual = append(f.residual, inner.residual...)
	for h := range f.weights {
		change := make([]float64, len(inner.residual))
		for j, probability := range inner.coefficients[:len(e.slopes)/len(f.weights)] {
			floats.AddScaled(change[:len(change)-1], -probability, e.slopes[j*len(f.weights)+h])
		}
		inner.span.reject(change)
		f.jacobian[h] = append(f.jacobian[h], change...)
	}
}

// step returns the weights c on the simplex that minimise |residual + jacobian (c - weights)|² / demonstrations + damping² |c - weights|².
func (f weightFit) step(damping float64) []float64 {
	constant := floats.SubTo(make([]float64, len(f.residual)), f.residual, mix(f.weights, f.jacobian))
	columns := make([][]float64, len(f.weights))
	longest := 0.0
	for h := range columns {
		column := floats.AddTo(make([]float64, len(constant)), constant, f.jacobian[h])
		floats.Scale(1/math.Sqrt(float64(len(f.squares))), column)
		pull := floats.ScaleTo(make([]float64, len(f.weights)), -damping, f.weights)
		pull[h] += damping
		columns[h] = slices.Concat(column, pull)
		longest = max(longest, floats.Norm(columns[h], 2))
	}
	for h := range columns {
		floats.Scale(1/max(longest, 1e-300), columns[h])
		columns[h] = append(columns[h], 1)
	}
	return shortestMix(columns)
}

// standardError returns the weights' standard error in their worst-determined direction: the noise, estimated from
// the residual, over the least singular value of the Jacobian along the simplex.
// It gives no credit for a repeated demonstration, nor for a probability held at zero, which binds from one side only.
func standardError(all []equations, outliers []int, weights []float64) float64 {
	free := len(weights) - 1
	if free == 0 {
		return 0
	}
	f := weightFit{weights: weights, jacobian: make([][]float64, len(weights))}
	spare, seen := 0, map[float64]bool{}
	for _, e := range all {
		fingerprint := e.fingerprint()
		if seen[fingerprint] || slices.Contains(outliers, e.index) {
			continue
		}
		seen[fingerprint] = true
		columns := e.columns(weights)
		inner := fitNonNegative(columns)
		for j, column := range columns {
			if !slices.Contains(inner.used, j) {
				inner.span.add(column)
			}
		}
		spare += len(inner.residual) - len(inner.span.q)
		f.add(e, inner)
	}
	// With no equation to spare, several separate weight vectors can fit exactly.
	if spare <= free {
		return math.Inf(1)
	}
	tangent := mat.NewDense(len(f.residual), free, nil)
	for h := range free {
		tangent.SetCol(h, floats.SubTo(make([]float64, len(f.residual)), f.jacobian[h], f.jacobian[free]))
	}
	var svd mat.SVD
	if !svd.Factorize(tangent, mat.SVDNone) {
		return math.Inf(1)
	}
	noise := max(exactResidual, floats.Norm(f.residual, 2)/math.Sqrt(float64(spare-free)))
	return noise / floats.Min(svd.Values(nil))
}
