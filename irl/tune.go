package irl

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/ordered"
	"tailgate/sim"
)

// tuneGhost returns the weights with which a model drives by itself. A train phase holds few near misses,
// so the likelihood says little about how much the person would do to avoid one. This raises too_close and
// closing_speed a step at a time, until the ghost keeps clear of the leader both in the train phase and on
// a long drawn script. β and the envelope stay as they were fitted.
func tuneGhost(m Model, runs [][]sim.State) (Weights, error) {
	const (
		rounds       = 10
		tooCloseRise = 1.4
		closingRise  = 1.05
		// A weight that the fit left at 0 must be able to rise.
		leastScaledWeight = 0.2
	)
	runs = append(slices.Clone(runs), trialRun(*m.Task))
	weights := m.agent().Weights
	for range rounds {
		predictor, err := NewPredictor(m)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(runs, func(run []sim.State) bool { return comesTooClose(newGhost(predictor), run) }) {
			break
		}
		weights[tooClose] = max(weights[tooClose], leastScaledWeight/m.Beta) * tooCloseRise
		weights[closingSpeed] = max(weights[closingSpeed], leastScaledWeight/m.Beta) * closingRise
		floats.Scale(1/ordered.Sum(weights), weights)
		m.Weights = m.named(weights)
	}
	return m.Weights, nil
}

// trialRun is a quarter of an hour of the study's task, or as many maneuvers of another, one state a step.
func trialRun(task sim.Task) []sim.State {
	const maneuvers, seed = 600, 2017
	course := task.DrawCourse(seed, maneuvers)
	run := make([]sim.State, 0, maneuvers*task.ManeuverSteps)
	for s := course.Start(); s.Tick < course.Ticks(); s = course.Step(s, sim.Controls{}) {
		if s.Tick%sim.TicksPerStep == 0 {
			run = append(run, s)
		}
	}
	return run
}

// comesTooClose leaves out the first few seconds, in which the ghost only inherits the person's gap.
func comesTooClose(ghost *Ghost, run []sim.State) bool {
	const settleSteps, clearanceM = 30, 1.0
	for step, aheadM := range followAlongRoad(run, nil, ghost.step) {
		if step >= settleSteps && run[step].GapM()-aheadM < clearanceM {
			return true
		}
	}
	return false
}
