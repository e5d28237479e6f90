package input

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/big"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Bits of the capabilities that Linux lists for an input device (linux/input-event-codes.h).
const (
	ffConstant      = 0x52
	firstJoyButton  = 0x120
	lastJoyButton   = 0x13f
	firstHatAxis    = 0x10
	accelerometer   = 0x06 // a property
	firstMouseKey   = 0x110
	firstTabletTool = 0x140
	touchKey        = 0x14a
)

// System is what the operating system says of the wheels, pedals and pads that are plugged in. It sees what SDL cannot:
// devices that are no joystick yet and, on Linux, the driver's settings and devices that the user may not open.
type System struct {
	joysticks []joystick
	usb       []USBID
}

type joystick struct {
	DeviceState
	node               string
	readable, writable bool
	missing            bool   // the kernel has the device, but its node is not there
	combinedBy         string // the driver's file, when it combines the pedals
}

// deviceProblem is a problem and the device that has it.
type deviceProblem struct {
	Problem
	usb USBID
}

// InspectSystem reads sys/ and looks at dev/ below a root, which is "/" on a live system. On Windows it reads the
// Device Manager's list instead. It opens no device.
func InspectSystem(root string) System { return inspectSystem(root) }

func inspect(root string, mayOpen func(path string, write bool) bool) System {
	var system System
	for _, folder := range subfolders(filepath.Join(root, "sys/bus/usb/devices")) {
		system.usb = append(system.usb, readUSBID(folder, "idVendor", "idProduct"))
	}
	for _, event := range subfolders(filepath.Join(root, "sys/class/input")) {
		folder := filepath.Join(event, "device")
		if !strings.HasPrefix(filepath.Base(event), "event") || !isJoystick(folder) {
			continue
		}
		j := joystick{node: filepath.Join(root, "dev/input", filepath.Base(event))}
		j.Device = Device{readUSBID(folder, "id/vendor", "id/product"), readAttribute(folder, "name")}
		j.Axes = make([]int16, countAxes(readBits(folder, "capabilities/abs")))
		j.HasForce = readBits(folder, "capabilities/ff").Bit(ffConstant) == 1
		if degrees, err := strconv.Atoi(readAttribute(folder, "device/range")); err == nil && degrees >= minRangeDeg && degrees <= maxRangeDeg {
			j.RangeDeg = float64(degrees)
		}
		if gain, err := strconv.ParseUint(readAttribute(folder, "device/gain"), 10, 16); err == nil {
			j.DriverGain = new(float64(gain) / math.MaxUint16)
		}
		if mode := readAttribute(folder, "device/combine_pedals"); mode != "" && mode != "0" {
			j.combinedBy = filepath.Join(folder, "device/combine_pedals")
		}
		_, err := os.Stat(j.node)
		j.missing = errors.Is(err, fs.ErrNotExist)
		j.readable, j.writable = mayOpen(j.node, false), mayOpen(j.node, true)
		system.joysticks = append(system.joysticks, j)
	}
	return system
}

// RangeDeg returns the steering range that a device's driver is set to, or 0 where it does not say.
func (s System) RangeDeg(id USBID) float64 {
	for _, j := range s.joysticks {
		if j.USB == id && j.RangeDeg > 0 {
			return j.RangeDeg
		}
	}
	return 0
}

// AddSettings fills in what a device's driver is set to, which SDL does not know.
func (s System) AddSettings(device *DeviceState) {
	device.RangeDeg = s.RangeDeg(device.USB)
	for _, j := range s.joysticks {
		if j.USB == device.USB && j.DriverGain != nil {
			device.DriverGain = j.DriverGain
		}
	}
}

// ClearFuzz turns off Linux's filter on each joystick's axes until it is plugged in again, and names those where that fails.
// The filter holds back changes under 1/512 of an axis's range and smooths larger ones: 1.7° of stickiness on a 900° wheel.
func (s System) ClearFuzz() []Problem {
	var problems []Problem
	for _, j := range s.joysticks {
		if !j.readable {
			continue
		}
		if err := clearFuzz(j.node); err != nil {
			problems = append(problems, Problem{axisFuzz, fmt.Sprintf("The kernel's fuzz, which hides small movements, could not be cleared for %s: %v.", j.Device, err),
				fmt.Sprintf("Run 'sudo evdev-joystick --evdev %s --fuzz 0', from the package joystick.", j.node), false})
		}
	}
	return problems
}

// devices returns the devices that SDL would be able to open, with every axis at 0.
func (s System) devices() []DeviceState {
	var devices []DeviceState
	for _, j := range s.joysticks {
		if j.readable {
			j.HasForce = j.HasForce && j.writable
			devices = append(devices, j.DeviceState)
		}
	}
	return devices
}

func (s System) problems(saved Saved) []deviceProblem {
	var problems []deviceProblem
	for _, j := range s.joysticks {
		for _, p := range j.problems(saved) {
			problems = append(problems, deviceProblem{p, j.USB})
		}
	}
	for _, id := range s.usb {
		if slices.ContainsFunc(s.joysticks, func(j joystick) bool { return j.USB == id }) {
			continue
		}
		if mode, wrong := wrongModes[id]; wrong {
			problems = append(problems, deviceProblem{mode, id})
		} else if p, known := profileOf(id); known {
			problems = append(problems, deviceProblem{noDriver(p), id})
		}
	}
	return problems
}

func (j joystick) problems(saved Saved) []Problem {
	var problems []Problem
	c, calibrated := saved.calibrationFor(j.Device)
	if mode, wrong := saved.wrongMode(j.Device); wrong {
		problems = append(problems, mode)
	}
	switch {
	case j.missing:
		problems = append(problems, Problem{NoPermission, fmt.Sprintf("%s is plugged in, but %s is not there.", j.Device, j.node),
			"In a container or sandbox, pass /dev/input through to it. Otherwise plug the device in again.", true})
	case !j.readable:
		problems = append(problems, Problem{NoPermission, fmt.Sprintf("%s is plugged in, but you have no permission to read %s.", j.Device, j.node), permissionCure, true})
	case !j.writable && j.HasForce:
		problems = append(problems, Problem{NoPermission, fmt.Sprintf("You have no permission to write to %s, so %s gives no force feedback.", j.node, j.Device), permissionCure, false})
	}
	if j.combinedBy != "" {
		problems = append(problems, combinedPedals(j.combinedBy, !calibrated || c.Throttle.Axis != c.Brake.Axis))
	}
	return problems
}

// isJoystick tells wheels, pads and pedal sets, which may have no buttons, from touchpads, tablets and motion sensors.
func isJoystick(folder string) bool {
	if countAxes(readBits(folder, "capabilities/abs")) == 0 || readBits(folder, "properties").Bit(accelerometer) == 1 {
		return false
	}
	keys := readBits(folder, "capabilities/key")
	for button := firstJoyButton; button <= lastJoyButton; button++ {
		if keys.Bit(button) == 1 {
			return true
		}
	}
	const usbBus = "0003"
	return readAttribute(folder, "id/bustype") == usbBus && keys.Bit(firstMouseKey)|keys.Bit(firstTabletTool)|keys.Bit(touchKey) == 0
}

func countAxes(axes *big.Int) int {
	count := 0
	for axis := range firstHatAxis {
		count += int(axes.Bit(axis))
	}
	return count
}

func subfolders(folder string) []string {
	entries, _ := os.ReadDir(folder) // absent on other systems, and where nothing was ever plugged in
	paths := make([]string, len(entries))
	for i, entry := range entries {
		paths[i] = filepath.Join(folder, entry.Name())
	}
	return paths
}

// readAttribute returns "" for an attribute that the driver lacks.
func readAttribute(folder, name string) string {
	text, _ := os.ReadFile(filepath.Join(folder, name))
	return strings.TrimSpace(string(text))
}

func readUSBID(folder, vendorFile, productFile string) USBID {
	return USBID(readAttribute(folder, vendorFile) + ":" + readAttribute(folder, productFile))
}

// readBits reads a bitmap written as machine words in hexadecimal, the highest first.
func readBits(folder, name string) *big.Int {
	bitmap := new(big.Int)
	for word := range strings.FieldsSeq(readAttribute(folder, name)) {
		value, _ := strconv.ParseUint(word, 16, 64) // a word that is not a number sets no bits
		bitmap.Lsh(bitmap, bits.UintSize).Or(bitmap, new(big.Int).SetUint64(value))
	}
	return bitmap
}
