//go:build linux

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tailgate/input"
)

// labOverSSH has no display, and a Logitech wheel with this product id, or none.
func labOverSSH(t *testing.T, product string) *lab {
	t.Setenv("DISPLAY", "")
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	live := systemRoot
	systemRoot = t.TempDir()
	t.Cleanup(func() { systemRoot = live })
	if product == "" {
		return newLab(t)
	}
	const device = "sys/class/input/event3/device/"
	for name, text := range map[string]string{
		device + "name": "Racing Wheel", device + "id/bustype": "0003", device + "id/vendor": "046d", device + "id/product": product,
		device + "capabilities/abs": "27", "dev/input/event3": "",
	} {
		path := filepath.Join(systemRoot, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return newLab(t)
}

func TestWheelSaysWhatToCheckWhenThereIsNone(t *testing.T) {
	got := labOverSSH(t, "").try("wheel")
	if got.status != exitFailed || !strings.Contains(got.stdout, "Check the USB cable") || !strings.Contains(got.stderr, "no display") {
		t.Errorf("%+v", got)
	}
}

func TestWheelDiagnosesAsJSONWithNoDisplay(t *testing.T) {
	status := decoded[input.Status](t, labOverSSH(t, "c24f").run("wheel", "--json"))
	if !status.Usable || status.Calibration.Brake.Index != 3 || status.Devices[0].Axes != nil || status.Problems[0].Code != input.NoForce {
		t.Errorf("%+v", status)
	}
	got := labOverSSH(t, "c260").try("wheel", "--json")
	if status := decoded[input.Status](t, got); got.status != exitFailed || status.Problems[0].Code != input.PS4Mode {
		t.Errorf("%+v", got)
	}
}

func TestWheelCalibrationNeedsADisplay(t *testing.T) {
	l := labOverSSH(t, "c24f")
	l.refused(exitFailed, "no display", "wheel", "--calibrate")
	l.refused(exitUsage, "calibrate", "wheel", "--calibrate", "--json")
}
