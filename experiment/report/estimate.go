package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const intervalMethod = "95 % confidence intervals over participants, from Student's t"

// estimate is a mean with its 95 % confidence interval. One value gives no interval, and none no mean.
type estimate struct {
	values          []float64
	mean, low, high float64
}

// estimateOf passes over values that are NaN.
func estimateOf(values []float64) estimate {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	e := estimate{values, stat.Mean(values, nil), math.NaN(), math.NaN()}
	if n := float64(len(values)); n > 1 {
		half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(stat.StdDev(values, nil), n)
		e.low, e.high = e.mean-half, e.mean+half
	}
	return e
}

func (e estimate) known() bool { return len(e.values) > 0 }

// cell puts the interval on a line under the mean.
func (e estimate) cell(format func(float64) string) string {
	if math.IsNaN(e.low) {
		return format(e.mean)
	}
	return format(e.mean) + "\n" + format(e.low) + " to " + format(e.high)
}

// sample is the subjects of a report.
type sample []*entry

func (s sample) where(keep func(*entry) bool) sample {
	return slices.DeleteFunc(slices.Clone(s), func(e *entry) bool { return !keep(e) })
}

func (s sample) counted() sample { return s.where(func(e *entry) bool { return e.counted }) }

// people counts participants, however many conditions each drove.
func (s sample) people() int {
	seen := map[string]bool{}
	for _, e := range s {
		seen[e.Participant] = true
	}
	return len(seen)
}

// estimate averages over the counted participants. One person's conditions are not independent, so they are averaged first.
func (s sample) estimate(value func(*entry) float64) estimate {
	var people []string
	own := map[string][]float64{}
	for _, e := range s.counted() {
		if v := value(e); !math.IsNaN(v) {
			if own[e.Participant] == nil {
				people = append(people, e.Participant)
			}
			own[e.Participant] = append(own[e.Participant], v)
		}
	}
	means := make([]float64, len(people))
	for i, person := range people {
		means[i] = stat.Mean(own[person], nil)
	}
	return estimateOf(means)
}

// distinct lists the values that the subjects have, in the order first met.
func distinct[Value comparable](s sample, of func(*entry) []Value) []Value {
	var values []Value
	seen := map[Value]bool{}
	for _, e := range s {
		for _, v := range of(e) {
			if !seen[v] {
				values, seen[v] = append(values, v), true
			}
		}
	}
	return values
}
