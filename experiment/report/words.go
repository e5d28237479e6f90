package report

import (
	"fmt"
	"slices"
	"strings"

	"tailgate/internal/words"
	"tailgate/sim"
)

const undefined = words.Undefined

// decimals returns a format for [words.Decimal].
func decimals(places int) func(float64) string {
	return func(value float64) string { return words.Decimal(value, places) }
}

// signed is [decimals] with a plus sign on positive values, for differences.
func signed(places int) func(float64) string {
	return func(value float64) string {
		text := decimals(places)(value)
		if value > 0 && text != undefined && strings.Trim(text, "0.") != "" {
			return "+" + text
		}
		return text
	}
}

// span writes the least and the greatest value, or one if they read the same.
func span(values []float64, format func(float64) string) string {
	return strings.Join(slices.Compact([]string{format(slices.Min(values)), format(slices.Max(values))}), " to ")
}

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// seconds writes a number of steps as a time.
func seconds(steps int) string { return fmt.Sprintf("%.4g s", float64(steps)*sim.StepS) }
