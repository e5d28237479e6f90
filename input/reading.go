// Package input turns what a driver does into [sim.Controls]: the calibration of a wheel and pedals,
// the keyboard's smoothing, and the force that the wheel gives back. It also names what is wrong with
// a rig. Time and device states come in as arguments; package wheel supplies them from SDL.
package input

import (
	"time"

	"tailgate/sim"
)

// Reading is the wheel and pedals at one moment.
type Reading struct {
	At time.Time // when the devices were polled
	// Controls is zero for each control that is not trusted.
	Controls sim.Controls
	Raw      RawAxes
	// Connected reports whether every device of a calibration is attached.
	Connected bool
	// Disconnects counts lost connections, so that one mended between two frames is still noticed.
	Disconnects int
	Trusted     Trust
	Presses     Presses
	// Force is what the force law asks for, from -1 (full, to the left) to 1, even of a wheel with no motor.
	Force float64
	// letGo marks the pedals that have been pressed and now lie released, and so need only rest to be trusted.
	letGo Trust
}

// RawAxes are the device's own numbers, start-up values included.
type RawAxes struct {
	Steer, Throttle, Brake int16
}

// Trust says which controls have been seen to work since they were connected. Until its first report
// a wheel claims to be at full lock with both pedals floored.
type Trust struct {
	Steer, Throttle, Brake bool
}

// Ready reports whether the car can be driven.
func (r Reading) Ready() bool { return r.Need() == NeedNothing }

// Need returns the next thing that must be done before the car can be driven.
func (r Reading) Need() Need {
	switch {
	case !r.Connected:
		return NeedWheel
	// A pedal that only has to rest comes last, so that nobody is asked again for what they have just done.
	case !r.Trusted.Throttle && !r.letGo.Throttle:
		return NeedThrottle
	case !r.Trusted.Brake && !r.letGo.Brake:
		return NeedBrake
	case !r.Trusted.Steer:
		return NeedSteering
	case !r.Trusted.Brake:
		return NeedBrake
	case !r.Trusted.Throttle:
		return NeedThrottle
	}
	return NeedNothing
}

// Need is something that a person must do before the car can be driven.
type Need int

// The needs, in the order in which they are asked for.
const (
	NeedNothing Need = iota
	NeedWheel
	NeedThrottle
	NeedBrake
	NeedSteering
)

// String is the instruction in English.
func (n Need) String() string {
	return map[Need]string{
		NeedWheel:    "Plug in the wheel and pedals.",
		NeedThrottle: "Press the accelerator pedal, then let it go.",
		NeedBrake:    "Press the brake pedal, then let it go.",
		NeedSteering: "Turn the wheel a little each way, then centre it.",
	}[n]
}

// Button is what a press means on a screen.
type Button int

// The buttons.
const (
	Confirm Button = iota
	Back
	Left
	Right
	Pause
	buttonCount
)

func (b Button) String() string {
	return [buttonCount]string{"confirm", "back", "left", "right", "pause"}[b]
}

// Presses is a running record of presses, so that none is lost however seldom it is read.
type Presses struct {
	count  int
	latest [32]Button // a ring
}

// Since returns the presses made after an earlier reading, in order, up to the latest 32.
func (p Presses) Since(earlier Presses) []Button {
	var pressed []Button
	for i := max(earlier.count, p.count-len(p.latest)); i < p.count; i++ {
		pressed = append(pressed, p.latest[i%len(p.latest)])
	}
	return pressed
}

func (p *Presses) add(b Button) {
	p.latest[p.count%len(p.latest)] = b
	p.count++
}
