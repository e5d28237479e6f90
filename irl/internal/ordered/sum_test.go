package ordered

import "testing"

func TestSumDoesNotDependOnAlignment(t *testing.T) {
	memory := make([]float64, 8)
	for offset := range 4 {
		values := memory[offset:][:4]
		copy(values, []float64{1, 1e16, -1e16, 0.5})
		if got := Sum(values); got != 0.5 {
			t.Errorf("at offset %d the sum is %v, want 0.5", offset, got)
		}
	}
}
