package input

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
)

// calibrator plays the person in a guided calibration.
type calibrator struct {
	t       *testing.T
	guide   Guide
	now     time.Time
	devices []DeviceState
}

func newCalibrator(t *testing.T, devices ...DeviceState) *calibrator {
	for i := range devices {
		devices[i].Instance = i
	}
	c := &calibrator{t: t, now: epoch, devices: devices}
	c.wait()
	return c
}

func (c *calibrator) wait() {
	for range 2 {
		c.guide.Update(c.now, c.devices)
		c.now = c.now.Add(time.Second)
		for i := range c.devices {
			c.devices[i].Pressed = nil
		}
	}
}

func (c *calibrator) move(device, axis int, values ...int16) {
	for _, value := range values {
		c.devices[device].Axes[axis] = value
		c.wait()
	}
}

func (c *calibrator) tap(buttons ...int) {
	for _, button := range buttons {
		c.devices[0].Pressed = []int{button}
		c.wait()
	}
}

func (c *calibrator) key(keys ...Button) {
	for _, key := range keys {
		c.guide.Key(key)
		c.wait()
	}
}

func (c *calibrator) expect(title, note string) {
	c.t.Helper()
	if got := c.guide.Guidance(); got.Title != title || !strings.Contains(got.Note, note) || note == "" && got.Note != "" {
		c.t.Fatalf("got %+v, want %q and %q", got, title, note)
	}
}

func (c *calibrator) result() Calibration {
	c.t.Helper()
	c.expect("Calibrated", "")
	result := *c.guide.Guidance().Result
	if err := result.validate(); err != nil {
		c.t.Fatal(err)
	}
	return result
}

// g29UpToPedals takes a G29 from its start-up values to the accelerator's step.
func g29UpToPedals(t *testing.T) *calibrator {
	c := newCalibrator(t, g29At(down, down, down))
	c.devices[0] = g29At(0, up, up)
	c.tap(0)
	c.expect("Move everything", "come to rest")
	c.tap(0)
	c.expect("Move everything", "not all moved")
	c.move(0, 0, 2000, 200)
	c.move(0, 2, down, up)
	c.tap(0)
	c.move(0, 0, 7000)
	c.tap(0, 23)
	c.key(Confirm, Confirm, Confirm, Confirm)
	c.move(0, 0, 0)
	return c
}

// handsOff runs the force test, and returns the largest level and angle.
func (c *calibrator) handsOff(force func(level float64) float64) (level, angleDeg float64) {
	c.tap(0)
	var wheel gearedWheel
	for start := c.now; c.guide.step == stepForce; {
		if c.now.Sub(start) > time.Minute {
			c.t.Fatalf("the force test never ends, with the wheel at %.0f°", wheel.angleRad/radPerDeg)
		}
		c.now = c.now.Add(2 * time.Millisecond)
		c.devices[0].Axes[0] = int16(wheel.angleRad / radPerDeg / 900 * axisSpan)
		_, asked := c.guide.Update(c.now, c.devices)
		wheel.push(force(asked))
		level, angleDeg = max(level, math.Abs(asked)), max(angleDeg, math.Abs(wheel.angleRad)/radPerDeg)
	}
	return level, angleDeg
}

func TestGuideConfirmsAG29AndFindsEitherSignGently(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		c := g29UpToPedals(t)
		c.move(0, 2, 0, down, up)
		c.move(0, 2, down, up)
		c.expect("Brake", "accelerator again")
		c.move(0, 3, down, up)
		level, angleDeg := c.handsOff(func(level float64) float64 { return sign * level })
		want := g29Profile()
		want.Source, want.Force = sourceGuided, ForceSign{PositiveTurnsRight: sign > 0, Confirmed: true}
		if got := c.result(); !reflect.DeepEqual(got, want) || level > 0.3 || angleDeg > 20 {
			t.Errorf("level %.2f and %.0f° gave\n%+v, want\n%+v", level, angleDeg, got, want)
		}
	}
}

func TestGuideDoesNotGuessTheSign(t *testing.T) {
	c := g29UpToPedals(t)
	c.move(0, 2, down, up)
	c.move(0, 3, down, up)
	if level, _ := c.handsOff(func(float64) float64 { return 0 }); level > probeLevel {
		t.Errorf("pushed a dead wheel with %.2f", level)
	}
	c.expect("Force feedback", "did not turn itself")
	c.handsOff(math.Abs)
	c.expect("Force feedback", "same way twice")
	c.tap(4, 0)
	if c.result().Force.Confirmed {
		t.Error("a skipped test confirmed the sign")
	}
}

func TestTheForceTestAlwaysEnds(t *testing.T) {
	offered := func() *calibrator {
		c := g29UpToPedals(t)
		c.move(0, 2, down, up)
		c.move(0, 3, down, up)
		return c
	}
	// A wheel that runs on freely is far from the centre after the first push.
	c, coast := offered(), 0.0
	if _, angleDeg := c.handsOff(func(level float64) float64 {
		if coast *= 0.995; math.Abs(level) > 0.2 {
			coast = math.Copysign(0.6, level)
		}
		return coast
	}); angleDeg < 50 || !c.result().Force.Confirmed {
		t.Errorf("reached %.0f° and found %+v", angleDeg, c.result().Force)
	}

	for name, positions := range map[string][]int16{"left turned": {7000}, "never still": {400, -400}} {
		c = offered()
		c.move(0, 0, positions[0])
		c.guide.Key(Confirm)
		for i := range 100 {
			c.now, c.devices[0].Axes[0] = c.now.Add(100*time.Millisecond), positions[i%len(positions)]
			if _, level := c.guide.Update(c.now, c.devices); level != 0 {
				t.Fatalf("%s: pushed with %g", name, level)
			}
		}
		c.expect("Force feedback", "did not lie still")
	}
}

// Opening the motor holds up the poll that follows the steering step, and the next poll brings every press made meanwhile.
func TestGuideLosesNoPressOfAPollThatWasHeldUp(t *testing.T) {
	c := newCalibrator(t, g29At(0, up, up))
	c.move(0, 0, 2000, 0)
	c.move(0, 2, down, up)
	c.tap(0)
	c.move(0, 0, 6500)
	c.tap(0)
	c.devices[0].Pressed = []int{0, 2}
	c.wait()
	c.tap(5, 4, 9)
	c.expect("Accelerator", "")
}

func TestGuideSaysWhyAPedalThatNeverReportedCannotComeBackToRest(t *testing.T) {
	c := newCalibrator(t, g29At(0, up, 0))
	c.move(0, 0, 2000, 0)
	c.move(0, 2, down, up)
	c.key(Confirm)
	c.move(0, 0, 6500)
	c.key(Confirm, Confirm, Confirm, Confirm, Confirm, Confirm)
	c.move(0, 2, down, up)
	c.move(0, 3, up, down, up, up)
	c.expect("Brake", "start again")
}

func TestGuideRefusesAG29sCombinedPedals(t *testing.T) {
	c := newCalibrator(t, g29At(0, -129, -129))
	c.move(0, 0, 2000, 0)
	c.move(0, 2, down, -129)
	c.key(Confirm)
	c.move(0, 0, 6500)
	c.key(Confirm, Confirm, Confirm, Confirm, Confirm, Confirm)
	c.move(0, 2, down, -129, up, -129)
	c.expect("Brake", "combined")
}

func TestGuideCalibratesAnUnknownWheelWithSeparatePedals(t *testing.T) {
	wheel := Device{"1234:0001", "Other wheel"}
	c := newCalibrator(t, DeviceState{Device: wheel, Axes: []int16{0, down}}, DeviceState{Device: pedalBox, Axes: []int16{down, down}})
	c.move(0, 1, 3000, -3000, 300)
	c.move(1, 0, -30000, 0, -30000)
	c.move(1, 1, 20000)
	c.key(Confirm, Confirm)
	c.expect("Steering", "Nothing is turned")
	c.move(0, 1, 300-21000) // 87° of 270°, on an axis that falls to the right
	c.tap(3, 3, 3)
	c.expect("Button: back", "already means confirm")
	c.tap(1, DPadLeft, DPadRight, 8)
	c.move(1, 0, 0, 25000, -30000)
	c.move(1, 1, -5000, 19900)
	want := Calibration{
		Source:   sourceGuided,
		Steering: Steering{Axis: Axis{wheel, 1}, Centre: 300, RangeDeg: 270, Inverted: true},
		Throttle: Pedal{Axis{pedalBox, 0}, -30000, 25000, pedalDeadZone},
		Brake:    Pedal{Axis{pedalBox, 1}, 19900, -5000, pedalDeadZone},
		Buttons:  ButtonMap{Confirm: []int{3}, Back: []int{1}, Pause: []int{8}},
	}
	if got := c.result(); !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%+v, want\n%+v", got, want)
	}
}

func TestGuideCalibratesAPad(t *testing.T) {
	c := newCalibrator(t, DeviceState{Device: Device{"1234:0003", "Pad"}, Axes: []int16{400, 0, down, down}})
	c.move(0, 0, up, 400)
	c.move(0, 2, up, down)
	c.tap(0)
	c.move(0, 0, up)
	c.tap(0, 0, 1, 4, 5, 7, 0)
	c.move(0, 3, up, down)
	c.move(0, 2, up, down)
	got := c.result()
	if s := got.Steering; s.angleRad(2000) != 0 || math.Abs(s.angleRad(up)/radPerDeg-20) > 0.5 || got.Throttle.travel(up) != 1 || got.Brake.Index != 2 {
		t.Errorf("%+v", got)
	}
}

func TestGuideStartsAgainWhenDevicesChange(t *testing.T) {
	c := g29UpToPedals(t)
	c.devices = append(c.devices, DeviceState{Device: pedalBox, Instance: 1, Axes: []int16{down}})
	c.move(1, 0, down, up)
	c.expect("Move everything", "was not moved in the first step")

	c = g29UpToPedals(t)
	c.devices = nil
	c.wait()
	c.expect("Move everything", "was unplugged")

	c = g29UpToPedals(t)
	c.key(Back)
	c.expect("Move everything", "")
}
