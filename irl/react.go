package irl

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"tailgate/sim"
)

// learnReactSteps finds how many steps into a maneuver the driver's pedals first depend on which maneuver it is.
//
// For each step, it regresses the driver's acceleration on the new maneuver's peak acceleration, given the
// two accelerations before that step and the state as the maneuver began. Before the driver can tell, that
// coefficient is zero. The answer is the step at which the evidence for it, summed over the next steps,
// begins: the best split of the steps into those with no effect and those with some.
func learnReactSteps(task sim.Task, runs [][]sim.State, most int) (int, error) {
	const (
		// A step counts for the effect when its t statistic is above this, and against it when below.
		evidenceBar = 2
		leastOnsets = 20
	)
	onsets := openOnsets(task, runs)
	if len(onsets) < leastOnsets {
		return 0, errors.New("the train phase has too few maneuvers to learn the react length from; record a longer one, or give react_steps")
	}
	best, bestTotal, total := 0, 0.0, 0.0
	// This is a cumulative-sum test, run backward. The total rises over steps with an effect and falls over
	// those before them, so it peaks at the first step with one.
	for step := most; step >= 1; step-- {
		t, err := maneuverEffect(task, onsets, step)
		if err != nil {
			return 0, err
		}
		if total = max(0, total+t-evidenceBar); total > bestTotal {
			best, bestTotal = step, total
		}
	}
	if best == 0 {
		return 0, errors.New("the pedals show no response to the leader's maneuvers, so the react length cannot be learned; give react_steps")
	}
	return best, nil
}

// onsetLeadSteps is how many steps before a maneuver an onset's states begin.
const onsetLeadSteps = 2

// openOnsets returns the states around each maneuver that the driver could not have foreseen from the speed floor.
func openOnsets(task sim.Task, runs [][]sim.State) [][]sim.State {
	var onsets [][]sim.State
	for _, run := range runs {
		for i := onsetLeadSteps; i+task.ManeuverSteps < len(run); i++ {
			if _, forced := task.Forced(run[i].Leader.VxMps); run[i].Tick%task.ManeuverTicks() == 0 && !forced {
				onsets = append(onsets, run[i-onsetLeadSteps:i+task.ManeuverSteps+1])
			}
		}
	}
	return onsets
}

// maneuverEffect is the t statistic of the maneuver in the regression for one step.
func maneuverEffect(task sim.Task, onsets [][]sim.State, step int) (float64, error) {
	const columns = 6
	var regressors, targets []float64
	for _, states := range onsets {
		controls, onset := stepControls(states[step:step+onsetLeadSteps+2]), states[onsetLeadSteps]
		regressors = append(regressors, task.Maneuvers[onset.Maneuver].PeakAccelMps2,
			1, controls[0].AccelMps2, controls[1].AccelMps2, onset.XRelM()/10, onset.RelativeSpeedMps())
		targets = append(targets, controls[2].AccelMps2)
	}
	// The penalty only keeps the regression solvable when a column is constant.
	coefficients, inverseGram, err := ridge(len(onsets), regressors, targets, 1e-6)
	if err != nil {
		return 0, err
	}
	squaredError := 0.0
	for i, target := range targets {
		squaredError += square(target - floats.Dot(regressors[i*columns:][:columns], coefficients.RawMatrix().Data))
	}
	// Noise below a pedal's resolution is rounding, in which no effect should be found.
	const leastVarianceMps4 = 1e-4
	variance := max(squaredError/float64(len(onsets)-columns), leastVarianceMps4)
	return coefficients.At(0, 0) / math.Sqrt(variance*inverseGram.At(0, 0)), nil
}
