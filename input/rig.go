package input

import (
	"math"
	"time"
)

const (
	// trustedPress is how far a pedal must go down to count as pressed.
	trustedPress = 0.25
	// A pedal must lie released for as long as it was last down, within these bounds. A reversed pedal
	// reads as released only while a foot holds it down, and lies at the other end for longer.
	minPedalRest, maxPedalRest = 500 * time.Millisecond, 2 * time.Second
	// trustedCentreRad is how near the centre the wheel must come before it steers the car.
	trustedCentreRad = 20 * radPerDeg
	// stuckAfter is how long a pedal must rest down, during the check, before that is called a fault.
	stuckAfter = 3 * time.Second
)

// Rig follows the attached devices through plugging, start-up and unplugging, and turns their states into readings.
type Rig struct {
	saved       Saved
	calibration Calibration
	// chosen is set from the first connection on. No other device may then take over the car.
	chosen          bool
	instances       [3]int
	steering        steeringWatch
	throttle, brake pedalWatch
	reading         Reading
}

// NewRig returns a rig that drives with the first attached wheel that has a saved calibration or a profile.
func NewRig(saved Saved) *Rig { return &Rig{saved: saved} }

// Calibration returns the calibration in use, once a wheel has been connected.
func (r *Rig) Calibration() (Calibration, bool) { return r.calibration, r.chosen }

// Update takes one poll of the attached devices.
func (r *Rig) Update(now time.Time, attached []DeviceState) Reading {
	if !r.chosen {
		r.calibration, r.chosen = r.choose(attached)
	}
	raw, instances, connected := r.calibration.sample(attached)
	connected = connected && r.chosen
	continues := connected && r.reading.Connected && instances == r.instances
	if r.reading.Connected && !continues {
		r.reading.Disconnects++
	}
	r.reading = Reading{At: now, Connected: connected, Disconnects: r.reading.Disconnects, Presses: r.reading.Presses}
	if !connected {
		return r.reading
	}
	wheel := r.calibration.Steering.Device.find(attached)
	if wheel.RangeDeg > 0 {
		r.calibration.Steering.RangeDeg = wheel.RangeDeg
	}
	r.calibration.DriverGain = wheel.DriverGain
	if continues { // a button that is down at start-up was not pressed
		r.notePresses(wheel.Pressed)
	} else {
		r.instances = instances
		r.steering = steeringWatch{last: raw[0]}
		r.throttle = pedalWatch{last: raw[1], stillSince: now}
		r.brake = pedalWatch{last: raw[2], stillSince: now}
	}
	r.reading.Raw = RawAxes{raw[0], raw[1], raw[2]}
	r.throttle.follow(r.calibration.Throttle, raw[1], now)
	r.brake.follow(r.calibration.Brake, raw[2], now)
	// No control earns trust while a pedal is down. Otherwise holding a reversed pedal would pass for letting it go.
	feetOff := !r.throttle.down() && !r.brake.down()
	r.reading.Controls.WheelRad = r.steering.update(r.calibration.Steering, raw[0], feetOff)
	r.reading.Controls.Throttle = r.throttle.control(now, feetOff)
	r.reading.Controls.Brake = r.brake.control(now, feetOff)
	r.reading.Trusted = Trust{r.steering.trusted, r.throttle.trusted, r.brake.trusted}
	r.reading.letGo = Trust{Throttle: r.throttle.pressed && !r.throttle.down(), Brake: r.brake.pressed && !r.brake.down()}
	return r.reading
}

// choose prefers a wheel to a pad, which may be plugged in for some other purpose.
func (r *Rig) choose(attached []DeviceState) (best Calibration, found bool) {
	for _, device := range attached {
		c, known := r.saved.calibrationFor(device.Device)
		if _, _, complete := c.sample(attached); known && complete && c.Steering.RangeDeg > best.Steering.RangeDeg {
			best, found = c, true
		}
	}
	return best, found
}

func (c Calibration) sample(attached []DeviceState) (raw [3]int16, instances [3]int, complete bool) {
	for i, axis := range c.axes() {
		if raw[i], complete = axis.read(attached); !complete {
			return raw, instances, false
		}
		instances[i] = axis.Device.find(attached).Instance
	}
	return raw, instances, true
}

func (r *Rig) notePresses(numbers []int) {
	for _, number := range numbers {
		if button, mapped := r.calibration.Buttons.meaning(number); mapped {
			r.reading.Presses.add(button)
		}
	}
}

// steeringWatch trusts an axis after two changes. The first may only be the start-up value giving way
// to the first report, after which SDL holds the axis still until it has moved 5.6 degrees.
type steeringWatch struct {
	last    int16
	changes int
	trusted bool
}

func (w *steeringWatch) update(s Steering, raw int16, feetOff bool) float64 {
	if raw != w.last {
		w.last = raw
		w.changes++
	}
	angle := s.angleRad(raw)
	w.trusted = w.trusted || feetOff && w.changes >= 2 && math.Abs(angle) < min(trustedCentreRad, s.lockRad()/2)
	if !w.trusted {
		return 0
	}
	return angle
}

// pedalWatch trusts a pedal once it has been released, then pressed, and then has rested at released.
// The start-up value looks like a press, so it does not count.
type pedalWatch struct {
	last       int16 // the value when it last moved by more than noise
	stillSince time.Time
	travel     float64
	// leftAt and returnedAt are when it last left the released position, and when it came back.
	leftAt, returnedAt                time.Time
	moved, released, pressed, trusted bool
}

func (w *pedalWatch) follow(p Pedal, raw int16, now time.Time) {
	if distance(raw, w.last) > axisNoise {
		w.last, w.stillSince, w.moved = raw, now, true
	}
	travel := p.travel(raw)
	if w.travel == 0 && travel > 0 {
		w.leftAt = now
	} else if w.travel > 0 && travel == 0 {
		w.returnedAt = now
	}
	w.travel = travel
	w.released = w.released || travel == 0
	w.pressed = w.pressed || w.released && travel > trustedPress
}

// down is false for a pedal that has not moved, which may still show a start-up value.
func (w *pedalWatch) down() bool { return w.moved && w.travel > 0 }

// control returns the travel that may reach the car.
func (w *pedalWatch) control(now time.Time, feetOff bool) float64 {
	rest := min(max(w.returnedAt.Sub(w.leftAt), minPedalRest), maxPedalRest)
	w.trusted = w.trusted || w.pressed && feetOff && now.Sub(w.returnedAt) >= rest
	if !w.trusted {
		return 0
	}
	return w.travel
}

// axisNoise is the jitter of an axis at rest: a little over two steps of an 8-bit pedal.
const axisNoise = 600

// resting returns where a pedal has lain for some time, or 0 while it moves or may still show a start-up value.
func (w *pedalWatch) resting(now time.Time) float64 {
	if now.Sub(w.stillSince) < stuckAfter || !w.moved && (w.last == 0 || w.last == math.MinInt16) {
		return 0
	}
	return w.travel
}
