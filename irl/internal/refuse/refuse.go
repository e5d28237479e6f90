// Package refuse words the refusal of a value in a file or in options.
package refuse

import (
	"fmt"

	"tailgate/sim"
)

// Setting returns a [*sim.SettingError] for the value at a key.
func Setting(key, format string, args ...any) error {
	return &sim.SettingError{Key: key, Problem: fmt.Sprintf(format, args...)}
}
