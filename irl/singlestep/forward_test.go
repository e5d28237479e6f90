package singlestep

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// distances costs the squared distance to each outcome's target, and leaves gradients to the solver.
func distances(unit float64, targets ...[]float64) CostFunc {
	return func(control []float64) (cost []float64, _ [][]float64) {
		for _, target := range targets {
			cost = append(cost, unit*math.Pow(floats.Distance(control, target, 2), 2))
		}
		return cost, nil
	}
}

func TestBestActionAtAKinkAndAtABound(t *testing.T) {
	whole := Hull{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	for _, unit := range []float64{1e-8, 1, 1e8} {
		for _, size := range []float64{1e-3, 1, 1e3} {
			cost := distances(unit, []float64{0, 0}, []float64{4 * size, 0}, []float64{2 * size, 4 * size})
			// The worst of the three distances is least at the centre of the circle through the targets.
			for ceiling, want := range map[float64][]float64{9: {2, 1.5}, 1: {2, 1}} {
				got, err := BestAction(whole, []float64{-9 * size, -9 * size}, []float64{9 * size, ceiling * size}, cost)
				check(t, err)
				if floats.Scale(1/size, got.Control); !got.Converged || !floats.EqualApprox(got.Control, want, 1e-5) {
					t.Errorf("costs in %g and controls in %g: %v, converged %t; want %v", unit, size, got.Control, got.Converged, want)
				}
			}
		}
	}
}

func TestBestActionOnACostThatIsNotQuadratic(t *testing.T) {
	got, err := BestAction(Hull{{0.2, 0.8}}, []float64{-50}, []float64{50}, func(u []float64) ([]float64, [][]float64) {
		up, down := math.Exp(u[0]), math.Exp(-u[0])
		return []float64{up, down}, [][]float64{{up}, {-down}}
	})
	check(t, err)
	if math.Abs(got.Control[0]-math.Ln2) > 1e-7 || math.Abs(got.Risk-0.8) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}

func TestBestActionOverAProductPolytopeCannotBeBettered(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, outcomes := range []int{3, 5} {
		lq := example(t, outcomes, 3, 100, 2)
		products, _, err := prune(t.Context(), lq.Problem, Tolerances{}, nil, nil)
		check(t, err)
		for _, state := range lq.testStates[:10] {
			risk := func(control []float64) float64 {
				cost := lq.features(state, control).Cost
				return floats.Dot(cost, products.WorstCase(cost))
			}
			best, err := lq.act(products, nil, state)
			check(t, err)
			for range 20 {
				nearby := normals(exampleControls, random)
				for i := range nearby {
					nearby[i] = max(-1, min(1, best[i]+1e-3*nearby[i]))
				}
				if risk(nearby) < risk(best)-1e-9 {
					t.Fatalf("%v is better than %v", nearby, best)
				}
			}
		}
	}
}

func TestBestActionRefusesWhatItCannotUse(t *testing.T) {
	for message, cost := range map[string]CostFunc{
		"cost[0]: NaN":     distances(math.NaN(), []float64{1}),
		"differ in length": distances(1, []float64{1}, []float64{2}),
		"gradient[0]":      func([]float64) ([]float64, [][]float64) { return []float64{1}, [][]float64{{1, 2}} },
	} {
		if _, err := BestAction(Hull{{1}}, []float64{0}, []float64{1}, cost); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}
