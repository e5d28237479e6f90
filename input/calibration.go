package input

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
)

const (
	axisSpan = math.MaxInt16 - math.MinInt16
	// pedalDeadZone is the share of a pedal's travel that reads as released, since pedals rest a little off their stops.
	pedalDeadZone = 0.05
	// minPedalTravel keeps noise from passing for a pedal.
	minPedalTravel = axisSpan / 8
	maxDeadZone    = 0.5
	minRangeDeg    = 10
	maxRangeDeg    = 3600
	radPerDeg      = math.Pi / 180
)

// Calibration says which axes and buttons drive the car, and what their numbers mean.
type Calibration struct {
	// Source is "profile" for built-in defaults and "guided" for a measured calibration.
	Source   string    `json:"source"`
	Steering Steering  `json:"steering"`
	Throttle Pedal     `json:"throttle"`
	Brake    Pedal     `json:"brake"`
	Buttons  ButtonMap `json:"buttons"`
	Force    ForceSign `json:"force"`
	// DriverGain is the [DeviceState.DriverGain] of the wheel in use. It is stored with an attempt, and never saved.
	DriverGain *float64 `json:"driver_gain,omitempty"`
}

const (
	sourceProfile = "profile"
	sourceGuided  = "guided"
)

// Axis is one axis of one device, numbered as SDL does.
type Axis struct {
	Device Device `json:"device"`
	Index  int    `json:"axis"`
}

// Steering maps an axis to the steering wheel's angle.
type Steering struct {
	Axis
	Centre int16 `json:"centre"`
	// RangeDeg is the angle that the axis's whole span stands for.
	RangeDeg float64 `json:"range_deg"`
	// Inverted is set when turning right lowers the axis.
	Inverted bool `json:"inverted"`
	// DeadZone is the share of each side's travel that reads as straight ahead. Only sticks have one.
	DeadZone float64 `json:"dead_zone"`
}

// Pedal maps an axis to a pedal's travel.
type Pedal struct {
	Axis
	Released int16 `json:"released"`
	Floored  int16 `json:"floored"`
	// DeadZone is the share of the travel that reads as released.
	DeadZone float64 `json:"dead_zone"`
}

// ButtonMap lists the steering device's buttons that carry each meaning. A direction pad's sides always mean left and right.
type ButtonMap struct {
	Confirm []int `json:"confirm"`
	Back    []int `json:"back"`
	Left    []int `json:"left"`
	Right   []int `json:"right"`
	Pause   []int `json:"pause"`
}

// ForceSign says which way the motor turns.
type ForceSign struct {
	PositiveTurnsRight bool `json:"positive_turns_right"`
	// Confirmed is set once the wheel has been seen to turn that way. Until then the force is held back.
	Confirmed bool `json:"confirmed"`
}

// Name is the steering device's name.
func (c Calibration) Name() string { return c.Steering.Device.Name }

// Level converts a force to the right into the motor's own sign.
func (s ForceSign) Level(force float64) float64 {
	if s.PositiveTurnsRight {
		return force
	}
	return -force
}

// read reports false when the device is not attached or lacks the axis, which SDL would read as 0.
func (a Axis) read(attached []DeviceState) (int16, bool) {
	device := a.Device.find(attached)
	if device == nil || a.Index >= len(device.Axes) {
		return 0, false
	}
	return device.Axes[a.Index], true
}

func (s Steering) isStick() bool { return s.DeadZone > 0 }

func (s Steering) lockRad() float64 { return s.RangeDeg / 2 * radPerDeg }

func (s Steering) angleRad(raw int16) float64 {
	share := (float64(raw) - float64(s.Centre)) / (axisSpan / 2.0)
	if s.Inverted {
		share = -share
	}
	beyond := pastDeadZone(math.Abs(share), s.DeadZone)
	if beyond == 0 {
		return 0 // never -0
	}
	return math.Copysign(beyond, share) * s.lockRad()
}

func (p Pedal) travel(raw int16) float64 {
	return min(1, pastDeadZone((float64(raw)-float64(p.Released))/(float64(p.Floored)-float64(p.Released)), p.DeadZone))
}

func pastDeadZone(share, deadZone float64) float64 { return max(0, (share-deadZone)/(1-deadZone)) }

func (m *ButtonMap) of(b Button) *[]int {
	return [buttonCount]*[]int{&m.Confirm, &m.Back, &m.Left, &m.Right, &m.Pause}[b]
}

func (m *ButtonMap) meaning(number int) (Button, bool) {
	switch number {
	case DPadLeft:
		return Left, true
	case DPadRight:
		return Right, true
	}
	for b := range buttonCount {
		if slices.Contains(*m.of(b), number) {
			return b, true
		}
	}
	return 0, false
}

func (c Calibration) axes() [3]Axis { return [3]Axis{c.Steering.Axis, c.Throttle.Axis, c.Brake.Axis} }

var (
	controlKeys = [3]string{"steering", "throttle", "brake"}
	usbIDForm   = regexp.MustCompile(`^[0-9a-f]{4}:[0-9a-f]{4}$`)
)

func (c Calibration) validate() error {
	deadZones := [3]float64{c.Steering.DeadZone, c.Throttle.DeadZone, c.Brake.DeadZone}
	for i, axis := range c.axes() {
		switch key := controlKeys[i]; {
		case !usbIDForm.MatchString(string(axis.Device.USB)):
			return fmt.Errorf("%s.device.usb_id is %q, which is not of the form 046d:c24f", key, axis.Device.USB)
		case axis.Index < 0:
			return fmt.Errorf("%s.axis is negative", key)
		case deadZones[i] < 0 || deadZones[i] > maxDeadZone:
			return fmt.Errorf("%s.dead_zone is %g, outside 0 to %g", key, deadZones[i], maxDeadZone)
		}
	}
	if r := c.Steering.RangeDeg; r < minRangeDeg || r > maxRangeDeg {
		return fmt.Errorf("steering.range_deg is %g, outside %d to %d", r, minRangeDeg, maxRangeDeg)
	}
	for i, pedal := range []Pedal{c.Throttle, c.Brake} {
		if distance(pedal.Floored, pedal.Released) < minPedalTravel {
			return fmt.Errorf("%s.released and .floored are less than %d apart", controlKeys[i+1], minPedalTravel)
		}
		if pedal.Axis == c.Steering.Axis {
			return fmt.Errorf("%s.axis is the steering axis", controlKeys[i+1])
		}
	}
	if c.Throttle.Axis == c.Brake.Axis && (c.Throttle.travel(c.Brake.Floored) > 0 || c.Brake.travel(c.Throttle.Floored) > 0) {
		return errors.New("throttle and brake are the same movement of the same axis")
	}
	return nil
}

func distance(a, b int16) int { return max(int(a)-int(b), int(b)-int(a)) }
