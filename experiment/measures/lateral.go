package measures

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/data"
	"tailgate/sim"
)

const (
	// laneChangeS is the time that a driver is given to follow the leader into the other lane.
	laneChangeS = 3
	// A reversal is a turn of over reversalGapDeg, after the wheel's angle is low-pass filtered.
	reversalGapDeg   = 3
	reversalCutOffHz = 0.6
)

// lanePositionSDM leaves out lane changes, which would swamp the weaving that the measure is for. In each stretch
// between them, position is measured from the centre of the lane that holds the car's mean position.
func lanePositionSDM(task sim.Task, ticks []data.Tick, first int) float64 {
	var offsets, stretch []float64
	endStretch := func() {
		floats.AddConst(-math.Copysign(sim.LaneWidthM/2, mean(stretch)), stretch)
		offsets, stretch = append(offsets, stretch...), stretch[:0]
	}
	settledAt := first
	for i, t := range ticks {
		if maneuver(task, t).SwapsLane {
			endStretch()
			settledAt = max(first, i+1+laneChangeS*sim.TicksPerSecond)
		} else if i >= settledAt {
			stretch = append(stretch, t.State.Follower.YM)
		}
	}
	if endStretch(); len(offsets) < sim.TicksPerSecond {
		return math.NaN()
	}
	return stat.StdDev(offsets, nil)
}

// maneuver returns the one under way in a tick, or the zero Maneuver if the tick names none of the task's.
func maneuver(task sim.Task, t data.Tick) sim.Maneuver {
	if id := int(t.State.Maneuver); id >= 0 && id < len(task.Maneuvers) {
		return task.Maneuvers[id]
	}
	return sim.Maneuver{}
}

// reversalsPerMin is Markkula and Engström's (2006) rate, for one wheel angle a tick.
func reversalsPerMin(wheelRad []float64) float64 {
	const gapRad = reversalGapDeg * math.Pi / 180
	smooth := lowPass(wheelRad)
	low, high, count := smooth[0], smooth[0], 0
	for i := 1; i+1 < len(smooth); i++ {
		angle := smooth[i]
		before, after := angle-smooth[i-1], smooth[i+1]-angle
		if stationary := before == 0 || before*after < 0; !stationary {
			continue
		}
		if low = min(low, angle); angle-low > gapRad {
			low, count = angle, count+1
		}
		if high = max(high, angle); high-angle > gapRad {
			high, count = angle, count+1
		}
	}
	return float64(count) / (float64(len(smooth)-1) * sim.TickS) * 60
}

// lowPass runs a second-order Butterworth filter forward and then backward, so that it delays nothing.
func lowPass(signal []float64) []float64 {
	k := math.Tan(math.Pi * reversalCutOffHz / sim.TicksPerSecond)
	scale := 1 / (1 + math.Sqrt2*k + k*k)
	b0, a1, a2 := k*k*scale, 2*(k*k-1)*scale, (1-math.Sqrt2*k+k*k)*scale
	out := slices.Clone(signal)
	for range 2 {
		x1, x2, y1, y2 := out[0], out[0], out[0], out[0]
		for i, x := range out {
			out[i] = b0*(x+2*x1+x2) - a1*y1 - a2*y2
			x1, x2, y1, y2 = x, x1, out[i], y1
		}
		slices.Reverse(out)
	}
	return out
}
