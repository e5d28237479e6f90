package input

import (
	"fmt"
	"math"
	"slices"
	"time"
)

const (
	// settleTime is how long axes must lie still to count as at rest.
	settleTime = 400 * time.Millisecond
	// minSteerTravel is a quarter turn of a wheel that turns eight times from stop to stop.
	minSteerTravel = 2000
	saturatedAxis  = 32000
	quarterTurnDeg = 90
	// A stick's full travel stands for a little more than people turn a wheel on this road.
	stickRangeDeg = 40
	stickDeadZone = 0.1
	// rangeTolerance is how far a quarter turn judged by eye may be off.
	rangeTolerance = 0.1
)

var usualRangesDeg = []float64{180, 200, 240, 270, 360, 540, 720, 900, 1080}

type guideStep int

const (
	stepWake guideStep = iota
	stepSteer
	stepButtons
	stepKind
	stepThrottle
	stepBrake
	stepOfferForce
	stepForce
	stepDone
)

// Guide calibrates any wheel or pad by asking for each movement. The zero value is at the first step.
type Guide struct {
	step     guideStep
	note     string // why the last try was not accepted
	selected int
	keys     []Button
	button   Button // the one being asked for

	tracks      []*axisTrack
	steer       *axisTrack
	probe       forceProbe
	calibration Calibration
}

// axisTrack is what the guide has seen of one axis.
type axisTrack struct {
	Axis
	instance int
	value    int16
	settled  int16 // the value when it last moved by more than noise
	movedAt  time.Time
	moves    int
	// awake is set if the device had reported by the time that rest was taken.
	awake          bool
	rest, furthest int16
}

func (t *axisTrack) moving(now time.Time) bool { return now.Sub(t.movedAt) < settleTime }

// Key takes a key of the computer's keyboard: Confirm goes on, Left and Right choose, and Back starts again.
func (g *Guide) Key(key Button) { g.keys = append(g.keys, key) }

// Update takes one poll. It returns the steering device, once that is known, and the level for its motor.
func (g *Guide) Update(now time.Time, attached []DeviceState) (USBID, float64) {
	keys := g.keys
	g.keys = nil
	if g.step == stepDone {
		return "", 0
	}
	if slices.Contains(keys, Back) {
		*g = Guide{}
	}
	if trouble := g.track(now, attached); trouble != "" {
		*g = Guide{note: trouble}
		return "", 0
	}
	// Every press counts, in order: a poll that was held up, as by opening the motor, brings several.
	for _, key := range keys {
		g.onKey(now, attached, key)
	}
	for _, device := range attached {
		for _, number := range device.Pressed {
			g.onPress(now, attached, device.Device, number)
		}
	}
	level := 0.0
	switch g.step {
	case stepThrottle, stepBrake:
		g.measurePedal(now, g.calibration.Steering.Device.find(attached).HasForce)
	case stepForce:
		level = g.probeForce(now)
	}
	return g.calibration.Steering.Device.USB, level
}

func (g *Guide) onKey(now time.Time, attached []DeviceState, key Button) {
	if choosing := g.step == stepKind || g.step == stepOfferForce; choosing && key == Left {
		g.selected = 0
	} else if choosing && key == Right {
		g.selected = 1
	}
	if key != Confirm {
		return
	}
	switch g.step {
	case stepWake:
		g.measureRest()
	case stepSteer:
		g.measureSteering(attached)
	case stepButtons:
		g.nextButton()
	case stepKind:
		g.settleKind()
	case stepOfferForce:
		g.probe = forceProbe{since: now, waitingSince: now}
		g.advance([]guideStep{stepForce, stepDone}[g.selected])
	}
}

// onPress takes a device's button. Until the steering device is known, any button of any device goes on.
func (g *Guide) onPress(now time.Time, attached []DeviceState, device Device, number int) {
	meaning, mapped := g.calibration.Buttons.meaning(number)
	switch {
	// On some pads a trigger is a button too, so a button counts only while nothing moves.
	case g.step == stepWake && slices.ContainsFunc(g.tracks, func(t *axisTrack) bool { return t.moving(now) }):
		g.note = "Let everything come to rest before you press."
	case g.step <= stepSteer:
		g.onKey(now, attached, Confirm)
	case device != g.calibration.Steering.Device:
	case g.step == stepButtons:
		g.assignButton(number)
	case mapped:
		g.onKey(now, attached, meaning)
	}
}

func (g *Guide) advance(to guideStep) {
	g.step, g.note, g.selected = to, "", 0
	g.forgetMovements()
}

func (g *Guide) forgetMovements() {
	for _, t := range g.tracks {
		t.furthest = t.rest
	}
}

// track follows every axis, and returns a reason to start again if there is one.
func (g *Guide) track(now time.Time, attached []DeviceState) (trouble string) {
	g.tracks = slices.DeleteFunc(g.tracks, func(t *axisTrack) bool {
		gone := !slices.ContainsFunc(attached, func(d DeviceState) bool { return d.Instance == t.instance })
		if gone && t.awake {
			trouble = fmt.Sprintf("%s was unplugged, so the calibration has started again.", t.Device)
		}
		return gone
	})
	for _, device := range attached {
		for index, value := range device.Axes {
			t := g.trackOf(device, index)
			t.value = value
			if distance(value, t.rest) > distance(t.furthest, t.rest) {
				t.furthest = value
			}
			if distance(value, t.settled) <= axisNoise {
				continue
			}
			t.settled, t.movedAt = value, now
			t.moves++
			if g.step != stepWake && !t.awake {
				trouble = fmt.Sprintf("%s was not moved in the first step, so the calibration has started again.", t.Device)
			}
		}
	}
	return trouble
}

func (g *Guide) trackOf(device DeviceState, index int) *axisTrack {
	for _, t := range g.tracks {
		if t.instance == device.Instance && t.Index == index {
			return t
		}
	}
	t := &axisTrack{Axis: Axis{device.Device, index}, instance: device.Instance, settled: device.Axes[index]}
	g.tracks = append(g.tracks, t)
	return t
}

// measureRest waits until axes have really moved, since before that they may hold start-up values.
func (g *Guide) measureRest() {
	var moved []int
	for _, t := range g.tracks {
		if t.moves >= 2 {
			moved = append(moved, t.instance)
		}
	}
	if len(moved) < 2 { // both pedals may share an axis
		g.note = "The wheel and the pedals have not all moved yet."
		return
	}
	for _, t := range g.tracks {
		t.rest, t.awake = t.value, slices.Contains(moved, t.instance)
	}
	g.advance(stepSteer)
}

// mostMoved returns the axis, other than steering, that is furthest from rest by some measure.
func (g *Guide) mostMoved(position func(*axisTrack) int16) (most *axisTrack, travel int) {
	for _, t := range g.tracks {
		if d := distance(position(t), t.rest); t.awake && t != g.steer && d > travel {
			most, travel = t, d
		}
	}
	return most, travel
}

func (g *Guide) measureSteering(attached []DeviceState) {
	t, travel := g.mostMoved(func(t *axisTrack) int16 { return t.value })
	if travel < minSteerTravel {
		g.note = "Nothing is turned. Keep it turned while you press."
		return
	}
	if distance(t.rest, 0) > axisSpan/4 {
		g.note = "That was a pedal, or the wheel was not centred in the first step."
		return
	}
	if mode, wrong := wrongModeOf(t.Device); wrong {
		g.note = mode.String()
		return
	}
	device := t.Device.find(attached)
	known, hasProfile := profileOf(device.USB)
	steering := Steering{Axis: t.Axis, Centre: t.rest, Inverted: t.value < t.rest, RangeDeg: device.RangeDeg}
	if hasProfile || device.RangeDeg > 0 {
		steering.Centre = 0 // such a wheel finds its centre at power-on, better than the eye can
	}
	if steering.RangeDeg == 0 && distance(t.value, 0) < saturatedAxis {
		steering.RangeDeg = usualRange(quarterTurnDeg * axisSpan / float64(travel))
	}
	g.steer = t
	g.calibration = Calibration{Source: sourceGuided, Steering: steering, Buttons: known.Buttons}
	g.advance(stepButtons)
}

// usualRange rounds a measured range to one that wheels are made with, if one is near.
func usualRange(measuredDeg float64) float64 {
	nearest, off := math.Round(measuredDeg), rangeTolerance
	for _, usual := range usualRangesDeg {
		if d := math.Abs(measuredDeg/usual - 1); d < off {
			nearest, off = usual, d
		}
	}
	return nearest
}

// assignButton leaves a profile's buttons as they are when the press agrees with them.
func (g *Guide) assignButton(number int) {
	buttons := &g.calibration.Buttons
	meaning, taken := buttons.meaning(number)
	if taken && meaning != g.button {
		if meaning < g.button || number < 0 {
			g.note = fmt.Sprintf("That button already means %s.", meaning)
			return
		}
		*buttons.of(meaning) = slices.DeleteFunc(slices.Clone(*buttons.of(meaning)), func(n int) bool { return n == number })
	}
	if !taken || meaning != g.button {
		*buttons.of(g.button) = []int{number}
	}
	g.nextButton()
}

func (g *Guide) nextButton() {
	g.button++
	switch {
	case g.button < buttonCount:
		g.advance(stepButtons)
	case g.calibration.Steering.RangeDeg == 0:
		g.advance(stepKind)
	default:
		g.advance(stepThrottle)
	}
}

func (g *Guide) settleKind() {
	steering := &g.calibration.Steering
	steering.RangeDeg = 2 * quarterTurnDeg
	if g.selected == 0 {
		steering.RangeDeg, steering.DeadZone = stickRangeDeg, stickDeadZone
	}
	g.advance(stepThrottle)
}

func (g *Guide) measurePedal(now time.Time, hasForce bool) {
	t, travel := g.mostMoved(func(t *axisTrack) int16 { return t.furthest })
	if travel < minPedalTravel*5/4 || t.moving(now) {
		return
	}
	if distance(t.value, t.rest) > travel/10 {
		// On Windows an axis reads 0 until it is moved, so the first step may have taken that for its rest.
		if now.Sub(t.movedAt) >= stuckAfter {
			g.note = "Let the pedal go. If your foot is off it, it was not moved or not at rest in the first step: press Backspace to start again."
		}
		return
	}
	pedal := Pedal{Axis: t.Axis, Released: t.rest, Floored: t.furthest, DeadZone: pedalDeadZone}
	if distance(t.value, t.furthest) < travel {
		pedal.Released = t.value // of two resting places, the one that leaves the other released too
	}
	if distance(t.rest, 0) < axisSpan/8 {
		pedal.DeadZone = stickDeadZone
	}
	if g.step == stepThrottle {
		g.calibration.Throttle = pedal
		g.advance(stepBrake)
		return
	}
	g.forgetMovements()
	throttle := g.calibration.Throttle
	_, hasProfile := profileOf(t.Device.USB)
	switch {
	case pedal.Axis == throttle.Axis && throttle.travel(pedal.Floored) > 0:
		g.note = "That was the accelerator again."
	case pedal.Axis == throttle.Axis && hasProfile:
		g.note = combinedPedals("", true).String()
	case hasForce && !g.calibration.Steering.isStick():
		g.calibration.Brake = pedal
		g.advance(stepOfferForce)
	default:
		g.calibration.Brake = pedal
		g.advance(stepDone)
	}
}

func (g *Guide) probeForce(now time.Time) float64 {
	level, done := g.probe.update(now, g.calibration.Steering.angleRad(g.steer.value))
	if !done {
		return level
	}
	if sign, failure := g.probe.result(); failure != "" {
		g.advance(stepOfferForce)
		g.note = failure
	} else {
		g.calibration.Force = sign
		g.advance(stepDone)
	}
	return 0
}
