package cues

import (
	"math"

	"tailgate/sim"
)

// responseShare is the last part of a cue's display, over which the response to it is measured: 0.7 s of 1.5.
// Before that a driver is still reading the cue and recognising the maneuver under way.
const responseShare = 7.0 / 15

// observation is one cue and what the driver did about it.
type observation struct {
	chance float64
	// responseMps2 is the mean acceleration, up to the very tick on which the announced maneuver starts.
	// It ends there so that no reflex to that maneuver can pass for use of the cue.
	responseMps2 float64
	covariates   []float64
}

// observe returns each cue after warm-up whose whole display the trace covers, with the maneuver before it.
func observe(trace sim.Trace) []observation {
	length := trace.Task.ManeuverTicks()
	responseTicks := max(1, int(math.Round(responseShare*float64(trace.Task.ManeuverSteps)))) * sim.TicksPerStep
	var observations []observation
	for _, shown := range trace.AfterWarmUp() {
		if shown.Tick%length != 0 {
			continue
		}
		_, hasPast := trace.At(shown.Tick - length)
		from, _ := trace.At(shown.Tick + length - responseTicks)
		if to, hasEnd := trace.At(shown.Tick + length); hasPast && hasEnd && from.Cue.Shown {
			observations = append(observations, observation{from.Cue.Chance, meanAccelMps2(from, to), covariates(trace, shown, from.Maneuver)})
		}
	}
	return observations
}

func meanAccelMps2(from, to sim.State) float64 {
	return (to.Follower.SpeedMps - from.Follower.SpeedMps) / (to.TimeS() - from.TimeS())
}

// covariates describe the situation as a cue appears, the most telling first. They only take noise out of the response.
// The cue can have changed none of them, and neither can it change the maneuver under way, which was drawn before it.
func covariates(trace sim.Trace, now sim.State, underWay sim.ManeuverID) []float64 {
	// Gaps enter by their inverse too, since a metre matters more up close. The offset keeps that finite at contact.
	const gapOffsetM = 5
	length := trace.Task.ManeuverTicks()
	stepBefore, _ := trace.At(now.Tick - sim.TicksPerStep)
	halfBefore, _ := trace.At(now.Tick - length/2)
	peakMps2, openingMps, footMps2 := trace.Task.Maneuvers[underWay].PeakAccelMps2, now.RelativeSpeedMps(), meanAccelMps2(stepBefore, now)
	nearness := 1 / (max(now.GapM(), 0) + gapOffsetM)
	return []float64{
		peakMps2, openingMps, footMps2, now.GapM(), meanAccelMps2(halfBefore, now), nearness, now.Follower.SpeedMps,
		trace.Task.Maneuvers[halfBefore.Maneuver].PeakAccelMps2, trace.Task.Odds(halfBefore.Cue)[cuedID(trace.Task)],
		peakMps2 * openingMps, peakMps2 * footMps2, openingMps * nearness, peakMps2 * nearness, math.Abs(openingMps), math.Abs(peakMps2),
	}
}

func cuedID(task sim.Task) sim.ManeuverID {
	id, _ := task.ManeuverNamed(task.CuedManeuver)
	return max(id, 0)
}

// direction is the sign of the effect that a cue should have: -1 if the cued maneuver is slower than the others.
func direction(task sim.Task) float64 {
	changeMps2 := task.Maneuvers[cuedID(task)].PeakAccelMps2
	for i, probability := range task.Odds(sim.Cue{Shown: true}) {
		changeMps2 -= probability * task.Maneuvers[i].PeakAccelMps2
	}
	if changeMps2 > 0 {
		return 1
	}
	return -1
}
