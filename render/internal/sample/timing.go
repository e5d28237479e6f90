package sample

import (
	"slices"
	"time"

	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

// Advance moves everything in a frame on by a tick, and sways the gap.
func Advance(f *snapshot.Frame) {
	stepM := f.State.Follower.SpeedMps * sim.TickS
	f.State.Tick++
	f.State.Follower.XM += stepM
	f.State.Leader.XM += stepM + 0.05*float64(1-f.State.Tick/200%2*2)
	for i := range f.Ghosts {
		g := &f.Ghosts[i]
		g.Car.XM += stepM
		for _, path := range g.Paths {
			for j := range path.Points {
				path.Points[j].XM += stepM
			}
		}
	}
}

// PercentileMs sorts the times, and returns the one that so many in a hundred do not exceed.
func PercentileMs(times []time.Duration, percent int) float64 {
	slices.Sort(times)
	return times[(len(times)*percent+99)/100-1].Seconds() * 1000
}
