package input

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func saveG29(t *testing.T) (c Calibration, path, text string) {
	t.Setenv("AppData", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	c = g29Profile()
	c.Source, c.Brake.Floored = sourceGuided, -20000
	path, err := c.Save()
	if err != nil {
		t.Fatal(err)
	}
	written, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return c, path, string(written)
}

func statusWithFile(t *testing.T, path, text string) Status {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	rig, attached := NewRig(LoadSaved()), []DeviceState{g29At(0, up, up)}
	rig.Update(epoch, attached)
	return rig.Status(attached, System{})
}

func TestSavedCalibrationComesBeforeTheProfileHoweverItWasSaved(t *testing.T) {
	want, path, text := saveG29(t)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), utf16} {
		if got := statusWithFile(t, path, text); !reflect.DeepEqual(got.Calibration, &want) {
			t.Errorf("got %v", got)
		}
	}
}

func TestDamagedCalibrationIsNamedAndNotReplacedByTheProfile(t *testing.T) {
	_, path, text := saveG29(t)
	edit := func(from, to string) string { return strings.Replace(text, from, to, 1) }
	for cause, text := range map[string]string{
		"ends early":                   text[:100],
		"line 2":                       edit(`"guided"`, "guided"),
		`unknown field "center"`:       edit("centre", "center"),
		"steering.range_deg is 0":      edit("900", "0"),
		"brake.released":               edit("-20000", "32000"),
		"brake.axis is the steer":      edit(`"axis": 3`, `"axis": 0`),
		"throttle.released is missing": edit(`"released": 32767,`, ""),
		"same movement":                edit(`"axis": 3`, `"axis": 2`),
		"throttle.axis is negative":    edit(`"axis": 2`, `"axis": -2`),
		"throttle.dead_zone is 1":      edit("0.05", "1"),
		"not for the wheel":            edit("c24f", "c29b"),
	} {
		got := statusWithFile(t, path, text)
		if p := got.Problems[0]; got.Usable || p.Code != BadCalibration || !strings.Contains(p.Cause, cause) || !strings.Contains(p.Cause, path) {
			t.Errorf("want %q, got %v", cause, got)
		}
	}
}
