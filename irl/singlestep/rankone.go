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
	// exactResidual is a root mean square residual so small that another start could not improve on it.
	exactResidual = 1e-7
	// settledWithin is the change of weights at which the fit stops.
	settledWithin = 1e-11
	// outlierResidual is how many times the median a demonstration's residual may be before the fit is repeated without it.
	outlierResidual = 30
	// determinedWithin is the largest standard error at which weights count as determined.
	determinedWithin = 0.02
)

// RankOneFit describes the fit of one weight vector, with one probability vector for each demonstration,
// to the stationarity equations of the unsaturated controls.
type RankOneFit struct {
	// Residual is the root mean square over demonstrations, each one's gradients scaled to unit norm.
	Residual float64 `json:"residual"`
	// Converged is false if the rounds ran out.
	Converged bool `json:"converged"`
	// Determined is false if other weights fit about as well, as with too few unsaturated controls or two features alike.
	Determined bool `json:"determined"`
	// Outliers lists the demonstrations that the product polytope explains but the fit had to leave out.
	Outliers []int `json:"outliers"`
}

// equations are one demonstration's gradients in its unsaturated controls.
type equations struct {
	index int
	// slopes is indexed by outcome and feature, then by unsaturated control.
	slopes [][]float64
}

// weightFit is the state of the fit at one weight vector.
type weightFit struct {
	weights []float64
	// squares has each demonstration's squared residual at its best probabilities.
	squares []float64
	// residual and jacobian, one column a feature, linearise all equations with the probabilities projected out.
	residual []float64
	jacobian [][]float64
	// spare counts the equations left once the probabilities have been fitted.
	spare     int
	converged bool
}

func (f weightFit) rms() float64 { return math.Sqrt(floats.Sum(f.squares) / float64(len(f.squares))) }

// fitRankOne minimises the squared stationarity residual by variable projection: the probabilities are solved for
// exactly at each weight vector, and the weights take damped Gauss-Newton steps on the simplex.
// That ends where alternating least squares would, in far fewer rounds. A hint, if not nil, is one more start.
func fitRankOne(ctx context.Context, problem Problem, leftOut []Unexplained, hint []float64) ([]float64, RankOneFit, error) {
	equal := normalised(slices.Repeat([]float64{1}, problem.Features))
	all, scales := unsaturatedEquations(problem, leftOut)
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
	best := descendFromStarts(ctx, all, fitStarts(hint, scales, live))
	for range 5 {
		limit := outlierResidual * max(exactResidual, typicalResidual(best.squares))
		var kept []equations
		for i, e := range all {
			if best.squares[i] > limit*limit {
				report.Outliers = append(report.Outliers, e.index)
			} else {
				kept = append(kept, e)
			}
		}
		if len(kept) == len(all) {
			break
		}
		all, best = kept, descend(ctx, kept, best.weights)
	}
	slices.Sort(report.Outliers)
	weights := make([]float64, problem.Features)
	for k, h := range live {
		weights[h] = best.weights[k] / scales[h]
	}
	report.Residual, report.Converged = best.rms(), best.converged
	report.Determined = len(live) == problem.Features && best.standardError() <= determinedWithin
	return normalised(weights), report, ctx.Err()
}

// typicalResidual is the median among demonstrations that have one. Those with too few equations fit any weights exactly.
func typicalResidual(squares []float64) float64 {
	return math.Sqrt(median(slices.DeleteFunc(slices.Clone(squares), func(square float64) bool { return square < 1e-26 })))
}

// unsaturatedEquations also returns each feature's share of the gradients' size.
func unsaturatedEquations(problem Problem, leftOut []Unexplained) (all []equations, scales []float64) {
	scales = make([]float64, problem.Features)
	for index, d := range problem.Demos {
		if len(leftOut) > 0 && leftOut[0].Index == index {
			leftOut = leftOut[1:]
			continue
		}
		e := equations{index, make([][]float64, len(d.Gradient))}
		for i := range d.Control {
			if down, up := problem.room(d, i); down && up {
				for k, row := range d.Gradient {
					e.slopes[k] = append(e.slopes[k], row[i])
				}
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

// rescale keeps the live features and brings them to one size. Otherwise the fit could lower its residual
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

// fitStarts gives equal weights, the hint, and weights that favour each feature in turn.
func fitStarts(hint, scales []float64, live []int) [][]float64 {
	ones := slices.Repeat([]float64{1}, len(live))
	starts := [][]float64{normalised(ones)}
	if hint != nil {
		hinted := make([]float64, len(live))
		for k, h := range live {
			hinted[k] = (hint[h] + 1e-9) * scales[h]
		}
		starts = append(starts, normalised(hinted))
	}
	for k := range min(len(live), 6) {
		favoured := slices.Clone(ones)
		favoured[k] = 3 * float64(len(live))
		starts = append(starts, normalised(favoured))
	}
	return starts
}

func descendFromStarts(ctx context.Context, all []equations, starts [][]float64) weightFit {
	best := descend(ctx, all, starts[0])
	for _, start := range starts[1:] {
		if best.rms() <= exactResidual {
			break
		}
		if other := descend(ctx, all, start); other.rms() < best.rms() {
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
	features := len(weights)
	fit := weightFit{weights: weights, jacobian: make([][]float64, features)}
	for _, e := range all {
		controls := len(e.slopes[0])
		var columns [][]float64
		for outcome := range slices.Chunk(e.slopes, features) {
			columns = append(columns, append(mix(weights, outcome), 1))
		}
		_, inner := shortestMix(columns)
		fit.squares = append(fit.squares, floats.Dot(inner.residual, inner.residual))
		fit.residual = append(fit.residual, inner.residual...)
		fit.spare += controls + 1 - len(inner.used)
		for h := range features {
			change := make([]float64, controls+1)
			for j, probability := range inner.coefficients {
				floats.AddScaled(change[:controls], -probability, e.slopes[j*features+h])
			}
			inner.span.reject(change)
			fit.jacobian[h] = append(fit.jacobian[h], change...)
		}
	}
	return fit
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
	weights, _ := shortestMix(columns)
	return weights
}

// standardError is that of the worst-determined direction in the weights, taking the residual for noise.
func (f weightFit) standardError() float64 {
	free := len(f.weights) - 1
	if free == 0 {
		return 0
	}
	// With no equation to spare, several separate weight vectors can fit exactly.
	if f.spare <= free {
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
	noise := max(exactResidual, floats.Norm(f.residual, 2)/math.Sqrt(float64(f.spare-free)))
	return noise / floats.Min(svd.Values(nil))
}

// mix returns the sum of the vectors, each times its share.
func mix(shares []float64, vectors [][]float64) []float64 {
	sum := make([]float64, len(vectors[0]), len(vectors[0])+1)
	for k, share := range shares {
		floats.AddScaled(sum, share, vectors[k])
	}
	return sum
}

// withWeights returns the known-cost problem that the weights make of this one.
func (p Problem) withWeights(weights []float64) Problem {
	known := Problem{Setting: p.Setting, Demos: make([]Demo, len(p.Demos))}
	known.Features = 1
	for i, d := range p.Demos {
		known.Demos[i] = d.withWeights(weights)
	}
	return known
}

func (d Demo) withWeights(weights []float64) Demo {
	known := Demo{Control: d.Control}
	for k := 0; k < len(d.Cost); k += len(weights) {
		known.Cost = append(known.Cost, floats.Dot(weights, d.Cost[k:k+len(weights)]))
		known.Gradient = append(known.Gradient, mix(weights, d.Gradient[k:k+len(weights)]))
	}
	return known
}
