package irl

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"tailgate/sim"
)

// The baselines against which models are scored.
const (
	Coast     = "coast"
	Hold      = "hold"
	Linear    = "linear"
	IDM       = "idm"
	Nonlinear = "nonlinear"
)

// baseline fits itself to a train phase and scores itself on a test phase.
type baseline struct {
	name  string
	score func(baselineData) (Scores, error)
}

// baselineData is what every baseline is given.
type baselineData struct {
	*draft
	train    []sim.Trace
	tests    []sim.Trace
	segments []segment // of the test phase
}

var baselines = []baseline{
	{Coast, func(b baselineData) (Scores, error) {
		return b.scoreForecasts(func(Situation) Action { return b.steady(0) }), nil
	}},
	{Hold, func(b baselineData) (Scores, error) {
		return b.scoreForecasts(func(s Situation) Action { return b.steady(s.Last.AccelMps2) }), nil
	}},
	{Linear, func(b baselineData) (Scores, error) {
		linear, err := fitLinear(*b.Task, b.cut().across(b.train, 0))
		if err != nil {
			return Scores{}, err
		}
		return b.scoreForecasts(linear.forecast), nil
	}},
	{IDM, func(b baselineData) (scores Scores, _ error) {
		fitted := idmDriver{idm: fitIDM(b.Task.Vehicle, b.runs), steering: fitSteering(*b.Task, b.cut(), b.train), vehicle: b.tests[0].Task.Vehicle}
		scores.ClosedLoop, scores.Driven = driveBehind(b.tests, func() sim.Driver { return new(fitted) })
		return scores, nil
	}},
	{Nonlinear, func(b baselineData) (Scores, error) {
		linear, linearErr := fitLinear(*b.Task, b.cut().across(b.train, 0))
		regression, err := b.fitNonlinear(b.train)
		if err = cmp.Or(linearErr, err); err != nil {
			return Scores{}, err
		}
		return b.scoreForecasts(func(s Situation) Action {
			// It steers as the linear one does.
			action := linear.forecast(s)
			for k, c := range regression.forecast(b.Task, s) {
				action[k].AccelMps2 = c.AccelMps2
			}
			return action
		}), nil
	}},
}

// steady holds one acceleration for a segment.
func (b baselineData) steady(accelMps2 float64) Action {
	return slices.Repeat(Action{{AccelMps2: accelMps2}}, b.options.SegmentSteps)
}

// BaselineNames lists the baselines.
func BaselineNames() []string {
	names := make([]string, len(baselines))
	for i, b := range baselines {
		names[i] = b.name
	}
	return names
}

// ScoreBaselines fits each baseline to the train phase and scores it on the test phase, in the order of
// [BaselineNames]. Of the options, only the segment and react lengths matter.
func ScoreBaselines(train []sim.Trace, test sim.Trace, options Options) ([]Scores, error) {
	return ScoreBaselinesOn(train, []sim.Trace{test}, options)
}

// ScoreBaselinesOn is [ScoreBaselines] for a test phase of several blocks, which share one task.
func ScoreBaselinesOn(train, tests []sim.Trace, options Options) ([]Scores, error) {
	d, err := newPlainDraft(PaperRN, train, options)
	if err != nil {
		return nil, err
	}
	segments, err := testSegments(d.cut(), tests)
	if err != nil {
		return nil, err
	}
	scores := make([]Scores, len(baselines))
	for i, b := range baselines {
		if scores[i], err = b.score(baselineData{d, train, tests, segments}); err != nil {
			return nil, err
		}
		scores[i].Name = b.name
	}
	return scores, nil
}

func (b baselineData) scoreForecasts(forecast func(Situation) Action) Scores {
	scores := Scores{ForecastError: &PathError{}}
	for _, s := range b.segments {
		one := s.scoreForecast(&b.tests[0].Task, rollOut(s.Follower, forecast(s.Situation)))
		scores.Segments = append(scores.Segments, one)
		scores.ForecastError.Add(1/float64(len(b.segments)), one.ForecastError)
	}
	return scores
}

// linearBaseline is a ridge regression from a situation onto the coming controls.
type linearBaseline struct {
	task sim.Task
	// Each has a row for each regressor and a column for each step.
	accel, steerRate *mat.Dense
}

// The regressors' scales set how hard the ridge shrinks each.
func (b *linearBaseline) regressors(s Situation) (along, across []float64) {
	state := sim.State{Follower: s.Follower, Leader: s.Leader}
	var accelerating, braking float64
	if trend := b.leaderTrend(s); trend > 0 {
		accelerating = 2
	} else if trend < 0 {
		braking = 3
	}
	along = []float64{1, state.XRelM() / 5, state.RelativeSpeedMps(), s.Last.AccelMps2, accelerating, braking}
	if b.task.Cued() {
		along = append(along, expectedPeakMps2(b.task, s.Cue))
	}
	return along, []float64{state.YRelM(), s.Leader.VyMps / 3, 30 * s.Follower.HeadingRad, 200 * s.Follower.SteerRad, 50 * s.Last.SteerRateRadps}
}

// leaderTrend is positive while the leader accelerates, negative while it brakes, and otherwise 0.
func (b *linearBaseline) leaderTrend(s Situation) float64 {
	const steadyWithinMps2 = 0.3
	switch {
	case s.Maneuver != unknownManeuver:
		return b.task.Maneuvers[s.Maneuver].PeakAccelMps2
	case math.Abs(s.LeaderAccelMps2) > steadyWithinMps2:
		return s.LeaderAccelMps2
	}
	return 0
}

// expectedPeakMps2 is the mean peak acceleration of the coming maneuver, under the odds of a cue.
func expectedPeakMps2(task sim.Task, cue sim.Cue) (mean float64) {
	for i, probability := range task.Odds(cue) {
		mean += probability * task.Maneuvers[i].PeakAccelMps2
	}
	return mean
}

func fitLinear(task sim.Task, segments []segment) (*linearBaseline, error) {
	b := &linearBaseline{task: task}
	var along, across, accels, steerRates []float64
	for _, s := range segments {
		x, y := b.regressors(s.Situation)
		along, across = append(along, x...), append(across, y...)
		for _, c := range s.controls {
			accels, steerRates = append(accels, c.AccelMps2), append(steerRates, c.SteerRateRadps)
		}
	}
	const penalty = 0.5
	var err error
	if b.accel, _, err = ridge(len(segments), along, accels, penalty); err != nil {
		return nil, err
	}
	b.steerRate, _, err = ridge(len(segments), across, steerRates, penalty)
	return b, err
}

func (b *linearBaseline) forecast(s Situation) Action {
	along, across := b.regressors(s)
	_, steps := b.accel.Dims()
	action := make(Action, steps)
	for k := range action {
		action[k] = Control{
			mat.Dot(b.accel.ColView(k), mat.NewVecDense(len(along), along)),
			mat.Dot(b.steerRate.ColView(k), mat.NewVecDense(len(across), across)),
		}
	}
	return action
}

// ridge regresses targets on regressors, both given row by row. It also returns the inverse of the penalised Gram matrix.
func ridge(rows int, regressors, targets []float64, penalty float64) (coefficients, inverseGram *mat.Dense, err error) {
	x, y := mat.NewDense(rows, len(regressors)/rows, regressors), mat.NewDense(rows, len(targets)/rows, targets)
	var gram, inverse, moments, solution mat.Dense
	gram.Mul(x.T(), x)
	for i := range len(regressors) / rows {
		gram.Set(i, i, gram.At(i, i)+penalty)
	}
	if err := inverse.Inverse(&gram); err != nil {
		return nil, nil, err
	}
	moments.Mul(x.T(), y)
	solution.Mul(&inverse, &moments)
	return &solution, &inverse, nil
}
