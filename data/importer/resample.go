package importer

import (
	"fmt"
	"math"

	"tailgate/data"
	"tailgate/sim"
)

const (
	// maxGapS allows for jitter around the slowest rate, one sample a step.
	maxGapS          = 2*sim.StepS + roundedTimeS
	maxMeanIntervalS = 1.1 * sim.StepS
	// minIntervalS keeps interpolation from dividing by next to nothing.
	minIntervalS = 1e-7
	// roundedTimeS is the error of a time written to the millisecond.
	roundedTimeS = 0.00051
	// maxMagnitude is above any position, speed or time of the longest phase.
	maxMagnitude = 1e8
	// Below movingMps, positions say nothing of heading or steering.
	movingMps = 1.0
)

// sample is one row or frame, at any time. place is its line or frame number.
type sample struct {
	State sim.State
	timeS float64
	place int
}

func checkInterval(beforeS, timeS float64) error {
	switch {
	case timeS < beforeS:
		return fmt.Errorf("time runs backwards, from %.6g to %.6g s; a recording must be in order of time", beforeS, timeS)
	case timeS-beforeS < minIntervalS:
		return fmt.Errorf("time stands still at %.6g s; write it with more decimals", timeS)
	case timeS-beforeS > maxGapS:
		return fmt.Errorf("there is a gap from %.6g to %.6g s; samples must come at 10 Hz or faster, with time in seconds and no gap over %.1f s", beforeS, timeS, maxGapS)
	}
	return nil
}

// checkClock refuses samples that are too sparse as a whole, though no one interval is a gap.
func checkClock(samples []sample, placeName string) error {
	first, last := samples[0], samples[len(samples)-1]
	if last.timeS-first.timeS > maxMeanIntervalS*float64(len(samples)) {
		return fmt.Errorf("%ss %d to %d: samples come at %.3g Hz; they must come at 10 Hz or faster",
			placeName, first.place, last.place, float64(len(samples)-1)/(last.timeS-first.timeS))
	}
	return nil
}

// snapToTicks undoes the rounding of times that were all on ticks.
func snapToTicks(samples []sample) {
	before := math.Inf(-1)
	for _, s := range samples {
		tick := math.Round(s.timeS * sim.TicksPerSecond)
		if tick == before || math.Abs(s.timeS-tick/sim.TicksPerSecond) > roundedTimeS {
			return
		}
		before = tick
	}
	for i := range samples {
		samples[i].timeS = math.Round(samples[i].timeS*sim.TicksPerSecond) / sim.TicksPerSecond
	}
}

// resample returns the state at each tick that the samples cover, within bounds. A sample on a tick is
// taken as it is. Nothing is smoothed: a state draws on no sample after the first one past its time.
func resample(samples []sample, minTick, maxTick int) []sim.State {
	const slack = 1e-6 // of a tick
	inTicks := func(s sample) float64 { return min(max(s.timeS*sim.TicksPerSecond, -1), float64(maxTick+1)) }
	first := max(int(math.Ceil(inTicks(samples[0])-slack)), minTick)
	last := min(int(math.Floor(inTicks(samples[len(samples)-1])+slack)), maxTick)
	states := make([]sim.State, 0, max(last-first+1, 0))
	for tick, next := first, 0; tick <= last; tick++ {
		timeS := sim.State{Tick: tick}.TimeS()
		for next < len(samples)-1 && samples[next].timeS < timeS {
			next++
		}
		state := samples[next].State
		if next > 0 && samples[next].timeS > timeS {
			state = between(samples[max(next-2, 0)], samples[next-1], samples[next], timeS)
		}
		state.Tick = tick
		states = append(states, state)
	}
	return states
}

// between interpolates from a to b: positions on the parabola through the sample before, the rest on a line.
func between(before, a, b sample, timeS float64) sim.State {
	span, earlier := b.timeS-a.timeS, a.timeS-before.timeS
	line := func(from, to float64) float64 { return from + (to-from)*(timeS-a.timeS)/span }
	parabola := func(past, from, to float64) float64 {
		if earlier < span/4 { // a short interval would magnify rounding
			return line(from, to)
		}
		curvature := ((to-from)/span - (from-past)/earlier) / (span + earlier)
		return line(from, to) + curvature*(timeS-a.timeS)*(timeS-b.timeS)
	}
	f0, f1, f2 := before.State.Follower, a.State.Follower, b.State.Follower
	l0, l1, l2 := before.State.Leader, a.State.Leader, b.State.Leader
	return sim.State{
		Follower: sim.Follower{XM: parabola(f0.XM, f1.XM, f2.XM), YM: parabola(f0.YM, f1.YM, f2.YM),
			HeadingRad: line(f1.HeadingRad, f1.HeadingRad+turn(f1.HeadingRad, f2.HeadingRad)),
			SpeedMps:   line(f1.SpeedMps, f2.SpeedMps), SteerRad: line(f1.SteerRad, f2.SteerRad)},
		Leader: sim.Leader{XM: parabola(l0.XM, l1.XM, l2.XM), YM: parabola(l0.YM, l1.YM, l2.YM),
			VxMps: line(l1.VxMps, l2.VxMps), VyMps: line(l1.VyMps, l2.VyMps), AyMps2: line(l1.AyMps2, l2.AyMps2)},
	}
}

func turn(fromRad, toRad float64) float64 { return math.Remainder(toRad-fromRad, 2*math.Pi) }

func steerFor(yawRateRadps, speedMps float64) float64 {
	return -math.Atan(sim.WheelbaseM * yawRateRadps / speedMps)
}

// deriveSteering fills in the follower's heading, steering angle or both, from the two steps before each tick.
// The first ticks, which have no such past, copy the first that has.
func deriveSteering(states []sim.State, heading, steer bool) {
	const step = sim.TicksPerStep
	chord := func(i int) float64 {
		from, to := states[i-step].Follower, states[i].Follower
		return math.Atan2(to.YM-from.YM, to.XM-from.XM)
	}
	set := func(i int, headingRad, steerRad float64) {
		if heading {
			states[i].Follower.HeadingRad = headingRad
		}
		if steer {
			states[i].Follower.SteerRad = steerRad
		}
	}
	for i := 2 * step; i < len(states); i++ {
		now, before := states[i].Follower, states[i-1].Follower
		if min(now.SpeedMps, states[i-2*step].Follower.SpeedMps) < movingMps {
			set(i, before.HeadingRad, before.SteerRad)
			continue
		}
		turnedRad := turn(states[i-step].Follower.HeadingRad, now.HeadingRad)
		if heading {
			turnedRad = turn(chord(i-step), chord(i))
		}
		set(i, chord(i)+turnedRad/2, steerFor(turnedRad/sim.StepS, now.SpeedMps))
	}
	for i := 0; i < 2*step && len(states) > 2*step; i++ {
		set(i, states[2*step].Follower.HeadingRad, states[2*step].Follower.SteerRad)
	}
}

// maneuverSpans yields the states of each maneuver in turn.
func maneuverSpans(trace sim.Trace) [][]sim.State {
	var spans [][]sim.State
	for rest, length := trace.States, trace.Task.ManeuverTicks(); len(rest) > 0; {
		n := min(length-rest[0].Tick%length, len(rest))
		spans, rest = append(spans, rest[:n]), rest[n:]
	}
	return spans
}

// scripted returns the change that the task makes to the leader over each tick of a maneuver, from rest.
func scripted(task sim.Task, id sim.ManeuverID, toward sim.Lane) []sim.Leader {
	motion := make([]sim.Leader, task.ManeuverTicks())
	for i := 1; i < len(motion); i++ {
		motion[i] = motion[i-1].Advance(task.LeaderInput(id, (i-1)/sim.TicksPerStep, toward), sim.TickS)
	}
	return motion
}

// deriveLeader fills in the leader's lateral speed, acceleration or both from the task, which fixes them.
// Differences of positions would lag, or look ahead.
func deriveLeader(trace sim.Trace, speed, acceleration bool) {
	for _, span := range maneuverSpans(trace) {
		first, length := span[0], trace.Task.ManeuverTicks()
		// A swap crosses the centre line halfway through.
		toward := sim.RightLane
		if (first.Leader.YM > 0) == (first.Tick%length < length/2) {
			toward = sim.LeftLane
		}
		motion := scripted(trace.Task, first.Maneuver, toward)
		for i := range span {
			if speed {
				span[i].Leader.VyMps = motion[span[i].Tick%length].VyMps
			}
			if acceleration {
				span[i].Leader.AyMps2 = motion[span[i].Tick%length].AyMps2
			}
		}
	}
}

// withControls gives each state the wheel and pedals that lead to the next.
func withControls(trace sim.Trace) []data.Tick {
	ticks := make([]data.Tick, len(trace.States))
	var controls sim.Controls
	for i, s := range trace.States {
		if i+1 < len(ticks) {
			next := trace.States[i+1].Follower
			controls = trace.Task.Vehicle.ControlsFor((next.SpeedMps-s.Follower.SpeedMps)/sim.TickS, next.SteerRad)
		}
		ticks[i] = data.Tick{State: s, Controls: controls, Derived: true}
	}
	return ticks
}

// eventsOf returns the events that a session would have recorded.
func eventsOf(trace sim.Trace, attempt data.AttemptID) []data.Event {
	var events []data.Event
	for i, s := range trace.States {
		add := func(happened bool, kind data.EventKind, detail string) {
			if happened {
				events = append(events, data.Event{Kind: kind, Tick: s.Tick, ClockS: s.TimeS(), Detail: detail, Attempt: attempt})
			}
		}
		incidents := s.IncidentsSince(trace.States[max(i-1, 0)])
		add(i == 0 || s.Tick%trace.Task.ManeuverTicks() == 0, data.EventManeuver, trace.Task.Maneuvers[s.Maneuver].Name)
		add(incidents.Collision, data.EventCollision, "")
		add(incidents.LeftRoad, data.EventOffRoad, "")
	}
	return events
}
