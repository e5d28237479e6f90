package measures

import (
	"math"
	"testing"

	"tailgate/data"
)

// These tests spell out the numbers that the definitions publish, so that a constant cannot drift from them.

func TestABrakeResponseIsOverOnePercentWithinThreeSeconds(t *testing.T) {
	for name, c := range map[string]struct{ delayS, brake, wantS float64 }{
		"just pressed": {1, 0.011, 1}, "not pressed": {1, 0.009, math.NaN()},
		"just in time": {2.9, 1, 2.9}, "too late": {3.1, 1, math.NaN()},
	} {
		m := Of(attemptOf(t, "cbccc", func(timeS float64, tick *data.Tick) {
			if timeS > 1.5+c.delayS-1e-6 {
				tick.Controls.Brake = c.brake
			}
		}))
		expect(t, name, m.Brake.MeanS, c.wantS, 1e-9)
	}
}

// At its cut-off of 0.6 Hz the filter halves a swing, so one of 6° from side to side is just at the gap of 3°.
func TestReversalsAreFilteredAtSixTenthsOfAHertz(t *testing.T) {
	for swingDeg, want := range map[float64]float64{5.7: 0, 6.3: 72} {
		m := Of(attemptOf(t, minute, func(timeS float64, tick *data.Tick) {
			tick.Controls.WheelRad = swingDeg / 2 * degree * math.Sin(2*math.Pi*0.6*timeS)
		}))
		expect(t, "reversals a minute", m.ReversalsPerMin, want, 2.1)
	}
}
