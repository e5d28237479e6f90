// Package repeat asks of each per-person quantity whether it is a trait: whether those who are high in one phase are high in another.
package repeat

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// LeastPeople is the fewest over whom a correlation is worth showing.
const LeastPeople = 8

// Kind groups the quantities that one figure shows together.
type Kind string

// The kinds.
const (
	TimeGap   Kind = "time gap"
	Weight    Kind = "weight"
	Envelope  Kind = "envelope"
	CVaRLevel Kind = "cvar level"
	CueEffect Kind = "cue effect"
	Caution   Kind = "caution"
)

// Quantity is something measured of each person.
type Quantity struct {
	Kind Kind   `json:"kind"`
	Name string `json:"name"`
}

// Value is a quantity in one phase of one person.
type Value struct {
	Quantity
	Value float64 `json:"value"`
}

// Person holds the values from each of two phases. A quantity that stands more than once, as for several conditions, is averaged.
type Person [2][]Value

// Correlation is Pearson's between a quantity's two values, with its 95 % interval from Fisher's z.
// All three are NaN for a quantity that is the same for everybody in a phase.
type Correlation struct {
	Quantity
	People       int
	R, Low, High float64
}

// The plain words for a correlation.
const (
	Repeats       = "repeats"
	Unclear       = "unclear"
	DoesNotRepeat = "does not repeat"
	DoesNotVary   = "does not vary"
)

// Word sums up a correlation. Below 0.3 one phase accounts for under a tenth of the other's variance.
func (c Correlation) Word() string {
	const leastUseful = 0.3
	switch {
	case math.IsNaN(c.R):
		return DoesNotVary
	case c.R < leastUseful:
		return DoesNotRepeat
	case c.Low <= 0:
		return Unclear
	}
	return Repeats
}

// Correlate covers each quantity that [LeastPeople] have in both phases, in the order first met.
func Correlate(people []Person) (correlations []Correlation) {
	var quantities []Quantity
	for _, person := range people {
		for _, v := range person[0] {
			if !slices.Contains(quantities, v.Quantity) {
				quantities = append(quantities, v.Quantity)
			}
		}
	}
	for _, q := range quantities {
		var first, second []float64
		for _, person := range people {
			if a, b := q.meanIn(person[0]), q.meanIn(person[1]); !math.IsNaN(a + b) {
				first, second = append(first, a), append(second, b)
			}
		}
		if len(first) >= LeastPeople {
			correlations = append(correlations, q.correlate(first, second))
		}
	}
	return correlations
}

func (q Quantity) meanIn(values []Value) float64 {
	var sum, count float64
	for _, v := range values {
		if v.Quantity == q {
			sum, count = sum+v.Value, count+1
		}
	}
	return sum / count
}

func (q Quantity) correlate(first, second []float64) Correlation {
	// Fitted values that all lie at one limit differ only by the optimiser's rounding.
	const leastSpread = 1e-4
	r := min(max(stat.Correlation(first, second, nil), -1), 1)
	if min(stat.StdDev(first, nil), stat.StdDev(second, nil)) < leastSpread {
		r = math.NaN()
	}
	reach := distuv.UnitNormal.Quantile(0.975) / math.Sqrt(float64(len(first)-3))
	return Correlation{q, len(first), r, math.Tanh(math.Atanh(r) - reach), math.Tanh(math.Atanh(r) + reach)}
}
