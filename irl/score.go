package irl

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/sim"
)

// Scores is how well a model or a baseline accounts for a test phase. What does not apply to it is nil.
type Scores struct {
	// Name is the model's or the baseline's.
	Name string `json:"-"`
	// LogLikelihood is the mean log-probability of the library action nearest to what the person did.
	// It can be compared only between models with the same libraries.
	LogLikelihood *float64 `json:"loglik,omitempty"`
	// ExpectedError is the paper's score: each action's error, weighted by its probability.
	ExpectedError *PathError `json:"expected_error,omitempty"`
	// ForecastError is the error of one predicted path, a policy's mean.
	ForecastError *PathError  `json:"forecast_error,omitempty"`
	ClosedLoop    *ClosedLoop `json:"closed_loop,omitempty"`
	// LawShare is the [Law]'s part in ClosedLoop, and RegressionShare the [Regression]'s in ForecastError.
	LawShare        *float64 `json:"law_share,omitempty"`
	RegressionShare *float64 `json:"regression_share,omitempty"`
	// Untouched holds those two scores for the model alone: with no law, no added braking and no regression.
	Untouched *Scores `json:"untouched,omitempty"`
	// Segments holds the scores of which the first three are means.
	Segments []SegmentScores `json:"-"`
	// Driven holds the closed-loop states, from the end of warm-up. Of several blocks it holds the [LongestBlock]'s.
	Driven []sim.State `json:"-"`
}

// SegmentScores is how well one segment was predicted. A baseline sets only ForecastError.
type SegmentScores struct {
	StartTick, Steps int
	LogLikelihood    float64
	ExpectedError    PathError
	ForecastError    PathError
	// Block counts the test phase's blocks from 0.
	Block int
}

// PathError is the root of the summed squared differences over a segment's states.
// Where nothing across the road was recorded, YM and VyMps are NaN, and JSON leaves them out.
type PathError struct {
	XM    float64 `json:"x"`
	YM    float64 `json:"y"`
	VxMps float64 `json:"vx"`
	VyMps float64 `json:"vy"`
}

// ClosedLoop describes a drive behind the recorded leader, from the person's state at the end of warm-up.
type ClosedLoop struct {
	XRelRMSEM float64 `json:"x_rel_rmse"`
	Following
}

// Following describes how a person or a ghost kept behind the leader.
type Following struct {
	MeanXRelM  float64 `json:"mean_x_rel"`
	MinXRelM   float64 `json:"min_x_rel"`
	Collisions int     `json:"collisions"`
	// MaxAbsYM is NaN, and left out of JSON, where nothing across the road was recorded.
	MaxAbsYM float64 `json:"max_abs_y"`
	// AccelSDMps2 is the standard deviation of acceleration over steps.
	AccelSDMps2 float64 `json:"accel_sd"`
}

// DescribeFollowing summarises some consecutive states, of which there must be at least one.
func DescribeFollowing(states []sim.State) Following {
	return describe(sim.Task{}, [][]sim.State{states})
}

// DescribePerson summarises the blocks of a test phase after warm-up, at least one of which must last beyond it.
func DescribePerson(tests []sim.Trace) Following {
	blocks := make([][]sim.State, len(tests))
	for i, test := range tests {
		blocks[i] = test.AfterWarmUp()
	}
	return describe(tests[0].Task, blocks)
}

func describe(task sim.Task, blocks [][]sim.State) Following {
	var f Following
	var xRel, accels []float64
	for _, states := range blocks {
		xRel, f.Collisions = append(xRel, xRels(states)...), f.Collisions+sim.Collisions(states)
		for i, s := range states {
			f.MaxAbsYM = max(f.MaxAbsYM, math.Abs(s.Follower.YM))
			if s.Tick%sim.TicksPerStep == 0 && i >= sim.TicksPerStep {
				accels = append(accels, controlBetween(states[i-sim.TicksPerStep].Follower, s.Follower).AccelMps2)
			}
		}
	}
	f.MeanXRelM, f.MinXRelM = stat.Mean(xRel, nil), floats.Min(xRel)
	if len(accels) > 1 {
		f.AccelSDMps2 = stat.PopStdDev(accels, nil)
	}
	if task.AlongRoadOnly {
		f.MaxAbsYM = math.NaN()
	}
	return f
}

func xRels(states []sim.State) []float64 {
	xRel := make([]float64, len(states))
	for i, s := range states {
		xRel[i] = s.XRelM()
	}
	return xRel
}

// LongestBlock returns the index of the longest of a phase's blocks, and of equals the last.
func LongestBlock(blocks []sim.Trace) (longest int) {
	for i, block := range blocks {
		if len(block.States) >= len(blocks[longest].States) {
			longest = i
		}
	}
	return longest
}

// ScoreModel scores a model on a test phase.
func ScoreModel(m Model, test sim.Trace) (Scores, error) { return ScoreModelOn(m, []sim.Trace{test}) }

// ScoreModelOn scores a model on all the blocks of a test phase, which share one task. A ghost starts afresh in each.
func ScoreModelOn(m Model, tests []sim.Trace) (Scores, error) {
	if len(tests) == 0 {
		return Scores{}, errNoTest
	}
	task := tests[0].Task
	m, err := m.In(task)
	if err != nil {
		return Scores{}, err
	}
	segments, err := testSegments(cut{m.SegmentSteps(), m.ReactSteps}, tests)
	if err != nil {
		return Scores{}, err
	}
	predictor, err := NewPredictor(m)
	if err != nil {
		return Scores{}, err
	}
	ghost, err := NewGhost(m, task)
	if err != nil {
		return Scores{}, err
	}
	scores := Scores{Name: m.Name, LogLikelihood: new(0.0), ExpectedError: &PathError{}, ForecastError: &PathError{}}
	untouched := Scores{ForecastError: &PathError{}}
	share := 1 / float64(len(segments))
	for _, s := range segments {
		one, untouchedError := predictor.score(s)
		scores.Segments = append(scores.Segments, one)
		*scores.LogLikelihood += share * one.LogLikelihood
		scores.ExpectedError.Add(share, one.ExpectedError)
		scores.ForecastError.Add(share, one.ForecastError)
		untouched.ForecastError.Add(share, untouchedError)
	}
	scores.ClosedLoop, scores.Driven = driveBehind(tests, func() sim.Driver { return newGhost(ghost.predictor).withLaw(m.Law) })
	untouched.ClosedLoop = scores.ClosedLoop
	if m.Law != nil {
		untouched.ClosedLoop, _ = driveBehind(tests, func() sim.Driver { return newGhost(predictor) })
		scores.LawShare, scores.Untouched = new(m.Law.Share), &untouched
	}
	if m.Regression != nil {
		scores.RegressionShare, scores.Untouched = new(m.Regression.Share), &untouched
	}
	return scores, nil
}

var errNoTest = errors.New("there is no complete test phase to score")

func testSegments(c cut, tests []sim.Trace) ([]segment, error) {
	if len(tests) == 0 {
		return nil, errNoTest
	}
	segments := c.across(tests, 0)
	if len(segments) == 0 {
		return nil, fmt.Errorf("the test phase is too short: it has no whole segment after %d warm-up maneuvers; record a longer one", tests[0].Task.WarmUpManeuvers)
	}
	return segments, nil
}

// score also returns the forecast error of the policy's mean alone.
func (p *Predictor) score(s segment) (scores SegmentScores, untouched PathError) {
	p.solve(s.Situation)
	task, outlook := p.model.Task, p.untouchedOutlook(s.Situation)
	scores = s.scoreForecast(task, p.withRegression(s.Situation, outlook.Mean))
	scores.LogLikelihood = p.planner.LogLikelihood(p.model.choices(s))
	scores.ExpectedError = expectedError(outlook.Paths, s.observed).recordedIn(task)
	return scores, s.scoreForecast(task, outlook.Mean).ForecastError
}

func (s segment) scoreForecast(task *sim.Task, forecast []sim.Follower) SegmentScores {
	return SegmentScores{Block: s.block, StartTick: s.tick, Steps: len(s.controls), ForecastError: pathError(forecast, s.observed).recordedIn(task)}
}

// recordedIn blanks the parts of an error for which the task has no data.
func (e PathError) recordedIn(task *sim.Task) PathError {
	if task.AlongRoadOnly {
		e.YM, e.VyMps = math.NaN(), math.NaN()
	}
	return e
}

func expectedError(paths []Path, observed []sim.Follower) PathError {
	var e PathError
	for _, path := range paths {
		e.Add(path.Probability, pathError(path.States, observed))
	}
	return e
}

func pathError(predicted, observed []sim.Follower) PathError {
	var e PathError
	for k, p := range predicted {
		o := observed[k]
		e.Add(1, PathError{square(p.XM - o.XM), square(p.YM - o.YM), square(p.VxMps() - o.VxMps()), square(p.VyMps() - o.VyMps())})
	}
	return PathError{math.Sqrt(e.XM), math.Sqrt(e.YM), math.Sqrt(e.VxMps), math.Sqrt(e.VyMps)}
}

// Add adds a multiple of another error.
func (e *PathError) Add(weight float64, other PathError) {
	e.XM += weight * other.XM
	e.YM += weight * other.YM
	e.VxMps += weight * other.VxMps
	e.VyMps += weight * other.VyMps
}

// driveBehind lets a new driver follow the leader of each block, and also returns the states of the longest.
func driveBehind(tests []sim.Trace, newDriver func() sim.Driver) (*ClosedLoop, []sim.State) {
	driven := make([][]sim.State, len(tests))
	var errorsM []float64
	for i, test := range tests {
		person := test.AfterWarmUp()
		driven[i] = sim.Follow(test.Task.Vehicle, person, newDriver())
		for k, s := range driven[i] {
			errorsM = append(errorsM, s.XRelM()-person[k].XRelM())
		}
	}
	return &ClosedLoop{XRelRMSEM: rootMeanSquare(errorsM), Following: describe(tests[0].Task, driven)}, driven[LongestBlock(tests)]
}
