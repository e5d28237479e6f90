package input

import (
	"fmt"
	"slices"
)

// USBID is a vendor and product, written as lsusb does: "046d:c24f".
type USBID string

// NewUSBID joins a vendor's and a product's number.
func NewUSBID(vendor, product int) USBID { return USBID(fmt.Sprintf("%04x:%04x", vendor, product)) }

// Device identifies a wheel, pedal set or pad across replugging.
type Device struct {
	USB  USBID  `json:"usb_id"`
	Name string `json:"name"`
}

func (d Device) String() string { return fmt.Sprintf("%s (%s)", d.Name, d.USB) }

// DeviceState is one attached device at one moment.
type DeviceState struct {
	Device
	// Instance changes each time the device is plugged in.
	Instance int     `json:"-"`
	Axes     []int16 `json:"axes,omitempty"`
	Held     []bool  `json:"buttons,omitempty"`
	// Pressed lists the buttons that went down since the last poll, in order.
	Pressed []int `json:"-"`
	// HasForce reports whether the device takes a constant force.
	HasForce bool `json:"force_feedback"`
	// RangeDeg is the driver's steering range from stop to stop, or 0 where it does not say.
	RangeDeg float64 `json:"range_deg,omitempty"`
	// DriverGain is the driver's own factor on every force, from 0 to 1, or nil where it has none or does not say.
	DriverGain *float64 `json:"driver_gain,omitempty"`
}

// A direction pad's sides appear in [DeviceState.Pressed] under these numbers, which no button has.
const (
	DPadLeft  = -1
	DPadRight = -2
)

// find returns the attached device with this USB id. The name only settles a tie, because drivers
// disagree about names.
func (d Device) find(attached []DeviceState) *DeviceState {
	i := slices.IndexFunc(attached, func(s DeviceState) bool { return s.Device == d })
	if i < 0 {
		i = slices.IndexFunc(attached, func(s DeviceState) bool { return s.USB == d.USB })
	}
	if i < 0 {
		return nil
	}
	return &attached[i]
}
