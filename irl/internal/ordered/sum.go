// Package ordered adds numbers from first to last. gonum's floats.Sum groups its terms by where the slice
// happens to lie in memory, so its last bit can differ from run to run, and a fit with it.
package ordered

// Sum adds the values in order.
func Sum(values []float64) float64 {
	total := 0.0
	for _, value := range values {
		total += value
	}
	return total
}
