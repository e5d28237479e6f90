package wheel_test

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/input/wheel/wheeltest"
	"tailgate/sim"
)

func open(t *testing.T) *wheel.Wheel {
	t.Helper()
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	t.Setenv("AppData", t.TempDir())
	w, err := wheel.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Close)
	return w
}

func attach(t *testing.T, spec wheeltest.Spec) *wheeltest.Joystick {
	t.Helper()
	j, err := wheeltest.Attach(spec)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(j.Close)
	return j
}

func openG29(t *testing.T) (*wheel.Wheel, *wheeltest.G29) {
	t.Helper()
	g, err := wheeltest.AttachG29()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Close)
	return open(t), g
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func has(w *wheel.Wheel, code input.ProblemCode) bool {
	return slices.ContainsFunc(w.Problems(), func(p input.Problem) bool { return p.Code == code })
}

func near(a, b sim.Controls) bool {
	return max(math.Abs(a.WheelRad-b.WheelRad), math.Abs(a.Throttle-b.Throttle), math.Abs(a.Brake-b.Brake)) < 1e-3
}

func TestStartUpValuesNeverReachTheCar(t *testing.T) {
	w, g := openG29(t)
	r := w.Reading()
	if !r.Connected || r.Ready() || r.Controls != (sim.Controls{}) || r.Raw != (input.RawAxes{Steer: -32768, Throttle: -32768, Brake: -32768}) {
		t.Fatalf("at start-up: %+v", r)
	}
	g.Wake()
	// A G29's axes and numbers, written out so as not to lean on the profile. Its clutch is pressed too.
	axes := map[string][]int16{"linux": {3277, -32768, -32768, 32767}, "windows": {3277, -32768, 32767, -32768}}[runtime.GOOS]
	for axis, value := range axes {
		g.SetAxis(axis, value)
	}
	if r := w.Reading(); !r.Ready() || !near(r.Controls, sim.Controls{WheelRad: math.Pi / 4, Throttle: 1}) {
		t.Errorf("after waking: %+v", r)
	}
}

func TestUnpluggingIsSeenAndTrustMustBeEarnedAgain(t *testing.T) {
	w, g := openG29(t)
	g.Wake()
	g.Pedals(0.5, 0)
	g.Unplug()
	if r := w.Reading(); r.Connected || r.Disconnects != 1 || r.Controls != (sim.Controls{}) || !has(w, input.NoWheel) {
		t.Fatalf("unplugged: %+v, %v", r, w.Problems())
	}
	if err := g.Replug(); err != nil {
		t.Fatal(err)
	}
	if r := w.Reading(); r.Need() != input.NeedThrottle || r.Controls != (sim.Controls{}) {
		t.Fatalf("replugged: %+v", r)
	}
	g.Wake()
	g.Steer(-0.1)
	g.Pedals(0.25, 0.5)
	if r := w.Reading(); !r.Ready() || r.Disconnects != 1 || !near(r.Controls, sim.Controls{WheelRad: -0.1, Throttle: 0.25, Brake: 0.5}) {
		t.Errorf("woken again: %+v", r)
	}
}

func TestPressesBetweenReadingsAreKeptInOrder(t *testing.T) {
	w, g := openG29(t)
	before := w.Reading()
	for _, number := range []int{4, 4, 5, 0, 23, 9, 2, 17} {
		g.Tap(number)
	}
	g.TapDPadLeft()
	want := []input.Button{input.Right, input.Right, input.Left, input.Confirm, input.Confirm, input.Pause, input.Back, input.Left}
	if got := w.Reading().Presses.Since(before.Presses); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestReadingsKeepComing(t *testing.T) {
	w, _ := openG29(t)
	first := w.Reading().At
	eventually(t, "a newer reading", func() bool { return w.Reading().At.After(first) })
}

func TestForceCentresAndEndsWhenTheFeedStops(t *testing.T) {
	w, g := openG29(t)
	g.Wake()
	g.Steer(0.3)
	feel := func() bool {
		w.Feel(sim.State{Follower: sim.Follower{SpeedMps: 45}}, 1)
		return w.Reading().Force < -0.05
	}
	eventually(t, "a force to the left", feel)
	eventually(t, "the end of the force", func() bool { return w.Reading().Force == 0 })
	eventually(t, "the force's return", feel)
	w.Relax()
	if force := w.Reading().Force; force != 0 {
		t.Errorf("force %g after relaxing", force)
	}
	if !has(w, input.NoForce) {
		t.Errorf("a wheel with no motor has the problems %v", w.Problems())
	}
}

func TestWheelInPS4ModeIsNamedAndDoesNotDrive(t *testing.T) {
	attach(t, wheeltest.Spec{Name: "G29", Vendor: 0x046d, Product: 0xc260, Axes: make([]int16, 6), Buttons: 14})
	if w := open(t); w.Reading().Connected || !has(w, input.PS4Mode) {
		t.Errorf("%+v, %v", w.Reading(), w.Problems())
	}
}

func TestOnlyOneWheelIsOpenAtATime(t *testing.T) {
	w, _ := openG29(t)
	if _, err := wheel.Open(); err == nil {
		t.Fatal("opened twice")
	}
	w.Close()
	if w.Reading().Connected {
		t.Error("a closed wheel is connected")
	}
	if !open(t).Reading().Connected {
		t.Error("the wheel is not found again")
	}
}

func TestPedalsOnTheirOwnCableDriveAndAreMissed(t *testing.T) {
	w, g := openG29(t)
	pedals := attach(t, wheeltest.Spec{Name: "Pedal box", Vendor: 0x1234, Product: 2, Axes: []int16{-32768, -32768}})
	c, _ := w.Calibration()
	box := w.Status().Devices[1].Device
	c.Throttle = input.Pedal{Axis: input.Axis{Device: box, Index: 1}, Released: -30000, Floored: 30000}
	c.Brake = input.Pedal{Axis: input.Axis{Device: box, Index: 0}, Released: -30000, Floored: 30000}
	if _, err := c.Save(); err != nil {
		t.Fatal(err)
	}
	w.EndGuide()
	g.Wake()
	press := func(values ...int16) {
		for _, value := range values {
			pedals.SetAxis(0, value)
			pedals.SetAxis(1, value)
		}
	}
	press(-30000, 30000, -30000)
	eventually(t, "trust", func() bool { return w.Reading().Ready() })
	press(0)
	if r := w.Reading(); !r.Ready() || !near(r.Controls, sim.Controls{Throttle: 0.5, Brake: 0.5}) {
		t.Fatalf("%+v", r)
	}
	pedals.Unplug()
	if r := w.Reading(); r.Connected || r.Disconnects != 1 || !has(w, input.PedalsMissing) {
		t.Errorf("%+v, %v", r, w.Problems())
	}
}
