package singlestep

import (
	"context"
	"fmt"
	"slices"
)

// Result is what a set of demonstrations says about the expert.
type Result struct {
	Outcomes int `json:"outcomes"`
	Demos    int `json:"demos"`
	// Halfspaces bound the probabilities v, or with several features the products z. They alone carry the guarantee.
	Halfspaces []Halfspace `json:"halfspaces"`
	// Vertices are those of the envelope under Weights. There are none if they are too many to list.
	Vertices Hull `json:"vertices"`
	// Ranges has each outcome's least and greatest probability in that envelope.
	Ranges  []Range   `json:"ranges"`
	Weights []float64 `json:"weights"`
	// RankOne and Paper are nil for a known cost.
	RankOne *RankOneFit `json:"rank_one,omitempty"`
	Paper   *Recovery   `json:"paper,omitempty"`
	// Unexplained demonstrations were left out of everything.
	Unexplained []Unexplained `json:"unexplained"`
	// UnexplainedByWeights were left out of Vertices and Ranges only.
	UnexplainedByWeights []Unexplained `json:"unexplained_by_weights,omitempty"`
	Tolerance            float64       `json:"tolerance"`
	CostTolerance        float64       `json:"cost_tolerance"`
	// Suggestion is nil unless many demonstrations are unexplained.
	Suggestion *Suggestion `json:"suggestion,omitempty"`
	// Guarantee says in words when the halfspaces contain the truth, and Warnings what else a reader must know.
	Guarantee string   `json:"guarantee"`
	Warnings  []string `json:"warnings"`
}

// Infer prunes with the demonstrations in order. With several features it also recovers the weights, in the paper's way and
// by the rank-one fit, and prunes again with the cost that the latter gives. The same input gives the same result.
func Infer(ctx context.Context, problem Problem, tolerances Tolerances) (*Result, error) {
	cost, err := settleCost(ctx, problem, tolerances)
	if err != nil {
		return nil, err
	}
	pruner, leftOut, err := prune(ctx, problem, tolerances, cost.refused, nil)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Outcomes: problem.Outcomes, Demos: len(problem.Demos), Weights: cost.weights, RankOne: cost.fit, Unexplained: leftOut, Warnings: []string{},
		Tolerance: pruner.tolerances.Gradient, CostTolerance: pruner.tolerances.Cost, Guarantee: pruner.tolerances.guarantee(),
	}
	if r.Halfspaces, err = pruner.Halfspaces(ctx); err != nil {
		return nil, err
	}
	if problem.Features > 1 {
		r.Paper = pruner.recoverFromVertices()
		r.Guarantee += " The weights and vertices come from a fit and carry no guarantee."
		if pruner, leftOut, err = prune(ctx, cost.known, tolerances, r.Unexplained, nil); err != nil {
			return nil, err
		}
		r.UnexplainedByWeights = slices.DeleteFunc(slices.Clone(leftOut), func(u Unexplained) bool { return slices.Contains(r.Unexplained, u) })
	}
	stage := pruner.stage()
	r.Vertices, r.Ranges = stage.Vertices, stage.Ranges
	// If the weights are undetermined, a demonstration that they fail to explain is no sign of noise.
	judged := cost.known
	if cost.fit != nil && !cost.fit.Determined {
		judged, leftOut = problem, r.Unexplained
	}
	if r.Suggestion, err = suggestTolerance(ctx, judged, tolerances, leftOut); err != nil {
		return nil, err
	}
	if r.Suggestion != nil {
		r.Guarantee += " With so many demonstrations unexplained, the data are probably not that accurate, and the envelope may be too small."
	}
	r.warn(cost.known)
	return r, nil
}

// settledCost is a problem's cost, as given or as fitted.
type settledCost struct {
	weights []float64
	fit     *RankOneFit
	// known is the problem under the weights, and refused has the demonstrations that grossly contradict them.
	known   Problem
	refused []Unexplained
}

func settleCost(ctx context.Context, problem Problem, tolerances Tolerances) (settledCost, error) {
	if err := problem.validateWithDemos(); err != nil || problem.Features == 1 {
		return settledCost{weights: []float64{1}, known: problem}, err
	}
	weights, fit, err := fitRankOne(ctx, problem)
	if err != nil {
		return settledCost{}, err
	}
	cost := settledCost{weights: weights, fit: &fit, known: problem.withWeights(weights)}
	cost.refused, err = grossOutliers(cost.known, tolerances, fit)
	return cost, err
}

func (r *Result) warn(known Problem) {
	warnIf := func(condition bool, format string, args ...any) {
		if condition {
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
		}
	}
	warnIf(len(r.Halfspaces) == 0, "no demonstration cuts anything off, so the halfspaces leave the whole simplex")
	typical := typicalGradient(known.Demos)
	warnIf(typical > 0 && r.Tolerance > looseShare*typical,
		"the tolerance %g is large beside the gradients, which are about %.2g, so the envelope is loose; scale the costs up or lower the tolerances", r.Tolerance, typical)
	warnIf(len(r.Vertices) == 0, "%v, so only its halfspaces and ranges are given", ErrTooManyVertices)
	if r.RankOne != nil {
		warnIf(!r.RankOne.Converged, "the rank-one fit did not converge in %d rounds", maxFitRounds)
		warnIf(!r.RankOne.Determined, "the demonstrations do not determine the weights: others fit about as well and would give other vertices; "+
			"that takes features that differ, and demonstrations with at least as many unsaturated controls as outcomes")
	}
}

// Stage is the envelope after the first Demos demonstrations.
type Stage struct {
	Demos    int
	Vertices Hull
	Ranges   []Range
}

func (p *Pruner) stage() Stage {
	byOutcome, _ := p.setting.marginals()
	// Too many vertices leave the list empty, which the ranges do not need.
	vertices, _ := p.Vertices()
	return Stage{p.added, append(Hull{}, vertices...), p.ranges(byOutcome)}
}

// Stages retraces the envelope under the result's weights, and returns it after each of these counts of demonstrations,
// in rising order. A count of 0 gives the whole simplex. The problem must be the one that the result came from.
func (r *Result) Stages(ctx context.Context, problem Problem, counts []int) ([]Stage, error) {
	var stages []Stage
	_, _, err := prune(ctx, problem.withWeights(r.Weights), Tolerances{r.Tolerance, r.CostTolerance}, r.Unexplained, func(p *Pruner) {
		if slices.Contains(counts, p.added) {
			stages = append(stages, p.stage())
		}
	})
	return stages, err
}

// Fit is the quick part of [Infer] that prediction needs: the weights of the rank-one fit, and the envelope under them.
// It builds no product polytope.
func Fit(ctx context.Context, problem Problem, tolerances Tolerances) (envelope *Pruner, weights []float64, err error) {
	cost, err := settleCost(ctx, problem, tolerances)
	if err != nil {
		return nil, nil, err
	}
	envelope, _, err = prune(ctx, cost.known, tolerances, cost.refused, nil)
	return envelope, cost.weights, err
}
