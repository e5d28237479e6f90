package experiment

import (
	"math"
	"strings"

	"tailgate/experiment/internal/ghost"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

const (
	impactTicks = sim.TicksPerSecond / 2
	noticeTicks = 2 * sim.TicksPerSecond
	neverHit    = math.MinInt32
	// brakeLampFrom is the pedal's travel at which the lamps come on.
	brakeLampFrom = 0.02
	// leaderLampFromMps2 is the deceleration at which a recorded leader is taken to be braking.
	leaderLampFromMps2 = 0.5
)

// interpolation is the world part of the way from one tick to the next, in a session or a replay.
type interpolation struct {
	task     *sim.Task
	from, to sim.State
	fraction float64
	controls sim.Controls
	hitAt    int // the tick of the latest collision, or neverHit
}

// fill puts the cars, their lamps and any notice into a frame.
func (p interpolation) fill(frame *snapshot.Frame, ghosts *ghost.Pack, text *protocol.Text) {
	frame.State = p.from
	frame.State.Follower = ghost.Between(p.from.Follower, p.to.Follower, p.fraction)
	frame.State.Leader.XM += (p.to.Leader.XM - p.from.Leader.XM) * p.fraction
	frame.State.Leader.YM += (p.to.Leader.YM - p.from.Leader.YM) * p.fraction
	frame.LeaderBraking = p.task.Maneuvers[p.from.Maneuver].PeakAccelMps2 < 0 && p.to.Tick > 0
	if p.task.Unscripted { // its labels are hindsight
		frame.LeaderBraking = (p.from.Leader.VxMps-p.to.Leader.VxMps)/sim.TickS > leaderLampFromMps2
	}
	frame.FollowerBraking = p.controls.Brake > brakeLampFrom

	frame.CueAgeS = (float64(p.from.Tick%p.task.ManeuverTicks()) + p.fraction) * sim.TickS

	sinceHit := float64(p.from.Tick-p.hitAt) + p.fraction
	frame.Impact = max(0, 1-sinceHit/impactTicks)
	switch {
	case sinceHit < noticeTicks:
		frame.Notice = text.Collision
	case p.from.OffRoad() && !p.task.AlongRoadOnly:
		frame.Notice = text.OffRoad
	case p.from.XRelM() < -sim.CarLengthM:
		frame.Notice = text.Overtaken
	}

	frame.Ghosts = ghosts.Append(frame.Ghosts, p.from.Tick, p.to.Tick, p.fraction)
	for i, shown := range frame.Ghosts {
		if shown.Guarding != "" {
			frame.Ghosts[i].Guarding = strings.ReplaceAll(text.Guarding, "{maneuver}", shown.Guarding)
		}
	}
}
