package input

import (
	"math"
	"time"
)

const (
	// trustedPress is how far a pedal must go down to count as pressed.
	trustedPress = 0.25
	// trustedCentreRad is how near the centre the wheel must come before it steers the car.
	trustedCentreRad = 20 * radPerDeg
	// stuckAfter is how long an untrusted pedal must rest part way down before that is called a fault.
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
	if continues { // a button that is down at start-up was not pressed
		r.notePresses(wheel.Pressed)
	} else {
		r.instances = instances
		r.steering = steeringWatch{last: raw[0]}
		r.throttle = pedalWatch{last: raw[1], stillSince: now}
		r.brake = pedalWatch{last: raw[2], stillSince: now}
	}
	r.reading.Raw = RawAxes{raw[0], raw[1], raw[2]}
	r.reading.Controls.WheelRad = r.steering.update(r.calibration.Steering, raw[0])
	r.reading.Controls.Throttle = r.throttle.update(r.calibration.Throttle, raw[1], now)
	r.reading.Controls.Brake = r.brake.update(r.calibration.Brake, raw[2], now)
	r.reading.Trusted = Trust{r.steering.trusted, r.throttle.trusted, r.brake.trusted}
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

func (w *steeringWatch) update(s Steering, raw int16) float64 {
	if raw != w.last {
		w.last = raw
		w.changes++
	}
	angle := s.angleRad(raw)
	w.trusted = w.trusted || w.changes >= 2 && math.Abs(angle) < min(trustedCentreRad, s.lockRad()/2)
	if !w.trusted {
		return 0
	}
	return angle
}

// pedalWatch trusts a pedal after a press and a release. The start-up value looks like a press, so it does not count.
type pedalWatch struct {
	last                    int16
	stillSince              time.Time
	moved, pressed, trusted bool
}

func (w *pedalWatch) update(p Pedal, raw int16, now time.Time) float64 {
	if distance(raw, w.last) > axisNoise {
		w.last, w.stillSince, w.moved = raw, now, true
	}
	travel := p.travel(raw)
	w.pressed = w.pressed || w.moved && travel > trustedPress
	w.trusted = w.trusted || w.pressed && travel == 0
	if !w.trusted {
		return 0
	}
	return travel
}

// axisNoise is the jitter of an axis at rest: a little over two steps of an 8-bit pedal.
const axisNoise = 600

// resting returns where a pedal has lain for some time, or 0 while it moves or may still show a start-up value.
func (w pedalWatch) resting(p Pedal, now time.Time) float64 {
	if now.Sub(w.stillSince) < stuckAfter || !w.moved && (w.last == 0 || w.last == math.MinInt16) {
		return 0
	}
	return p.travel(w.last)
}
