package sim

import "math"

// maxSteerRad is the road wheels' lock.
const maxSteerRad = 0.6

// Controls is what a driver does with wheel and pedals.
type Controls struct {
	WheelRad float64 // the steering wheel's angle, positive to the right
	Throttle float64 // 0 released, 1 floored
	Brake    float64 // 0 released, 1 floored
}

// Driver is a person, a simulated participant or a ghost. It is asked once a tick, in order.
type Driver interface {
	Drive(State) Controls
}

// Vehicle maps wheel and pedals to the follower's motion.
type Vehicle struct {
	SteeringRatio    float64 `json:"steering_ratio"`
	FullThrottleMps2 float64 `json:"full_throttle_mps2"`
	FullBrakeMps2    float64 `json:"full_brake_mps2"` // negative
	CoastMps2        float64 `json:"coast_mps2"`
}

// AccelMps2 is the acceleration the pedals ask for. Each is linear from coasting to its limit, and the two add.
func (v Vehicle) AccelMps2(c Controls) float64 {
	return v.CoastMps2 +
		clamp(c.Throttle, 0, 1)*(v.FullThrottleMps2-v.CoastMps2) +
		clamp(c.Brake, 0, 1)*(v.FullBrakeMps2-v.CoastMps2)
}

// ControlsFor returns the controls that come nearest to an acceleration and a steering angle.
func (v Vehicle) ControlsFor(accelMps2, steerRad float64) Controls {
	beyondCoasting := accelMps2 - v.CoastMps2
	return Controls{
		WheelRad: -clamp(steerRad, -maxSteerRad, maxSteerRad) * v.SteeringRatio,
		Throttle: clamp(beyondCoasting/(v.FullThrottleMps2-v.CoastMps2), 0, 1),
		Brake:    clamp(beyondCoasting/(v.FullBrakeMps2-v.CoastMps2), 0, 1),
	}
}

// Step moves a follower one tick. Every car that is driven, live or not, moves by this function.
func (v Vehicle) Step(f Follower, c Controls) Follower {
	f.SteerRad = clamp(-c.WheelRad/v.SteeringRatio, -maxSteerRad, maxSteerRad)
	return f.Advance(v.AccelMps2(c), 0, TickS)
}

// clamp reads NaN as 0, so one bad sample cannot poison every later state, and never returns -0,
// which SQLite would store as 0.
func clamp(value, low, high float64) float64 {
	if math.IsNaN(value) || value == 0 {
		return 0
	}
	return min(max(value, low), high)
}
