package irl

import (
	"math/rand/v2"

	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// Ghost drives by a model. Along the road it takes the mean action of the model's policy, and across it
// steers by the model's feedback law. It knows only what a driver could: the states so far, and which
// maneuver is under way once the react time has passed. It is a [sim.Driver] for one run.
type Ghost struct {
	predictor *Predictor
	// draws makes a simulated participant of it, who commits to one drawn action a segment.
	draws *rand.Rand

	planMps2 []float64
	// planStep indexes the acceleration now applied.
	planStep   int
	stepBefore sim.State
	started    bool
}

// NewGhost returns a ghost that drives by the model in a task.
func NewGhost(m Model, task sim.Task) (*Ghost, error) {
	m, err := m.In(task)
	if err != nil {
		return nil, err
	}
	if m.GhostWeights != nil {
		m.Weights = m.GhostWeights
	}
	predictor, err := NewPredictor(m)
	if err != nil {
		return nil, err
	}
	return newGhost(predictor), nil
}

func newGhost(predictor *Predictor) *Ghost {
	return &Ghost{predictor: predictor, planMps2: make([]float64, predictor.model.SegmentSteps())}
}

// Drive returns the controls for one tick.
func (g *Ghost) Drive(s sim.State) sim.Controls {
	m := &g.predictor.model
	if !g.started || s.Tick%sim.TicksPerStep == 0 {
		g.step(s)
	}
	return m.Task.Vehicle.ControlsFor(g.planMps2[g.planStep], m.Steering.nextSteerRad(s))
}

// step moves on to the next step of the plan, or makes a new plan, and returns the acceleration to hold.
func (g *Ghost) step(s sim.State) float64 {
	m := &g.predictor.model
	if !g.started {
		g.stepBefore, g.planStep, g.started = s, len(g.planMps2), true
	}
	situation := situationAt(*m.Task, s, g.stepBefore, m.ReactSteps)
	g.stepBefore = s
	if g.planStep++; g.planStep >= len(g.planMps2) || situation.StepsDone == m.ReactSteps {
		g.plan(situation)
	}
	return g.planMps2[g.planStep]
}

func (g *Ghost) plan(s Situation) {
	g.predictor.solve(s)
	policy := g.predictor.policy()
	if g.draws != nil {
		drawn := attitude.Draw(policy, g.draws)
		clear(policy)
		policy[drawn] = 1
	}
	clear(g.planMps2)
	for a, action := range g.predictor.model.driven(g.predictor.options, s.Last) {
		for k, c := range action {
			g.planMps2[k] += policy[a] * c.AccelMps2
		}
	}
	g.planStep = 0
}
