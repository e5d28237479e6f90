package input

import (
	"fmt"
	"slices"
	"strings"
)

// Problem is something wrong with a rig, and what to do about it.
type Problem struct {
	Code  ProblemCode `json:"code"`
	Cause string      `json:"cause"`
	Cure  string      `json:"cure"`
	// Blocking is set when the device cannot drive the car until this is cured.
	Blocking bool `json:"blocking"`
}

func (p Problem) String() string { return p.Cause + " " + p.Cure }

// CuredByCalibrating reports whether a guided calibration would end the problem.
func (p Problem) CuredByCalibrating() bool { return strings.Contains(p.Cure, calibrateCommand) }

// ProblemCode is a kind of problem.
type ProblemCode string

// The kinds of problem.
const (
	NoWheel           ProblemCode = "no_wheel"
	NoPermission      ProblemCode = "no_permission"
	NoDriver          ProblemCode = "no_driver"
	PS4Mode           ProblemCode = "ps4_mode"
	CompatibilityMode ProblemCode = "compatibility_mode"
	XboxMode          ProblemCode = "xbox_mode"
	CombinedPedals    ProblemCode = "combined_pedals"
	PedalNotReleased  ProblemCode = "pedal_not_released"
	PedalsMissing     ProblemCode = "pedals_missing"
	NotCalibrated     ProblemCode = "not_calibrated"
	BadCalibration    ProblemCode = "bad_calibration"
	NoForce           ProblemCode = "no_force"
	ForceUnconfirmed  ProblemCode = "force_unconfirmed"
)

// Kinds that no program needs by name.
const (
	axisFuzz  ProblemCode = "axis_fuzz"
	wrongAxes ProblemCode = "wrong_axes"
)

// Problems names what is wrong with the rig, the worst first, given the devices as last polled and
// what the system says of them.
func (r *Rig) Problems(attached []DeviceState, system System) []Problem {
	if r.reading.Connected {
		return tidy(r.connectedProblems(attached, system))
	}
	var found []Problem
	for _, p := range system.problems(r.saved) {
		found = append(found, p.Problem)
	}
	for _, p := range r.saved.whyUnusable(attached) {
		// Pedals that cannot be opened only seem missing, and a stray pad is not why a wheel has gone.
		if (p.Code != PedalsMissing || !hasCode(found, NoPermission)) && (p.Code != NotCalibrated || !r.chosen) {
			found = append(found, p)
		}
	}
	if !anyBlocking(found) {
		missing := noWheel
		if r.chosen {
			missing.Cause = fmt.Sprintf("%s is unplugged.", r.calibration.Steering.Device)
		}
		found = append(found, missing)
	}
	return tidy(found)
}

func (r *Rig) connectedProblems(attached []DeviceState, system System) []Problem {
	var found []Problem
	axes := r.calibration.axes()
	for _, p := range system.problems(r.saved) {
		_, isKnown := profileOf(p.usb)
		_, inWrongMode := wrongModes[p.usb]
		if slices.ContainsFunc(axes[:], func(a Axis) bool { return a.Device.USB == p.usb }) {
			if p.Code != NoDriver && p.Code != CompatibilityMode { // SDL reads it as itself, whatever the system's list says
				found = append(found, p.Problem)
			}
		} else if isKnown || inWrongMode {
			// It does not stop this rig, but may be the wheel that was meant to drive.
			p.Blocking = false
			found = append(found, p.Problem)
		}
	}
	if !hasCode(found, NoPermission) {
		wheel := r.calibration.Steering.Device.find(attached)
		found = append(found, r.calibration.forceProblems(wheel != nil && wheel.HasForce)...)
	}
	return append(found, r.pedalProblems()...)
}

func hasCode(problems []Problem, code ProblemCode) bool {
	return slices.ContainsFunc(problems, func(p Problem) bool { return p.Code == code })
}

func anyBlocking(problems []Problem) bool {
	return slices.ContainsFunc(problems, func(p Problem) bool { return p.Blocking })
}

// tidy puts blocking problems first and keeps the first of each kind, which is the most specific.
func tidy(problems []Problem) []Problem {
	kept := []Problem{}
	for _, blocking := range []bool{true, false} {
		for _, p := range problems {
			if p.Blocking == blocking && !hasCode(kept, p.Code) {
				kept = append(kept, p)
			}
		}
	}
	return kept
}

func (r *Rig) pedalProblems() []Problem {
	if r.calibration.Throttle.Axis == r.calibration.Brake.Axis {
		return []Problem{combinedPedals("", false)}
	}
	if r.reading.Ready() {
		return nil
	}
	now := r.reading.At
	throttle, brake := r.throttle.resting(now), r.brake.resting(now)
	halfway := func(travel float64) bool { return travel > 0.4 && travel < 0.6 }
	// Logitech's software for Windows puts both pedals on the accelerator's axis, and the brake's then stays silent.
	if halfway(throttle) && (halfway(brake) || !r.brake.moved) {
		return []Problem{combinedPedals("", true)}
	}
	var stuck []string
	if throttle > 0 {
		stuck = append(stuck, fmt.Sprintf("The accelerator stays %.0f %% pressed.", 100*throttle))
	}
	if brake > 0 {
		stuck = append(stuck, fmt.Sprintf("The brake stays %.0f %% pressed.", 100*brake))
	}
	switch {
	case stuck != nil:
		return []Problem{{PedalNotReleased, strings.Join(stuck, " "),
			"Take both feet off and check the pedals' cable. A pedal that rests there by itself is reversed or off its stop: run " + calibrateCommand + ".", true}}
	case r.brake.trusted && !r.throttle.pressed && now.Sub(r.brake.stillSince) >= stuckAfter:
		return []Problem{{wrongAxes, "The brake has been pressed, but not the accelerator.",
			"If that was the accelerator, the driver numbers the pedals in another order: run " + calibrateCommand + ".", true}}
	}
	return nil
}

func (c Calibration) forceProblems(hasForce bool) []Problem {
	switch {
	case c.Steering.isStick():
	case !hasForce:
		return []Problem{noForce(c.Steering.Device)}
	case !c.Force.Confirmed:
		return []Problem{{ForceUnconfirmed, "The direction of the wheel's force has not been checked on this computer, so centring is held back.",
			"Run " + calibrateCommand + " once, before the first participant.", false}}
	}
	return nil
}

// whyUnusable explains each attached device that cannot drive.
func (s Saved) whyUnusable(attached []DeviceState) []Problem {
	var problems []Problem
	for _, device := range attached {
		c, known := s.calibrationFor(device.Device)
		mode, inWrongMode := s.wrongMode(device.Device)
		switch {
		case s.damaged[device.USB] != nil:
			problems = append(problems, Problem{BadCalibration, fmt.Sprintf("The saved calibration cannot be used: %v.", s.damaged[device.USB]),
				"Mend or delete the file, or run " + calibrateCommand + ".", true})
		case known:
			problems = append(problems, c.missingParts(attached)...)
		case inWrongMode:
			problems = append(problems, mode)
		case !s.hasPedalsOn(device.USB):
			problems = append(problems, Problem{NotCalibrated, fmt.Sprintf("%s has no profile or calibration.", device.Device), "Run " + calibrateCommand + ".", true})
		}
	}
	return problems
}

func (s Saved) hasPedalsOn(id USBID) bool {
	for _, c := range s.calibrations {
		if c.Throttle.Device.USB == id || c.Brake.Device.USB == id {
			return true
		}
	}
	return false
}

func (c Calibration) missingParts(attached []DeviceState) []Problem {
	for i, axis := range c.axes() {
		device := axis.Device.find(attached)
		if device == nil {
			return []Problem{{PedalsMissing, fmt.Sprintf("The pedals, %s, are not plugged in.", axis.Device),
				"Plug them in, or run " + calibrateCommand + " to use others.", true}}
		}
		if axis.Index >= len(device.Axes) {
			return []Problem{{BadCalibration, fmt.Sprintf("%s has no axis %d for the %s.", axis.Device, axis.Index, controlKeys[i]),
				"Run " + calibrateCommand + ".", true}}
		}
	}
	return nil
}
