package irl

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/core"
	"tailgate/irl/internal/boxmin"
	"tailgate/sim"
)

var devTune = 0.0

// tuneGhost adjusts the weights so that the ghost, driving the train phase by itself, keeps near the person.
// A likelihood fit predicts one segment from the person's state; left to drive, its small biases add up.
// β and the envelope stay as they were fitted.
func tuneGhost(m Model, runs [][]sim.State) (Weights, error) {
	const (
		// Changing a weight by a factor of e must buy this much in squared metres of mean error.
		enoughSteps   = 2400
		mostLogChange = 2
	)
	if devTune == 0 {
		return nil, nil
	}
	predictor, err := NewPredictor(m)
	if err != nil {
		return nil, err
	}
	runs, steps := firstSteps(runs, enoughSteps)
	fitted := m.agent()
	weightsAt := func(logChanges []float64) []float64 {
		weights := make([]float64, len(logChanges))
		for i, change := range logChanges {
			weights[i] = fitted.Weights[i] * math.Exp(change)
		}
		floats.Scale(1/floats.Sum(weights), weights)
		return weights
	}
	problem := boxmin.LeastSquares{Step: 1e-3, Rounds: 4}
	for range fitted.Weights {
		problem.Low, problem.High = append(problem.Low, -mostLogChange), append(problem.High, mostLogChange)
	}
	problem.Residuals = func(logChanges, out []float64) []float64 {
		agent := fitted
		agent.Weights = weightsAt(logChanges)
		// The fitted agent is valid, and this one differs only in its positive weights.
		predictor.planner, _ = core.NewPlanner(m.shape(), agent)
		for _, run := range runs {
			out = followAlongRoad(run, out, newGhost(predictor).step)
		}
		floats.Scale(1/math.Sqrt(float64(steps)), out)
		for _, change := range logChanges {
			out = append(out, math.Sqrt(devTune)*change)
		}
		return out
	}
	return m.named(weightsAt(problem.Minimise(make([]float64, len(fitted.Weights))))), nil
}

// firstSteps cuts runs off after a number of steps in all, and returns how many there are.
func firstSteps(runs [][]sim.State, most int) (kept [][]sim.State, steps int) {
	for _, run := range runs {
		run = run[:min(len(run), most-steps)]
		kept, steps = append(kept, run), steps+len(run)
	}
	return kept, steps
}
