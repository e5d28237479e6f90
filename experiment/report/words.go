package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"tailgate/sim"
)

// undefined stands where the data give no value.
const undefined = "–"

// decimals returns a format with a true minus sign, which a value that rounds to zero does not get.
func decimals(places int) func(float64) string {
	return func(value float64) string {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return undefined
		}
		text := strconv.FormatFloat(math.Abs(value), 'f', places, 64)
		if value < 0 && strings.Trim(text, "0.") != "" {
			return "−" + text
		}
		return text
	}
}

// signed is [decimals] for differences.
func signed(places int) func(float64) string {
	return func(value float64) string {
		text := decimals(places)(value)
		if value > 0 && text != undefined && strings.Trim(text, "0.") != "" {
			return "+" + text
		}
		return text
	}
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// listed writes "a, b and c".
func listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// seconds writes a number of steps as a time.
func seconds(steps int) string { return fmt.Sprintf("%.4g s", float64(steps)*sim.StepS) }
