package core

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
)

var paperShape = Shape{Stages: []Stage{{Actions: 15}, {Actions: 5}}, Outcomes: 4, Features: 6}

// BenchmarkLikelihood is one likelihood with its gradient, for the 53 trees of one participant. The target is
// 7 passes and no allocation, where a pass is the trees' features times the weights, unrolled.
func BenchmarkLikelihood(b *testing.B) {
	nominal := []float64{0.3, 0.3, 0.3, 0.1}
	demos := simulate(b, paperShape, Agent{Beta: 3, Weights: uniform(6), Envelope: CVaR(nominal, 0.5)}, 53, 1)
	l := newLikelihood(demos, FitSettings{Nominal: nominal, Beta: 3}, newBoxFamily(4), newRecursion(paperShape, BoltzmannMean))
	x := append(uniform(6), l.family.parameters(nominal, 0.3)...)
	gradient := make([]float64, len(x))
	for b.Loop() {
		l.Evaluate(x, gradient)
	}
	evaluation := b.Elapsed() / time.Duration(b.N)

	costs, start := make([]float64, demos[0].Tree.edges), time.Now()
	for range b.N {
		for _, d := range demos {
			unrolledPass(d.Tree.features, (*[6]float64)(x), costs)
		}
	}
	pass := time.Since(start) / time.Duration(b.N)
	b.ReportMetric(float64(pass), "ns/pass")
	b.ReportMetric(float64(evaluation)/float64(pass), "passes")
}

//go:noinline
func unrolledPass(features []float64, w *[6]float64, costs []float64) {
	w0, w1, w2, w3, w4, w5 := w[0], w[1], w[2], w[3], w[4], w[5]
	for i := range costs {
		f := (*[6]float64)(features[6*i:])
		costs[i] = f[0]*w0 + f[1]*w1 + f[2]*w2 + f[3]*w3 + f[4]*w4 + f[5]*w5
	}
}

// BenchmarkOptimiser fits a box to the same choices in two ways. The paper's method gets ten times the evaluations
// that ours used and the best of four step sizes, and its shortfall is how far below our likelihood it ends.
func BenchmarkOptimiser(b *testing.B) {
	nominal := []float64{0.3, 0.3, 0.3, 0.1}
	truth := Agent{Beta: 3, Weights: []float64{0.55, 0.05, 0.2, 0.1, 0.08, 0.02}, Envelope: CVaR(nominal, 0.5)}
	const people, segments = 6, 53
	demos := simulate(b, paperShape, truth, people*segments, 1)
	var evaluations, paperEvaluations, shortfall float64
	for b.Loop() {
		evaluations, paperEvaluations, shortfall = 0, 0, 0
		for person := range slices.Chunk(demos, segments) {
			settings := FitSettings{Nominal: nominal, Beta: 3, Family: Box}
			ours := must(Fit(person, settings))(b)
			best, soonest := math.Inf(-1), 10*ours.Evaluations
			for _, step := range []float64{0.03, 0.1, 0.3, 1} {
				path := paperMethod(person, settings, step, 10*ours.Evaluations)
				best = max(best, slices.Max(path))
				if i := slices.IndexFunc(path, func(l float64) bool { return l > ours.LogLikelihood-0.001 }); i >= 0 {
					soonest = min(soonest, i+1)
				}
			}
			evaluations += float64(ours.Evaluations) / people
			paperEvaluations += float64(soonest) / people
			shortfall += (ours.LogLikelihood - best) / people
		}
	}
	b.ReportMetric(evaluations, "evaluations")
	b.ReportMetric(paperEvaluations, "paper-evaluations")
	b.ReportMetric(shortfall, "paper-shortfall-nats")
}

// paperMethod is entropic mirror descent on the weights and projected gradient on the bounds, with falling steps.
// It returns the mean log-likelihood at each one.
func paperMethod(demos []Demonstration, settings FitSettings, step float64, steps int) []float64 {
	family := newBoxFamily(4)
	l := newLikelihood(demos, settings, family, newRecursion(paperShape, BoltzmannMean))
	x := append(uniform(6), family.parameters(settings.Nominal, 0.3)...)
	l.apply(x)
	weights, lower, upper := x[:6], slices.Clone(family.lower), slices.Clone(family.upper)
	gradient, lowerSlope, upperSlope, path := make([]float64, len(x)), make([]float64, 4), make([]float64, 4), make([]float64, steps)
	for k := range path {
		l.apply(x)
		family.box.setBounds(lower, upper)
		path[k] = l.sum(demos, family.box, x, gradient) / float64(len(demos))
		family.box.boundGradient(l.rowGradient, lowerSlope, upperSlope)
		rate := step / math.Sqrt(float64(k+1)) / float64(len(demos))
		for h := range weights {
			weights[h] *= math.Exp(rate * gradient[h])
		}
		normalise(weights, weights)
		floats.AddScaled(lower, rate, lowerSlope)
		floats.AddScaled(upper, rate, upperSlope)
		makeNonEmpty(lower, upper)
	}
	return path
}

// makeNonEmpty projects in turn onto each condition for a box to meet the simplex.
func makeNonEmpty(lower, upper []float64) {
	for range 100 {
		floats.AddConst(-max(floats.Sum(lower)-1, 0)/4, lower)
		floats.AddConst(max(1-floats.Sum(upper), 0)/4, upper)
		for i := range lower {
			crossed := max(lower[i]-upper[i], 0) / 2
			lower[i], upper[i] = min(max(lower[i]-crossed, 0), 1), min(max(upper[i]+crossed, 0), 1)
		}
	}
}
