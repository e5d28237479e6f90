package attitude

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"tailgate/irl/core"
)

var nominal = []float64{0.5, 0.3, 0.2}

// choicesOf draws an agent's choices in random trees, whose third feature is always 0.
func choicesOf(t *testing.T, envelope core.Envelope) (Problem, Fits) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	p := Problem{Shape: core.Shape{Stages: []core.Stage{{Actions: 4}}, Outcomes: 3, Features: 3}, Settings: core.FitSettings{Nominal: nominal}}
	for range 200 {
		tree := core.NewTree(p.Shape)
		for edge := range 12 {
			tree.SetFeatures(0, edge, []float64{3 * random.Float64(), 3 * random.Float64(), 0})
		}
		p.Demos = append(p.Demos, core.Demonstration{Tree: tree})
	}
	policies, err := p.Policies(core.Agent{Beta: 5, Weights: []float64{0.6, 0.4, 0}, Envelope: envelope})
	if err != nil {
		t.Fatal(err)
	}
	p = p.Redrawn(policies, random)
	fits, err := p.Fit()
	if err != nil {
		t.Fatal(err)
	}
	return p, fits
}

func TestTheTwoTestsTellABeliefFromAnAttitude(t *testing.T) {
	for name, c := range map[string]struct {
		envelope core.Envelope
		rejects  [2]bool
	}{
		"neutral":  {core.Point(nominal), [2]bool{false, false}},
		"belief":   {core.Point([]float64{0.1, 0.2, 0.7}), [2]bool{true, false}},
		"cautious": {core.CVaR(nominal, 0.3), [2]bool{true, true}},
	} {
		p, fits := choicesOf(t, c.envelope)
		for _, null := range []Null{Neutral, Belief} {
			drawn, err := p.Test(t.Context(), fits, null, 0)
			if value := PValue(p.Statistic(fits, null), drawn); err != nil || (value <= Level) != c.rejects[null] {
				t.Errorf("%s against null %d: p = %v, %v", name, null, value, err)
			}
			if c.rejects[null] && len(drawn) == looks[len(looks)-1] {
				t.Errorf("%s against null %d did not stop early", name, null)
			}
		}
	}
}

func TestPValueCountsTiesAndTheObservation(t *testing.T) {
	if got := PValue(2, []float64{0, 1, 2, 3}); got != 3.0/5 {
		t.Errorf("got %v", got)
	}
}

func TestDrawsDependOnTheSeedAndNotOnTheCores(t *testing.T) {
	p, fits := choicesOf(t, core.Point(nominal))
	draw := func(cores int, seed uint64) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		p.Seed = seed
		drawn, err := p.Test(t.Context(), fits, Neutral, 45)
		if err != nil || len(drawn) != 45 {
			t.Fatalf("%d draws, %v", len(drawn), err)
		}
		return drawn
	}
	if first := draw(1, 1); !slices.Equal(first, draw(4, 1)) || slices.Equal(first, draw(1, 2)) {
		t.Error("the draws must follow from the seed alone")
	}
}

func TestIntervalsHoldTheTruthAndABlindFeatureIsFound(t *testing.T) {
	p, fits := choicesOf(t, core.CVaR(nominal, 0.5))
	intervals, err := p.Intervals(t.Context(), fits)
	if err != nil {
		t.Fatal(err)
	}
	for i, truth := range []float64{3, 2} {
		if in := intervals[i]; in.Low > truth || in.High < truth || in.High-in.Low > truth {
			t.Errorf("the interval for %v is %+v", truth, in)
		}
	}
	for feature, want := range []bool{false, false, true} {
		if blind, err := p.Blind(fits.Envelope.Agent, feature, 10); err != nil || blind != want {
			t.Errorf("feature %d: blind %v, %v", feature, blind, err)
		}
	}
}

func TestACancelledTestGivesNoAnswer(t *testing.T) {
	p, fits := choicesOf(t, core.Point(nominal))
	ctx, cancel := context.WithCancel(t.Context())
	p.Progress = cancel
	if _, err := p.Test(ctx, fits, Neutral, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
