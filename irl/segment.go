package irl

import (
	"tailgate/sim"
)

// Situation is all that a model knows when it plans.
type Situation struct {
	Follower sim.Follower
	Leader   sim.Leader
	// Maneuver is under way, and StepsDone of its steps have passed.
	Maneuver  sim.ManeuverID
	StepsDone int
	// Lane is the one that the leader holds or is entering.
	Lane sim.Lane
	// Last is the follower's control over the step just ended.
	Last Control
	// Cue is on display for the coming maneuver.
	Cue sim.Cue
	// LeaderAccelMps2 is over the last few steps. An unscripted leader is expected to keep it up, in place of a maneuver.
	LeaderAccelMps2 float64

	followerPast, leaderPast pastAccels
}

// memorySteps is how far back a forecast looks.
const memorySteps = 8

// pastAccels holds a car's acceleration over each recent step, the latest first.
type pastAccels [memorySteps]float64

// mean is over the steps from one index up to another.
func (p *pastAccels) mean(from, to int) (meanMps2 float64) {
	for _, accelMps2 := range p[from:to] {
		meanMps2 += accelMps2 / float64(to-from)
	}
	return meanMps2
}

// memory holds the present state, then those before it, a step apart. The first state of a run stands for any earlier.
type memory [memorySteps + 1]sim.State

// memoryAfter is what a driver remembers at the last of some consecutive states.
func memoryAfter(states []sim.State) (m memory) {
	for k := range m {
		m[k] = states[max(len(states)-1-k*sim.TicksPerStep, 0)]
	}
	return m
}

// add moves on by a step.
func (m *memory) add(now sim.State) {
	copy(m[1:], m[:])
	m[0] = now
}

// situation uses only what is remembered. Before the run's start, each car is taken to have accelerated as it did then.
func (m *memory) situation(task sim.Task, reactSteps int) Situation {
	const leaderSmoothingSteps = 3
	s := situationAt(task, m[0], m[1], reactSteps)
	for k := 1; k < memorySteps; k++ {
		s.followerPast[k], s.leaderPast[k] = s.followerPast[k-1], s.leaderPast[k-1]
		if m[k].Tick-m[k+1].Tick == sim.TicksPerStep {
			s.followerPast[k], s.leaderPast[k] = accelsBetween(&m[k+1], &m[k])
		}
	}
	s.LeaderAccelMps2 = s.leaderPast.mean(0, leaderSmoothingSteps)
	return s
}

func accelsBetween(from, to *sim.State) (followerMps2, leaderMps2 float64) {
	return controlBetween(from.Follower, to.Follower).AccelMps2, (to.Leader.VxMps - from.Leader.VxMps) / sim.StepS
}

// unknownManeuver stands for a maneuver that the driver has not had time to recognise, or that is only a label given
// in hindsight. A scripted leader is then expected to hold its speed until the next one.
const unknownManeuver sim.ManeuverID = -1

// situationAt uses the present state and the one a step before, and nothing later. At the very tick
// on which a maneuver begins, the old one counts as just finished and the new one as still to come.
func situationAt(task sim.Task, now, stepBefore sim.State, reactSteps int) Situation {
	s := Situation{
		Follower:  now.Follower,
		Leader:    now.Leader,
		Maneuver:  now.Maneuver,
		StepsDone: now.Tick % task.ManeuverTicks() / sim.TicksPerStep,
		Lane:      laneToward(now.Leader.YM),
		Last:      controlBetween(stepBefore.Follower, now.Follower),
		Cue:       now.Cue,
	}
	followerMps2, leaderMps2 := accelsBetween(&stepBefore, &now)
	for k := range memorySteps {
		s.followerPast[k], s.leaderPast[k] = followerMps2, leaderMps2
	}
	s.LeaderAccelMps2 = leaderMps2
	switch {
	case s.StepsDone == 0:
		s.Maneuver, s.StepsDone, s.Cue = unknownManeuver, task.ManeuverSteps, stepBefore.Cue
	case s.StepsDone < reactSteps || task.Unscripted:
		s.Maneuver = unknownManeuver
	case task.Maneuvers[s.Maneuver].SwapsLane:
		// Until late in a swap, where the leader is heading says more than where it is.
		if s.StepsDone < task.ManeuverSteps*3/4 {
			s.Lane = laneToward(now.Leader.VyMps)
		}
	}
	return s
}

func laneToward(y float64) sim.Lane {
	if y < 0 {
		return sim.LeftLane
	}
	return sim.RightLane
}

func controlBetween(from, to sim.Follower) Control {
	return Control{(to.SpeedMps - from.SpeedMps) / sim.StepS, (to.SteerRad - from.SteerRad) / sim.StepS}
}

// segment is a situation and what the person did next.
type segment struct {
	Situation
	place
	// observed holds the follower's state at the start and after each step.
	observed []sim.Follower
	controls Action
	// next is the maneuver under way in the segment's last step.
	next sim.ManeuverID
}

// place is a tick in one of the blocks of a phase, counted from 0.
type place struct{ block, tick int }

// cut says where segments lie in a trace.
type cut struct {
	steps, reactSteps int
}

// shifted returns a trace's whole segments after warm-up. Each starts a number of steps after a maneuver is recognised, and none overlap.
func (c cut) shifted(trace sim.Trace, shiftSteps int) []segment {
	if len(trace.States) == 0 {
		return nil
	}
	task := trace.Task
	stride := (c.steps + task.ManeuverSteps - 1) / task.ManeuverSteps * task.ManeuverTicks()
	lastStart := trace.States[len(trace.States)-1].Tick - c.steps*sim.TicksPerStep
	var segments []segment
	for tick := task.WarmUpTicks() + (c.reactSteps+shiftSteps)*sim.TicksPerStep; tick <= lastStart; tick += stride {
		if i := tick - trace.States[0].Tick; i >= sim.TicksPerStep {
			remembered := memoryAfter(trace.States[:i+1])
			segments = append(segments, c.observe(trace, tick, remembered.situation(task, c.reactSteps)))
		}
	}
	return segments
}

func (c cut) observe(trace sim.Trace, tick int, situation Situation) segment {
	s := segment{Situation: situation, place: place{tick: tick}, observed: make([]sim.Follower, c.steps+1), controls: make(Action, c.steps)}
	for k := range s.observed {
		state, _ := trace.At(tick + k*sim.TicksPerStep)
		s.observed[k] = state.Follower
		if k > 0 {
			s.controls[k-1] = controlBetween(s.observed[k-1], s.observed[k])
		}
		if k < c.steps {
			s.next = state.Maneuver
		}
	}
	return s
}

// across pools the segments of several traces, all with one shift.
func (c cut) across(traces []sim.Trace, shiftSteps int) []segment {
	var segments []segment
	for block, trace := range traces {
		for _, s := range c.shifted(trace, shiftSteps) {
			s.block = block
			segments = append(segments, s)
		}
	}
	return segments
}

// stepStates returns a trace's states after warm-up, one a step.
func stepStates(trace sim.Trace) []sim.State {
	var states []sim.State
	for _, s := range trace.AfterWarmUp() {
		if s.Tick%sim.TicksPerStep == 0 {
			states = append(states, s)
		}
	}
	return states
}

// stepRuns returns the stepStates of each trace.
func stepRuns(traces []sim.Trace) [][]sim.State {
	runs := make([][]sim.State, len(traces))
	for i, trace := range traces {
		runs[i] = stepStates(trace)
	}
	return runs
}

// stepControls returns the controls between consecutive step states.
func stepControls(states []sim.State) Action {
	var controls Action
	for i := 1; i < len(states); i++ {
		controls = append(controls, controlBetween(states[i-1].Follower, states[i].Follower))
	}
	return controls
}
