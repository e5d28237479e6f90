package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"tailgate/data"
	"tailgate/experiment/figure"
	"tailgate/internal/compare"
	"tailgate/internal/words"
)

const intervalMethod = "95 % confidence intervals over participants, from Student's t"

// estimate is a mean with its 95 % confidence interval. The interval is NaN for one value, and the mean too for no values.
type estimate struct {
	values          []float64
	mean, low, high float64
	// notFollowing is set when the mean includes an attempt with that flag.
	notFollowing bool
}

// estimateOf passes over values that are NaN.
func estimateOf(values []float64) estimate {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	mean, low, high := compare.MeanInterval(values)
	return estimate{values: values, mean: mean, low: low, high: high}
}

func (e estimate) known() bool { return len(e.values) > 0 }

// mark is the dagger that [sample.notFollowingNote] explains, or nothing.
func (e estimate) mark() string {
	if e.notFollowing {
		return "†"
	}
	return ""
}

// notFollowing reports whether a train or test phase has that flag.
func (e *entry) notFollowing() bool {
	return slices.ContainsFunc(e.used, func(a usedAttempt) bool {
		return a.NotFollowing() && (a.Role == data.RoleTrain || a.Role == data.RoleTest)
	})
}

// notFollowingNote belongs with every section that has means. It is empty if nobody who counts has the flag.
func (s sample) notFollowingNote() []figure.Block {
	flagged := distinct(s.counted().where((*entry).notFollowing), func(e *entry) []string { return []string{e.Label()} })
	if len(flagged) == 0 {
		return nil
	}
	return []figure.Block{figure.Note("† Means and pooled tests include driving that was not car following, by " + words.List(flagged) +
		". To leave someone out, use “tailgate exclude”.")}
}

// cell puts the interval on a line under the mean.
func (e estimate) cell(format func(float64) string) string {
	if math.IsNaN(e.low) {
		return format(e.mean) + e.mark()
	}
	return format(e.mean) + e.mark() + "\n" + format(e.low) + " to " + format(e.high)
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
	own, notFollowing := map[string][]float64{}, false
	for _, e := range s.counted() {
		if v := value(e); !math.IsNaN(v) {
			if own[e.Participant] == nil {
				people = append(people, e.Participant)
			}
			own[e.Participant] = append(own[e.Participant], v)
			notFollowing = notFollowing || e.notFollowing()
		}
	}
	means := make([]float64, len(people))
	for i, person := range people {
		means[i] = stat.Mean(own[person], nil)
	}
	mean := estimateOf(means)
	mean.notFollowing = notFollowing
	return mean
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
