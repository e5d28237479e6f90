package sim_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"tailgate/sim"
)

type driverFunc func(sim.State) sim.Controls

func (f driverFunc) Drive(s sim.State) sim.Controls { return f(s) }

var weaving = driverFunc(func(s sim.State) sim.Controls {
	return sim.Controls{WheelRad: 0.05 * math.Cos(3*s.TimeS()), Throttle: 0.5 + 0.5*math.Sin(s.TimeS()), Brake: 0.2}
})

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestSwapIsTheStudysJerkSequence(t *testing.T) {
	task := sim.StudyTask()
	swap, _ := task.ManeuverNamed("swap")
	for step, want := range []float64{44.118, 25.210, 9.211} {
		near(t, "jerk", task.LeaderInput(swap, step, sim.RightLane).LateralJerkMps3, want, 1e-3)
	}
}

func TestSwapsOfAnyLengthEndAtRestInTheOtherLane(t *testing.T) {
	for _, steps := range []int{3, 10, 15, 40} {
		task := sim.StudyTask()
		task.ManeuverSteps = steps
		script, _ := task.ParseScript("ssc")
		trace := sim.NewCourse(task, script).Run(weaving)
		for i, wantY := range []float64{1.5, -1.5, 1.5} {
			leader := trace.States[i*task.ManeuverTicks()].Leader
			near(t, "y", leader.YM, wantY, 1e-9)
			near(t, "vy", leader.VyMps, 0, 1e-9)
			near(t, "ay", leader.AyMps2, 0, 1e-9)
		}
	}
}

func TestManeuversChangeSpeedByTheirPulse(t *testing.T) {
	task := sim.StudyTask()
	script, _ := task.ParseScript("A b c")
	trace := sim.NewCourse(task, script).Run(weaving)
	const pulseS = 0.1 * 4 * 680 / 225
	near(t, "after accelerating", trace.States[90].Leader.VxMps, 45+3*pulseS, 1e-9)
	near(t, "after braking", trace.States[180].Leader.VxMps, 45-2.5*pulseS, 1e-9)
}

func TestSameSeedAndControlsGiveTheSameStates(t *testing.T) {
	task := sim.StudyTask()
	run := func(seed uint64) []sim.State {
		return sim.NewCourse(task, task.DrawScript(seed, 40)).Run(weaving).States
	}
	first := run(7)
	if !slices.Equal(first, run(7)) || slices.Equal(first, run(8)) {
		t.Error("the states must depend on the seed and on nothing else")
	}
	if !slices.Equal(first, sim.Follow(task.Vehicle, first, weaving)) {
		t.Error("following a recording with its own driver must repeat it")
	}
}

func TestDrawnScriptsKeepTheFloorAndTheProbabilities(t *testing.T) {
	task := sim.StudyTask()
	script := task.DrawScript(1, sim.MaxScriptLength)
	if again, err := task.ParseScript(task.FormatScript(script)); err != nil || !slices.Equal(again, script) {
		t.Fatalf("a drawn script does not read back: %v", err)
	}
	free := float64(len(script) - task.ForcedCount(script))
	letters := task.FormatScript(script)
	near(t, "brake share", float64(strings.Count(letters, "b"))/free, 0.3, 0.02)
	near(t, "swap share", float64(strings.Count(letters, "s"))/free, 0.1, 0.02)
}

func TestBadScriptsNameTheManeuver(t *testing.T) {
	for letters, want := range map[string]string{"ccx": "maneuver 3 is 'x'", "bbbbc": "maneuver 5 is 'c'", " ": "empty"} {
		if _, err := sim.StudyTask().ParseScript(letters); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", letters, err, want)
		}
	}
}

func TestPedalsAreLinearAndAdd(t *testing.T) {
	vehicle := sim.StudyTask().Vehicle
	for controls, want := range map[sim.Controls]float64{
		{}: -0.2, {Throttle: 1}: 4.7, {Brake: 1}: -9.5, {Throttle: 0.5}: 2.25, {Throttle: 1, Brake: 1}: -4.6, {Throttle: 9}: 4.7,
	} {
		near(t, "acceleration", vehicle.AccelMps2(controls), want, 1e-12)
	}
	for _, accel := range []float64{-9.5, -3, -0.2, 0, 4.7} {
		near(t, "round trip", vehicle.AccelMps2(vehicle.ControlsFor(accel, 0)), accel, 1e-12)
	}
}

func TestTurningTheWheelRightMovesRight(t *testing.T) {
	f := sim.StudyTask().Vehicle.Step(sim.Follower{SpeedMps: 45}, sim.Controls{WheelRad: 0.3})
	near(t, "steer", f.SteerRad, -0.02, 1e-12)
	if f.HeadingRad <= 0 || f.YM <= 0 {
		t.Errorf("moved left: %+v", f)
	}
}

func TestBrakingStopsWithoutReversing(t *testing.T) {
	f := sim.Follower{SpeedMps: 1}
	for range 60 {
		next := sim.StudyTask().Vehicle.Step(f, sim.Controls{Brake: 1, WheelRad: math.NaN()})
		if !(next.XM >= f.XM) {
			t.Fatalf("reversed from %+v to %+v", f, next)
		}
		f = next
	}
	near(t, "speed", f.SpeedMps, 0, 0)
}

func TestDrivingThroughTheLeaderIsOneCollision(t *testing.T) {
	task := sim.StudyTask()
	script, _ := task.ParseScript("cccccc")
	flatOut := driverFunc(func(sim.State) sim.Controls { return sim.Controls{Throttle: 1} })
	states := sim.NewCourse(task, script).Run(flatOut).States
	if got := sim.Collisions(states); got != 1 {
		t.Errorf("%d collisions, want 1", got)
	}
	first := states[slices.IndexFunc(states, sim.State.InContact)]
	near(t, "x_rel at contact", first.XRelM(), 2.5, 0.3)
	if first.Follower.YM = -1.5; first.InContact() {
		t.Error("cars in different lanes touch")
	}
}

func TestValidateNamesTheSetting(t *testing.T) {
	if err := sim.StudyTask().Validate(); err != nil {
		t.Fatal(err)
	}
	for key, spoil := range map[string]func(*sim.Task){
		"maneuvers":          func(task *sim.Task) { task.Maneuvers[0].Probability = 0.5 },
		"maneuvers.1.letter": func(task *sim.Task) { task.Maneuvers[1].Letter = "C" },
		"maneuvers.2.name":   func(task *sim.Task) { task.Maneuvers[2].Name = "=1" },
		"speed_floor_mps":    func(task *sim.Task) { task.SpeedFloorMps = 2 },
		"vehicle.coast_mps2": func(task *sim.Task) { task.Vehicle.CoastMps2 = math.NaN() },
	} {
		task := sim.StudyTask()
		spoil(&task)
		if setting, ok := errors.AsType[*sim.SettingError](task.Validate()); !ok || setting.Key != key {
			t.Errorf("got %v, want an error at %s", task.Validate(), key)
		}
	}
}
