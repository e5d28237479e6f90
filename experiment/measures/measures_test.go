package measures

import (
	"math"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/sim"
)

const degree = math.Pi / 180

// attemptOf lays out a script with no warm-up, both cars at 30 m/s in the right lane and 15 m between the bumpers,
// and lets each tick be changed.
func attemptOf(t *testing.T, letters string, change func(timeS float64, tick *data.Tick)) (data.Attempt, []data.Tick) {
	t.Helper()
	task := sim.StudyTask()
	task.WarmUpManeuvers = 0
	ticks := make([]data.Tick, len(letters)*task.ManeuverTicks())
	for i := range ticks {
		ticks[i].State = sim.State{
			Tick: i, Maneuver: sim.ManeuverID(strings.IndexByte("cabs", letters[i/task.ManeuverTicks()])),
			Follower: sim.Follower{YM: 1.5, SpeedMps: 30}, Leader: sim.Leader{XM: 15 + sim.ContactXRelM, YM: 1.5, VxMps: 30},
		}
		change(ticks[i].State.TimeS(), &ticks[i])
	}
	return data.Attempt{Task: task, Source: data.SourceWheel}, ticks
}

var minute = strings.Repeat("c", 40)

func expect(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func TestTimeGapIsBetweenBumpersAndPassesOverAStop(t *testing.T) {
	m := Of(attemptOf(t, "cccccc", func(timeS float64, tick *data.Tick) {
		tick.State.Follower.SpeedMps = []float64{30, 15, 0}[int(timeS/3)]
	}))
	expect(t, "mean time gap", m.MeanTimeGapS, 0.75, 1e-12)
	expect(t, "least time gap", m.MinTimeGapS, 0.5, 1e-12)
	expect(t, "time to collision, never closing", m.MinTimeToCollisionS, math.NaN(), 0)
}

func TestTimeToCollisionNeedsACollisionCourse(t *testing.T) {
	m := Of(attemptOf(t, "cccc", func(timeS float64, tick *data.Tick) {
		if tick.State.Leader.VxMps = 25; timeS > 3 {
			tick.State.Leader.VxMps, tick.State.Follower.YM = 10, -1.5
		}
	}))
	expect(t, "time to collision", m.MinTimeToCollisionS, 3, 1e-12)
}

func TestEachContactAndDepartureCountsOnce(t *testing.T) {
	m := Of(attemptOf(t, "cccccc", func(timeS float64, tick *data.Tick) {
		switch int(timeS) {
		case 1, 2, 4:
			tick.State.Leader.XM = 2
		case 6, 7:
			tick.State.Follower.YM = 3.2
		}
	}))
	if m.Collisions != 2 || m.RoadDepartures != 1 || m.MinTimeToCollisionS != 0 || m.MinTimeGapS != 0 {
		t.Errorf("%+v", m)
	}
}

func TestLanePositionIgnoresLaneChangesWhetherOrNotTheyAreFollowed(t *testing.T) {
	for _, follows := range []bool{true, false} {
		m := Of(attemptOf(t, "ccccsccccccccc", func(timeS float64, tick *data.Tick) {
			if tick.State.Follower.YM += 0.2 * math.Sin(2*math.Pi*timeS/1.5); follows {
				tick.State.Follower.YM -= min(max(timeS-7, 0), 3)
			}
		}))
		expect(t, "SDLP", m.LanePositionSDM, 0.2/math.Sqrt2, 1e-3)
	}
	expect(t, "SDLP of nothing but swaps", Of(attemptOf(t, "scscs", func(float64, *data.Tick) {})).LanePositionSDM, math.NaN(), 0)
}

func TestReversalsAreLargeSlowTurns(t *testing.T) {
	for name, c := range map[string]struct{ amplitudeDeg, hz, want float64 }{
		"two a period": {5, 0.2, 24}, "under the gap": {1.4, 0.2, 0}, "over the gap": {1.7, 0.2, 23}, "tremor": {5, 4, 0},
	} {
		m := Of(attemptOf(t, minute, func(timeS float64, tick *data.Tick) {
			tick.Controls.WheelRad = c.amplitudeDeg * degree * math.Sin(2*math.Pi*c.hz*timeS)
			tick.State.Follower.SteerRad = -tick.Controls.WheelRad / sim.StudyTask().Vehicle.SteeringRatio
		}))
		expect(t, name, m.ReversalsPerMin, c.want, 0.01)
		expect(t, name+", from the path", m.PathReversalsPerMin, c.want, 0.01)
	}
}

func TestFilterHalvesItsCutOffAndDelaysNothing(t *testing.T) {
	signal := make([]float64, 3600)
	for i := range signal {
		signal[i] = math.Sin(2 * math.Pi * reversalCutOffHz * float64(i) * sim.TickS)
	}
	for i, got := range lowPass(signal)[1000:1100] {
		expect(t, "the filtered signal", got, signal[1000+i]/2, 1e-6)
	}
}

func TestBrakeResponseTime(t *testing.T) {
	// The leader begins to brake at 1.5 s (for two maneuvers), 7.5, 12, 16.5 and, too near the end, 21 s.
	m := Of(attemptOf(t, "cbbccbccbccbccb", func(timeS float64, tick *data.Tick) {
		for _, pressedS := range []float64{2.5, 8, 11.8, 21.1} {
			if timeS >= pressedS && timeS < pressedS+0.5 {
				tick.Controls.Brake = 0.3
			}
			tick.State.Follower.SpeedMps -= 2.01 * min(max(timeS-pressedS, 0), 0.5)
		}
	}))
	for name, r := range map[string]Responses{"brake": m.Brake, "deceleration": m.Deceleration} {
		expect(t, name+" response time", r.MeanS, 0.75, 1e-9)
		expect(t, name+" events", r.Events, 3, 0)
		expect(t, name+" responses", r.Answered, 2, 0)
	}
}

func TestControlsThatWereNotRecordedGiveNoMeasure(t *testing.T) {
	imported := Of(attemptOf(t, "cbccc", func(timeS float64, tick *data.Tick) { tick.Derived, tick.Controls.Brake = true, max(timeS-2, 0) }))
	if !math.IsNaN(imported.ReversalsPerMin) || !math.IsNaN(imported.Brake.MeanS) || !math.IsNaN(imported.Brake.Events) || imported.Deceleration.Events != 1 {
		t.Errorf("imported: %+v", imported)
	}
	attempt, ticks := attemptOf(t, "cbccc", func(float64, *data.Tick) {})
	attempt.Source = data.SourceKeyboard
	if keyboard := Of(attempt, ticks); !math.IsNaN(keyboard.ReversalsPerMin) || keyboard.Brake.Events != 1 {
		t.Errorf("keyboard: %+v", keyboard)
	}
}

func TestWarmUpIsLeftOut(t *testing.T) {
	attempt, ticks := attemptOf(t, "cccc", func(timeS float64, tick *data.Tick) {
		if timeS > 1 && timeS < 2 {
			tick.State.Leader.XM = 2
		}
	})
	attempt.Task.WarmUpManeuvers = 2
	if m := Of(attempt, ticks); m.Collisions != 0 || m.MinTimeGapS != 0.5 {
		t.Errorf("%+v", m)
	}
	attempt.Task.WarmUpManeuvers = 4
	for _, d := range Definitions() {
		expect(t, d.Key+" of nothing but warm-up", d.Value(Of(attempt, ticks)), math.NaN(), 0)
	}
}
