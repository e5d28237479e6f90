package input

import (
	"math"
	"runtime"
	"time"

	"tailgate/sim"
)

// Forces are shares of the motor's full strength, positive to the right.
const (
	forceCap    = 0.6
	forceRampIn = time.Second
	// feedLifetime is how long a force outlives the last word from the game.
	feedLifetime = 200 * time.Millisecond

	// A geared wheel does not move for less than about a fifth of full force, so centring rises to
	// that within a few degrees and more slowly from there.
	centringBase      = 0.2
	centringBaseRad   = 5 * radPerDeg
	centringPerRad    = 0.45
	centringFullAtMps = 50
	dampingPerRadps   = 0.03
	wheelRateLagS     = 0.04

	rumbleForce = 0.25
	rumbleHz    = 12
	// rumbleFullAtMps lets the rumble die away as the car stops.
	rumbleFullAtMps = 10
	joltForce       = 0.8
	joltHz          = 6
	joltS           = 2.0 / joltHz // whole cycles, so that it has no side

	// With the wrong sign, centring would drive the wheel into its stop. While the sign is unconfirmed,
	// centring and damping are capped lower and fade to nothing between these shares of full lock.
	unconfirmedCap      = 0.35
	unconfirmedFadeFrom = 0.3
	unconfirmedFadeTo   = 0.5
)

// effectsRunOut is set where a force has been shown to end by itself when this process freezes or is killed.
// Linux times an effect in the kernel. DirectInput leaves that to the maker's driver, which may do it inside this process.
// Elsewhere, therefore, the limits of an unconfirmed sign always hold, and bound the whole force.
var effectsRunOut = runtime.GOOS == "linux"

// motorCap is the most that the motor is ever asked for.
func motorCap() float64 {
	if effectsRunOut {
		return forceCap
	}
	return unconfirmedCap
}

// ForceLaw computes the one constant force that stands for spring, damper, rumble and jolt, since a
// G29's driver offers no other. The zero value gives no force.
type ForceLaw struct {
	car      sim.State
	strength float64
	fedAt    time.Time
	rampFrom time.Time
	joltFrom time.Time

	angleAt   time.Time
	angleRad  float64
	rateRadps float64
}

// Feed tells the law of the car. The force ends soon after the last call, and is ramped in again after that.
func (f *ForceLaw) Feed(now time.Time, car sim.State, strength float64) {
	if !f.alive(now) {
		f.rampFrom = now
	} else if car.IncidentsSince(f.car).Collision {
		f.joltFrom = now
	}
	f.car, f.strength, f.fedAt = car, min(strength, 1), now
}

// Stop ends the force at once.
func (f *ForceLaw) Stop() { *f = ForceLaw{} }

func (f *ForceLaw) alive(now time.Time) bool {
	return f.strength > 0 && now.Sub(f.fedAt) <= feedLifetime
}

// Force returns the force for a reading, from -1 (full, to the left) to 1. Call it for every reading, in order.
func (f *ForceLaw) Force(r Reading, c Calibration) float64 {
	if !f.alive(r.At) || !r.Trusted.Steer {
		f.Stop()
		return 0
	}
	f.followWheel(r.At, r.Controls.WheelRad)
	steady := f.centring() - dampingPerRadps*f.rateRadps
	if !c.Force.Confirmed || !effectsRunOut {
		turned := math.Abs(f.angleRad) / c.Steering.lockRad()
		steady = limit(steady, unconfirmedCap) * share(unconfirmedFadeTo-turned, unconfirmedFadeTo-unconfirmedFadeFrom)
	}
	sinceS := r.At.Sub(f.rampFrom).Seconds()
	// The steady part is capped first, so that a rumble is still felt on top of it.
	total := limit(limit(steady, forceCap)+f.rumble(sinceS)+f.jolt(r.At), motorCap())
	force := total * f.strength * share(sinceS, forceRampIn.Seconds())
	if math.IsNaN(force) {
		return 0
	}
	return force
}

func (f *ForceLaw) followWheel(now time.Time, angleRad float64) {
	if elapsedS := now.Sub(f.angleAt).Seconds(); !f.angleAt.IsZero() && elapsedS > 0 {
		f.rateRadps += (angleRad - f.angleRad - f.rateRadps*elapsedS) / (wheelRateLagS + elapsedS)
	}
	f.angleAt, f.angleRad = now, angleRad
}

func (f *ForceLaw) centring() float64 {
	spring := centringBase*math.Tanh(f.angleRad/centringBaseRad) + centringPerRad*f.angleRad
	return -spring * math.Sqrt(share(f.car.Follower.SpeedMps, centringFullAtMps))
}

func (f *ForceLaw) rumble(sinceS float64) float64 {
	if !f.car.OverEdge() {
		return 0
	}
	return rumbleForce * share(f.car.Follower.SpeedMps, rumbleFullAtMps) * math.Sin(2*math.Pi*rumbleHz*sinceS)
}

func (f *ForceLaw) jolt(now time.Time) float64 {
	sinceS := now.Sub(f.joltFrom).Seconds()
	if sinceS < 0 || sinceS >= joltS {
		return 0
	}
	return joltForce * (1 - sinceS/joltS) * math.Cos(2*math.Pi*joltHz*sinceS)
}

func limit(value, bound float64) float64 { return min(max(value, -bound), bound) }

// share is part over whole, held within 0 and 1.
func share(part, whole float64) float64 { return min(max(part/whole, 0), 1) }
