package irl

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"tailgate/irl/internal/refuse"
	"tailgate/sim"
)

// Regression forecasts the coming accelerations from the last 0.8 s of both cars' motion, and from the cue.
// By itself it is the baseline [Nonlinear]. In a model it shares the forecast with the policy's mean.
type Regression struct {
	// Share is the regression's part of a model's forecast, from 0 to 1.
	Share float64 `json:"share"`
	// Gaps and speeds are held within the ranges of the train phase, since neither effect is linear beyond them.
	GapRangeM     [2]float64 `json:"gap_range_m"`
	SpeedRangeMps [2]float64 `json:"speed_range_mps"`
	// Coefficients has a row for each step of a segment, with an entry for each regressor.
	Coefficients [][]float64 `json:"coefficients"`
}

const regressorCount = 20

func (r *Regression) validate(steps int) error {
	if r == nil {
		return nil
	}
	unusable := func(row []float64) bool { return len(row) != regressorCount || !(floats.Norm(row, 1) <= maxParameter) }
	if len(r.Coefficients) != steps || slices.ContainsFunc(r.Coefficients, unusable) {
		return refuse.Setting("regression.coefficients", "give %d rows, one a step, of %d finite numbers each", steps, regressorCount)
	}
	if !(0 <= r.GapRangeM[0] && r.GapRangeM[0] <= r.GapRangeM[1] && r.SpeedRangeMps[0] <= r.SpeedRangeMps[1]) {
		return refuse.Setting("regression", "give gap_range_m and speed_range_mps as [least, most], with no gap below 0")
	}
	return sim.Within("regression.share", r.Share, 0, 1)
}

// regressors are scaled to set how hard the ridge shrinks each. onTime says that the situation is at a segment's start.
// A cue's effect depends on how near its maneuver is, so shifted segments have a coefficient of their own for it.
func (r *Regression) regressors(task *sim.Task, s *Situation, onTime bool) [regressorCount]float64 {
	const intercept = 10
	state := sim.State{Follower: s.Follower, Leader: s.Leader}
	gapM, speedMps := min(max(state.GapM(), r.GapRangeM[0]), r.GapRangeM[1]), min(max(s.Follower.SpeedMps, r.SpeedRangeMps[0]), r.SpeedRangeMps[1])
	openingMps, nearness := state.RelativeSpeedMps(), 10/(gapM+5)
	own, leader := &s.followerPast, &s.leaderPast
	var cueOnTime, cueShifted float64
	if onTime {
		cueOnTime = foretoldMps2(task, s.Cue)
	} else {
		cueShifted = foretoldMps2(task, s.Cue)
	}
	return [...]float64{
		intercept, gapM / 5, speedMps / 50, openingMps,
		own.mean(0, 1), own.mean(1, 2), own.mean(2, 4), own.mean(4, 8),
		leader.mean(0, 1), leader.mean(1, 2), leader.mean(2, 4), leader.mean(4, 8),
		min(own.mean(0, 1), 0), min(leader.mean(0, 2), 0), min(openingMps, 0),
		3 * nearness, openingMps * nearness, leader.mean(0, 2) * nearness,
		4 * cueOnTime, cueShifted,
	}
}

// forecast gives the accelerations of the segment that starts in a situation, with the wheel held.
func (r *Regression) forecast(task *sim.Task, s Situation) Action {
	regressors := r.regressors(task, &s, true)
	action := make(Action, len(r.Coefficients))
	for k, row := range r.Coefficients {
		for j, coefficient := range row {
			action[k].AccelMps2 += coefficient * regressors[j]
		}
		action[k].AccelMps2 = withinPedals(&task.Vehicle, action[k].AccelMps2)
	}
	return action
}

// fitNonlinear fits the regression to segments that start at every step of a maneuver, and not only at the usual one.
func (d *draft) fitNonlinear(train []sim.Trace) (*Regression, error) {
	// The penalty is in proportion to the variance of the person's acceleration, as the regressors' squares are.
	const penaltyPerVariance = 0.07
	r := &Regression{GapRangeM: [2]float64{math.Inf(1)}, SpeedRangeMps: [2]float64{math.Inf(1)}}
	widen := func(span *[2]float64, value float64) { span[0], span[1] = min(span[0], value), max(span[1], value) }
	for _, run := range d.runs {
		for _, s := range run {
			widen(&r.GapRangeM, positivePart(s.GapM()))
			widen(&r.SpeedRangeMps, s.Follower.SpeedMps)
		}
	}
	var regressors, targets []float64
	starts := d.Task.ManeuverSteps - 1
	for start := 1; start <= starts; start++ {
		for _, s := range d.cut().across(train, start-d.ReactSteps) {
			row := r.regressors(d.Task, &s.Situation, start == d.ReactSteps)
			regressors = append(regressors, row[:]...)
			for _, c := range s.controls {
				targets = append(targets, c.AccelMps2)
			}
		}
	}
	penalty := penaltyPerVariance * square(d.Scale.AccelSDMps2) * float64(starts)
	coefficients, _, err := ridge(len(regressors)/regressorCount, regressors, targets, penalty)
	if err != nil {
		return nil, err
	}
	for k := range d.options.SegmentSteps {
		r.Coefficients = append(r.Coefficients, mat.Col(nil, k, coefficients))
	}
	return r, nil
}

// usualRegressionShare is the same for everybody, since a share fitted to each person forecast worse in cross-validation.
// On a real road accelerations change smoothly, and a library of actions is a coarser fit to them.
func usualRegressionShare(task *sim.Task) float64 {
	if task.Unscripted {
		return 0.95
	}
	return 0.5
}

// regressionHelps reports whether a predictor's regression brings its forecasts of some segments nearer.
// It does not for a driver who plans much as the model does.
func regressionHelps(predictor *Predictor, segments []segment) bool {
	// The own ghost is awaited, so only the last four minutes are forecast.
	const mostSegments = 160
	gainM := 0.0
	for _, s := range segments[max(len(segments)-mostSegments, 0):] {
		mixed, alone := predictor.score(s)
		gainM += alone.XM - mixed.ForecastError.XM
	}
	return gainM > 0
}
