package irl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// Verdict is what the two tests of [AssessRisk] allow one to say. Failing to reject never shows neutrality.
type Verdict string

// The verdicts.
const (
	RiskSensitive   Verdict = "risk-sensitive"
	DifferentBelief Verdict = "weighs the maneuvers differently from their probabilities"
	NoEvidence      Verdict = "no evidence either way"
)

// RiskCaveat belongs beside every verdict.
const RiskCaveat = "The tests assume that people choose as the model does. Simulated drivers with no envelope, " +
	"but with a person's noise, are called risk-sensitive several times more often than the tests' level."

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
	o.Model, err = o.Model.With(Options{FitBeta: true, Envelope: boxEnvelope}).Resolve(RS, task)
	return o, err
}

// RiskAssessment is what one train phase says about a person's attitude to risk.
type RiskAssessment struct {
	Segments int `json:"segments"`
	RiskTests
	// Weights holds β times each weight.
	Weights   []WeightEstimate   `json:"weights"`
	Maneuvers []ManeuverEstimate `json:"maneuvers"`
}

// RiskTests compares an envelope with two simpler accounts of the same choices.
type RiskTests struct {
	// PNeutral tests the nominal probabilities, and PBelief any one set of probabilities.
	PNeutral float64  `json:"p_neutral"`
	PBelief  float64  `json:"p_belief"`
	Verdict  Verdict  `json:"verdict"`
	Neutral  RiskTest `json:"neutral_test"`
	Belief   RiskTest `json:"belief_test"`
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

// AssessRisk tests a train phase for risk sensitivity, with the features of [RS] and plain likelihood fits.
// It uses every core, and its result depends only on the traces and the options.
func AssessRisk(ctx context.Context, train []sim.Trace, options RiskOptions) (RiskAssessment, error) {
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
	a.Maneuvers = d.maneuverEstimates(d.cut().across(train, 0), intervals[len(extendedFeatureNames):])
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
	segments := d.cut().across(train, 0)
	repertoire, err := newRepertoire(segments, d.options.LibrarySizes[0])
	d.Libraries = [][]Action{repertoire}
	if err = cmp.Or(err, d.makeLibraries()); err != nil {
		return nil, attitude.Problem{}, err
	}
	demos, err := d.demonstrations(segments)
	return d, attitude.Problem{Demos: demos, Shape: d.shape(), Settings: d.fitSettings(), Seed: options.Seed, Progress: options.Progress}, err
}

func newRiskTests(neutral, belief RiskTest) RiskTests {
	t := RiskTests{
		PNeutral: attitude.PValue(neutral.Statistic, neutral.Drawn), PBelief: attitude.PValue(belief.Statistic, belief.Drawn),
		Verdict: NoEvidence, Neutral: neutral, Belief: belief,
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

// PooledRisk is a study's evidence. A rejection says that the simpler model fails for somebody, not for everybody.
type PooledRisk struct {
	Participants int `json:"participants"`
	// The tests are on the sum of the participants' statistics.
	RiskTests
	// NeutralRejections and BeliefRejections count the participants' own tests that rejected.
	NeutralRejections int `json:"neutral_rejections"`
	BeliefRejections  int `json:"belief_rejections"`
	// ExpectedByChance is how many of either would reject if nobody differed from the simpler model.
	ExpectedByChance float64 `json:"expected_by_chance"`
}

// PoolRisk combines the assessments of different people.
func PoolRisk(assessments []RiskAssessment) (PooledRisk, error) {
	pooled := PooledRisk{Participants: len(assessments), ExpectedByChance: TestLevel * float64(len(assessments))}
	draws := math.MaxInt
	for _, a := range assessments {
		draws = min(draws, len(a.Neutral.Drawn), len(a.Belief.Drawn))
	}
	if len(assessments) == 0 || draws < MinRiskDraws {
		return pooled, fmt.Errorf("pooling needs at least one assessment, each with %d draws", MinRiskDraws)
	}
	neutral, belief := RiskTest{Drawn: make([]float64, draws)}, RiskTest{Drawn: make([]float64, draws)}
	for _, a := range assessments {
		neutral.add(a.Neutral)
		belief.add(a.Belief)
		if a.PNeutral <= TestLevel {
			pooled.NeutralRejections++
		}
		if a.PBelief <= TestLevel {
			pooled.BeliefRejections++
		}
	}
	pooled.RiskTests = newRiskTests(neutral, belief)
	return pooled, nil
}

func (t *RiskTest) add(other RiskTest) {
	t.Statistic += other.Statistic
	for i := range t.Drawn {
		t.Drawn[i] += other.Drawn[i]
	}
}
