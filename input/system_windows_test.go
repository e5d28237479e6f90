package input

import (
	"slices"
	"strings"
	"testing"
)

func TestTheDeviceManagersListIsDiagnosedWithCuresForWindows(t *testing.T) {
	onUSB := func(product string) []string { return []string{`USB\VID_046D&PID_` + product + "&REV_8900"} }
	joystick := func(product string) []string {
		return []string{`HID\VID_046D&PID_` + product + "&REV_8900&MI_00", "HID_DEVICE_SYSTEM_GAME", "HID_DEVICE"}
	}
	for _, c := range []struct {
		entries [][]string
		want    ProblemCode
		says    string
	}{
		{[][]string{{`USB\ROOT_HUB30`}, nil, {`HID\VID_046D&PID_C077`, "HID_DEVICE_SYSTEM_MOUSE"}}, NoWheel, "mains adapter"},
		{[][]string{onUSB("C24F"), joystick("C24F")}, ForceUnconfirmed, "brake        axis 2"},
		{[][]string{onUSB("C24F")}, NoDriver, "G HUB"},
		{[][]string{onUSB("C26D")}, XboxMode, "G HUB"},
		{[][]string{onUSB("C267"), joystick("C267")}, PS4Mode, "G HUB"},
		{[][]string{onUSB("C294"), joystick("C294")}, CompatibilityMode, "G HUB"},
		{[][]string{onUSB("C262"), joystick("C262")}, NotCalibrated, "--calibrate"},
	} {
		var system System
		for _, ids := range c.entries {
			system.addListed("HID-compliant game controller", ids)
		}
		got := system.Status(Saved{})
		if text := got.String(); !slices.Equal(codes(got.Problems), []ProblemCode{c.want}) || !strings.Contains(text, c.says) || strings.Contains(text, "sudo") {
			t.Errorf("%v: %v\n%s", c.entries, codes(got.Problems), got)
		}
	}
}
