package attitude

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/irl/core"
)

// Coverage is the intervals' nominal probability of holding the truth.
const Coverage = 0.9

// Resamples is how many refits an interval rests on.
const Resamples = 79

// Interval is an estimate and its bootstrap interval.
type Interval struct{ Value, Low, High float64 }

// Quantities returns what intervals are given for: β times each weight, then each outcome's worst-case
// probability averaged over the chosen actions.
func (p Problem) Quantities(agent core.Agent) ([]float64, error) {
	planner, err := core.NewPlanner(p.Shape, agent)
	if err != nil {
		return nil, err
	}
	worstCase := make([]float64, p.Shape.Outcomes)
	for _, demo := range p.Demos {
		planner.Solve(demo.Tree)
		floats.AddScaled(worstCase, 1/float64(len(p.Demos)), planner.WorstCase(0, 0, demo.Actions[0]))
	}
	return slices.Concat(floats.ScaleTo(make([]float64, len(agent.Weights)), agent.Beta, agent.Weights), worstCase), nil
}

// Intervals resamples the demonstrations and refits the envelope model. Resampling, unlike simulating,
// does not assume that the model is true. The intervals are in the order of [Problem.Quantities].
func (p Problem) Intervals(ctx context.Context, fits Fits) ([]Interval, error) {
	const purpose = int(Belief) + 1
	p, err := p.narrowed(fits)
	if err != nil {
		return nil, err
	}
	values, err := p.Quantities(fits.Envelope.Agent)
	if err != nil {
		return nil, err
	}
	replicates := make([][]float64, Resamples)
	err = Parallel(ctx, Resamples, p.Progress, func(draw int) error {
		resampled, random := p, p.random(purpose, draw)
		picks := make([]int, len(p.Demos))
		for i := range picks {
			picks[i] = random.IntN(len(p.Demos))
		}
		// In order, a tree that is picked twice is solved once.
		resampled.Demos = nil
		for _, pick := range slices.Sorted(slices.Values(picks)) {
			resampled.Demos = append(resampled.Demos, p.Demos[pick])
		}
		refits, err := resampled.Fit()
		if err == nil {
			replicates[draw], err = p.Quantities(refits.Envelope.Agent)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	intervals := make([]Interval, len(values))
	for i, value := range values {
		refitted := make([]float64, Resamples)
		for draw, replicate := range replicates {
			refitted[draw] = replicate[i]
		}
		intervals[i] = intervalAround(value, refitted)
		if isProbability := i >= p.Shape.Features; isProbability {
			intervals[i].High = min(intervals[i].High, 1)
		}
	}
	return intervals, nil
}

// intervalAround spans both the percentile interval and the symmetric one. A fit to few choices overstates weights,
// and its refits overstate them again, so the percentile interval alone lies too high.
func intervalAround(value float64, refitted []float64) Interval {
	distances := make([]float64, len(refitted))
	for i, r := range refitted {
		distances[i] = math.Abs(r - value)
	}
	quantile := func(share float64, values []float64) float64 {
		return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
	}
	reach := quantile(Coverage, distances)
	return Interval{
		Value: value,
		Low:   max(0, min(value-reach, quantile((1-Coverage)/2, refitted))),
		High:  max(value+reach, quantile((1+Coverage)/2, refitted)),
	}
}

// Blind reports whether the choices are about as likely with a feature's scaled weight at 0 as at a large value.
// Refits then leave that weight wherever they started it, and their spread says nothing.
func (p Problem) Blind(agent core.Agent, feature int, large float64) (bool, error) {
	// Half the 90 % point of chi-squared with one degree of freedom.
	const plausibleDrop = 1.35
	logLikelihoods := make([]float64, 3)
	for i, scaled := range []float64{agent.Beta * agent.Weights[feature], 0, large} {
		varied := agent
		varied.Weights = slices.Clone(agent.Weights)
		varied.Weights[feature] = scaled / agent.Beta
		mean, err := core.LogLikelihood(p.Demos, varied)
		if err != nil {
			return false, err
		}
		logLikelihoods[i] = mean * float64(len(p.Demos))
	}
	return logLikelihoods[0]-min(logLikelihoods[1], logLikelihoods[2]) < plausibleDrop, nil
}
