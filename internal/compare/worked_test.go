package compare

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The pseudo-values of a mean are the values themselves.
func TestTheJackknifeOfAMeanGivesTheValuesBack(t *testing.T) {
	values := []float64{1, 4, 10}
	if got := jackknife(values, func(some []float64) float64 { return stat.Mean(some, nil) }); !floats.EqualApprox(got, values, 1e-12) {
		t.Errorf("got %v, want %v", got, values)
	}
}

// Cohen's q is the difference of two correlations after Fisher's transform. For 0.8 and -0.6 that is ln 3 + ln 2.
func TestTwoSlopesDifferByCohensQ(t *testing.T) {
	ages := []float64{1, 2, 3, 4}
	c := Comparison{Per: "age", Cells: []Cell{
		{Attribute: ages, Values: []float64{1, 3, 2, 4}},
		{Attribute: ages, Values: []float64{3, 4, 1, 2}},
	}}
	if c.test(); c.EffectSizeName != "q" || !(math.Abs(float64(c.EffectSize)-math.Log(6)) < 1e-12) {
		t.Errorf("got %s = %v, want q = %v", c.EffectSizeName, c.EffectSize, math.Log(6))
	}
}
