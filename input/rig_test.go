package input

import (
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"tailgate/sim"
)

const (
	up   = math.MaxInt16
	down = math.MinInt16
)

var (
	g29      = Device{"046d:c24f", "G29"}
	pedalBox = Device{"1234:0002", "Pedal box"}
	epoch    = time.Unix(1e9, 0)
)

func g29Profile() Calibration {
	c, _ := Profile(g29, "linux")
	return c
}

func g29At(steer, throttle, brake int16) DeviceState {
	return DeviceState{Device: g29, Axes: []int16{steer, up, throttle, brake}, HasForce: true}
}

// bench polls a rig a tenth of a second apart.
type bench struct {
	*Rig
	now      time.Time
	attached []DeviceState
}

func newBench(calibrations ...Calibration) *bench {
	saved := Saved{calibrations: map[USBID]Calibration{}}
	for _, c := range calibrations {
		saved.calibrations[c.Steering.Device.USB] = c
	}
	return &bench{Rig: NewRig(saved), now: epoch}
}

func (b *bench) poll(attached ...DeviceState) Reading {
	b.now, b.attached = b.now.Add(100*time.Millisecond), attached
	return b.Update(b.now, attached)
}

// hold polls one state for a while.
func (b *bench) hold(length time.Duration, state DeviceState) {
	for end := b.now.Add(length); b.now.Before(end); {
		b.poll(state)
	}
}

func codes(problems []Problem) []ProblemCode {
	var found []ProblemCode
	for _, p := range problems {
		found = append(found, p.Code)
	}
	return found
}

func TestTrustIsEarnedControlByControl(t *testing.T) {
	for name, startUp := range map[string]int16{"Linux": down, "Windows": 0} {
		b := newBench(g29Profile())
		for i, step := range []struct {
			state DeviceState
			need  Need
		}{
			{g29At(startUp, startUp, startUp), NeedThrottle},
			{g29At(50, up, up), NeedThrottle}, // the first report is no press and release
			{g29At(50, 0, up), NeedThrottle},
			{g29At(50, 31000, up), NeedBrake}, // rests a little off its stop
			{g29At(50, up, down), NeedBrake},
			{g29At(50, up, up), NeedSteering},
			{g29At(9000, up, up), NeedSteering},
			{g29At(0, up, up), NeedBrake}, // which has not rested yet
			{g29At(0, up, up), NeedBrake},
			{g29At(0, up, up), NeedBrake},
			{g29At(0, up, up), NeedNothing},
		} {
			if r := b.poll(step.state); r.Need() != step.need || r.Controls != (sim.Controls{}) || (r.Need().String() == "") != r.Ready() {
				t.Fatalf("%s, step %d: %+v", name, i, r)
			}
		}
		if got := b.poll(g29At(down, down, down)).Controls; got.Throttle != 1 || got.Brake != 1 || math.Abs(got.WheelRad+2.5*math.Pi) > 1e-3 {
			t.Errorf("%s: full lock and floored pedals read %+v", name, got)
		}
	}
}

// Whichever pedals are reversed, and in whatever order and for however long a person tries them, the check fails and says why.
func TestReversedPedalsNeverPassTheCheck(t *testing.T) {
	for name, reversed := range map[string][2]bool{"both": {true, true}, "accelerator": {true, false}, "brake": {false, true}} {
		for _, startUp := range []int16{down, 0} {
			for _, press := range []time.Duration{100 * time.Millisecond, 700 * time.Millisecond, 1500 * time.Millisecond} {
				b, state := newBench(g29Profile()), g29At(startUp, startUp, startUp)
				hold := func(length time.Duration, axis int, value int16) {
					state.Axes[axis] = value
					for end := b.now.Add(length); b.now.Before(end); {
						if b.poll(state).Ready() {
							t.Fatalf("%s reversed, start-up %d, presses of %v: ready at %v", name, startUp, press, state.Axes)
						}
					}
				}
				for range 3 {
					for _, steer := range []int16{0, 3000, 0} {
						hold(time.Second, 0, steer)
					}
					for pedal, isReversed := range reversed {
						rest, floor := int16(up), int16(down)
						if isReversed {
							rest, floor = floor, rest
						}
						hold(100*time.Millisecond, 2+pedal, rest)
						hold(press, 2+pedal, floor)
						hold(2*time.Second, 2+pedal, rest)
					}
				}
				hold(stuckAfter, 0, 0)
				if got := b.Problems(b.attached, System{})[0]; got.Code != PedalNotReleased || !strings.Contains(got.String(), "reversed") {
					t.Errorf("%s: %v", name, got)
				}
			}
		}
	}
}

func TestPedalsAsWindowsMayGiveThemAreDiagnosed(t *testing.T) {
	for want, states := range map[ProblemCode][]DeviceState{
		// Combined on the accelerator's axis: the accelerator is pressed, and then the brake.
		CombinedPedals: {g29At(0, 0, 0), g29At(0, down, 0), g29At(0, -129, 0), g29At(0, up, 0), g29At(0, -129, 0)},
		// With no Logitech driver, the accelerator is on the axis that the profile has for the brake.
		wrongAxes: {g29At(0, 0, 0), g29At(0, 0, up), g29At(0, 0, down), g29At(0, 0, up)},
	} {
		b := newBench(g29Profile())
		for _, state := range states {
			b.hold(time.Second, state)
		}
		b.hold(stuckAfter, states[len(states)-1])
		if got := b.Problems(b.attached, System{})[0]; got.Code != want || !got.Blocking {
			t.Errorf("got %+v, want %s", got, want)
		}
	}
}

func TestReplugBetweenPollsIsADisconnection(t *testing.T) {
	b := newBench()
	for _, state := range []DeviceState{g29At(0, up, up), g29At(900, down, down), g29At(0, up, up)} {
		b.poll(state)
	}
	replugged := g29At(down, down, down)
	replugged.Instance, replugged.Pressed = 7, []int{0}
	if r := b.poll(replugged); r.Disconnects != 1 || r.Trusted != (Trust{}) || r.Controls != (sim.Controls{}) || r.Presses.Since(Presses{}) != nil {
		t.Errorf("%+v", r)
	}
}

func TestAnotherWheelDoesNotTakeOverASession(t *testing.T) {
	b, other := newBench(), g29At(0, up, up)
	other.USB = "046d:c29b"
	b.poll(g29At(0, up, up))
	if r := b.poll(other); r.Connected || !strings.Contains(b.Problems(b.attached, System{})[0].Cause, "G29 (046d:c24f) is unplugged") {
		t.Errorf("%+v, %v", r, b.Problems(b.attached, System{}))
	}
}

func TestUnpluggedWheelIsNotBlamedOnAStrayPad(t *testing.T) {
	b, pad := newBench(), DeviceState{Device: Device{"1234:0009", "Pad"}, Axes: make([]int16, 6)}
	b.poll(g29At(0, up, up), pad)
	b.poll(pad)
	if got := codes(b.Problems(b.attached, System{})); !slices.Equal(got, []ProblemCode{NoWheel}) {
		t.Errorf("got %v", got)
	}
}

func TestDriversRangeOverridesTheCalibration(t *testing.T) {
	b := newBench(g29Profile())
	var r Reading
	for _, steer := range []int16{0, 900, 0, 16384} {
		state := g29At(steer, up, up)
		state.RangeDeg = 360
		r = b.poll(state)
	}
	if c, _ := b.Calibration(); math.Abs(r.Controls.WheelRad-math.Pi/2) > 1e-3 || c.Steering.RangeDeg != 360 {
		t.Errorf("angle %g, range %g", r.Controls.WheelRad, c.Steering.RangeDeg)
	}
}

func TestRestingPedalsAreDiagnosed(t *testing.T) {
	for name, c := range map[string]struct {
		state DeviceState
		want  []ProblemCode
	}{
		"combined":         {g29At(0, -129, -129), []ProblemCode{CombinedPedals, ForceUnconfirmed}},
		"off its stop":     {g29At(0, up, 24000), []ProblemCode{PedalNotReleased, ForceUnconfirmed}},
		"Linux start-up":   {g29At(down, down, down), []ProblemCode{ForceUnconfirmed}},
		"Windows start-up": {g29At(0, 0, 0), []ProblemCode{ForceUnconfirmed}},
		"too few axes":     {DeviceState{Device: g29, Axes: []int16{0, 0, 0}}, []ProblemCode{BadCalibration}},
	} {
		b := newBench(g29Profile())
		for range 40 {
			b.poll(c.state)
		}
		if got := codes(b.Problems(b.attached, System{})); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestOnlyTheLatestPressesAreKept(t *testing.T) {
	var p Presses
	for i := range 100 {
		p.add(Button(i) % buttonCount)
	}
	if got := p.Since(Presses{}); len(got) != 32 || got[31] != Pause || p.Since(p) != nil {
		t.Errorf("got %v", got)
	}
}

func TestEveryProfileIsValidAndHasItsUdevRule(t *testing.T) {
	rules, err := os.ReadFile("../assets/wheels/70-tailgate-wheel.rules")
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range profiles() {
		c, known := Profile(Device{USB: p.USB}, "linux")
		if err := c.validate(); !known || err != nil || !strings.Contains(string(rules), string(p.USB[5:])) {
			t.Errorf("%s: known %t, %v, or no udev rule", p.Name, known, err)
		}
		for b := range buttonCount {
			if meaning, _ := c.Buttons.meaning((*c.Buttons.of(b))[0]); meaning != b {
				t.Errorf("%s: %s means %s", p.Name, b, meaning)
			}
		}
	}
}

func needLinux(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("uses Linux's profiles and folders")
	}
}
