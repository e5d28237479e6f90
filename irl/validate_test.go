//go:build validate

package irl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/core"
	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// These simulations show that the risk tests and intervals keep their promises. 'make validate' runs them.

const (
	validationSets = 200
	studyScript    = "cbcsabbacccbacbaacbaacccaccsscccbbaacabscbaacasababaccccsbaa"
)

// sessionProblem takes a simulated driver through the study's train phase, as many times as there are blocks,
// and through the analysis up to the fits.
func sessionProblem(t *testing.T, m Model, seed, blocks int) attitude.Problem {
	plan := PowerPlan{Driver: m, Task: *m.Task, Scripts: []sim.Script{must(m.Task.ParseScript(studyScript))(t)}}
	return riskProblem(t, must(plan.drive(blocks*len(studyScript), rand.New(rand.NewPCG(uint64(seed), 6))))(t))
}

func riskProblem(t *testing.T, train []sim.Trace) attitude.Problem {
	_, problem, err := newRiskProblem(train, RiskOptions{})
	return must(problem, err)(t)
}

// withoutHabits is a model's agent for the trees of a risk problem.
func withoutHabits(m Model) core.Agent {
	agent := m.agent()
	agent.Weights = append(agent.Weights, make([]float64, habitFeatures)...)
	return agent
}

// exactProblem redraws a session's choices from the model, which is then exactly true of them.
func exactProblem(t *testing.T, m Model, seed, blocks int) attitude.Problem {
	p := sessionProblem(t, m, seed, blocks)
	return p.Redrawn(must(p.Policies(withoutHabits(m)))(t), rand.New(rand.NewPCG(uint64(seed), 7)))
}

func countRejections(t *testing.T, what string, null attitude.Null, most int, problem func(seed int) attitude.Problem) {
	rejected := 0
	for seed := range validationSets {
		p := problem(seed)
		fits := must(p.Fit())(t)
		if attitude.PValue(p.Statistic(fits, null), must(p.Test(t.Context(), fits, null, 0))(t)) <= TestLevel {
			rejected++
		}
	}
	fmt.Printf("%s: %d of %d rejected\n", what, rejected, validationSets)
	if rejected > most {
		t.Errorf("at most %d should be", most)
	}
}

func TestValidateNeutralChoices(t *testing.T) {
	m := builtIn(t, SimNeutral)
	countRejections(t, "choices from a neutral model, p_neutral", attitude.Neutral, 16, func(seed int) attitude.Problem { return exactProblem(t, m, seed, 1) })
}

func TestValidateChoicesFromAWrongBelief(t *testing.T) {
	m := builtIn(t, SimNeutral)
	m.Envelope = core.Point([]float64{0.225, 0.15, 0.55, 0.075})
	countRejections(t, "choices from a wrong belief, p_belief", attitude.Belief, 16, func(seed int) attitude.Problem { return exactProblem(t, m, seed, 1) })
}

func TestValidateWholePipeline(t *testing.T) {
	m := builtIn(t, SimNeutral)
	countRejections(t, "sim:neutral through the whole pipeline, p_neutral", attitude.Neutral, 20, func(seed int) attitude.Problem { return sessionProblem(t, m, seed, 1) })
}

func TestValidateIntervals(t *testing.T) {
	const sets = 50
	for _, name := range []string{SimNeutral, SimCautious} {
		m := builtIn(t, name)
		names := slices.Concat(extendedFeatureNames, []string{"habit", "unusual_move", "cruise or swap", "accelerate", "brake"})
		covered := make([]float64, len(names))
		for seed := range sets {
			p := exactProblem(t, m, seed, 1)
			truth := must(p.Quantities(withoutHabits(m)))(t)
			for i, interval := range must(p.Intervals(t.Context(), must(p.Fit())(t)))(t) {
				if interval.Low-1e-9 <= truth[i] && truth[i] <= interval.High+1e-9 {
					covered[i] += 1.0 / sets
				}
			}
		}
		fmt.Printf("share of %d intervals that cover the truth for sim:%s:", sets, name)
		for i, share := range covered {
			fmt.Printf(" %s %.2f", names[i], share)
			if share < 0.8-1e-9 {
				t.Errorf("%s is covered too seldom", names[i])
			}
		}
		fmt.Println()
	}
}

func TestValidateMoreDataNearsTheTruth(t *testing.T) {
	const sets = 30
	m := builtIn(t, SimCautious)
	truth, before := m.agent().Envelope.Tightened(), math.Inf(1)
	for _, blocks := range []int{1, 4, 16} {
		distance, worstCaseDistance := 0.0, 0.0
		for seed := range sets {
			p := sessionProblem(t, m, seed, blocks)
			agent := must(p.Fit())(t).Envelope.Agent
			fitted, features := agent.Envelope, len(agent.Weights)
			worstCaseDistance += floats.Distance(must(p.Quantities(agent))(t)[features:], must(p.Quantities(withoutHabits(m)))(t)[features:], 1) / float64(len(truth.Lower)*sets)
			for i := range truth.Lower {
				distance += (math.Abs(fitted.Lower[i]-truth.Lower[i]) + math.Abs(fitted.Upper[i]-truth.Upper[i])) / float64(2*len(truth.Lower)*sets)
			}
		}
		fmt.Printf("sim:cautious after %.1f minutes: mean error %.3f in the bounds, %.3f in the worst-case probabilities\n", 1.5*float64(blocks), distance, worstCaseDistance)
		if distance >= before {
			t.Error("the error did not fall")
		}
		before = distance
	}
}
