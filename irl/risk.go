package irl

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"tailgate/internal/cues"
	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// Verdict is what the tests of [AssessRisk] allow one to say. Failing to reject never shows neutrality.
type Verdict string

// The verdicts on driving without cues, as scripts read them. [Verdict.Plain] words them for people.
// With cues a verdict is "did not use the cues", "no evidence of caution" or "cautious".
const (
	RiskSensitive   Verdict = "risk-sensitive"
	DifferentBelief Verdict = "weighs the maneuvers differently from their probabilities"
	NoEvidence      Verdict = "no evidence either way"
)

// Plain says only what was shown. Without cues that is how well models fit, and not what the person is like.
func (v Verdict) Plain() string {
	switch v {
	case RiskSensitive:
		return "an envelope fits better than any one set of probabilities"
	case DifferentBelief:
		return "an envelope fits better than the true probabilities, but no better than some other set"
	}
	return string(v)
}

// RiskCaveat warns of verdicts on driving without cues. docs/risk.md says how often they are wrong.
const RiskCaveat = "The tests assume that people choose as the model does. Simulated drivers with no envelope, " +
	"but with a person's noise, are called risk-sensitive several times more often than the tests' level."

// The values of Basis: what a verdict rests on.
const (
	basisModel = "model"
	basisCues  = "cues"
)

const (
	// TestLevel is the p value at or below which a test rejects.
	TestLevel = attitude.Level
	// MinRiskDraws is the fewest bootstrap draws that a test makes.
	MinRiskDraws = attitude.MinDraws
	// MaxRiskDraws is the most that may be asked for.
	MaxRiskDraws = 100_000
	// A probability whose interval is wider than this is undetermined.
	widestUsefulProbability = 0.5
	// A weight is undetermined when the data allow both 0 and this many times a typical driver's largest.
	widestUsefulWeight = 5
)

// RiskOptions are the settings of [AssessRisk].
type RiskOptions struct {
	// Model gives the horizon, libraries, lengths, softmin and jerk. β is always fitted and the envelope is a box.
	Model Options `json:"model"`
	Seed  uint64  `json:"seed"`
	// Draws is the number of bootstrap draws for each test. At 0 a test stops when its answer is plain.
	Draws int `json:"draws,omitempty"`
	// Progress, if set, is called after each refit, from any goroutine.
	Progress func() `json:"-"`
}

// Resolve fills in the defaults for a task. Options that resolve alike give the same assessment.
func (o RiskOptions) Resolve(task sim.Task) (resolved RiskOptions, err error) {
	if err := zeroOrWithin("draws", float64(o.Draws), MinRiskDraws, MaxRiskDraws); err != nil {
		return o, err
	}
	if task.Cued() {
		return RiskOptions{}, nil
	}
	o.Model, err = o.Model.With(Options{FitBeta: true, Envelope: boxEnvelope}).Resolve(RS, task)
	return o, err
}

// RiskAssessment is what one train phase says about a person's attitude to risk.
type RiskAssessment struct {
	// Segments counts the choices tested: in a cued task, the cues.
	Segments int `json:"segments"`
	RiskTests
	// Weights holds β times each weight. Like Maneuvers, it is empty in a cued task.
	Weights   []WeightEstimate   `json:"weights,omitempty"`
	Maneuvers []ManeuverEstimate `json:"maneuvers,omitempty"`
}

// RiskTests holds the test of the cues where there were any. Otherwise it compares an envelope with two simpler
// accounts of the same choices.
type RiskTests struct {
	// Basis is "cues", and Cues is set, or it is "model", and the other tests are.
	Basis string       `json:"basis"`
	Cues  *cues.Result `json:"cues,omitempty"`
	// PNeutral tests the nominal probabilities, and PBelief any one set of probabilities.
	PNeutral float64  `json:"p_neutral,omitzero"`
	PBelief  float64  `json:"p_belief,omitzero"`
	Verdict  Verdict  `json:"verdict"`
	Neutral  RiskTest `json:"neutral_test,omitzero"`
	Belief   RiskTest `json:"belief_test,omitzero"`
}

func cueTests(result cues.Result) RiskTests {
	return RiskTests{Basis: basisCues, Cues: &result, Verdict: Verdict(result.Verdict())}
}

// RiskTest is one parametric bootstrap.
type RiskTest struct {
	// Statistic is twice the log-likelihood that the envelope gains.
	Statistic float64 `json:"statistic"`
	// Drawn holds the statistic for each set of choices simulated from the simpler model.
	Drawn []float64 `json:"drawn"`
}

// Estimate is a value with its 90 % interval, or nothing where the data cannot determine it.
type Estimate struct {
	Determined bool     `json:"determined"`
	Value      *float64 `json:"value,omitempty"`
	Low        *float64 `json:"low,omitempty"`
	High       *float64 `json:"high,omitempty"`
}

// WeightEstimate is β times one feature's weight.
type WeightEstimate struct {
	Name string `json:"name"`
	Estimate
}

// ManeuverEstimate sets the probability that a person guarded against beside the true ones. After the task's
// maneuvers comes an entry, such as "cruise or swap", for each group that the features cannot tell apart.
type ManeuverEstimate struct {
	Name    string  `json:"name"`
	Nominal float64 `json:"nominal"`
	// Realised is how often it came, speed floor included.
	Realised float64 `json:"realised"`
	// WorstCase is averaged over the person's chosen actions.
	WorstCase Estimate `json:"worst_case"`
}

// AssessRisk tests a train phase. In a cued task it tests the response to the cues, and the options play no part.
// Otherwise it compares plain likelihood fits, on every core. Its result depends only on the traces and the options.
func AssessRisk(ctx context.Context, train []sim.Trace, options RiskOptions) (RiskAssessment, error) {
	if task, err := commonTask(train); err == nil && task.Cued() {
		result, err := cues.Assess(train)
		return RiskAssessment{Segments: result.Person.Cues, RiskTests: cueTests(result)}, err
	}
	d, problem, err := newRiskProblem(train, options)
	if err != nil {
		return RiskAssessment{}, err
	}
	fits, err := problem.Fit()
	if err != nil {
		return RiskAssessment{}, err
	}
	var tests [2]RiskTest
	for _, null := range []attitude.Null{attitude.Neutral, attitude.Belief} {
		tests[null].Statistic = problem.Statistic(fits, null)
		if tests[null].Drawn, err = problem.Test(ctx, fits, null, options.Draws); err != nil {
			return RiskAssessment{}, err
		}
	}
	intervals, err := problem.Intervals(ctx, fits)
	if err != nil {
		return RiskAssessment{}, err
	}
	a := RiskAssessment{Segments: len(problem.Demos), RiskTests: newRiskTests(tests[0], tests[1])}
	a.Maneuvers = d.maneuverEstimates(d.cut().across(train, 0), intervals[problem.Shape.Features:])
	a.Weights, err = weightEstimates(problem, fits, intervals)
	return a, err
}

func newRiskProblem(train []sim.Trace, options RiskOptions) (*draft, attitude.Problem, error) {
	task, err := commonTask(train)
	if err == nil {
		options, err = options.Resolve(task)
	}
	if err != nil {
		return nil, attitude.Problem{}, err
	}
	d, err := newPlainDraft(RS, train, options.Model)
	if err != nil {
		return nil, attitude.Problem{}, err
	}
	// In fixed units a weight means the same for everybody.
	d.Features = extendedFeatures
	segments := d.cut().across(train, 0)
	repertoire, err := newRepertoire(segments, d.options.LibrarySizes[0])
	d.Libraries = [][]Action{repertoire}
	if err = cmp.Or(err, d.makeLibraries()); err != nil {
		return nil, attitude.Problem{}, err
	}
	if !d.ReachesNextManeuver() {
		return nil, attitude.Problem{}, errors.New("the model's plan ends before the leader's next maneuver begins, so there is no envelope to test; " +
			"raise model.segment_steps or model.horizon in the protocol")
	}
	demos, shape, err := d.demonstrationsWithHabits(segments)
	return d, attitude.Problem{Demos: demos, Shape: shape, Settings: d.fitSettings(), Seed: options.Seed, Progress: options.Progress}, err
}

func newRiskTests(neutral, belief RiskTest) RiskTests {
	t := RiskTests{
		PNeutral: attitude.PValue(neutral.Statistic, neutral.Drawn), PBelief: attitude.PValue(belief.Statistic, belief.Drawn),
		Basis: basisModel, Verdict: NoEvidence, Neutral: neutral, Belief: belief,
	}
	if t.PNeutral <= TestLevel {
		t.Verdict = DifferentBelief
		if t.PBelief <= TestLevel {
			t.Verdict = RiskSensitive
		}
	}
	return t
}

func estimate(interval attitude.Interval, determined bool) Estimate {
	if !determined {
		return Estimate{}
	}
	return Estimate{true, &interval.Value, &interval.Low, &interval.High}
}

func weightEstimates(problem attitude.Problem, fits attitude.Fits, intervals []attitude.Interval) ([]WeightEstimate, error) {
	const nearZero = 0.01
	large := widestUsefulWeight * slices.Max(typicalScaledWeights)
	var estimates []WeightEstimate
	for i, name := range extendedFeatureNames {
		blind, err := problem.Blind(fits.Envelope.Agent, i, large)
		if err != nil {
			return nil, err
		}
		vague := intervals[i].Low < nearZero && intervals[i].High > large
		estimates = append(estimates, WeightEstimate{name, estimate(intervals[i], !blind && !vague)})
	}
	return estimates, nil
}

func (d *draft) maneuverEstimates(segments []segment, intervals []attitude.Interval) []ManeuverEstimate {
	estimates := make([]ManeuverEstimate, len(d.Task.Maneuvers))
	for i, maneuver := range d.Task.Maneuvers {
		estimates[i] = ManeuverEstimate{Name: maneuver.Name, Nominal: maneuver.Probability}
	}
	for _, s := range segments {
		estimates[s.next].Realised += 1 / float64(len(segments))
	}
	for i, group := range d.outcomes() {
		worstCase := estimate(intervals[i], intervals[i].High-intervals[i].Low <= widestUsefulProbability)
		if len(group) == 1 {
			estimates[group[0]].WorstCase = worstCase
			continue
		}
		joint, names := ManeuverEstimate{WorstCase: worstCase}, []string{}
		for _, id := range group {
			names, joint.Nominal, joint.Realised = append(names, estimates[id].Name), joint.Nominal+estimates[id].Nominal, joint.Realised+estimates[id].Realised
		}
		joint.Name = strings.Join(names, " or ")
		estimates = append(estimates, joint)
	}
	return estimates
}
