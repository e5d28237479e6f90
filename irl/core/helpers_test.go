package core

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	// Seeded, unless a seed is given on the command line.
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func must[Value any](value Value, err error) func(testing.TB) Value {
	return func(t testing.TB) Value {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

func randomTree(shape Shape, random *rand.Rand) *Tree {
	tree := NewTree(shape)
	for i := range tree.features {
		tree.features[i] = 3 * random.Float64()
	}
	return tree
}

// simulate draws an agent's choices at the first stages of random trees.
func simulate(t testing.TB, shape Shape, agent Agent, count, observedStages int) []Demonstration {
	random := rand.New(rand.NewPCG(1, 2))
	planner := must(NewPlanner(shape, agent))(t)
	demos := make([]Demonstration, count)
	for i := range demos {
		d, node := &demos[i], 0
		d.Tree = randomTree(shape, random)
		planner.Solve(d.Tree)
		for stage := range observedStages {
			action, policy := 0, planner.Policy(stage, node)
			for rest := random.Float64() - policy[0]; rest > 0 && action+1 < len(policy); rest -= policy[action] {
				action++
			}
			outcome := random.IntN(shape.Branches(stage))
			d.Actions, d.Outcomes, node = append(d.Actions, action), append(d.Outcomes, outcome), shape.Edge(stage, node, action, outcome)
		}
		d.Outcomes = d.Outcomes[:observedStages-1]
	}
	return demos
}

func uniform(n int) []float64 {
	p := make([]float64, n)
	for i := range p {
		p[i] = 1 / float64(n)
	}
	return p
}
