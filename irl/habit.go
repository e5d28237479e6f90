package irl

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"tailgate/irl/core"
	"tailgate/sim"
)

// Habit features let a risk test explain a choice as a reflex, in its nulls and its envelope alike. Without them the
// envelope soaks up whatever the costs miss. Each action is reduced to its shape z, a few numbers, and
//
//	habit        = (z - f)ᵀ Σ⁻¹ (z - f) / 2, where f is a regression's forecast of z and Σ the covariance of its errors
//	unusual_move = -(z - m)ᵀ S⁻¹ (z - m) / 2, where m and S are the mean and covariance of all the person's shapes.
//
// Together they are minus the log of the ratio of two Gaussian densities. The second is there because the library is
// already a sample of the person's actions, and so holds the common ones many times over.
const (
	habitFeatures = 2
	// With three terms, drivers who only react gained a tenth to a fifth more from an envelope.
	shapeTerms = 5
)

// shape projects an action's accelerations on the first cosines over its steps: its level, its slope, its bend and so on.
func (a Action) shape() []float64 {
	terms := make([]float64, shapeTerms)
	for k, c := range a {
		for j := range terms {
			terms[j] += c.AccelMps2 * math.Cos(math.Pi*float64(j)*(float64(k)+0.5)/float64(len(a))) / float64(len(a))
		}
	}
	return terms
}

// habitRegressors are the linear baseline's and six that are not linear.
func habitRegressors(task sim.Task, s Situation) []float64 {
	linear, _ := (&linearBaseline{task: task}).regressors(s)
	state := sim.State{Follower: s.Follower, Leader: s.Leader}
	openingMps, nearness := state.RelativeSpeedMps(), 10/(positivePart(state.GapM())+5)
	return append(linear, min(openingMps, 0), min(s.Last.AccelMps2, 0), 10*nearness, 2*openingMps*nearness, s.LeaderAccelMps2*nearness, s.Follower.SpeedMps/5)
}

// habits returns both features for each segment and each of a library's actions. A segment's forecast comes from
// the other segments alone, or it would know the choice that it is to explain.
func habits(task sim.Task, segments []segment, library []Action) ([][][habitFeatures]float64, error) {
	const penalty = 2
	n := len(segments)
	var regressors, shapes []float64
	for _, s := range segments {
		regressors, shapes = append(regressors, habitRegressors(task, s.Situation)...), append(shapes, s.controls.uneased(s.Last).shape()...)
	}
	coefficients, inverseGram, err := ridge(n, regressors, shapes, penalty)
	if err != nil {
		return nil, err
	}
	x, z := mat.NewDense(n, len(regressors)/n, regressors), mat.NewDense(n, shapeTerms, shapes)
	var forecasts, misses mat.Dense
	forecasts.Mul(x, coefficients)
	misses.Sub(z, &forecasts)
	// Leaving a row out of a ridge regression divides its residual by 1 less its leverage.
	misses.Apply(func(i, _ int, miss float64) float64 {
		return miss / (1 - mat.Inner(x.RowView(i), inverseGram, x.RowView(i)))
	}, &misses)
	forecasts.Sub(z, &misses)

	mean := mat.NewVecDense(shapeTerms, nil)
	for i := range n {
		mean.AddScaledVec(mean, 1/float64(n), z.RowView(i))
	}
	var deviations mat.Dense
	deviations.Apply(func(_, j int, value float64) float64 { return value - mean.AtVec(j) }, z)
	fromForecast, errForecast := halfSquaredDistance(&misses)
	fromMean, errMean := halfSquaredDistance(&deviations)
	if err := errors.Join(errForecast, errMean); err != nil {
		return nil, err
	}
	features := make([][][habitFeatures]float64, n)
	for _, action := range library {
		shape := mat.NewVecDense(shapeTerms, action.shape())
		for i := range features {
			features[i] = append(features[i], [...]float64{fromForecast(shape, forecasts.RowView(i)), -fromMean(shape, mean)})
		}
	}
	return features, nil
}

// halfSquaredDistance returns Mahalanobis's, for the covariance of some rows of deviations.
func halfSquaredDistance(deviations *mat.Dense) (func(a, b mat.Vector) float64, error) {
	// A driver who never varies one term of the shape would leave the covariance without an inverse.
	const leastVarianceMps4 = 1e-3
	rows, terms := deviations.Dims()
	var covariance, precision mat.Dense
	covariance.Mul(deviations.T(), deviations)
	covariance.Scale(1/float64(rows), &covariance)
	for j := range terms {
		covariance.Set(j, j, covariance.At(j, j)+leastVarianceMps4)
	}
	return func(a, b mat.Vector) float64 {
		var difference mat.VecDense
		difference.SubVec(a, b)
		return mat.Inner(&difference, &precision, &difference) / 2
	}, precision.Inverse(&covariance)
}

// demonstrationsWithHabits gives each first action the habit features, after the model's own.
func (d *draft) demonstrationsWithHabits(segments []segment) ([]core.Demonstration, core.Shape, error) {
	l := newLookahead(d.Model)
	l.shape.Features += habitFeatures
	features, err := habits(*d.Task, segments, d.Libraries[0])
	if err = errors.Join(err, checkMemory(l.shape, len(segments), d.options.MemoryLimitMB)); err != nil {
		return nil, l.shape, err
	}
	l.scratch = make([]float64, l.shape.Features)
	for _, stage := range l.stages {
		for f := range stage.followers {
			stage.followers[f].own = make([]float64, l.shape.Features)
		}
	}
	demos := make([]core.Demonstration, len(segments))
	for i, s := range segments {
		for a, first := range l.stages[0].followers {
			copy(first.own[l.shape.Features-habitFeatures:], features[i][a][:])
		}
		demos[i].Tree = l.newTree(s.Situation)
		demos[i].Actions, _ = d.choices(s)
	}
	return demos, l.shape, nil
}
