package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// Status is a rig's diagnosis.
type Status struct {
	// Usable reports whether a session could be driven with the rig.
	Usable  bool          `json:"usable"`
	Devices []DeviceState `json:"devices"`
	// Calibration is the one that a session would use.
	Calibration *Calibration `json:"calibration,omitempty"`
	Problems    []Problem    `json:"problems"`
}

// Status diagnoses the rig, given the devices as last polled and what the system says of them.
func (r *Rig) Status(attached []DeviceState, system System) Status {
	status := Status{Devices: append([]DeviceState{}, attached...), Problems: r.Problems(attached, system)}
	if r.reading.Connected {
		calibration := r.calibration
		status.Calibration = &calibration
		status.Usable = !anyBlocking(status.Problems)
	}
	return status
}

// Status diagnoses the rig from the system's word alone, so it needs neither SDL nor a display, and has no readings.
func (s System) Status(saved Saved) Status {
	rig, devices := NewRig(saved), s.devices()
	rig.Update(time.Time{}, devices)
	status := rig.Status(devices, s)
	for i := range status.Devices {
		status.Devices[i].Axes = nil
	}
	return status
}

// Report prints the diagnosis, and fails unless the rig is usable.
func (s Status) Report(w io.Writer, asJSON bool) (err error) {
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(s)
	} else {
		_, err = fmt.Fprint(w, s)
	}
	if err == nil && !s.Usable {
		return errors.New("no wheel is ready for a session")
	}
	return err
}

// String is the diagnosis as lines for a terminal.
func (s Status) String() string {
	var text strings.Builder
	for _, device := range s.Devices {
		fmt.Fprintf(&text, "Found %s.\n", device.Device)
	}
	if c := s.Calibration; c != nil {
		fmt.Fprintf(&text, "\n%s\n", c.Summary())
		fmt.Fprintf(&text, "  steering     axis %d of %s\n", c.Steering.Index, c.Steering.Device.Name)
		fmt.Fprintf(&text, "  accelerator  axis %d of %s\n", c.Throttle.Index, c.Throttle.Device.Name)
		fmt.Fprintf(&text, "  brake        axis %d of %s\n", c.Brake.Index, c.Brake.Device.Name)
	}
	for _, p := range s.Problems {
		fmt.Fprintf(&text, "\n%s\n  %s\n", p.Cause, p.Cure)
	}
	if s.Usable {
		text.WriteString("\nA session can be driven with this rig.\n")
	}
	return strings.TrimLeft(text.String(), "\n")
}

// Summary says where the calibration came from, its steering range, and the driver's gain if that weakens the force.
func (c Calibration) Summary() string {
	source := "Saved calibration"
	if c.Source == sourceProfile {
		source = "Built-in profile"
	}
	summary := fmt.Sprintf("%s, steering over %.0f°.", source, c.Steering.RangeDeg)
	if c.DriverGain != nil && *c.DriverGain < 1 {
		summary += fmt.Sprintf(" The driver's gain scales every force to %.0f %%.", 100**c.DriverGain)
	}
	return summary
}
