package words

import (
	"math"
	"strconv"
	"strings"
)

// Undefined stands where the data give no value.
const Undefined = "–"

// OrNaN turns a value that is absent into one that is written as [Undefined], or as an empty cell.
func OrNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

// Decimal writes a number with a true minus sign, which a value that rounds to zero does not get.
func Decimal(value float64, places int) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Undefined
	}
	text := strconv.FormatFloat(math.Abs(value), 'f', places, 64)
	if value < 0 && strings.Trim(text, "0.") != "" {
		return "−" + text
	}
	return text
}

// PValue keeps a third decimal, so that a value near a test's level shows on which side it lies.
func PValue(p float64) string {
	if p < 0.001 {
		return "< 0.001"
	}
	return Decimal(p, 3)
}
