package input

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type files map[string]string

const event = "sys/class/input/event5/device/"

// pluggedIn is the tree that Linux shows for a Logitech wheel, with some files changed.
func pluggedIn(product string, changes files) files {
	tree := files{
		"sys/bus/usb/devices/1-2/idVendor": "046d", "sys/bus/usb/devices/1-2/idProduct": product,
		event + "name": "Logitech wheel", event + "id/bustype": "0003", event + "id/vendor": "046d", event + "id/product": product,
		event + "capabilities/abs": "30027", event + "capabilities/key": "1ff 0 0 0 0 0 0 ffff00000000 0 0 0 0",
		event + "capabilities/ff": "300040000 0", event + "device/range": "900", event + "device/combine_pedals": "0",
		"dev/input/event5": "rw",
	}
	maps.Copy(tree, changes)
	return tree
}

// inspectTree takes a node's permissions from its text, since root may open anything.
func inspectTree(t *testing.T, tree files) System {
	needLinux(t)
	root := t.TempDir()
	for name, text := range tree {
		if text == "" {
			continue
		}
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return inspect(root, func(path string, write bool) bool {
		mode := readAttribute(path, "")
		return mode == "rw" || mode == "r" && !write
	})
}

func TestEachFaultGetsItsCauseAndCure(t *testing.T) {
	noJoystick := files{event + "capabilities/abs": ""}
	for name, c := range map[string]struct {
		tree   files
		usable bool
		codes  []ProblemCode
		says   string
	}{
		"nothing":       {nil, false, []ProblemCode{NoWheel}, "mains adapter"},
		"sound":         {pluggedIn("c24f", nil), true, []ProblemCode{ForceUnconfirmed}, "steering over 900°"},
		"short range":   {pluggedIn("c24f", files{event + "device/range": "540"}), true, []ProblemCode{ForceUnconfirmed}, "steering over 540°"},
		"unreadable":    {pluggedIn("c24f", files{"dev/input/event5": "-"}), false, []ProblemCode{NoPermission}, "70-tailgate-wheel.rules"},
		"read-only":     {pluggedIn("c24f", files{"dev/input/event5": "r"}), true, []ProblemCode{NoPermission}, "no permission to write"},
		"no node":       {pluggedIn("c24f", files{"dev/input/event5": ""}), false, []ProblemCode{NoPermission}, "container"},
		"PS4":           {pluggedIn("c260", nil), false, []ProblemCode{PS4Mode}, "to PS3"},
		"PS4 and shut":  {pluggedIn("c260", files{"dev/input/event5": "-"}), false, []ProblemCode{PS4Mode, NoPermission}, "to PS3"},
		"compatibility": {pluggedIn("c294", nil), false, []ProblemCode{CompatibilityMode}, "modprobe hid-logitech"},
		"older model":   {pluggedIn("c294", files{event + "name": "Logitech Logitech Driving Force"}), false, []ProblemCode{NotCalibrated}, "--calibrate"},
		"Xbox G920":     {pluggedIn("c261", noJoystick), false, []ProblemCode{XboxMode}, "usb-modeswitch"},
		"Xbox G923":     {pluggedIn("c26d", noJoystick), false, []ProblemCode{XboxMode}, "usb_modeswitch -v 046d -p c26d"},
		"PS G923":       {pluggedIn("c267", nil), false, []ProblemCode{PS4Mode}, "new-lg4ff"},
		"low gain":      {pluggedIn("c24f", files{event + "device/gain": "32768"}), true, []ProblemCode{ForceUnconfirmed}, "every force to 50 %"},
		"no driver":     {pluggedIn("c262", noJoystick), false, []ProblemCode{NoDriver}, "hid-logitech-hidpp"},
		"combined":      {pluggedIn("c24f", files{event + "device/combine_pedals": "1"}), false, []ProblemCode{CombinedPedals, ForceUnconfirmed}, "device/combine_pedals'"},
		"no force":      {pluggedIn("c266", files{event + "capabilities/ff": "0"}), true, []ProblemCode{NoForce}, "new-lg4ff"},
		"unknown":       {pluggedIn("0001", nil), false, []ProblemCode{NotCalibrated}, "--calibrate"},
		"touchpad":      {pluggedIn("0001", files{event + "capabilities/key": "e520 10000 0 0 0 0"}), false, []ProblemCode{NoWheel}, "No wheel"},
		"volume knob":   {pluggedIn("0001", files{event + "capabilities/abs": "100000000", event + "capabilities/key": "0"}), false, []ProblemCode{NoWheel}, "No wheel"},
	} {
		got := inspectTree(t, c.tree).Status(Saved{})
		if got.Usable != c.usable || !slices.Equal(codes(got.Problems), c.codes) || !strings.Contains(got.String(), c.says) {
			t.Errorf("%s: usable %t, %v:\n%s", name, got.Usable, codes(got.Problems), got)
		}
	}
}

func TestSeparatePedalsAreMissedOrFoundShut(t *testing.T) {
	c := g29Profile()
	c.Throttle.Axis, c.Brake.Axis, c.Force.Confirmed = Axis{pedalBox, 0}, Axis{pedalBox, 1}, true
	const box = "sys/class/input/event6/device/"
	pedals := func(mode string) files {
		return files{box + "name": "Pedal box", box + "id/bustype": "0003", box + "id/vendor": "1234", box + "id/product": "0002", box + "capabilities/abs": "7", "dev/input/event6": mode}
	}
	for _, want := range []struct {
		pedals files
		codes  []ProblemCode
	}{{nil, []ProblemCode{PedalsMissing}}, {pedals("-"), []ProblemCode{NoPermission}}, {pedals("r"), nil}} {
		got := inspectTree(t, pluggedIn("c24f", want.pedals)).Status(newBench(c).saved)
		if !slices.Equal(codes(got.Problems), want.codes) || got.Usable != (want.codes == nil) {
			t.Errorf("want %v, got %s", want.codes, got)
		}
	}
}

func TestTheDriversGainIsInTheCalibrationThatASessionStores(t *testing.T) {
	for gain, want := range map[string]string{"0": `"driver_gain":0}`, "13107": `"driver_gain":0.2}`, "": `"confirmed":false}}`} {
		state, b := g29At(0, up, up), newBench()
		inspectTree(t, pluggedIn("c24f", files{event + "device/gain": gain})).AddSettings(&state)
		b.poll(state)
		c, _ := b.Calibration()
		if stored, _ := json.Marshal(c); !strings.HasSuffix(string(stored), want) {
			t.Errorf("gain %q gave %s", gain, stored)
		}
	}
}

func TestFuzzThatCannotBeClearedIsNamed(t *testing.T) {
	// The node is a plain file here, which takes no commands.
	if got := inspectTree(t, pluggedIn("c24f", nil)).ClearFuzz(); len(got) != 1 || got[0].Blocking || !strings.Contains(got[0].Cure, "event5 --fuzz 0") {
		t.Errorf("got %v", got)
	}
}

func TestAG923CalibratedInPlayStationModeStillDrives(t *testing.T) {
	c := g29Profile()
	c.Steering.Device.USB, c.Throttle.Device.USB, c.Brake.Device.USB = g923PlayStationMode, g923PlayStationMode, g923PlayStationMode
	got := inspectTree(t, pluggedIn("c267", files{event + "capabilities/ff": "0"})).Status(newBench(c).saved)
	if !got.Usable || !strings.Contains(got.String(), "new-lg4ff") {
		t.Errorf("got %s", got)
	}
}
