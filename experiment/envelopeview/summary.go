// Package envelopeview presents single-step inference, as text for a terminal and as a page of figures.
package envelopeview

import (
	"context"
	"slices"

	"tailgate/irl/singlestep"
)

// Summary is a result with what is known of where it came from. Its JSON is that of the envelope command.
type Summary struct {
	*singlestep.Result
	// Example is nil for a user's own demonstrations.
	Example *Example `json:"example,omitempty"`

	source  string
	problem singlestep.Problem
}

// Example compares a result with the simulated expert behind it.
type Example struct {
	Seed     uint64          `json:"seed"`
	Envelope singlestep.Hull `json:"envelope"`
	Weights  []float64       `json:"weights"`
	// ActionErrors begins with no demonstrations and ends with all.
	ActionErrors []ActionError `json:"action_errors"`
}

// ActionError is the mean squared error of the actions predicted from the first Demos demonstrations alone.
type ActionError struct {
	Demos int     `json:"demos"`
	Error float64 `json:"error"`
}

// Analyse infers the envelope from demonstrations. The source names them in headings.
func Analyse(ctx context.Context, source string, problem singlestep.Problem, tolerances singlestep.Tolerances) (*Summary, error) {
	result, err := singlestep.Infer(ctx, problem, tolerances)
	if err != nil {
		return nil, err
	}
	return &Summary{Result: result, source: source, problem: problem}, nil
}

// AnalyseExample also measures how well the expert's actions are predicted as demonstrations accumulate.
func AnalyseExample(ctx context.Context, source string, lq *singlestep.LinearQuadratic, seed uint64, tolerances singlestep.Tolerances) (*Summary, error) {
	s, err := Analyse(ctx, source, lq.Problem, tolerances)
	if err != nil {
		return nil, err
	}
	s.Example = &Example{Seed: seed, Envelope: lq.Envelope, Weights: lq.Weights}
	for _, count := range s.curveCounts() {
		// The weights are fitted afresh, so that no point of the curve has seen later demonstrations.
		prefix := lq.Problem
		prefix.Demos = prefix.Demos[:count]
		envelope, weights, err := singlestep.Fit(ctx, prefix, tolerances)
		if err != nil {
			return nil, err
		}
		squared, err := lq.ActionError(envelope, weights)
		if err != nil {
			return nil, err
		}
		s.Example.ActionErrors = append(s.Example.ActionErrors, ActionError{count, squared})
	}
	return s, nil
}

// curveCounts are the numbers of demonstrations at which curves have a point.
func (s *Summary) curveCounts() []int {
	counts := []int{1, 2, 3, 5, 10, 15, 20}
	for tenth := range 10 {
		counts = append(counts, s.Demos*tenth/10)
	}
	return s.upToAll(counts)
}

// upToAll sorts the counts, drops those that the demonstrations do not reach, and ends with their number.
func (s *Summary) upToAll(counts []int) []int {
	counts = slices.DeleteFunc(counts, func(count int) bool { return count >= s.Demos })
	slices.Sort(counts)
	return append(slices.Compact(counts), s.Demos)
}
