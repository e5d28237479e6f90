package irl

import (
	"math"
	"slices"

	"tailgate/irl/internal/boxmin"
	"tailgate/sim"
)

// Steering is the feedback law by which a model holds a lane, which played-back steering rates cannot do.
// It commands lateral jerk, so it behaves alike at every speed. For large offsets its closed loop has the poles
// of (s + Settle)(s² + 2 Damping Frequency s + Frequency²), so it is stable by construction.
type Steering struct {
	SettlePerS     float64 `json:"settle_per_s"`
	FrequencyRadps float64 `json:"frequency_radps"`
	Damping        float64 `json:"damping"`
	// The driver aims at LaneShare times the leader's y, plus BiasM.
	LaneShare float64 `json:"lane_share"`
	BiasM     float64 `json:"bias_m"`
	// SpeedShare is how much of the leader's lateral speed the driver copies.
	SpeedShare float64 `json:"speed_share"`
	// Tolerance is the share of a small offset from the aim that the driver lets be.
	Tolerance float64 `json:"tolerance"`
}

// A fit starts from typicalSteering and stays between the limits, within which no run of swaps throws a car off the road.
var (
	typicalSteering = Steering{SettlePerS: 1.5, FrequencyRadps: 1.6, Damping: 0.45, LaneShare: 0.9, SpeedShare: 0.25, Tolerance: 0.55}
	leastSteering   = Steering{SettlePerS: 0.4, FrequencyRadps: 0.6, Damping: 0.35, LaneShare: 0.6, BiasM: -0.5}
	mostSteering    = Steering{SettlePerS: 5, FrequencyRadps: 2.5, Damping: 2, LaneShare: 1, BiasM: 0.5, SpeedShare: 0.6, Tolerance: 0.9}
)

func (s Steering) vector() []float64 {
	return []float64{s.SettlePerS, s.FrequencyRadps, s.Damping, s.LaneShare, s.BiasM, s.SpeedShare, s.Tolerance}
}

func steeringFrom(x []float64) Steering { return Steering{x[0], x[1], x[2], x[3], x[4], x[5], x[6]} }

func (s Steering) validate() error {
	keys := []string{"settle_per_s", "frequency_radps", "damping", "lane_share", "bias_m", "speed_share", "tolerance"}
	for i, value := range s.vector() {
		if err := within("steering."+keys[i], value, leastSteering.vector()[i], mostSteering.vector()[i]); err != nil {
			return err
		}
	}
	return nil
}

// lateral is a car's motion across the road.
type lateral struct{ yM, vyMps, ayMps2 float64 }

func lateralOf(f sim.Follower) lateral {
	return lateral{f.YM, f.VyMps(), -f.SpeedMps * f.SpeedMps * math.Tan(f.SteerRad) / sim.WheelbaseM}
}

func (s *Steering) jerkMps3(car lateral, leader *sim.Leader) float64 {
	const smallOffsetM = 0.7
	stiffness, drag := s.FrequencyRadps*s.FrequencyRadps, 2*s.Damping*s.FrequencyRadps
	offsetM := s.LaneShare*leader.YM + s.BiasM - car.yM
	offsetM *= 1 - s.Tolerance/math.Sqrt(1+square(offsetM*(1/smallOffsetM)))
	return s.SettlePerS*stiffness*offsetM + (stiffness+s.SettlePerS*drag)*(s.SpeedShare*leader.VyMps-car.vyMps) - (s.SettlePerS+drag)*car.ayMps2
}

func (s *Steering) steerRateRadps(f sim.Follower, leader sim.Leader) float64 {
	const (
		// Below this speed the law would ask for ever larger angles.
		leastSpeedMps = 5
		// From far off the road it aims at a nearer point, so that it returns at a shallow angle.
		farthestAimM = 8
	)
	car := lateralOf(f)
	car.yM = min(max(car.yM, -farthestAimM), farthestAimM)
	return -s.jerkMps3(car, &leader) * sim.WheelbaseM / square(max(f.SpeedMps, leastSpeedMps))
}

// nextSteerRad is the steering angle for the coming tick.
func (s *Steering) nextSteerRad(now sim.State) float64 {
	return now.Follower.SteerRad + s.steerRateRadps(now.Follower, now.Leader)*sim.TickS
}

// fitSteering finds the law whose forecasts, from the person's states, stay nearest to the person's lateral position.
func fitSteering(task sim.Task, c cut, train []sim.Trace) Steering {
	const (
		enoughSegments = 160
		// Errors beyond robustM count less than their square, so that one swerve does not decide the law.
		robustM = 0.02
		// A phase with no swap says little about some of the values. This keeps them typical.
		priorPull = 0.25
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
		forecasts[i] = lateralForecast{start: lateralOf(s.Follower), leader: expectedLeader(&task, s.Situation, c.steps)}
	}
	typical, low, high := typicalSteering.vector(), leastSteering.vector(), mostSteering.vector()
	residuals := func(x, out []float64) []float64 {
		law := steeringFrom(x)
		// Stepping every forecast together lets the processor overlap them.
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
	start, car lateral
	leader     []sim.Leader
}

func (f *lateralForecast) step(law *Steering, k int) (yM float64) {
	const t = sim.StepS
	if k == 0 {
		f.car = f.start
	}
	car := f.car
	jerk := law.jerkMps3(car, &f.leader[k])
	f.car = lateral{car.yM + car.vyMps*t + car.ayMps2*(t*t/2) + jerk*(t*t*t/6), car.vyMps + car.ayMps2*t + jerk*(t*t/2), car.ayMps2 + jerk*t}
	return f.car.yM
}
