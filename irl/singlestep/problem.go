// Package singlestep recovers a risk envelope of no assumed shape from one-step decisions.
//
// The expert is taken to choose the control u within bounds that minimises max v · cost(u) over the probability
// vectors v of an envelope. Each demonstration then yields a halfspace that contains that envelope.
// [Pruner] intersects them one at a time, [Infer] analyses a whole [Problem], and [BestAction] solves the forward problem.
//
// When the cost is an unknown mix of features, the same is done over the products z = v cᵀ of probabilities and weights.
// Costs, gradients and products are then flattened outcome by outcome: feature h of outcome j is entry j × features + h.
package singlestep

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/refuse"
)

// Limits on a problem's size.
const (
	MaxOutcomes = 10
	// MaxProducts bounds outcomes × features.
	MaxProducts = 64
	MaxControls = 100
	MaxDemos    = 10_000
	// MaxCosts bounds demonstrations × outcomes × features. At worst the time grows with the square of that number.
	MaxCosts = 150_000
	// maxMagnitude keeps sums of squares finite.
	maxMagnitude = 1e100
)

// Setting is what all demonstrations of a problem share.
type Setting struct {
	// Lower and Upper bound each control.
	Lower, Upper []float64
	Outcomes     int
	// Features is the number of cost features. A known cost is a single feature.
	Features int
}

// Demo is one decision of the expert.
type Demo struct {
	Control []float64
	// Cost has the cost of that control for each outcome and feature.
	Cost []float64
	// Gradient has, for each entry of Cost, its gradient in the control.
	Gradient [][]float64
}

// Problem is a set of demonstrations.
type Problem struct {
	Setting
	Demos []Demo
}

func (s Setting) products() int { return s.Outcomes * s.Features }

func (s Setting) validate(demos int) error {
	switch {
	case s.Outcomes < 1 || s.Outcomes > MaxOutcomes:
		return refuse.Setting("demos[0].cost", "there are %d outcomes; the limit is 1 to %d", s.Outcomes, MaxOutcomes)
	case s.Features < 1 || s.Features > MaxProducts/s.Outcomes:
		return refuse.Setting("demos[0].cost", "there are %d features; with %d outcomes the limit is 1 to %d", s.Features, s.Outcomes, MaxProducts/s.Outcomes)
	case demos > min(MaxDemos, MaxCosts/s.products()):
		return refuse.Setting("demos", "there are %d demonstrations; with %d costs in each the limit is %d", demos, s.products(), min(MaxDemos, MaxCosts/s.products()))
	}
	return validateBounds(s.Lower, s.Upper)
}

func (p Problem) validateWithDemos() error {
	err := p.validate(len(p.Demos))
	for i := 0; err == nil && i < len(p.Demos); i++ {
		err = p.validateDemo(i, p.Demos[i])
	}
	return err
}

func validateControls(count int) error {
	if count < 1 || count > MaxControls {
		return refuse.Setting("lower", "there are %d controls; the limit is 1 to %d", count, MaxControls)
	}
	return nil
}

func validateBounds(lower, upper []float64) error {
	if err := validateControls(len(lower)); err != nil {
		return err
	}
	if err := validateNumbers("lower", lower, len(lower), perControl); err != nil {
		return err
	}
	if err := validateNumbers("upper", upper, len(lower), perControl); err != nil {
		return err
	}
	for i := range lower {
		if lower[i] > upper[i] {
			return refuse.Setting(fmt.Sprintf("lower[%d]", i), "%g is above upper[%d], which is %g", lower[i], i, upper[i])
		}
	}
	return nil
}

// What the entries of a list stand for, in messages.
const (
	perControl = "control"
	perOutcome = "outcome"
	perFeature = "feature"
	perProduct = "outcome and feature"
)

func wrongLength(key string, got, want int, per string) error {
	return refuse.Setting(key, "its length is %d; it needs %d, one entry for each %s", got, want, per)
}

func validateNumbers(key string, numbers []float64, want int, per string) error {
	if len(numbers) != want {
		return wrongLength(key, len(numbers), want, per)
	}
	for i, number := range numbers {
		if !(math.Abs(number) <= maxMagnitude) {
			return refuse.Setting(fmt.Sprintf("%s[%d]", key, i), "%g cannot be used; give a finite number within ±%g", number, maxMagnitude)
		}
	}
	return nil
}

func (s Setting) validateDemo(index int, d Demo) error {
	key := fmt.Sprintf("demos[%d].", index)
	if err := validateNumbers(key+"control", d.Control, len(s.Lower), perControl); err != nil {
		return err
	}
	return validateCost(key, d.Cost, d.Gradient, s.products(), len(s.Lower))
}

func validateCost(prefix string, cost []float64, gradient [][]float64, products, controls int) error {
	if err := validateNumbers(prefix+"cost", cost, products, perProduct); err != nil {
		return err
	}
	if len(gradient) != products {
		return wrongLength(prefix+"gradient", len(gradient), products, perProduct)
	}
	for i, row := range gradient {
		if err := validateNumbers(fmt.Sprintf("%sgradient[%d]", prefix, i), row, controls, perControl); err != nil {
			return err
		}
	}
	return nil
}

// saturatedWithin is how near a bound a control counts as on it.
const saturatedWithin = 1e-7

// room reports whether control i could have been lower, and higher, within its bounds.
func (s Setting) room(d Demo, i int) (down, up bool) {
	return d.Control[i] > s.Lower[i]+saturatedWithin, d.Control[i] < s.Upper[i]-saturatedWithin
}

// slopes returns each cost's derivative in control i.
func (d Demo) slopes(i int) []float64 {
	slopes := make([]float64, len(d.Gradient))
	for k, row := range d.Gradient {
		slopes[k] = row[i]
	}
	return slopes
}

// withWeights returns the known-cost problem that the weights make of this one.
func (p Problem) withWeights(weights []float64) Problem {
	known := Problem{Setting: p.Setting, Demos: make([]Demo, len(p.Demos))}
	known.Features = 1
	for i, d := range p.Demos {
		known.Demos[i] = d.withWeights(weights)
	}
	return known
}

func (d Demo) withWeights(weights []float64) Demo {
	known := Demo{Control: d.Control}
	for k := 0; k < len(d.Cost); k += len(weights) {
		known.Cost = append(known.Cost, floats.Dot(weights, d.Cost[k:k+len(weights)]))
		known.Gradient = append(known.Gradient, mix(weights, d.Gradient[k:k+len(weights)]))
	}
	// Rounding can carry a mean of numbers at the limit past it.
	for _, row := range append([][]float64{known.Cost}, known.Gradient...) {
		for i := range row {
			row[i] = max(-maxMagnitude, min(maxMagnitude, row[i]))
		}
	}
	return known
}
