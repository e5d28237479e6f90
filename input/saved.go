package input

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxCalibrationBytes = 1 << 16

// Saved holds the user's calibrations, one file for each kind of steering device.
type Saved struct {
	calibrations map[USBID]Calibration
	damaged      map[USBID]error
}

func calibrationFolder() (string, error) {
	config, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("no folder for calibrations: %w", err)
	}
	return filepath.Join(config, "tailgate", "wheels"), nil
}

// LoadSaved reads the calibrations in the user's configuration folder. A file that cannot be used
// becomes a [Problem] of its wheel, which then does not fall back on its profile unnoticed.
func LoadSaved() Saved {
	saved := Saved{map[USBID]Calibration{}, map[USBID]error{}}
	folder, err := calibrationFolder()
	if err != nil {
		return saved // nothing can have been saved
	}
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrPermission) {
		for _, p := range profiles() {
			saved.damaged[p.USB] = err
		}
	}
	for _, entry := range entries {
		stem, isJSON := strings.CutSuffix(entry.Name(), ".json")
		id := USBID(strings.Replace(stem, "-", ":", 1))
		if !isJSON || !usbIDForm.MatchString(string(id)) {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		if c, err := readCalibration(path, id); err != nil {
			saved.damaged[id] = fmt.Errorf("%s: %w", path, err)
		} else {
			saved.calibrations[id] = c
		}
	}
	return saved
}

func readCalibration(path string, id USBID) (Calibration, error) {
	var c Calibration
	file, err := os.Open(path)
	if err != nil {
		return c, errors.Unwrap(err)
	}
	defer func() { _ = file.Close() }() // only read
	// Notepad adds a byte-order mark, and may save as UTF-16.
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(file, maxCalibrationBytes), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return c, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return c, fmt.Errorf("line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return c, errors.New("the file ends early")
		}
		return c, err
	}
	if err := cmp.Or(missingKey(text), c.validate()); err != nil {
		return c, err
	}
	if c.Steering.Device.USB != id {
		return c, fmt.Errorf("it is for %s, not for the wheel in its name", c.Steering.Device)
	}
	return c, nil
}

// missingKey finds a number that was left out, which would otherwise read as a plausible 0.
func missingKey(text []byte) error {
	var file struct{ Steering, Throttle, Brake map[string]json.RawMessage }
	if err := json.Unmarshal(text, &file); err != nil {
		return err
	}
	for i, control := range []map[string]json.RawMessage{file.Steering, file.Throttle, file.Brake} {
		needed := []string{"axis", "released", "floored"}
		if i == 0 {
			needed = []string{"axis", "centre", "range_deg"}
		}
		for _, key := range needed {
			if control[key] == nil || string(control[key]) == "null" {
				return fmt.Errorf("%s.%s is missing", controlKeys[i], key)
			}
		}
	}
	return nil
}

// Save replaces the steering device's calibration in the user's configuration folder, and returns the file's path.
func (c Calibration) Save() (string, error) {
	if err := c.validate(); err != nil {
		return "", err
	}
	folder, err := calibrationFolder()
	if err != nil {
		return "", err
	}
	c.DriverGain = nil
	text, err := json.MarshalIndent(c, "", "  ")
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	draft, err := os.CreateTemp(folder, "draft-*")
	if err != nil {
		return "", err
	}
	path := filepath.Join(folder, strings.Replace(string(c.Steering.Device.USB), ":", "-", 1)+".json")
	_, err = draft.Write(append(text, '\n'))
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return "", errors.Join(err, os.Remove(draft.Name()))
	}
	return path, nil
}

// calibrationFor returns a device's saved calibration, or else its profile.
func (s Saved) calibrationFor(device Device) (Calibration, bool) {
	if _, wrong := s.wrongMode(device); wrong || s.damaged[device.USB] != nil {
		return Calibration{}, false
	}
	if c, ok := s.calibrations[device.USB]; ok {
		return c, true
	}
	return Profile(device, runtime.GOOS)
}
