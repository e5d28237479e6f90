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
}

// unknownManeuver stands for a maneuver that the driver has not had time to recognise.
// The leader is expected to hold its speed until the next one.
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
	switch {
	case s.StepsDone == 0:
		s.Maneuver, s.StepsDone, s.Cue = unknownManeuver, task.ManeuverSteps, stepBefore.Cue
	case s.StepsDone < reactSteps:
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
	tick int
	// observed holds the follower's state at the start and after each step.
	observed []sim.Follower
	controls Action
	// next is the maneuver under way in the segment's last step.
	next sim.ManeuverID
}

// cut says where segments lie in a trace.
type cut struct {
	steps, reactSteps int
}

// segments returns a trace's whole segments after warm-up. Each starts as a maneuver is recognised, and none overlap.
func (c cut) segments(trace sim.Trace) []segment { return c.shifted(trace, 0) }

// shifted returns the segments that start a number of steps later than the usual ones.
func (c cut) shifted(trace sim.Trace, shiftSteps int) []segment {
	if len(trace.States) == 0 {
		return nil
	}
	task := trace.Task
	stride := (c.steps + task.ManeuverSteps - 1) / task.ManeuverSteps * task.ManeuverTicks()
	lastStart := trace.States[len(trace.States)-1].Tick - c.steps*sim.TicksPerStep
	var segments []segment
	for tick := task.WarmUpTicks() + (c.reactSteps+shiftSteps)*sim.TicksPerStep; tick <= lastStart; tick += stride {
		if before, ok := trace.At(tick - sim.TicksPerStep); ok {
			now, _ := trace.At(tick)
			segments = append(segments, c.observe(trace, tick, situationAt(task, now, before, c.reactSteps)))
		}
	}
	return segments
}

func (c cut) observe(trace sim.Trace, tick int, situation Situation) segment {
	s := segment{Situation: situation, tick: tick, observed: make([]sim.Follower, c.steps+1), controls: make(Action, c.steps)}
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
	for _, trace := range traces {
		segments = append(segments, c.shifted(trace, shiftSteps)...)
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

// stepControls returns the controls between consecutive step states.
func stepControls(states []sim.State) Action {
	var controls Action
	for i := 1; i < len(states); i++ {
		controls = append(controls, controlBetween(states[i-1].Follower, states[i].Follower))
	}
	return controls
}
