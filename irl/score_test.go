package irl

import (
	"math"
	"slices"
	"testing"

	"tailgate/irl/core"
	"tailgate/sim"
)

// Every figure in this file is worked out by hand.

// driveAt has a follower at 10 m/s whose acceleration is given for each step, and a leader 20 m ahead that holds that speed.
// There is no warm-up.
func driveAt(accelsMps2 ...float64) sim.Trace {
	trace := sim.Trace{Task: sim.StudyTask()}
	trace.Task.WarmUpManeuvers = 0
	s := sim.State{Follower: sim.Follower{SpeedMps: 10}, Leader: sim.Leader{XM: 20, VxMps: 10}}
	for ; s.Tick < len(accelsMps2)*sim.TicksPerStep; s.Tick++ {
		trace.States = append(trace.States, s)
		s.Follower, s.Leader = s.Follower.Advance(accelsMps2[s.Tick/sim.TicksPerStep], 0, sim.TickS), s.Leader.Advance(sim.LeaderInput{}, sim.TickS)
	}
	trace.States = append(trace.States, s)
	return trace
}

func steps(n int, accelMps2 float64) []float64 { return slices.Repeat([]float64{accelMps2}, n) }

func TestAPathsErrorIsTheRootOfItsSummedSquares(t *testing.T) {
	across := math.Pi / 2
	got := pathError([]sim.Follower{{XM: 3, YM: -5, SpeedMps: 8}, {XM: 4, YM: 12, SpeedMps: 15}, {HeadingRad: across, SpeedMps: 2}}, make([]sim.Follower, 3))
	for i, value := range []float64{got.XM, got.YM, got.VxMps, got.VyMps} {
		near(t, "a part", value, []float64{5, 13, 17, 2}[i], 1e-12)
	}
}

func TestAModelsScoresOnOneSegment(t *testing.T) {
	// Only jerk costs, so the three actions cost 0, 1 and 2, and at β = log 2 their odds are 4 to 2 to 1.
	test := driveAt(steps(10, 0)...)
	m := Model{
		Beta: math.Ln2, Envelope: core.Point(test.Task.Probabilities()),
		Libraries: [][]Action{{{{}, {}}, {{}, {AccelMps2: 1}}, {{}, {AccelMps2: -2}}}},
	}
	m.Weights = m.named([]float64{0, 0, 0, 1, 0, 0})
	got := must(ScoreModel(m, test))(t)
	near(t, "the log-likelihood", *got.LogLikelihood, math.Log(4.0/7), 1e-12)
	// The second action ends 0.1 m/s and 0.005 m off, and the third twice that the other way, so they cancel in the mean.
	near(t, "the expected error in vx", got.ExpectedError.VxMps, 0.1*2/7+0.2/7, 1e-12)
	near(t, "the expected error in x", got.ExpectedError.XM, 0.005*2/7+0.01/7, 1e-12)
	near(t, "the forecast error in vx", got.ForecastError.VxMps, 0, 1e-12)

	// A regression that forecasts 10 × 0.2 m/s² for the second step, with a quarter share, ends 0.05 m/s off.
	m.Regression = &Regression{Share: 0.25, Coefficients: [][]float64{make([]float64, regressorCount), make([]float64, regressorCount)}}
	m.Regression.Coefficients[1][0] = 0.2
	got = must(ScoreModel(m, test))(t)
	near(t, "the shared forecast's error", got.ForecastError.VxMps, 0.05, 1e-12)
	near(t, "the untouched one's", got.Untouched.ForecastError.VxMps, 0, 1e-12)
}

func TestCoastAndHoldOverEveryBlock(t *testing.T) {
	train := []sim.Trace{driveAt(slices.Repeat([]float64{1, 0, -1, 0.5, -0.5, 2, -2}, 20)...)}
	// The first block has one segment at 1 m/s², the second none, and the third one in which the person stops braking at 2.
	tests := []sim.Trace{driveAt(steps(23, 1)...), driveAt(0), driveAt(append(steps(8, -2), steps(15, 0)...)...)}
	scores := must(ScoreBaselinesOn(train, tests, Options{}))(t)
	// Missing by 1 m/s² is missing by 0.005 k² m and 0.1 k m/s after k steps. Up to 15, Σk⁴ is 178,312 and Σk² is 1,240.
	xM, vxMps := 0.005*math.Sqrt(178_312), 0.1*math.Sqrt(1240)
	coast, hold := scores[0], scores[1]
	near(t, "coast in x", coast.ForecastError.XM, (xM+0)/2, 1e-9)
	near(t, "coast in vx", coast.ForecastError.VxMps, (vxMps+0)/2, 1e-9)
	near(t, "hold in x", hold.ForecastError.XM, (0+2*xM)/2, 1e-9)
	near(t, "hold in the first block", hold.Segments[0].ForecastError.XM, 0, 1e-9)
	if coast.Name != Coast || hold.Name != Hold || hold.Segments[1].Block != 2 || scores[len(scores)-1].Name != Nonlinear {
		t.Errorf("got %+v", scores)
	}
}

// Fitted to one row x with the target y, a ridge regression gives y |x|² / (|x|² + λ) there.
func TestLinearShrinksOneSegmentByItsPenalty(t *testing.T) {
	s := segment{controls: Action{{AccelMps2: 33, SteerRateRadps: 11}}, Situation: Situation{
		Follower: sim.Follower{HeadingRad: 1.0 / 30, SteerRad: 1.0 / 200}, Leader: sim.Leader{XM: 10, VxMps: 1, YM: 1, VyMps: 3},
		Maneuver: 2, Last: Control{1, 1.0 / 50},
	}}
	// Along the road the regressors are 1, 2, 1, 1, 0 and 3, and across it five ones.
	got := must(fitLinear(sim.StudyTask(), []segment{s}))(t).forecast(s.Situation)[0]
	near(t, "the acceleration", got.AccelMps2, 33*16/16.5, 1e-9)
	near(t, "the steering rate", got.SteerRateRadps, 11*5/5.5, 1e-9)
}

func TestNonlinearShrinksOneSegmentByItsPenalty(t *testing.T) {
	// Of the two starts in a maneuver of three steps, only the first has a whole segment. All is steady until then.
	train := driveAt(0, 1, 2, 3)
	train.Task.ManeuverSteps = 3
	d := &draft{Model: Model{Task: &train.Task, ReactSteps: 1, Scale: &Scale{AccelSDMps2: 10}}, options: Options{SegmentSteps: 3}, runs: stepRuns([]sim.Trace{train})}
	got := must(d.fitNonlinear([]sim.Trace{train}))(t).forecast(d.Task, d.cut().segments(train)[0].Situation)
	// At a gap of 17.5 m the regressors that are not 0 are 10, 17.5/5, 10/50 and 30/22.5. The penalty is 0.07 × 10² × 2.
	size := 100 + 3.5*3.5 + 0.04 + 16.0/9
	for k, c := range got {
		near(t, "the acceleration", c.AccelMps2, float64(k+1)*size/(size+14), 1e-9)
	}
}

func TestNonlinearLooksBackEightSteps(t *testing.T) {
	trace := driveAt(99, 1, 1, 1, 5, 3, 5, 6, -8)
	remembered := memoryAfter(trace.States)
	s := remembered.situation(trace.Task, 8)
	s.leaderPast = pastAccels{-1, -3, 1, 1, 0, 0, 0, 4}
	s.Follower, s.Leader = sim.Follower{SpeedMps: 30}, sim.Leader{XM: 100, VxMps: 26}
	r := Regression{GapRangeM: [2]float64{0, 15}, SpeedRangeMps: [2]float64{0, 25}}
	want := [regressorCount]float64{10, 3, 0.5, -4, -8, 6, 4, 2, -1, -3, 1, 1, -8, -2, -4, 1.5, -2, -1}
	for i, got := range r.regressors(&trace.Task, &s, true) {
		near(t, "a regressor", got, want[i], 1e-9)
	}
}

func TestIDMsAcceleration(t *testing.T) {
	// At 35 m/s, closing at 2, it wants 5 + 35 × 0.5 + 35 × 2 / (2 √(2 × 8)) = 31.25 m, and has twice that.
	s := sim.State{Follower: sim.Follower{SpeedMps: 35}, Leader: sim.Leader{XM: 62.5 + sim.ContactXRelM, VxMps: 33}}
	near(t, "the acceleration", idm{0.5, 5, 2, 8}.acceleration(sim.StudyTask().Vehicle, s), 2*(1-1.0/16-1.0/4), 1e-12)
}

func TestClosedLoopScoresPoolTheTicksOfEveryBlock(t *testing.T) {
	// The driver holds 10 m/s and so an x_rel of 20. The person is 3 m nearer for 6 ticks of 7, then 4 m farther for 12 of 13.
	tests := []sim.Trace{driveAt(0), driveAt(0, 0)}
	for i, test := range tests {
		for k := 1; k < len(test.States); k++ {
			test.States[k].Follower.XM += []float64{3, -4}[i]
			test.States[k].Follower.YM = []float64{-2, 1}[i]
		}
	}
	got, driven := driveBehind(tests, func() sim.Driver { return steadyDriver(tests[0].Task.Vehicle.ControlsFor(0, 0)) })
	near(t, "the RMSE", got.XRelRMSEM, math.Sqrt((6*9+12*16)/20.0), 1e-9)
	near(t, "the ghost's mean x_rel", got.MeanXRelM, 20, 1e-9)
	person := DescribePerson(tests)
	near(t, "the person's", person.MeanXRelM, 20+(12*4-6*3)/20.0, 1e-9)
	near(t, "their least", person.MinXRelM, 17, 1e-9)
	near(t, "their largest |y|", person.MaxAbsYM, 2, 0)
	near(t, "the ticks of the longest block", float64(len(driven)), 13, 0)
}

func TestTheSpreadOfAccelerationAndCollisions(t *testing.T) {
	near(t, "the spread of 3, −1, 3, −1", DescribeFollowing(driveAt(3, -1, 3, -1).States).AccelSDMps2, 2, 1e-9)
	// At 4 m/s² the gap of 17.5 m is gone within 3 s.
	near(t, "the collisions", float64(DescribeFollowing(driveAt(steps(40, 4)...).States).Collisions), 1, 0)
}

func TestScaledFeaturesSeeALargerGentlerDriverAsTheStudysOwn(t *testing.T) {
	// With twice the gaps and speeds and half the pedals, each cost of a gap counts 4 times, as does each of a relative speed.
	features := func(size float64) []float64 {
		scale := Scale{size * studyScale.MeanGapM, size * studyScale.MeanSpeedMps, size * studyScale.RelativeSpeedSDMps, studyScale.AccelSDMps2 / size}
		set, leader := newExtendedFeatureSet(absoluteJerk, scale), pathPoint{xM: 12*size + sim.ContactXRelM, vxMps: 28 * size}
		set.noteLeader(&leader, &sim.Leader{VxMps: 24 * size})
		values := make([]float64, len(extendedFeatureNames))
		set.compare([]pathPoint{{vxMps: 30 * size}}, []pathPoint{leader}, values, 0)
		return values
	}
	for i, want := range []float64{5 * math.Exp(-5), 10 * math.Exp(-1), 36.0 / 200, 5.5 * 0.25, 4.0 / 17, 0, 4.0 / 20} {
		near(t, extendedFeatureNames[i], features(1)[i], want, 1e-12)
		near(t, extendedFeatureNames[i]+", scaled", features(2)[i], 4*want, 1e-12)
	}
}
