package input

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/sys/windows"
)

var hardwareID = regexp.MustCompile(`(?i)^(?:USB|HID)\\VID_([0-9a-f]{4})&PID_([0-9a-f]{4})`)

func inspectSystem(string) System {
	var system System
	for _, bus := range []string{"USB", "HID"} {
		list, err := windows.SetupDiGetClassDevsEx(nil, bus, 0, windows.DIGCF_ALLCLASSES|windows.DIGCF_PRESENT, 0, "")
		if err != nil {
			continue // SDL's word is then all there is
		}
		for i := 0; ; i++ {
			device, err := list.EnumDeviceInfo(i)
			if err != nil {
				break
			}
			// A property that a device lacks stays empty.
			idsProperty, _ := list.DeviceRegistryProperty(device, windows.SPDRP_HARDWAREID)
			nameProperty, _ := list.DeviceRegistryProperty(device, windows.SPDRP_DEVICEDESC)
			ids, _ := idsProperty.([]string)
			name, _ := nameProperty.(string)
			system.addListed(name, ids)
		}
		_ = list.Close() // it only frees the list
	}
	return system
}

// addListed takes one entry of the Device Manager. That says nothing of axes or motors, so a joystick
// is given the most axes that DirectInput has, and a motor if it is a known wheel.
func (s *System) addListed(name string, hardwareIDs []string) {
	const directInputAxes = 8
	match := hardwareID.FindStringSubmatch(strings.Join(hardwareIDs, " "))
	if match == nil {
		return
	}
	id := USBID(strings.ToLower(match[1] + ":" + match[2]))
	s.usb = append(s.usb, id)
	if slices.Contains(hardwareIDs, "HID_DEVICE_SYSTEM_GAME") {
		_, known := profileOf(id)
		state := DeviceState{Device: Device{id, name}, Axes: make([]int16, directInputAxes), HasForce: known}
		s.joysticks = append(s.joysticks, joystick{DeviceState: state, readable: true, writable: true})
	}
}

func clearFuzz(string) error { return nil }
