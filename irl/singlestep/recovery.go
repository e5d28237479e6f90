package singlestep

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"tailgate/irl/internal/polytope"
)

const (
	// walkSteps is the length of the walk that stands in for a list of vertices. A polytope with fewer vertices is listed.
	walkSteps = 20_000
	// keptEstimates is how many single estimates are kept for drawing.
	keptEstimates = 400
	// outlineWithin is the accuracy of the product polytope's outline over three outcomes.
	outlineWithin = 1e-5
)

// Recovery is the paper's estimate from the vertices z of the product polytope. Summing a vertex over outcomes gives
// an estimate of the weights, and summing it over features a point of the envelope.
type Recovery struct {
	// Weights is the mean over vertices.
	Weights []float64 `json:"weights"`
	// Spread is each weight's standard deviation over vertices, the paper's first check.
	Spread []float64 `json:"spread"`
	// RankOneDistance is the paper's second check: the mean over vertices of |z - nearest rank-one matrix| / |z|.
	RankOneDistance    float64 `json:"rank_one_distance"`
	MaxRankOneDistance float64 `json:"max_rank_one_distance"`
	// Count is the number of vertices behind these figures, and Sampled says that a random walk chose them.
	Count   int  `json:"count"`
	Sampled bool `json:"sampled"`
	// Vertices outline the estimated envelope. Beyond three outcomes they are only its furthest points
	// along each probability and each difference of two.
	Vertices Hull `json:"vertices"`
	// WeightRanges and ProbabilityRanges span the whole product polytope, so they share its guarantee.
	WeightRanges      []Range `json:"weight_ranges"`
	ProbabilityRanges []Range `json:"probability_ranges"`
	// Estimates are the weights of a few hundred vertices, evenly taken.
	Estimates [][]float64 `json:"-"`
}

// Range is an interval.
type Range struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

func (p *Pruner) recoverFromVertices() *Recovery {
	vertices, listed := p.envelope.Vertices(walkSteps)
	if !listed {
		vertices = p.envelope.Walk(walkSteps, rand.New(rand.NewPCG(1, 1)))
	}
	byOutcome, byFeature := p.setting.marginals()
	r := &Recovery{
		Count: len(vertices), Sampled: !listed, Vertices: p.outline(byOutcome),
		WeightRanges: p.ranges(byFeature), ProbabilityRanges: p.ranges(byOutcome),
		Weights: make([]float64, len(byFeature)), Spread: make([]float64, len(byFeature)),
	}
	if len(vertices) == 0 {
		return r
	}
	var svd mat.SVD
	for i, z := range vertices {
		if i%(len(vertices)/keptEstimates+1) == 0 {
			r.Estimates = append(r.Estimates, project(byFeature, z))
		}
		if svd.Factorize(mat.NewDense(len(byOutcome), len(byFeature), z), mat.SVDNone) {
			distance := floats.Norm(svd.Values(nil)[1:], 2) / floats.Norm(z, 2)
			r.RankOneDistance += distance / float64(len(vertices))
			r.MaxRankOneDistance = max(r.MaxRankOneDistance, distance)
		}
	}
	for h, sum := range byFeature {
		mean, variance := stat.PopMeanVariance(project(vertices, sum), nil)
		r.Weights[h], r.Spread[h] = mean, math.Sqrt(max(0, variance))
	}
	return r
}

// marginals returns the linear forms that take z to each outcome's probability and each feature's weight.
func (s Setting) marginals() (byOutcome, byFeature [][]float64) {
	byOutcome, byFeature = zeros(s.Outcomes, s.products()), zeros(s.Features, s.products())
	for k := range s.products() {
		byOutcome[k/s.Features][k], byFeature[k%s.Features][k] = 1, 1
	}
	return byOutcome, byFeature
}

func (p *Pruner) ranges(forms [][]float64) []Range {
	ranges := make([]Range, len(forms))
	for i, form := range forms {
		opposite := floats.ScaleTo(make([]float64, len(form)), -1, form)
		ranges[i] = Range{max(0, -p.envelope.Maximise(opposite).Bound), p.envelope.Maximise(form).Bound}
		// An envelope too thin for the solver to find says nothing that can be trusted.
		if math.IsInf(ranges[i].High-ranges[i].Low, 0) {
			ranges[i] = Range{0, 1}
		}
	}
	return ranges
}

func (p *Pruner) outline(byOutcome [][]float64) Hull {
	var extremes [][]float64
	if len(byOutcome) <= 3 {
		extremes = p.envelope.Shadow(byOutcome[0], byOutcome[len(byOutcome)-1], outlineWithin)
	} else {
		forms := append(zeros(1, p.setting.products()), byOutcome...)
		for i, more := range forms {
			for j, less := range forms {
				if z := p.WorstCase(floats.SubTo(make([]float64, len(more)), more, less)); i != j && z != nil {
					extremes = append(extremes, z)
				}
			}
		}
	}
	for i, z := range extremes {
		extremes[i] = project(byOutcome, z)
	}
	return polytope.Distinct(extremes)
}
