package irl

import (
	"math"
	"slices"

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
	typicalSteering = Steering{SettlePerS: 1.5, FrequencyRadps: 1.6, Damping: 0.45, LaneShare: 0.9, SpeedShare: 0.25, Tolerance: 0.9}
	leastSteering   = Steering{SettlePerS: 0.4, FrequencyRadps: 0.6, Damping: 0.35, LaneShare: 0.6, BiasM: -0.5}
	mostSteering    = Steering{SettlePerS: 5, FrequencyRadps: 2.5, Damping: 2, LaneShare: 1, BiasM: 0.5, SpeedShare: 0.6, Tolerance: 0.97}
)

func (s Steering) vector() []float64 {
	return []float64{s.SettlePerS, s.FrequencyRadps, s.Damping, s.LaneShare, s.BiasM, s.SpeedShare, s.Tolerance}
}

func steeringFrom(x []float64) Steering { return Steering{x[0], x[1], x[2], x[3], x[4], x[5], x[6]} }

func (s Steering) validate() error {
	keys := []string{"settle_per_s", "frequency_radps", "damping", "lane_share", "bias_m", "speed_share", "tolerance"}
	for i, value := range s.vector() {
		if err := sim.Within("steering."+keys[i], value, leastSteering.vector()[i], mostSteering.vector()[i]); err != nil {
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

// The person's last steering rate may differ from the law's. A forecast adds strayShare of that difference
// to its first step, and multiplies it by strayFade for each later one.
const (
	strayShare = 0.4
	strayFade  = 0.7
)

// steer returns an action with the law's steering in place of its own, behind the leader's expected states.
func (s *Steering) steer(action Action, from Situation, leader []sim.Leader) Action {
	steered, car := slices.Clone(action), from.Follower
	strayRadps := strayShare * (from.Last.SteerRateRadps - s.steerRateRadps(car, leader[0]))
	for k := range steered {
		steered[k].SteerRateRadps = s.steerRateRadps(car, leader[k]) + strayRadps
		car, strayRadps = car.Advance(steered[k].AccelMps2, steered[k].SteerRateRadps, sim.StepS), strayFade*strayRadps
	}
	return steered
}

// nextSteerRad is the steering angle for the coming tick.
func (s *Steering) nextSteerRad(now sim.State) float64 {
	return now.Follower.SteerRad + s.steerRateRadps(now.Follower, now.Leader)*sim.TickS
}
