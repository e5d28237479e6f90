package sim_test

import (
	"math"
	"testing"

	"tailgate/sim"
)

// With the steering held, a car runs on a circle of radius wheelbase / tan(steer).
func TestATurningCarStaysOnItsCircle(t *testing.T) {
	const radiusM, speedMps, headingRad = 50.0, 20.0, 0.5
	car := sim.Follower{HeadingRad: headingRad, SpeedMps: speedMps, SteerRad: -math.Atan(sim.WheelbaseM / radiusM)}
	for range sim.TicksPerSecond {
		car = car.Advance(0, 0, sim.TickS)
	}
	turned := headingRad + speedMps/radiusM
	near(t, "heading", car.HeadingRad, turned, 1e-12)
	near(t, "x", car.XM, radiusM*(math.Sin(turned)-math.Sin(headingRad)), 5e-4)
	near(t, "y", car.YM, radiusM*(math.Cos(headingRad)-math.Cos(turned)), 5e-4)
}

func TestTheWarmUpEndsAtTheSameTickInATraceThatStartsLate(t *testing.T) {
	// Six maneuvers of 1.5 s are 540 ticks.
	for start, want := range map[int]int{0: 540, 30: 540, 600: 600} {
		trace := sim.Trace{Task: sim.StudyTask()}
		for tick := start; tick < 1200; tick++ {
			trace.States = append(trace.States, sim.State{Tick: tick})
		}
		if got := trace.AfterWarmUp()[0].Tick; got != want {
			t.Errorf("a trace from tick %d is analysed from tick %d, want %d", start, got, want)
		}
	}
}
