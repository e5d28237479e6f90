package irl

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"tailgate/sim"
)

// taskAt has a leader about some speed, with the study's peaks or a quarter of them.
func taskAt(speedMps float64, violent bool) sim.Task {
	task := sim.StudyTask()
	task.StartSpeedMps, task.SpeedFloorMps, task.StartXRelM = speedMps, 0.8*speedMps, 5+speedMps
	if !violent {
		for i := range task.Maneuvers {
			task.Maneuvers[i].PeakAccelMps2 /= 4
		}
	}
	return task
}

// noisyIDM adds a noise that wanders over about two seconds to the Intelligent Driver Model's acceleration.
type noisyIDM struct {
	idmDriver
	noiseMps2 float64
	random    *rand.Rand
}

func (d *noisyIDM) Drive(s sim.State) sim.Controls {
	const sdMps2, kept = 0.3, 0.95
	if s.Tick%sim.TicksPerStep == 0 {
		d.noiseMps2 = kept*d.noiseMps2 + sdMps2*math.Sqrt(1-kept*kept)*d.random.NormFloat64()
		d.accelMps2 = d.idm.acceleration(d.vehicle, s) + d.noiseMps2
	}
	return d.vehicle.ControlsFor(d.accelMps2, d.steering.nextSteerRad(s))
}

func driveNoisyIDM(task sim.Task, driver idm, seed uint64, maneuvers int) sim.Trace {
	noisy := &noisyIDM{idmDriver: idmDriver{idm: driver, steering: typicalSteering, vehicle: task.Vehicle}, random: rand.New(rand.NewPCG(seed, 5))}
	return task.DrawCourse(seed, maneuvers).Run(noisy)
}

func TestAGhostHoldsALongGapInAGentleTask(t *testing.T) {
	task, driver := taskAt(25, false), idm{2, 4, 1.5, 2.5}
	m := must(Fit(RS, []sim.Trace{driveNoisyIDM(task, driver, 1, 60)}, Options{}))(t)
	unseen := driveNoisyIDM(task, driver, 2, 200)
	scores, want := must(ScoreModel(m, unseen))(t), DescribePerson([]sim.Trace{unseen}).MeanXRelM
	near(t, "the mean x_rel", scores.ClosedLoop.MeanXRelM, want, 0.15*want)
	near(t, "the untouched model's", scores.Untouched.ClosedLoop.MeanXRelM, want, 0.25*want)
}

func TestOnlyAGentleDriversLawIsAveragedWithIDM(t *testing.T) {
	for _, violent := range []bool{false, true} {
		train := []sim.Trace{driveNoisyIDM(taskAt(25, violent), idm{0.6, 3, 3, 5}, 1, 30)}
		runs := stepRuns(train)
		if law := fitLaw(&train[0].Task, runs, scaleOf(runs)); (law.IDM == nil) != violent {
			t.Errorf("violent %v: the law's IDM is %v", violent, law.IDM)
		}
	}
	// The law's own gains are 0. The IDM wants 10 m and has 5, so it asks for 2 × (1 − 4).
	m := builtIn(t, "neutral")
	m.Law = &Law{Share: 1, FootShare: 1, IDM: &idm{0, 10, 2, 2}}
	ghost := must(NewGhost(m, sim.StudyTask()))(t)
	near(t, "the mean of 0 and -6", ghost.step(sim.State{Leader: sim.Leader{XM: 5 + sim.ContactXRelM}}), -3, 1e-9)
}

func TestTheLawAsksWhatItsFormulaSaysAndTheFootFollowsLate(t *testing.T) {
	law := Law{StandstillGapM: 4, HeadwayS: 1, GapGainMps2: 2, SpeedGainPerS: 0.25, RateGainMps: 3, ClosingGainMps: 5, LeaderGain: 0.5, CueGain: 0.1, FootShare: 0.5}
	vehicle := sim.StudyTask().Vehicle
	// At 10 m/s the wanted gap is 14 m. At 18 m, closing at 2 m/s: (2×4 − 3×2 − 5×2)/20 − 0.25×2 − 0.5×1 − 0.1×4.
	steady, closing := leaderView{xM: 14 + sim.ContactXRelM, vxMps: 10}, leaderView{18 + sim.ContactXRelM, 8, -1, -4}
	var f foot
	near(t, "at the wanted gap", f.step(&law, &vehicle, 0, 10, &steady), 0, 1e-12)
	for _, want := range []float64{0, 0, 0, 0, -0.9, -1.35} {
		near(t, "on the way to -1.8", f.step(&law, &vehicle, 0, 10, &closing), want, 1e-12)
	}
}

func TestAGhostBrakesToKeepClearOnlyWhenItMust(t *testing.T) {
	task := sim.StudyTask()
	// Closing at 4 m/s, it covers 0.4 m in the step, and keeps 1 m clear. In 8 m more that takes 1 m/s², and in 2 m it takes 4.
	for gapM, want := range map[float64]float64{9.4: -1, 3.4: -1 - 1.5*4} {
		now := sim.State{Follower: sim.Follower{SpeedMps: 14}, Leader: sim.Leader{XM: gapM + sim.ContactXRelM, VxMps: 10}}
		near(t, "the acceleration", keepClear(&task, -1, &now, &leaderView{accelMps2: -1}), want, 1e-9)
	}
}

// stopAndGo has a leader that speeds up to 12 m/s, brakes to a stop and waits, every half minute.
func stopAndGo(driver sim.Driver, minutes int, brakingMps2 float64) sim.Trace {
	task := taskAt(10, false)
	states := make([]sim.State, minutes*60*sim.TicksPerSecond)
	leader := sim.Leader{XM: 6}
	for tick := range states {
		states[tick] = sim.State{Tick: tick, Leader: leader}
		var in sim.LeaderInput
		if second := tick / sim.TicksPerSecond % 30; second < 10 {
			in.AccelMps2 = 1.2
		} else if second >= 14 {
			in.AccelMps2 = max(-brakingMps2, -leader.VxMps/sim.TickS)
		}
		leader = leader.Advance(in, sim.TickS)
	}
	return unscripted(sim.Trace{Task: task, States: sim.Follow(task.Vehicle, states, driver)})
}

func TestAGhostFollowsStopAndGoAndSurvivesHarderBrakingThanItEverSaw(t *testing.T) {
	driver := func(seed uint64) sim.Driver {
		return &noisyIDM{idmDriver: idmDriver{idm: idm{0.8, 1.5, 2, 2}, steering: typicalSteering, vehicle: sim.StudyTask().Vehicle}, random: rand.New(rand.NewPCG(seed, 5))}
	}
	m := must(Fit(RS, []sim.Trace{stopAndGo(driver(1), 2, 1.5)}, Options{}))(t)
	for _, brakingMps2 := range []float64{1.5, 6} {
		got := must(ScoreModel(m, stopAndGo(driver(2), 2, brakingMps2)))(t).ClosedLoop
		if got.MinXRelM < sim.ContactXRelM+0.5 || got.XRelRMSEM > 2 {
			t.Errorf("behind braking of %g m/s²: %+v", brakingMps2, got)
		}
	}
}

func TestASimulatedParticipantAndAnUntouchedGhostAreDrivenByTheModelAlone(t *testing.T) {
	m, trace := fittedTo(t, RS, SimCautious)
	alone := m
	alone.Law, alone.Regression = nil, nil
	if !slices.Equal(driveDrawn(t, m, 3, 20).States, driveDrawn(t, alone, 3, 20).States) {
		t.Error("the law had a hand in a simulated participant's driving")
	}
	m.Law.Share, m.Regression.Share = 0.75, 0.5
	mixed, want := must(ScoreModel(m, trace))(t), must(ScoreModel(alone, trace))(t)
	if *mixed.Untouched.ClosedLoop != *want.ClosedLoop || *mixed.Untouched.ForecastError != *want.ForecastError || want.Untouched != nil ||
		*mixed.ClosedLoop == *want.ClosedLoop || *mixed.ForecastError == *want.ForecastError || *mixed.LawShare != 0.75 || *mixed.RegressionShare != 0.5 {
		t.Errorf("got %+v, and alone %+v", mixed, want)
	}
}

func TestTheLawGetsTheShareThatFollowsTheTrainPhase(t *testing.T) {
	m, trace := fittedTo(t, RS, SimNeutral)
	predictor := must(NewPredictor(m))(t)
	for _, want := range []float64{0, 0.25, 1} {
		law := *m.Law
		law.Share = want
		driven := sim.Trace{Task: trace.Task, States: sim.Follow(trace.Task.Vehicle, trace.AfterWarmUp(), newGhost(predictor).withLaw(&law))}
		near(t, "the share", chooseLawShare(predictor, *m.Law, stepRuns([]sim.Trace{driven})), want, 0)
	}
}

func TestTheRegressionSharesTheForecastOnlyWhereItHelpsOnTheTrainPhase(t *testing.T) {
	task := sim.StudyTask()
	reflex := task.DrawCourse(1, 60).Run(NewReflexDriver(task, 1))
	near(t, "a reflex's share", must(Fit(RS, []sim.Trace{reflex}, Options{}))(t).Regression.Share, 0.5, 0)
	planner := driveDrawn(t, builtIn(t, SimCautious), 1, 60)
	near(t, "a planner's share", must(Fit(RS, []sim.Trace{planner}, Options{}))(t).Regression.Share, 0, 0)
}

func TestTheGhostAndTheRegressionRespondToACueAtAnyShare(t *testing.T) {
	train := driveCued(t, builtIn(t, SimNeutral), 1, 100)
	m := must(Fit(RS, []sim.Trace{train}, Options{}))(t)
	speedsAfter := func(chance float64) (speedsMps []float64) {
		states := slices.Clone(train.AfterWarmUp()[:train.Task.ManeuverTicks()])
		for i := range states {
			states[i].Cue = sim.Cue{Shown: true, Chance: chance}
		}
		for _, m.Law.Share = range []float64{0, 1} {
			speedsMps = append(speedsMps, sim.Follow(train.Task.Vehicle, states, must(NewGhost(m, train.Task))(t))[len(states)-1].Follower.SpeedMps)
		}
		s := cut{15, 8}.segments(sim.Trace{Task: train.Task, States: slices.Concat(states, train.AfterWarmUp()[len(states):])})[0].Situation
		return append(speedsMps, rollOut(s.Follower, m.Regression.forecast(m.Task, s))[15].SpeedMps)
	}
	safe, warned := speedsAfter(0), speedsAfter(1)
	for i, what := range []string{"the plan", "the law", "the regression"} {
		if safe[i]-warned[i] < 0.5 {
			t.Errorf("%s reaches %.2f m/s if no brake can come, and %.2f if one must", what, safe[i], warned[i])
		}
	}
}
