package singlestep

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"tailgate/irl/internal/polytope"
)

func TestMain(m *testing.M) {
	// Set before the command line is parsed, so that it can still ask for others.
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type failer interface {
	Helper()
	Context() context.Context
	Fatalf(format string, args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func example(t failer, outcomes, features, demos int, seed uint64) *LinearQuadratic {
	t.Helper()
	lq, err := NewLinearQuadratic(t.Context(), outcomes, features, demos, seed)
	check(t, err)
	return lq
}

func infer(t failer, problem Problem, tolerances Tolerances) *Result {
	t.Helper()
	result, err := Infer(t.Context(), problem, tolerances)
	check(t, err)
	return result
}

// cutOff is the most by which a true point, times the true weights, breaks a halfspace.
func cutOff(halfspaces []Halfspace, envelope Hull, weights []float64) float64 {
	worst := 0.0
	for _, v := range envelope {
		var z []float64
		for _, probability := range v {
			z = append(z, floats.ScaleTo(make([]float64, len(weights)), probability, weights)...)
		}
		for _, h := range halfspaces {
			worst = max(worst, floats.Dot(h.Normal, z)-h.Offset)
		}
	}
	return worst
}

func alter(demos []Demo, change func(float64) float64) {
	for _, d := range demos {
		for _, row := range append([][]float64{d.Cost}, d.Gradient...) {
			for i := range row {
				row[i] = change(row[i])
			}
		}
	}
}

func indices(demos []Unexplained) (all []int) {
	for _, u := range demos {
		all = append(all, u.Index)
	}
	return all
}

func TestReferenceAnswers(t *testing.T) {
	const folder = "../../../shared/single-step"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the reference problems are not in " + folder)
	}
	for _, name := range []string{"known-cost", "unknown-cost"} {
		t.Run(name, func(t *testing.T) {
			var file File
			var truth struct {
				Envelope Hull
				Weights  []float64
				Support  []struct {
					Direction []float64
					Value     float64
				}
			}
			for suffix, into := range map[string]any{".json": &file, ".truth.json": &truth} {
				content, err := os.ReadFile(filepath.Join(folder, name+suffix))
				check(t, err)
				check(t, json.Unmarshal(content, into))
			}
			problem, err := file.Problem()
			check(t, err)
			got := infer(t, problem, Tolerances{})
			pruned := polytope.Simplex(problem.products())
			for _, h := range got.Halfspaces {
				pruned.Cut(polytope.Halfspace(h))
			}
			supportError := 0.0
			for _, s := range truth.Support {
				supportError = max(supportError, math.Abs(pruned.Maximise(s.Direction).Bound-s.Value))
			}
			cut, weightError := cutOff(got.Halfspaces, truth.Envelope, truth.Weights), floats.Distance(got.Weights, truth.Weights, math.Inf(1))
			t.Logf("truth cut off by %.1e, support off by %.1e, weights off by %.1e", cut, supportError, weightError)
			if cut > 1e-4 || supportError > 5e-3 || weightError > 1e-3 || len(got.Unexplained)+len(got.UnexplainedByWeights) > 0 {
				t.Errorf("too far from the reference; unexplained: %v, %v", got.Unexplained, got.UnexplainedByWeights)
			}
		})
	}
}

func TestTrueEnvelopeIsNeverCutOff(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		random := rand.New(rand.NewPCG(seed, 1))
		lq := &LinearQuadratic{}
		lq.Problem.Outcomes, lq.Problem.Features = rapid.IntRange(2, 5).Draw(t, "outcomes"), rapid.IntRange(1, 3).Draw(t, "features")
		lq.draw(random)
		// One point is a risk-neutral expert, and narrow bounds saturate most controls.
		lq.Envelope = lq.Envelope[:rapid.IntRange(1, len(lq.Envelope)).Draw(t, "points")]
		bound := rapid.SampledFrom([]float64{1, 0.1, 100}).Draw(t, "bound")
		lq.Problem.Lower, lq.Problem.Upper = slices.Repeat([]float64{-bound}, exampleControls), slices.Repeat([]float64{bound}, exampleControls)
		for range rapid.IntRange(1, 40).Draw(t, "demos") {
			state := normals(exampleStates, random)
			control, err := lq.act(lq.Envelope, lq.Weights, state)
			check(t, err)
			for range 1 + random.IntN(2) {
				lq.Problem.Demos = append(lq.Problem.Demos, lq.features(state, control))
			}
		}
		scale := rapid.SampledFrom([]float64{1, 1e-3, 30}).Draw(t, "scale")
		alter(lq.Problem.Demos, func(x float64) float64 { return scale * x })

		pruner, leftOut, err := prune(t.Context(), lq.Problem, Tolerances{}, nil, nil)
		check(t, err)
		halfspaces, err := pruner.Halfspaces(t.Context())
		check(t, err)
		if cut := cutOff(halfspaces, lq.Envelope, lq.Weights); cut > 1e-9 || len(leftOut) > 0 {
			t.Fatalf("cut off by %g; left out %v", cut, leftOut)
		}
		cost, err := settleCost(t.Context(), lq.Problem, Tolerances{})
		check(t, err)
		if cost.fit != nil && (len(cost.refused) > 0 || cost.fit.Determined && !floats.EqualApprox(cost.weights, lq.Weights, 1e-3)) {
			t.Fatalf("weights %v, want %v; %+v", cost.weights, lq.Weights, cost.fit)
		}
	})
}

func TestRankOneFitRecoversTheWeights(t *testing.T) {
	for outcomes := 2; outcomes <= 5; outcomes++ {
		worst := 0.0
		for seed := range uint64(5) {
			lq := example(t, outcomes, 2+int(seed)%4, 60, seed)
			weights, fit, err := fitRankOne(t.Context(), lq.Problem)
			check(t, err)
			if worst = max(worst, floats.Distance(weights, lq.Weights, math.Inf(1))); worst > 1e-6 || !fit.Determined || !fit.Converged {
				t.Errorf("%d outcomes, seed %d: %v, want %v; %+v", outcomes, seed, weights, lq.Weights, fit)
			}
		}
		t.Logf("%d outcomes: weights off by at most %.1e", outcomes, worst)
	}
}

func TestWeightsThatTheDataLeaveOpenAreSaidToBe(t *testing.T) {
	for name, spoil := range map[string]func(Demo){
		"twin features": func(d Demo) {
			d.Gradient[1], d.Gradient[4], d.Gradient[7] = d.Gradient[0], d.Gradient[3], d.Gradient[6]
		},
		"constant feature":  func(d Demo) { clear(d.Gradient[0]); clear(d.Gradient[3]); clear(d.Gradient[6]) },
		"two free controls": func(d Demo) { copy(d.Control, []float64{1, 1, 1}) },
		"all saturated":     func(d Demo) { copy(d.Control, []float64{1, 1, 1, 1, 1}) },
	} {
		lq := example(t, 3, 3, 10, 1)
		for _, d := range lq.Problem.Demos {
			spoil(d)
		}
		got := infer(t, lq.Problem, Tolerances{})
		if got.RankOne.Determined || !strings.Contains(strings.Join(got.Warnings, " "), "do not determine") {
			t.Errorf("%s: %+v with warnings %q", name, got.RankOne, got.Warnings)
		}
	}
}

func TestSaturatedControlsNarrowWeightsThatEquationsLeaveOpen(t *testing.T) {
	// One control at its upper bound under one outcome: slopes of 1 and -1/4 allow the first feature a weight of at most 0.2.
	pressed := Demo{Control: []float64{1}, Cost: []float64{1, 1}, Gradient: [][]float64{{1}, {-0.25}}}
	slack := Demo{Control: []float64{1}, Cost: []float64{1, 1}, Gradient: [][]float64{{-0.1}, {-1}}}
	got := infer(t, Problem{Setting{[]float64{-1}, []float64{1}, 1, 2}, []Demo{pressed, slack}}, Tolerances{})
	if got.RankOne.Determined || got.Weights[0] > 0.2+1e-6 || len(got.UnexplainedByWeights) > 0 {
		t.Errorf("got %v with %+v", got.Weights, got.RankOne)
	}
}

func TestPapersRecoveryOnTheWholeSimplex(t *testing.T) {
	pruner, err := NewPruner(Setting{[]float64{0}, []float64{1}, 2, 2}, Tolerances{})
	check(t, err)
	if got := pruner.recoverFromVertices(); got.Count != 4 || got.Sampled || got.MaxRankOneDistance > 1e-12 ||
		!slices.Equal(got.Weights, []float64{0.5, 0.5}) || !slices.Equal(got.Spread, []float64{0.5, 0.5}) || len(got.Vertices) != 2 {
		t.Errorf("got %+v", got)
	}
	// Capping one product at a half makes the vertex [[½ 0] [0 ½]], which is as far from rank one as can be.
	pruner.envelope.Cut(polytope.Halfspace{Normal: []float64{1, 0, 0, 0}, Offset: 0.5})
	if got := pruner.recoverFromVertices(); math.Abs(got.MaxRankOneDistance-math.Sqrt(0.5)) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}

func TestTwentyDemonstrationsPredictActions(t *testing.T) {
	var shares []float64
	for seed := range uint64(20) {
		lq := example(t, 3, 1, 20, seed+1)
		learned, err := lq.ActionError(infer(t, lq.Problem, Tolerances{}).Vertices, lq.Weights)
		check(t, err)
		ignorant, err := lq.ActionError(Hull{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, lq.Weights)
		check(t, err)
		shares = append(shares, learned/ignorant)
	}
	t.Logf("the median error is %.2g %% of that of knowing nothing", 100*median(shares))
	if median(shares) >= 0.01 {
		t.Error("want under 1 %")
	}
}

func TestWrongDemonstrationsAreLeftOutAndDoNoHarm(t *testing.T) {
	for _, features := range []int{1, 3} {
		lq := example(t, 3, features, 100, 0)
		random := rand.New(rand.NewPCG(1, 1))
		for _, index := range []int{7, 37, 67} {
			clear(lq.Problem.Demos[index].Control)
			alter(lq.Problem.Demos[index:index+1], func(x float64) float64 { return x + random.NormFloat64() })
		}
		lq.Problem.Demos[50].Control[2] = 1.5
		got := infer(t, lq.Problem, Tolerances{})
		if !slices.Equal(indices(got.Unexplained), []int{7, 37, 50, 67}) || got.Suggestion != nil ||
			cutOff(got.Halfspaces, lq.Envelope, lq.Weights) > 0 || !floats.EqualApprox(got.Weights, lq.Weights, 1e-6) {
			t.Errorf("%d features: left out %v, weights %v", features, got.Unexplained, got.Weights)
		}
	}
}

func TestSuggestedToleranceExplainsRoundedData(t *testing.T) {
	for _, features := range []int{1, 3} {
		lq := example(t, 3, features, 100, 0)
		alter(lq.Problem.Demos, func(x float64) float64 { return math.Round(x*1e4) / 1e4 })
		suggestion := infer(t, lq.Problem, Tolerances{}).Suggestion
		if suggestion == nil || suggestion.Explained != 100 || suggestion.Tolerance > 2e-3 {
			t.Fatalf("%d features: suggested %+v", features, suggestion)
		}
		// Rounding moves no number by more than 5e-5, so the last pair meets the guarantee's terms.
		for tolerances, allowed := range map[Tolerances]float64{{Gradient: suggestion.Tolerance}: 1e-4, {6e-5, 1.2e-4}: 0} {
			got := infer(t, lq.Problem, tolerances)
			if cut := cutOff(got.Halfspaces, lq.Envelope, lq.Weights); cut > allowed || len(got.Unexplained)+len(got.UnexplainedByWeights) > 0 {
				t.Errorf("%d features at %+v: cut off by %g, left out %v", features, tolerances, cut, got.Unexplained)
			}
		}
	}
}

func TestTiedCostsDoNotSliceANoisyEnvelope(t *testing.T) {
	// At even odds this control is optimal, and the costs differ by rounding alone.
	tied := Demo{Control: []float64{0}, Cost: []float64{5.0001, 5}, Gradient: [][]float64{{1}, {-1}}}
	got := infer(t, Problem{Setting{[]float64{-1}, []float64{1}, 2, 1}, []Demo{tied}}, Tolerances{Gradient: 2e-4})
	if len(got.Halfspaces) > 0 {
		t.Errorf("got %v", got.Halfspaces)
	}
}

func TestBarelyExplainedDemonstrationLeavesAnEnvelope(t *testing.T) {
	// The slope can be brought to zero only a hair outside the simplex.
	barely := Demo{Control: []float64{0}, Cost: []float64{0, 1e12}, Gradient: [][]float64{{1}, {1e13}}}
	if got := infer(t, Problem{Setting{[]float64{-1}, []float64{1}, 2, 1}, []Demo{barely}}, Tolerances{}); len(got.Vertices) == 0 {
		t.Errorf("got %+v", got)
	}
}

func TestReadingTheEnvelopeOnlineChangesNothing(t *testing.T) {
	lq := example(t, 4, 1, 60, 3)
	pruner, err := NewPruner(lq.Problem.Setting, Tolerances{})
	check(t, err)
	var online []Halfspace
	for _, d := range lq.Problem.Demos {
		check(t, pruner.Add(d))
		online, err = pruner.Halfspaces(t.Context())
		check(t, err)
	}
	batch := infer(t, lq.Problem, Tolerances{}).Halfspaces
	same := func(a, b Halfspace) bool {
		return slices.Equal(a.Normal, b.Normal) && math.Abs(a.Offset-b.Offset) < 1e-8
	}
	if !slices.EqualFunc(online, batch, same) || len(online) >= 60 {
		t.Errorf("%d halfspaces online and %d at once", len(online), len(batch))
	}
}

func TestSameInputGivesTheSameResult(t *testing.T) {
	first, second := example(t, 3, 3, 60, 5), example(t, 3, 3, 60, 5)
	if !reflect.DeepEqual(infer(t, first.Problem, Tolerances{}), infer(t, second.Problem, Tolerances{})) {
		t.Error("two runs differ")
	}
}

func TestAnyFiniteInputGivesAResult(t *testing.T) {
	awkward := []float64{0, 1, -1, 0.5, 1e-5, -1e-5, 1 + 1e-15, 1e-12, 1e100, -1e100, 1e-200, 5e-324, 1e8}
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 2))
		pool := awkward[:1+random.IntN(len(awkward))]
		numbers := func(count int, from []float64) (drawn []float64) {
			for range count {
				drawn = append(drawn, from[random.IntN(len(from))])
			}
			return drawn
		}
		controls := 1 + random.IntN(4)
		problem := Problem{Setting: Setting{numbers(controls, []float64{0, -1}), numbers(controls, []float64{0, 1}), 1 + random.IntN(5), 1 + random.IntN(3)}}
		for range 1 + random.IntN(12) {
			d := Demo{Control: numbers(controls, []float64{0, 0, 0, 0, 1e-3}), Cost: numbers(problem.products(), pool)}
			for range problem.products() {
				d.Gradient = append(d.Gradient, numbers(controls, pool))
			}
			problem.Demos = append(problem.Demos, d)
		}
		got := infer(t, problem, Tolerances{})
		// JSON refuses numbers that are not finite.
		_, err := json.Marshal(got)
		check(t, err)
		if len(got.Vertices) == 0 || math.Abs(floats.Sum(got.Weights)-1) > 1e-9 {
			t.Fatalf("vertices %v and weights %v", got.Vertices, got.Weights)
		}
	})
}

func TestCancellingStopsInference(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, features := range []int{1, 3} {
		if _, err := Infer(ctx, example(t, 3, features, 5, 1).Problem, Tolerances{}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

// BenchmarkUnknownCost has a target of 5 s for 200 demonstrations.
func BenchmarkUnknownCost(b *testing.B) {
	for _, outcomes := range []int{3, 5} {
		for _, demos := range []int{200, 2000} {
			b.Run(fmt.Sprintf("%d outcomes %d demos", outcomes, demos), func(b *testing.B) {
				lq := example(b, outcomes, 3, demos, 1)
				for b.Loop() {
					infer(b, lq.Problem, Tolerances{})
				}
			})
		}
	}
}
