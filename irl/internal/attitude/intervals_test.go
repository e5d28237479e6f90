package attitude

import "testing"

// The refits are 101 to 179. Their 5 % and 95 % points are the 4th and the 76th, and 90 % of them are 72.
func TestAnIntervalSpansThePercentileAndTheSymmetricOne(t *testing.T) {
	refitted := make([]float64, 79)
	for i := range refitted {
		refitted[i] = float64(101 + i)
	}
	for _, want := range []Interval{
		{Value: 140, Low: 104, High: 176}, // the two agree
		{Value: 100, Low: 28, High: 176},  // the symmetric one reaches 72 each way
		{Value: 180, Low: 104, High: 252},
		{Value: 50, Low: 0, High: 176}, // no quantity is negative
	} {
		if got := intervalAround(want.Value, refitted); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
