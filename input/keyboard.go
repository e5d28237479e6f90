package input

import (
	"math"

	"tailgate/sim"
)

const (
	// keyDriftMps is the speed across the road that a held key asks for: a lane in a little over a second.
	keyDriftMps = 2.4
	// keyHeadingRad limits the car's angle to the road when it is slow.
	keyHeadingRad = 0.2
	// keyHeadingLagS and keyWheelLagS make the heading settle in about half a second with no swing.
	keyHeadingLagS = 0.25
	keyWheelLagS   = 0.07
	// keyMinSpeedMps keeps the steering finite at a standstill.
	keyMinSpeedMps = 5

	keyThrottleRiseS = 0.6
	keyBrakeRiseS    = 0.7
	keyPedalFallS    = 0.2
)

// Keys are the driving keys that are held during a tick.
type Keys struct {
	Left, Right, Throttle, Brake bool
}

// Keyboard turns held keys into smooth controls.
//
// The car integrates its steering angle twice, so nobody can hold a lane at speed with keys that set
// that angle. Here a key asks for a drift across the road, and the wheel is turned to give it. With no
// key down the car straightens wherever it is: nothing draws it to a lane.
type Keyboard struct {
	vehicle  sim.Vehicle
	controls sim.Controls
}

// NewKeyboard returns a keyboard with the wheel centred and the pedals released.
func NewKeyboard(vehicle sim.Vehicle) *Keyboard { return &Keyboard{vehicle: vehicle} }

// Step returns the controls for the next tick. Call it once a tick.
func (k *Keyboard) Step(keys Keys, car sim.Follower) sim.Controls {
	speed := max(car.SpeedMps, keyMinSpeedMps)
	heading := 0.0
	if keys.Left != keys.Right {
		heading = min(keyDriftMps/speed, keyHeadingRad)
		if keys.Left {
			heading = -heading
		}
	}
	yawRate := (heading - car.HeadingRad) / keyHeadingLagS
	wanted := k.vehicle.ControlsFor(0, -math.Atan(yawRate*sim.WheelbaseM/speed))
	k.controls = sim.Controls{
		WheelRad: k.controls.WheelRad + (wanted.WheelRad-k.controls.WheelRad)*sim.TickS/keyWheelLagS,
		Throttle: keyPedal(k.controls.Throttle, keys.Throttle, keyThrottleRiseS),
		Brake:    keyPedal(k.controls.Brake, keys.Brake, keyBrakeRiseS),
	}
	return k.controls
}

func keyPedal(travel float64, held bool, riseS float64) float64 {
	if held {
		return min(1, travel+sim.TickS/riseS)
	}
	return max(0, travel-sim.TickS/keyPedalFallS)
}
