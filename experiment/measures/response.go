package measures

import (
	"tailgate/data"
	"tailgate/sim"
)

const (
	responseWindowS = 3
	// pressedShare is the share of its calibrated range beyond which the brake counts as pressed.
	// A pedal's range starts after its dead zone.
	pressedShare = 0.01
	// brakingMps2 is a deceleration well beyond coasting.
	brakingMps2 = 1
)

// Responses says how a driver answered the leader's braking.
type Responses struct {
	// MeanS is over the events that were answered.
	MeanS float64
	// Events counts the times that the leader began to brake while the driver was not braking.
	Events, Answered float64
}

// brakeTest reports whether the driver is braking during a tick.
type brakeTest func(ticks []data.Tick, i int) bool

func braking(ticks []data.Tick, i int) bool { return ticks[i].Controls.Brake > pressedShare }

// decelerating takes the mean over the step centred on a tick, since imported speeds are too rough to difference by the tick.
func decelerating(ticks []data.Tick, i int) bool {
	from, to := max(i-sim.TicksPerStep/2, 0), min(i+sim.TicksPerStep/2, len(ticks)-1)
	return ticks[from].State.Follower.SpeedMps-ticks[to].State.Follower.SpeedMps > brakingMps2*float64(to-from)*sim.TickS
}

func responses(task sim.Task, ticks []data.Tick, first int, isBraking brakeTest) Responses {
	const windowTicks = responseWindowS * sim.TicksPerSecond
	leaderBeginsToBrake := func(i int) bool {
		return i > 0 && maneuver(task, ticks[i]).PeakAccelMps2 < 0 && maneuver(task, ticks[i-1]).PeakAccelMps2 >= 0
	}
	var r Responses
	var delaysS []float64
	// An event too near the end could be answered only quickly, which would bias the mean.
	for onset := first; onset+windowTicks <= len(ticks); onset++ {
		if !leaderBeginsToBrake(onset) || isBraking(ticks, onset) {
			continue
		}
		r.Events++
		for i := onset + 1; i < onset+windowTicks && !leaderBeginsToBrake(i); i++ {
			if isBraking(ticks, i) {
				delaysS = append(delaysS, float64(i-onset)*sim.TickS)
				break
			}
		}
	}
	r.MeanS, r.Answered = mean(delaysS), float64(len(delaysS))
	return r
}
