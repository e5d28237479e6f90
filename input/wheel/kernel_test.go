//go:build kernel && linux && amd64

package wheel_test

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/sim"
)

var cruising = sim.State{Follower: sim.Follower{SpeedMps: 45}, Leader: sim.Leader{XM: 30}}

// drive feeds a wheel for a while, and returns what its motor was told meanwhile.
func (k *kernelWheel) drive(w *wheel.Wheel, car sim.State, strength float64, length time.Duration) []play {
	start := kernelTime()
	for kernelTime()-start < length {
		w.Feel(car, strength)
		time.Sleep(time.Second / 144)
	}
	return k.playsSince(start)
}

func span(plays []play) (low, high float64) {
	for _, p := range plays {
		low, high = min(low, p.force()), max(high, p.force())
	}
	return low, high
}

func wokenKernelWheel(t *testing.T) (*wheel.Wheel, *kernelWheel) {
	k := plugKernelWheel(t, true)
	w := open(t)
	k.wake()
	if !w.Reading().Ready() {
		t.Fatalf("%+v, %v", w.Reading(), w.Problems())
	}
	return w, k
}

func TestKernelStartUpValuesReachNeitherCarNorMotor(t *testing.T) {
	k := plugKernelWheel(t, true)
	w := open(t)
	if plays := k.drive(w, cruising, 1, time.Second); len(plays) > 0 {
		t.Errorf("the motor was told %+v", plays[0])
	}
	r := w.Reading()
	if !r.Connected || r.Raw != (input.RawAxes{Steer: -32768, Throttle: -32768, Brake: -32768}) || r.Controls != (sim.Controls{}) {
		t.Fatalf("before the first report: %+v", r)
	}
	k.report(0, 0, 0)
	k.report(3, 0, 0)
	if r := w.Reading(); r.Trusted != (input.Trust{}) {
		t.Fatalf("trusted after the first report and a turn too small for SDL to pass on: %+v", r)
	}
	k.wake()
	k.report(1, 1, 0)
	k.tap(9)
	now := w.Reading()
	if !now.Ready() || !near(now.Controls, sim.Controls{WheelRad: math.Pi / 180, Throttle: 1}) {
		t.Errorf("at one degree and full throttle: %+v", now)
	}
	if got := now.Presses.Since(r.Presses); len(got) != 1 || got[0] != input.Pause {
		t.Errorf("a press shorter than a poll gave %v", got)
	}
}

func TestKernelFuzzIsCleared(t *testing.T) {
	w, k := wokenKernelWheel(t)
	// With the fuzz in place, the kernel would hold back a change under 1.7°.
	if k.report(0.5, 0, 0); math.Abs(w.Reading().Controls.WheelRad*180/math.Pi-0.5) > 0.03 {
		t.Errorf("half a degree reads %+v", w.Reading())
	}
}

func TestKernelForceIsShortRampedPacedAndTowardTheCentre(t *testing.T) {
	w, k := wokenKernelWheel(t)
	k.report(15, 0, 0)
	start := kernelTime()
	plays := k.drive(w, cruising, 1, 2*time.Second)
	full := k.force()
	t.Logf("%d commands in 2 s; at 15 degrees right: %+v", len(plays), k.newest())
	if full < 0.25 || full > 0.35 || len(plays) > 2*70 {
		t.Errorf("force %.2f after %d commands", full, len(plays))
	}
	for i, p := range plays {
		if !p.running || p.Type != ffConstant || p.Direction != directionLeft || p.LengthMs < 100 || p.LengthMs > 250 || p.DelayMs != 0 {
			t.Fatalf("effect %+v", p)
		}
		if p.force() <= 0 || p.force() > full*(p.at-start).Seconds()+0.01 {
			t.Fatalf("force %.3f only %v into the ramp", p.force(), p.at-start)
		}
		if i > 0 && p.at > plays[i-1].ends() {
			t.Fatalf("the force ran out before it was renewed, at %v", p.at-start)
		}
	}
	k.mu.Lock()
	if centring, set := k.settings[ffAutocenter]; !set || centring != 0 || k.settings[ffGain] != 0xffff {
		t.Errorf("gain and the driver's own centring: %v", k.settings)
	}
	k.mu.Unlock()

	k.report(-15, 0, 0)
	slow := cruising
	slow.Follower.SpeedMps /= 4
	for _, c := range []struct {
		car             sim.State
		strength, force float64
	}{{cruising, 1, -full}, {cruising, 0.5, -full / 2}, {slow, 1, -full / 2}, {cruising, 0, 0}} {
		if k.drive(w, c.car, c.strength, time.Second); math.Abs(k.force()-c.force) > 0.01 {
			t.Errorf("turned left at %g m/s and strength %g: force %.3f, want %.3f", c.car.Follower.SpeedMps, c.strength, k.force(), c.force)
		}
	}
}

func TestKernelRumbleAndJoltArriveWithinTheCap(t *testing.T) {
	w, k := wokenKernelWheel(t)
	if low, high := span(k.drive(w, cruising, 1, 1500*time.Millisecond)); high-low > 0.01 {
		t.Errorf("straight ahead: %.2f to %.2f", low, high)
	}
	edge, crash := cruising, cruising
	edge.Follower.YM, crash.Leader.XM = 2.5, 2
	if low, high := span(k.drive(w, edge, 1, time.Second)); low > -0.2 || high < 0.2 {
		t.Errorf("rumble: %.2f to %.2f", low, high)
	}
	if low, high := span(k.drive(w, crash, 1, time.Second)); low > -0.5 || high < 0.5 || max(-low, high) > 0.601 || math.Abs(k.force()) > 0.01 {
		t.Errorf("jolt: %.2f to %.2f, then %.2f", low, high, k.force())
	}
	k.report(120, 0, 0)
	k.drive(w, edge, 5, 100*time.Millisecond)
	edge.Leader = sim.Leader{XM: 2, YM: 2.5}
	if _, high := span(k.drive(w, edge, 5, time.Second)); math.Abs(high-0.6) > 0.001 {
		t.Errorf("everything at once: %.3f, want the cap", high)
	}
}

func TestKernelForceEndsOnPauseSilenceAndClose(t *testing.T) {
	w, k := wokenKernelWheel(t)
	k.report(15, 0, 0)
	for _, c := range []struct {
		name   string
		end    func()
		within time.Duration
	}{{"pause", w.Relax, 20 * time.Millisecond}, {"a game that hangs", func() {}, 220 * time.Millisecond}, {"close", w.Close, 20 * time.Millisecond}} {
		if plays := k.drive(w, cruising, 1, 1200*time.Millisecond); plays[0].force() > 0.03 || k.force() < 0.2 {
			t.Fatalf("before %s the force went from %.2f to %.2f", c.name, plays[0].force(), k.force())
		}
		start := kernelTime()
		c.end()
		time.Sleep(time.Second)
		stop := k.playsSince(start)
		for len(stop) > 0 && stop[0].running {
			stop = stop[1:]
		}
		if len(stop) == 0 || stop[0].at-start > c.within || k.newest().running {
			t.Fatalf("%s at %v: %+v", c.name, start, k.playsSince(start))
		}
		t.Logf("%s: stopped after %v", c.name, stop[0].at-start)
	}
}

// TestChildProcess is the program that other tests stop, kill, or run without privileges. It prints its problems and drives.
func TestChildProcess(t *testing.T) {
	if os.Getenv("TAILGATE_TEST_CHILD") == "" {
		t.Skip("started by other tests")
	}
	w := open(t)
	fmt.Println(w.Reading().Connected, w.Problems())
	for {
		w.Feel(cruising, 1)
		time.Sleep(time.Second / 60)
	}
}

func startChild(t *testing.T, user uint32) (*os.Process, string) {
	child := exec.Command(os.Args[0], "-test.run=TestChildProcess")
	child.Env = append(os.Environ(), "TAILGATE_TEST_CHILD=1")
	child.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user}}
	out, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = child.Process.Kill(), child.Wait() })
	line, _ := bufio.NewReader(out).ReadString('\n')
	return child.Process, line
}

func TestKernelForceEndsWhenTheProcessHangsOrDies(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			k := plugKernelWheel(t, true)
			child, _ := startChild(t, 0)
			k.wake()
			k.report(15, 0, 0)
			eventually(t, "force", func() bool { return k.force() > 0.25 })
			start := kernelTime()
			if err := child.Signal(signal); err != nil {
				t.Fatal(err)
			}
			time.Sleep(time.Second)
			lasted := k.newest().ends() - start
			if t.Logf("the force lasted %v more", lasted); lasted > 160*time.Millisecond {
				t.Error("that is too long")
			}
		})
	}
}

func TestKernelRepluggedWheelDrivesAndHasForceAgain(t *testing.T) {
	plugKernelWheel(t, true).unplug()
	w := open(t)
	for round := 1; round <= 2; round++ {
		k := plugKernelWheel(t, true)
		eventually(t, "connection", func() bool { return w.Reading().Connected })
		if r := w.Reading(); r.Ready() || r.Controls != (sim.Controls{}) {
			t.Fatalf("just plugged in: %+v", r)
		}
		k.wake()
		k.report(15, 0.5, 0)
		if k.drive(w, cruising, 1, 1500*time.Millisecond); k.force() < 0.25 {
			t.Fatalf("round %d: force %.2f; %v", round, k.force(), w.Problems())
		}
		start := time.Now()
		k.unplug()
		eventually(t, "disconnection", func() bool {
			r := w.Reading()
			if r.Controls.Brake > 0 || r.Controls.WheelRad < 0 {
				t.Fatalf("start-up values came through: %+v", r)
			}
			return !r.Connected
		})
		if took := time.Since(start); took > 100*time.Millisecond || w.Reading().Disconnects != round {
			t.Errorf("noticed after %v: %+v", took, w.Reading())
		}
	}
}

func TestKernelPermissionsAndMissingForceAreNamed(t *testing.T) {
	for _, c := range []struct {
		mode      os.FileMode
		motor     bool
		connected string
		cause     string
	}{
		{0o600, true, "false", "no permission to read /dev/input/event"},
		{0o644, true, "true", "no permission to write to /dev/input/event"},
		{0o666, false, "true", "offers no force feedback"},
		{0o666, true, "true", "has not been checked"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			if err := os.Chmod(plugKernelWheel(t, c.motor).node(), c.mode); err != nil {
				t.Fatal(err)
			}
			if _, said := startChild(t, 1000); !strings.HasPrefix(said, c.connected) || !strings.Contains(said, c.cause) {
				t.Errorf("got %s", said)
			}
		})
	}
}

// The wheel here turns right for a positive level, the opposite of what the profile assumes.
func TestKernelCalibrationFindsAReversedMotor(t *testing.T) {
	w, k := wokenKernelWheel(t)
	hold := func(wheelDeg, throttle, brake float64) {
		k.report(wheelDeg, throttle, brake)
		time.Sleep(500 * time.Millisecond)
	}
	w.StartGuide()
	hold(0, 0, 0)
	k.wake()
	hold(0, 0, 0)
	k.tap(0)
	hold(93, 0, 0)
	for _, button := range []uint16{0, 0, 2, 5, 4, 9} {
		k.tap(button)
	}
	for _, pedals := range [][2]float64{{1, 0}, {0, 0}, {0, 1}, {0, 0}} {
		hold(0, pedals[0], pedals[1])
	}
	k.tap(0)
	angleDeg := 0.0
	eventually(t, "the end of the calibration", func() bool {
		if force := k.force(); math.Abs(force) > 0.2 {
			angleDeg += math.Copysign(1, force)
		}
		k.report(angleDeg, 0, 0)
		return w.Guidance().Result != nil
	})
	result := *w.Guidance().Result
	if low, high := span(k.playsSince(0)); max(-low, high) > 0.3 || result.Force != (input.ForceSign{PositiveTurnsRight: true, Confirmed: true}) {
		t.Fatalf("forces of %.2f to %.2f found %+v", low, high, result.Force)
	}
	if _, err := result.Save(); err != nil {
		t.Fatal(err)
	}
	w.EndGuide()
	k.wake()
	k.report(200, 0, 0)
	if k.drive(w, cruising, 1, 1500*time.Millisecond); math.Abs(k.force()+0.6) > 0.001 || len(w.Problems()) > 0 {
		t.Errorf("far to the right: level %.3f, problems %v", k.force(), w.Problems())
	}
}
