package irl

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/core"
	"tailgate/irl/internal/ordered"
	"tailgate/sim"
)

// The built-in simulated drivers.
const (
	// SimNeutral minimises expected cost under the task's probabilities.
	SimNeutral = "neutral"
	// SimCautious has the same costs, and guards against the worst 40 % of outcomes.
	SimCautious = "cautious"
	// SimClose is neutral, and minds falling behind more.
	SimClose = "close"
	// SimTypical is neutral, and as noisy as a person. Power analyses use it; it is not offered for sessions.
	SimTypical = "typical"
)

// SimCautiousLevel is the CVaR level of [SimCautious].
const SimCautiousLevel = 0.4

// simulatedScaledWeights hold gap and speed about three times as firmly as a typical participant's. A driver that
// draws its actions would otherwise wander, touch the leader now and then, and hide its attitude in the noise.
var simulatedScaledWeights = []float64{5, 5, 1.5, 4.5, 3.5, 7, 3.5, 3, 3, 0.5}

// SimulatedDriverNames lists the built-in simulated drivers.
func SimulatedDriverNames() []string { return []string{SimCautious, SimNeutral, SimClose} }

// SimulatedModel returns the model of a built-in simulated driver in a task.
func SimulatedModel(name string, task sim.Task) (Model, error) {
	m := Model{
		Name: "sim:" + name, Features: extendedFeatures, Task: &task,
		Envelope: core.Point(task.Probabilities()), Libraries: simulatedLibraries(task),
	}.Resolved()
	scaled := slices.Clone(simulatedScaledWeights)
	switch name {
	case SimNeutral:
	case SimCautious:
		m.Envelope, m.CVaRLevel = core.CVaR(task.Probabilities(), SimCautiousLevel), SimCautiousLevel
	case SimClose:
		scaled[tooFar] *= 2
	case SimTypical:
		// These libraries are tidier than a person's. With the weights loosened by this much, cues are as hard to read in
		// this driver as in planners with six people's own weights and libraries.
		const loosening = 0.8
		floats.ScaleTo(scaled, loosening, typicalScaledWeights)
	default:
		return Model{}, fmt.Errorf("there is no simulated driver %q; use %s", name, strings.Join(SimulatedDriverNames(), ", "))
	}
	m.Beta = ordered.Sum(scaled)
	floats.Scale(1/m.Beta, scaled)
	m.Weights, m.Format = m.named(scaled), m.oldestFormat()
	return m, m.Validate()
}

// simulatedLibraries hold ramps between a few levels of each pedal.
func simulatedLibraries(task sim.Task) [][]Action {
	throttle, brake := task.Vehicle.FullThrottleMps2, task.Vehicle.FullBrakeMps2
	ramp := func(from, to float64) Action {
		action := make(Action, task.ManeuverSteps)
		for k := range action {
			action[k].AccelMps2 = from + (to-from)*float64(k)/float64(len(action)-1)
		}
		return action
	}
	levels := []float64{0.8 * brake, 0.35 * brake, 0, 0.45 * throttle, 0.9 * throttle}
	var first, second []Action
	for _, from := range levels {
		for _, to := range levels {
			first = append(first, ramp(from, to))
		}
		second = append(second, ramp(from, from))
	}
	return [][]Action{first, second}
}

// NewSimulatedDriver returns a simulated participant for one run: a ghost that draws one action a segment
// from the model's policy. The seed decides the draws.
func NewSimulatedDriver(m Model, task sim.Task, seed uint64) (*Ghost, error) {
	m.GhostWeights = nil
	g, err := NewGhost(m, task)
	if err != nil {
		return nil, err
	}
	g.draws = rand.New(rand.NewPCG(seed, 0x51b))
	return g, nil
}
