package singlestep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"

	"tailgate/irl/internal/polytope"
)

const (
	// manyUnexplained is the share of demonstrations beyond which noise is likelier than a slip.
	manyUnexplained = 0.05
	// outlierFactor is how many times the usual tolerance a demonstration may need and still pass for noisy.
	outlierFactor = 100
	maxReruns     = 6
	// looseShare is the share of a typical gradient from which a tolerance hides much of what the data say.
	looseShare = 0.05
)

// roundTolerances holds 1, 2 and 5 times each power of ten, up to more than any gradient.
var roundTolerances = func() (ladder []float64) {
	for exponent := -100; exponent <= 101; exponent++ {
		for _, digit := range []int{1, 2, 5} {
			// Parsing gives the float that prints as its one digit, which multiplying does not.
			tolerance, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digit, exponent), 64)
			ladder = append(ladder, tolerance)
		}
	}
	return ladder
}()

func (p *Pruner) toleranceFor(d Demo) float64 {
	return roundTolerances[sort.Search(len(roundTolerances)-1, func(i int) bool {
		tolerance := roundTolerances[i]
		return tolerance > p.tolerances.Gradient &&
			p.envelope.Maximise(d.Cost, p.setting.stationarity(d, tolerance)...).Status != polytope.Infeasible
	})]
}

// Suggestion is a gradient tolerance that has been tried on the same demonstrations.
type Suggestion struct {
	Tolerance float64 `json:"tolerance"`
	// Explained is how many demonstrations it explains.
	Explained int `json:"explained"`
}

// suggestTolerance returns nil unless many demonstrations were left out. It does not try to explain gross outliers.
func suggestTolerance(ctx context.Context, problem Problem, tolerances Tolerances, leftOut []Unexplained) (*Suggestion, error) {
	var needed []float64
	for _, u := range leftOut {
		if u.Tolerance > 0 {
			needed = append(needed, u.Tolerance)
		}
	}
	if float64(len(needed)) <= manyUnexplained*float64(len(problem.Demos)) {
		return nil, nil
	}
	slices.Sort(needed)
	usual := needed[(len(needed)-1)/2]
	noisy := slices.DeleteFunc(needed, func(tolerance float64) bool { return tolerance > outlierFactor*usual })
	step := slices.Index(roundTolerances, slices.Max(noisy))
	best := &Suggestion{}
	for _, tolerance := range roundTolerances[step:min(step+maxReruns, len(roundTolerances))] {
		pruner, err := NewPruner(problem.Setting, Tolerances{min(tolerance, maxMagnitude), tolerances.Cost})
		if err != nil {
			return nil, err
		}
		still, err := pruner.addAll(ctx, problem.Demos, nil)
		if err != nil {
			return nil, err
		}
		if explained := len(problem.Demos) - len(still); explained > best.Explained {
			best = &Suggestion{tolerance, explained}
		}
		if len(still) <= len(leftOut)-len(noisy) {
			break
		}
	}
	return best, nil
}

// typicalGradient is the median over demonstrations of the largest derivative.
func typicalGradient(demos []Demo) float64 {
	largest := make([]float64, len(demos))
	for i, d := range demos {
		for _, row := range d.Gradient {
			for _, slope := range row {
				largest[i] = max(largest[i], math.Abs(slope))
			}
		}
	}
	return median(largest)
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (t Tolerances) guarantee() string {
	if t.Gradient <= DefaultTolerance && t.Cost <= DefaultTolerance {
		return fmt.Sprintf("The halfspaces never cut off the true envelope, provided that every demonstration used is optimal, "+
			"with gradients right within %g and costs within half of %g.", t.Gradient, t.Cost)
	}
	return fmt.Sprintf("A wider tolerance gives a larger envelope, and the guarantee that the true one is never cut off holds only if "+
		"noise and the expert's own error move no gradient by more than %g and no cost by more than half of %g. "+
		"Beyond that, part of it may be cut off even though every demonstration is explained.", t.Gradient, t.Cost)
}
