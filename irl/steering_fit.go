package irl

import (
	"math"
	"slices"

	"tailgate/irl/internal/boxmin"
	"tailgate/sim"
)

// fitSteering finds the law whose forecasts, from the person's states, stay nearest to the person's lateral position.
func fitSteering(task sim.Task, c cut, train []sim.Trace) Steering {
	const (
		enoughSegments = 160
		// Errors beyond robustM count less than their square, so that one swerve does not decide the law.
		robustM = 0.01
		// A phase with no swap says little about some of the values. This keeps them typical.
		priorPull = 0.4
	)
	segments := c.across(train, 0)
	for shift := 3; shift <= 6 && len(segments) < enoughSegments; shift += 3 {
		segments = append(segments, c.across(train, shift)...)
	}
	// A forecast cannot know of a swap that begins within it, so such a segment says nothing about the law.
	segments = slices.DeleteFunc(segments, func(s segment) bool {
		return s.StepsDone+c.steps > task.ManeuverSteps && task.Maneuvers[s.next].SwapsLane
	})
	forecasts := make([]lateralForecast, len(segments))
	for i, s := range segments {
		forecasts[i] = lateralForecast{
			start: lateralOf(s.Follower), leader: expectedLeader(&task, s.Situation, c.steps),
			lastJerkMps3: -s.Last.SteerRateRadps * square(s.Follower.SpeedMps) / sim.WheelbaseM,
		}
	}
	typical, low, high := typicalSteering.vector(), leastSteering.vector(), mostSteering.vector()
	residuals := func(x, out []float64) []float64 {
		law := steeringFrom(x)
		// Forecasts are the inner loop because they are independent, so the processor can work on several at once.
		for k := range c.steps {
			for i := range forecasts {
				yM := forecasts[i].step(&law, k)
				if (c.steps-1-k)%sampleSteps == 0 {
					errorM := yM - segments[i].observed[k+1].YM
					out = append(out, errorM/math.Sqrt(1+math.Abs(errorM)/robustM))
				}
			}
		}
		for i, value := range x {
			out = append(out, priorPull*(value-typical[i])/(high[i]-low[i]))
		}
		return out
	}
	return steeringFrom(boxmin.LeastSquares{Residuals: residuals, Low: low, High: high, Step: 1e-5, Rounds: 15}.Minimise(typical))
}

// lateralForecast is a rollout across the road, in the small-angle form that needs no trigonometry.
type lateralForecast struct {
	start, car              lateral
	leader                  []sim.Leader
	lastJerkMps3, strayMps3 float64
}

func (f *lateralForecast) step(law *Steering, k int) (yM float64) {
	const t = sim.StepS
	if k == 0 {
		f.car, f.strayMps3 = f.start, strayShare*(f.lastJerkMps3-law.jerkMps3(f.start, &f.leader[0]))
	}
	car := f.car
	jerk := law.jerkMps3(car, &f.leader[k]) + f.strayMps3
	f.strayMps3 *= strayFade
	f.car = lateral{car.yM + car.vyMps*t + car.ayMps2*(t*t/2) + jerk*(t*t*t/6), car.vyMps + car.ayMps2*t + jerk*(t*t/2), car.ayMps2 + jerk*t}
	return f.car.yM
}
