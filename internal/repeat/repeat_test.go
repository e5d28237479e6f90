package repeat

import (
	"math"
	"testing"
)

func TestCorrelationsAndTheirWords(t *testing.T) {
	rising := []float64{1, 2, 3, 4, 5, 6, 7, 8}
	// For two rankings of eight, r is 1 - Σd²/84, and Fisher's interval is tanh(atanh r ± 1.96/√5).
	for _, c := range []struct {
		second       []float64
		r, low, high float64
		word         string
	}{
		{[]float64{2, 1, 4, 3, 6, 5, 8, 7}, 1 - 8.0/84, 0.5521, 0.9828, Repeats},
		{[]float64{4, 3, 2, 1, 8, 7, 6, 5}, 1 - 40.0/84, -0.2866, 0.8974, Unclear},
		{[]float64{5, 6, 7, 8, 1, 2, 3, 4}, 1 - 128.0/84, -0.8974, 0.2866, DoesNotRepeat},
	} {
		got := Correlate(people(rising, c.second))[0]
		if math.Abs(got.R-c.r) > 1e-12 || math.Abs(got.Low-c.low) > 1e-3 || math.Abs(got.High-c.high) > 1e-3 || got.Word() != c.word || got.People != 8 {
			t.Errorf("got %+v, %s; want %+v", got, got.Word(), c)
		}
	}
	if got := Correlate(people(rising, make([]float64, 8)))[0]; got.Word() != DoesNotVary {
		t.Errorf("a constant gave %+v", got)
	}
	oneLacksIt := people(rising, rising)
	oneLacksIt[3][1] = nil
	if got := Correlate(oneLacksIt); got != nil {
		t.Errorf("seven people gave %+v", got)
	}
}

// people have each second value twice, on either side of it, as from two conditions.
func people(first, second []float64) []Person {
	q := Quantity{TimeGap, "gap"}
	all := make([]Person, len(first))
	for i := range all {
		all[i] = Person{{{q, first[i]}}, {{q, second[i] - float64(i)}, {q, second[i] + float64(i)}}}
	}
	return all
}
