package compare

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Level is the Holm-adjusted p value below which a difference is called one. Intervals cover 1 - Level.
const Level = 0.05

// estimate is a mean, a slope, or a difference of those, with the variance of its sampling error.
// Its value is NaN where there are no data, and its variance is NaN where there are too few for a test.
type estimate struct {
	value, variance, degreesOfFreedom float64
}

// meanOf estimates a mean, with variance s²/n and n - 1 degrees of freedom.
func meanOf(values []float64) estimate {
	n := float64(len(values))
	if n < 2 {
		return estimate{stat.Mean(values, nil), math.NaN(), math.NaN()}
	}
	mean, variance := stat.MeanVariance(values, nil)
	return estimate{mean, variance / n, n - 1}
}

// slopeOf estimates the least-squares slope of y on x, with n - 2 degrees of freedom.
// Its t test is also the test of Pearson's correlation.
func slopeOf(x, y []float64) estimate {
	n := float64(len(x))
	if n < 3 || slices.Min(x) == slices.Max(x) {
		return estimate{math.NaN(), math.NaN(), math.NaN()}
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	squaredResiduals := 0.0
	for i := range x {
		residual := y[i] - intercept - slope*x[i]
		squaredResiduals += residual * residual
	}
	return estimate{slope, squaredResiduals / (n - 2) / ((n - 1) * stat.Variance(x, nil)), n - 2}
}

// minus subtracts an estimate made from other people. The variances v and w add, and the degrees of freedom are
// Welch and Satterthwaite's: (v + w)² / (v²/df_v + w²/df_w).
func (e estimate) minus(other estimate) estimate {
	variance := e.variance + other.variance
	if variance == 0 {
		return estimate{e.value - other.value, 0, e.degreesOfFreedom + other.degreesOfFreedom}
	}
	shares := e.variance*e.variance/e.degreesOfFreedom + other.variance*other.variance/other.degreesOfFreedom
	return estimate{e.value - other.value, variance, variance * variance / shares}
}

func (e estimate) student() distuv.StudentsT {
	return distuv.StudentsT{Sigma: 1, Nu: e.degreesOfFreedom}
}

func (e estimate) interval() (low, high float64) {
	if math.IsNaN(e.variance) {
		return math.NaN(), math.NaN()
	}
	half := e.student().Quantile(1-Level/2) * math.Sqrt(e.variance)
	return e.value - half, e.value + half
}

// test is the two-sided t test against zero.
func (e estimate) test() (t, p float64) {
	t = e.value / math.Sqrt(e.variance)
	return t, 2 * e.student().Survival(math.Abs(t))
}

// MeanInterval returns a mean with its 95 % interval from Student's t. What the values cannot give is NaN.
func MeanInterval(values []float64) (mean, low, high float64) {
	e := meanOf(values)
	low, high = e.interval()
	return e.value, low, high
}

// pooledSD is the standard deviation within samples, each about its own mean.
func pooledSD(samples [][]float64) float64 {
	var squares, degreesOfFreedom float64
	for _, values := range samples {
		squares += float64(len(values)-1) * stat.Variance(values, nil)
		degreesOfFreedom += float64(len(values) - 1)
	}
	return math.Sqrt(squares / degreesOfFreedom)
}

// correlationInterval is Fisher's: atanh(r) is about normal, with variance 1/(n - 3).
func correlationInterval(r float64, n int) (low, high float64) {
	if n < 4 {
		return math.NaN(), math.NaN()
	}
	half := distuv.UnitNormal.Quantile(1-Level/2) / math.Sqrt(float64(n-3))
	return math.Tanh(math.Atanh(r) - half), math.Tanh(math.Atanh(r) + half)
}

// holm adjusts m p values for their number: the kth smallest is multiplied by m - k + 1, and none may fall below
// the one before. A NaN stands for a test that was not made, and does not count.
func holm(p []float64) []float64 {
	var tested []int
	for i := range p {
		if !math.IsNaN(p[i]) {
			tested = append(tested, i)
		}
	}
	slices.SortFunc(tested, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted, floor := slices.Clone(p), 0.0
	for rank, i := range tested {
		floor = max(floor, min(1, float64(len(tested)-rank)*p[i]))
		adjusted[i] = floor
	}
	return adjusted
}

// jackknife resamples people by leaving each out in turn, which gives a statistic of the whole group one value for each person:
//
//	value_i = θ + (n - 1) (mean_j θ_j - θ_i)
//
// where θ is the statistic and θ_i the statistic without person i. These are Tukey's pseudo-values, shifted so that their mean is θ.
// The squared standard error of that mean is the jackknife's variance of θ, so they can be tested like any other measure.
func jackknife[Person any](people []Person, statistic func([]Person) float64) []float64 {
	whole := statistic(people)
	if len(people) == 1 {
		return []float64{whole}
	}
	values := make([]float64, len(people))
	for i := range people {
		values[i] = statistic(slices.Concat(people[:i], people[i+1:]))
	}
	mean := stat.Mean(values, nil)
	for i, without := range values {
		values[i] = whole + float64(len(people)-1)*(mean-without)
	}
	return values
}
