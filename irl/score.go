package irl

import (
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
	// Segments holds the scores of which the first three are means.
	Segments []SegmentScores `json:"-"`
	// Driven is the closed-loop drive, from the end of warm-up.
	Driven []sim.State `json:"-"`
}

// SegmentScores is how well one segment was predicted. A baseline sets only ForecastError.
type SegmentScores struct {
	StartTick, Steps int
	LogLikelihood    float64
	ExpectedError    PathError
	ForecastError    PathError
}

// PathError is the root of the summed squared differences over a segment's states.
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
	MaxAbsYM   float64 `json:"max_abs_y"`
}

// DescribeFollowing summarises some consecutive states, of which there must be at least one.
func DescribeFollowing(states []sim.State) Following {
	xRel := xRels(states)
	f := Following{MeanXRelM: stat.Mean(xRel, nil), MinXRelM: floats.Min(xRel), Collisions: sim.Collisions(states)}
	for _, s := range states {
		f.MaxAbsYM = max(f.MaxAbsYM, math.Abs(s.Follower.YM))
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

// ScoreModel scores a model on a test phase.
func ScoreModel(m Model, test sim.Trace) (Scores, error) {
	m, err := m.In(test.Task)
	if err != nil {
		return Scores{}, err
	}
	segments, err := testSegments(cut{m.SegmentSteps(), m.ReactSteps}, test)
	if err != nil {
		return Scores{}, err
	}
	predictor, err := NewPredictor(m)
	if err != nil {
		return Scores{}, err
	}
	ghost, err := NewGhost(m, test.Task)
	if err != nil {
		return Scores{}, err
	}
	scores := Scores{Name: m.Name, LogLikelihood: new(0.0), ExpectedError: &PathError{}, ForecastError: &PathError{}}
	share := 1 / float64(len(segments))
	for _, s := range segments {
		one := predictor.score(s)
		scores.Segments = append(scores.Segments, one)
		*scores.LogLikelihood += share * one.LogLikelihood
		scores.ExpectedError.Add(share, one.ExpectedError)
		scores.ForecastError.Add(share, one.ForecastError)
	}
	scores.ClosedLoop, scores.Driven = driveBehind(test, ghost)
	return scores, nil
}

func testSegments(c cut, test sim.Trace) ([]segment, error) {
	segments := c.segments(test)
	if len(segments) == 0 {
		return nil, fmt.Errorf("the test phase is too short: it has no whole segment after %d warm-up maneuvers; record a longer one", test.Task.WarmUpManeuvers)
	}
	return segments, nil
}

func (p *Predictor) score(s segment) SegmentScores {
	p.solve(s.Situation)
	outlook := p.outlook(s.Situation)
	return SegmentScores{
		StartTick:     s.tick,
		Steps:         len(s.controls),
		LogLikelihood: p.planner.LogLikelihood(p.model.choices(s)),
		ExpectedError: expectedError(outlook.Paths, s.observed),
		ForecastError: pathError(outlook.Mean, s.observed),
	}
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

func driveBehind(test sim.Trace, driver sim.Driver) (*ClosedLoop, []sim.State) {
	person := test.AfterWarmUp()
	driven := sim.Follow(test.Task.Vehicle, person, driver)
	rmse := floats.Distance(xRels(driven), xRels(person), 2) / math.Sqrt(float64(len(person)))
	return &ClosedLoop{XRelRMSEM: rmse, Following: DescribeFollowing(driven)}, driven
}
