package core

import (
	"testing"
	"time"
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
