package irl

import (
	"slices"
	"testing"

	"tailgate/irl/core"
	"tailgate/sim"
)

// cuedTask is the study's maneuvers, with a brake or an equal acceleration at announced odds.
func cuedTask() sim.Task {
	task := sim.StudyTask()
	task.CuedManeuver, task.CueChances, task.SpeedCeilingMps = "brake", []float64{0, 0.15, 0.85, 1}, 65
	for i, m := range []struct{ probability, peakMps2 float64 }{{0, 0}, {0.5, 4}, {0.5, -4}, {0, 0}} {
		task.Maneuvers[i].Probability, task.Maneuvers[i].PeakAccelMps2 = m.probability, m.peakMps2
	}
	return task
}

func driveCued(t testing.TB, m Model, seed uint64, maneuvers int) sim.Trace {
	t.Helper()
	return cuedTask().DrawCourse(seed, maneuvers).Run(must(NewSimulatedDriver(m, cuedTask(), seed))(t))
}

func TestAFitRecoversTheCVaRLevelAboutTheCues(t *testing.T) {
	for name, want := range map[string]float64{SimNeutral: 1, SimCautious: SimCautiousLevel} {
		m := must(Fit(RS, []sim.Trace{driveCued(t, builtIn(t, name), 1, 300)}, Options{}))(t)
		near(t, name+"'s level", m.CVaRLevel, want, 0.2)
	}
}

func TestForecastsBrakeMoreAsABrakeGetsLikelier(t *testing.T) {
	train := driveCued(t, builtIn(t, SimNeutral), 1, 100)
	segments := cut{15, 8}.segments(train)
	predictor := must(NewPredictor(must(builtIn(t, SimNeutral).In(train.Task))(t)))(t)
	linear := must(fitLinear(train.Task, segments))(t)
	var planned, regressed []float64
	for _, chance := range []float64{1, 0.5, 0} {
		s := segments[0].Situation
		s.Cue = sim.Cue{Shown: true, Chance: chance}
		predictor.solve(s)
		planned = append(planned, predictor.outlook(s).Mean[15].SpeedMps)
		regressed = append(regressed, rollOut(s.Follower, linear.forecast(s))[15].SpeedMps)
	}
	for _, speeds := range [][]float64{planned, regressed} {
		if !slices.IsSorted(speeds) || speeds[2]-speeds[0] < 1 {
			t.Errorf("after cues of 1, 0.5 and 0 the speeds are %.2f", speeds)
		}
	}
}

func TestAnEnvelopeBecomesACVaRLevelInACuedTask(t *testing.T) {
	m := builtIn(t, SimNeutral)
	for want, envelope := range map[float64]core.Envelope{
		0.25: core.CVaR(m.Task.Probabilities(), 0.25),
		0.6:  {Lower: make([]float64, 4), Upper: []float64{0.3, 0.4, 0.5, 0.1}},
		1:    core.Point([]float64{0.1, 0.1, 0.7, 0.1}),
	} {
		m.Envelope = envelope
		near(t, "the level", must(m.In(cuedTask()))(t).agent().OddsLevel, want, 1e-9)
	}
}
