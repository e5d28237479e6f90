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

// moment is a time between two ticks, live or recorded.
type moment struct {
	task     *sim.Task
	from, to sim.State
	fraction float64
	controls sim.Controls
	hitAt    int // the tick of the latest collision, or neverHit
}

// fill draws the cars into a frame.
func (m moment) fill(frame *snapshot.Frame, ghosts *ghost.Pack, text *protocol.Text) {
	frame.State = m.from
	frame.State.Follower = ghost.Between(m.from.Follower, m.to.Follower, m.fraction)
	frame.State.Leader.XM += (m.to.Leader.XM - m.from.Leader.XM) * m.fraction
	frame.State.Leader.YM += (m.to.Leader.YM - m.from.Leader.YM) * m.fraction
	frame.LeaderBraking = m.task.Maneuvers[m.from.Maneuver].PeakAccelMps2 < 0 && m.to.Tick > 0
	if m.task.Unscripted { // its labels are hindsight
		frame.LeaderBraking = (m.from.Leader.VxMps-m.to.Leader.VxMps)/sim.TickS > leaderLampFromMps2
	}
	frame.FollowerBraking = m.controls.Brake > brakeLampFrom

	frame.CueAgeS = (float64(m.from.Tick%m.task.ManeuverTicks()) + m.fraction) * sim.TickS

	sinceHit := float64(m.from.Tick-m.hitAt) + m.fraction
	frame.Impact = max(0, 1-sinceHit/impactTicks)
	switch {
	case sinceHit < noticeTicks:
		frame.Notice = text.Collision
	case m.from.OffRoad() && !m.task.AlongRoadOnly:
		frame.Notice = text.OffRoad
	case m.from.XRelM() < -sim.CarLengthM:
		frame.Notice = text.Overtaken
	}

	frame.Ghosts = ghosts.Append(frame.Ghosts, m.from.Tick, m.to.Tick, m.fraction)
	for i, shown := range frame.Ghosts {
		if shown.Guarding != "" {
			frame.Ghosts[i].Guarding = strings.ReplaceAll(text.Guarding, "{maneuver}", shown.Guarding)
		}
	}
}
