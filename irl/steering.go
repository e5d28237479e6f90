package irl

import (
	"math"

	"tailgate/irl/internal/boxmin"
	"tailgate/sim"
)

// Steering is the feedback law by which a model holds a lane, which played-back steering rates cannot do.
// It commands lateral jerk, so it behaves alike at every speed. Its closed loop has the poles of
// (s + Settle)(s² + 2 Damping Frequency s + Frequency²), so it is stable for any positive values.
type Steering struct {
	SettlePerS     float64 `json:"settle_per_s"`
	FrequencyRadps float64 `json:"frequency_radps"`
	Damping        float64 `json:"damping"`
	// The driver aims at LaneShare times the leader's y, plus BiasM.
	LaneShare float64 `json:"lane_share"`
	BiasM     float64 `json:"bias_m"`
	// SpeedShare is how much of the leader's lateral speed the driver copies.
	SpeedShare float64 `json:"speed_share"`
}

// A fit starts from typicalSteering and stays between the limits, within which no script of swaps takes a car off the road.
var (
	typicalSteering = Steering{SettlePerS: 4, FrequencyRadps: 1, Damping: 0.7, LaneShare: 0.9}
	leastSteering   = Steering{SettlePerS: 1, FrequencyRadps: 0.5, Damping: 0.4, LaneShare: 0.6, BiasM: -0.3}
	mostSteering    = Steering{SettlePerS: 9, FrequencyRadps: 2.5, Damping: 2, LaneShare: 1, BiasM: 0.3, SpeedShare: 0.5}
)

func (s Steering) vector() []float64 {
	return []float64{s.SettlePerS, s.FrequencyRadps, s.Damping, s.LaneShare, s.BiasM, s.SpeedShare}
}

func steeringFrom(x []float64) Steering { return Steering{x[0], x[1], x[2], x[3], x[4], x[5]} }

func (s Steering) validate() error {
	keys := []string{"settle_per_s", "frequency_radps", "damping", "lane_share", "bias_m", "speed_share"}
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

func (s *Steering) jerkMps3(car lateral, leaderYM, leaderVyMps float64) float64 {
	stiffness, drag := s.FrequencyRadps*s.FrequencyRadps, 2*s.Damping*s.FrequencyRadps
	return s.SettlePerS*stiffness*(s.LaneShare*leaderYM+s.BiasM-car.yM) +
		(stiffness+s.SettlePerS*drag)*(s.SpeedShare*leaderVyMps-car.vyMps) -
		(s.SettlePerS+drag)*car.ayMps2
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
	return -s.jerkMps3(car, leader.YM, leader.VyMps) * sim.WheelbaseM / square(max(f.SpeedMps, leastSpeedMps))
}

// nextSteerRad is the steering angle for the coming tick.
func (s *Steering) nextSteerRad(now sim.State) float64 {
	return now.Follower.SteerRad + s.steerRateRadps(now.Follower, now.Leader)*sim.TickS
}

var devSteerPrior = 0.3

// fitSteering finds the law whose short rollouts, from the person's states and behind the recorded leader,
// stay nearest to the person's lateral position.
func fitSteering(runs [][]sim.State) Steering {
	const (
		windowSteps = 15
		maxWindows  = 270
		// Errors beyond this count less than their square, so that one swerve does not decide the law.
		robustM = 0.1
	)
	type window struct {
		start  lateral
		states []sim.State
	}
	total := 0
	for _, run := range runs {
		total += len(run)
	}
	var windows []window
	for _, run := range runs {
		for start := 0; start+windowSteps < len(run); start += 1 + total/maxWindows {
			windows = append(windows, window{lateralOf(run[start].Follower), run[start:][:windowSteps+1]})
		}
	}
	typical, low, high := typicalSteering.vector(), leastSteering.vector(), mostSteering.vector()
	residuals := func(x, out []float64) []float64 {
		law := steeringFrom(x)
		for _, w := range windows {
			car := w.start
			for k := 1; k <= windowSteps; k++ {
				const t = sim.StepS
				leader := &w.states[k-1].Leader
				jerk := law.jerkMps3(car, leader.YM, leader.VyMps)
				car = lateral{car.yM + car.vyMps*t + car.ayMps2*(t*t/2) + jerk*(t*t*t/6), car.vyMps + car.ayMps2*t + jerk*(t*t/2), car.ayMps2 + jerk*t}
				if k%5 == 0 {
					errorM := car.yM - w.states[k].Follower.YM
					out = append(out, errorM/math.Sqrt(1+math.Abs(errorM)/robustM))
				}
			}
		}
		// A phase with no swap says little about some of the values, which then stay typical.
		for i, value := range x {
			out = append(out, devSteerPrior*(value-typical[i])/(high[i]-low[i]))
		}
		return out
	}
	return steeringFrom(boxmin.LeastSquares{Residuals: residuals, Low: low, High: high, Step: 1e-5, Rounds: 12}.Minimise(typical))
}
