package input

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"tailgate/assets/wheels"
)

const profileRangeDeg = 900

// profile is the default mapping of a known wheel.
type profile struct {
	Name      string
	USB       USBID             `toml:"usb_id"`
	Axes      map[string][3]int // by operating system
	Buttons   ButtonMap
	ForceCure string `toml:"force_cure"`
}

var profiles = sync.OnceValue(func() []profile {
	var file struct{ Wheel []profile }
	if err := toml.NewDecoder(strings.NewReader(wheels.Profiles)).DisallowUnknownFields().Decode(&file); err != nil {
		panic("the built-in wheel profiles are damaged: " + err.Error())
	}
	return file.Wheel
})

func profileOf(id USBID) (profile, bool) {
	i := slices.IndexFunc(profiles(), func(p profile) bool { return p.USB == id })
	if i < 0 {
		return profile{}, false
	}
	return profiles()[i], true
}

// Profile returns the built-in calibration of a known wheel on an operating system, named as in GOOS.
func Profile(device Device, goos string) (Calibration, bool) {
	p, _ := profileOf(device.USB)
	axes, known := p.Axes[goos]
	if !known {
		return Calibration{}, false
	}
	pedal := func(index int) Pedal {
		return Pedal{Axis: Axis{device, index}, Released: math.MaxInt16, Floored: math.MinInt16, DeadZone: pedalDeadZone}
	}
	return Calibration{
		Source:   sourceProfile,
		Steering: Steering{Axis: Axis{device, axes[0]}, RangeDeg: profileRangeDeg},
		Throttle: pedal(axes[1]),
		Brake:    pedal(axes[2]),
		Buttons:  p.Buttons,
	}, true
}
