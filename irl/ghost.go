package irl

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// Ghost drives by a model. Along the road it takes the mean action of the model's policy, mixed with the model's
// [Law] if it has one, and across it steers by the model's [Steering]. It knows only what a driver could: the states
// so far, and which maneuver is under way once the react time has passed. It is a [sim.Driver] for one run.
type Ghost struct {
	predictor *Predictor
	// draws makes a simulated participant of it, who commits to one drawn action a segment. Such a one is driven by
	// the model alone, with no law and no added braking.
	draws *rand.Rand
	law   *Law
	foot  foot

	planMps2 []float64
	// planStep indexes the plan's acceleration for the present step, and accelMps2 is the one applied.
	planStep  int
	accelMps2 float64
	memory    memory
	started   bool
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
	return newGhost(predictor).withLaw(m.Law), nil
}

// newGhost returns one that is driven by the plan alone.
func newGhost(predictor *Predictor) *Ghost {
	return &Ghost{predictor: predictor, planMps2: make([]float64, predictor.model.SegmentSteps())}
}

func (g *Ghost) withLaw(law *Law) *Ghost {
	g.law = law
	return g
}

// Drive returns the controls for one tick.
func (g *Ghost) Drive(s sim.State) sim.Controls {
	m := &g.predictor.model
	if !g.started || s.Tick%sim.TicksPerStep == 0 {
		g.step(s)
	}
	return m.Task.Vehicle.ControlsFor(g.accelMps2, m.Steering.nextSteerRad(s))
}

// step decides the acceleration to hold for a step, and returns it.
func (g *Ghost) step(s sim.State) float64 {
	task := g.predictor.model.Task
	if !g.started {
		g.memory, g.planStep, g.started = memoryAfter([]sim.State{s}), len(g.planMps2), true
	}
	g.memory.add(s)
	if g.law == nil || g.draws != nil {
		g.accelMps2 = g.planned()
		return g.accelMps2
	}
	leader := viewOfLeader(task, &s, &g.memory[1])
	lawMps2 := g.foot.step(g.law, &task.Vehicle, s.Follower.XM, s.Follower.VxMps(), &leader)
	if g.law.IDM != nil {
		lawMps2 = (lawMps2 + g.law.IDM.acceleration(task.Vehicle, s)) / 2
	}
	mixedMps2 := g.law.Share * lawMps2
	if g.law.Share < 1 {
		mixedMps2 += (1 - g.law.Share) * g.planned()
	}
	g.accelMps2 = withinPedals(&task.Vehicle, keepClear(task, mixedMps2, &s, &leader))
	return g.accelMps2
}

// planned moves on to the next step of the plan, or makes a new plan, and returns its acceleration.
func (g *Ghost) planned() float64 {
	m := &g.predictor.model
	stepsDone := g.memory[0].Tick % m.Task.ManeuverTicks() / sim.TicksPerStep
	if g.planStep++; g.planStep >= len(g.planMps2) || stepsDone == m.ReactSteps {
		g.plan(g.memory.situation(*m.Task, m.ReactSteps))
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

// followingErrorM is the root-mean-square error in x_rel of a ghost that drives straight behind the leader of each
// of some runs, a step at a time. It is a cheap stand-in for the closed-loop score.
func followingErrorM(predictor *Predictor, law *Law, runs [][]sim.State) float64 {
	var aheadM []float64
	for _, run := range runs {
		aheadM = followAlongRoad(run, aheadM, newGhost(predictor).withLaw(law).step)
	}
	return rootMeanSquare(aheadM)
}

func rootMeanSquare(values []float64) float64 {
	return floats.Norm(values, 2) / math.Sqrt(float64(len(values)))
}

// FollowingErrorM says how closely a model's ghost keeps to a person's x_rel over the blocks of a test phase.
// It leaves out steering, which makes it cheaper than the closed-loop score and nearly the same.
func FollowingErrorM(m Model, tests []sim.Trace) (float64, error) {
	ghost, err := NewGhost(m, tests[0].Task)
	if err != nil {
		return 0, err
	}
	return followingErrorM(ghost.predictor, ghost.law, stepRuns(tests)), nil
}
