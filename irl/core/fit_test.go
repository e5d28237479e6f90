package core

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var (
	smallShape  = Shape{Stages: []Stage{{Actions: 5}, {Actions: 2}}, Outcomes: 3, Features: 3}
	smallTruth  = []float64{0.6, 0.3, 0.1}
	smallChance = []float64{0.5, 0.3, 0.2}
)

func TestFitRecoversAKnownAgent(t *testing.T) {
	normals := [][]float64{{1, -1, 0}, {-1, 1, 0}, {0, 0, 1}, {0, 0, -1}}
	faces := Envelope{Lower: make([]float64, 3), Upper: []float64{1, 1, 1}, Normals: normals, Offsets: []float64{0.3, 0.2, 0.5, -0.1}}
	for name, c := range map[string]struct {
		envelope Envelope
		settings FitSettings
	}{
		"neutral, β fixed":     {Point(smallChance), FitSettings{Family: Neutral, Beta: 6}},
		"belief":               {Point([]float64{0.1, 0.2, 0.7}), FitSettings{Family: Belief}},
		"box":                  {Envelope{Lower: []float64{0.1, 0.2, 0.1}, Upper: []float64{0.6, 0.4, 0.6}}, FitSettings{Family: Box}},
		"CVaR, by log-sum-exp": {CVaR(smallChance, 0.6), FitSettings{Family: CVaRLevel, Softmin: LogSumExp}},
		"normals":              {faces, FitSettings{Family: FixedNormals, Normals: normals}},
	} {
		t.Run(name, func(t *testing.T) {
			truth := Agent{Beta: 6, Weights: smallTruth, Envelope: c.envelope.Tightened(), Softmin: c.settings.Softmin}
			demos := simulate(t, smallShape, truth, 16000, 1)
			c.settings.Nominal = smallChance
			got := must(Fit(demos, c.settings))(t)
			if atTruth := must(LogLikelihood(demos, truth))(t); got.LogLikelihood < atTruth || got.Status != Converged {
				t.Errorf("status %v at %v, against %v for the truth", got.Status, got.LogLikelihood, atTruth)
			}
			near(t, "the likelihood of the agent returned", must(LogLikelihood(demos, got.Agent))(t), got.LogLikelihood, 1e-8)
			near(t, "β", got.Beta, truth.Beta, 0.4)
			for i := range 3 {
				near(t, "weight", got.Weights[i], truth.Weights[i], 0.02)
				near(t, "lower", got.Envelope.Lower[i], truth.Envelope.Lower[i], 0.05)
				near(t, "upper", got.Envelope.Upper[i], truth.Envelope.Upper[i], 0.05)
			}
			if c.settings.Family == CVaRLevel {
				near(t, "level", got.Level, 0.6, 0.03)
			}
		})
	}
}

func TestFitLearnsFromChoicesAtLaterStages(t *testing.T) {
	shape := Shape{Stages: []Stage{{Actions: 2}, {Actions: 4, Certain: true}}, Outcomes: 3, Features: 3}
	demos := simulate(t, shape, Agent{Beta: 4, Weights: smallTruth, Envelope: CVaR(smallChance, 0.5)}, 4000, 2)
	got := must(Fit(demos, FitSettings{Nominal: smallChance, Family: CVaRLevel}))(t)
	near(t, "β", got.Beta, 4, 0.2)
	near(t, "the first weight", got.Weights[0], smallTruth[0], 0.02)
	near(t, "level", got.Level, 0.5, 0.1)
}

func TestTheLevelAgreesWithTheEnvelopeEvenWhenNeutralityFitsBest(t *testing.T) {
	demos := simulate(t, smallShape, Agent{Beta: 3, Weights: smallTruth, Envelope: Point(smallChance)}, 400, 1)
	neutral := 0
	for some := range slices.Chunk(demos, 40) {
		got := must(Fit(some, FitSettings{Nominal: smallChance, Family: CVaRLevel}))(t)
		near(t, "an upper bound", CVaR(smallChance, got.Level).Upper[2], got.Envelope.Upper[2], 1e-9)
		if got.Level == 1 {
			neutral++
		}
	}
	if neutral == 0 {
		t.Error("no fit was neutral")
	}
}

func TestNestedFitsNeverGetWorse(t *testing.T) {
	demos := simulate(t, smallShape, Agent{Beta: 3, Weights: smallTruth, Envelope: Point(smallChance)}, 400, 1)
	for from := 0; from < len(demos); from += 20 {
		r := must(FitNested(demos[from:from+20], FitSettings{Nominal: smallChance, Quick: true}, Neutral, Belief, Box))(t)
		if r[1].LogLikelihood < r[0].LogLikelihood || r[2].LogLikelihood < r[1].LogLikelihood {
			t.Errorf("neutral %v, belief %v, box %v", r[0].LogLikelihood, r[1].LogLikelihood, r[2].LogLikelihood)
		}
	}
}

func TestAStiffPriorDecidesTheFit(t *testing.T) {
	demos := simulate(t, smallShape, Agent{Beta: 6, Weights: smallTruth, Envelope: CVaR(smallChance, 0.3)}, 50, 1)
	prior := Prior{ScaledWeights: []float64{1, 1, 2}, Stiffness: []float64{1e4, 1e4, 1e4}, EnvelopeStiffness: 1e4}
	got := must(Fit(demos, FitSettings{Nominal: smallChance, Family: Box, Prior: prior}))(t)
	near(t, "β", got.Beta, 4, 0.01)
	near(t, "an upper bound", got.Envelope.Upper[2], smallChance[2], 0.01)
	near(t, "the likelihood, which leaves the prior out", got.LogLikelihood, must(LogLikelihood(demos, got.Agent))(t), 1e-8)
}

func TestFitRefusesWhatItCannotUse(t *testing.T) {
	good, spoiled := randomTree(smallShape, rand.New(rand.NewPCG(1, 1))), NewTree(smallShape)
	spoiled.SetFeatures(1, 3, []float64{0, math.Inf(1), 0})
	for want, demos := range map[string][]Demonstration{
		"no demonstrations":      nil,
		"stage 0 has no action":  {{Tree: good, Actions: []int{5}}},
		"one outcome fewer":      {{Tree: good, Actions: []int{0, 0}}},
		"1: a feature is not":    {{Tree: good, Actions: []int{0}}, {Tree: spoiled, Actions: []int{0}}},
		"differs in shape":       {{Tree: good, Actions: []int{0}}, {Tree: NewTree(testShapes[0]), Actions: []int{0}}},
		"nominal probabilities ": {{Tree: NewTree(testShapes[0]), Actions: []int{0}}},
	} {
		if _, err := Fit(demos, FitSettings{Nominal: smallChance}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
