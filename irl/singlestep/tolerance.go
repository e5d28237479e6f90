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
	maxReruns     = 12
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

// toleranceFor returns the least round tolerance above the present one that explains the demonstration.
func (p *Pruner) toleranceFor(d Demo) float64 {
	return roundTolerances[sort.Search(len(roundTolerances)-1, func(i int) bool {
		tolerance := roundTolerances[i]
		return tolerance > p.tolerances.Gradient &&
			p.envelope.Maximise(d.Cost, p.setting.stationarity(d, tolerance)...).Status != polytope.Infeasible
	})]
}

// grossOutliers returns the outliers of the rank-one fit that come nowhere near being optimal under its weights.
// The product polytope has room to explain many of them, and would cut off the truth in doing so.
func grossOutliers(known Problem, tolerances Tolerances, fit RankOneFit) ([]Unexplained, error) {
	whole, err := NewPruner(known.Setting, tolerances)
	if err != nil || !fit.Determined {
		return nil, err
	}
	var gross []Unexplained
	for _, index := range fit.Outliers {
		if needed := whole.toleranceFor(known.Demos[index]); needed > outlierFactor*whole.tolerances.Gradient {
			reason := fmt.Sprintf("no envelope makes its control optimal under the weights that fit the others; it needs a tolerance of %g", needed)
			gross = append(gross, Unexplained{index, reason, needed})
		}
	}
	return gross, nil
}

// Suggestion is a gradient tolerance that has been tried on the same demonstrations.
type Suggestion struct {
	Tolerance float64 `json:"tolerance"`
	// Explained is how many demonstrations it explains.
	Explained int `json:"explained"`
}

// suggestTolerance returns nil unless many demonstrations were left out. It does not try to explain gross outliers.
func suggestTolerance(ctx context.Context, problem Problem, tolerances Tolerances, leftOut []Unexplained) (*Suggestion, error) {
	if float64(len(leftOut)) <= manyUnexplained*float64(len(problem.Demos)) {
		return nil, nil
	}
	whole, err := NewPruner(problem.Setting, tolerances)
	if err != nil {
		return nil, err
	}
	// Each is judged on the whole simplex, because noise in earlier demonstrations may have cut off what it needs.
	var needed []float64
	for _, u := range leftOut {
		if u.Tolerance > 0 && ctx.Err() == nil {
			needed = append(needed, whole.toleranceFor(problem.Demos[u.Index]))
		}
	}
	if len(needed) == 0 {
		return nil, ctx.Err()
	}
	usual := median(needed)
	noisy := slices.DeleteFunc(needed, func(tolerance float64) bool { return tolerance > outlierFactor*usual })
	step := slices.Index(roundTolerances, slices.Max(noisy))
	var best *Suggestion
	for _, tolerance := range roundTolerances[step:min(step+maxReruns, len(roundTolerances))] {
		_, still, err := prune(ctx, problem, Tolerances{min(tolerance, maxMagnitude), tolerances.Cost}, nil, nil)
		if err != nil {
			return nil, err
		}
		if explained := len(problem.Demos) - len(still); best == nil || explained > best.Explained {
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

func (t Tolerances) guarantee() string {
	if t.Gradient <= DefaultTolerance && t.Cost <= DefaultTolerance {
		return fmt.Sprintf("The halfspaces never cut off the true envelope, provided that every demonstration used is optimal, "+
			"with gradients right within %g and costs within %g.", t.Gradient, t.Cost/2)
	}
	return fmt.Sprintf("A wider tolerance gives a larger envelope, and the guarantee that the true one is never cut off holds only if "+
		"noise and the expert's own error move no gradient by more than %g and no cost by more than %g (half the cost tolerance). "+
		"Beyond that, part of it may be cut off even though every demonstration is explained.", t.Gradient, t.Cost/2)
}
