package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"tailgate/experiment/snapshot"
	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/sim"
)

// The choices of the live readout.
const (
	feelNothing = iota
	feelCentring
	feelEdge
	feelCollision
	chooseCalibrate
)

var wheelChoices = []string{"No force", "Centring", "Road edge", "Collision", "Calibrate"}

const (
	// trialCollisionEvery is the time between the jolts of the collision trial.
	trialCollisionEvery = 2 * time.Second
	// maxAxisGauges fit on the panel.
	maxAxisGauges = 6
)

// wheelPanel is the live readout and the guided calibration of the wheel command.
type wheelPanel struct {
	wheel       *wheel.Wheel
	out         io.Writer
	calibrating bool
	savedTo     string
	unsaved     error // why the last calibration could not be saved

	selected   int
	presses    input.Presses
	lastButton string
}

func (p *wheelPanel) calibrate() {
	p.wheel.StartGuide()
	p.calibrating, p.selected = true, feelNothing
}

// stopCalibrating reports whether there was a calibration to stop.
func (p *wheelPanel) stopCalibrating() bool {
	was := p.calibrating
	if was {
		p.wheel.EndGuide()
		p.calibrating, p.presses = false, p.wheel.Reading().Presses
	}
	return was
}

func (p *wheelPanel) update(now time.Time, keys []input.Button) snapshot.Frame {
	frame := snapshot.Frame{View: snapshot.View{Camera: snapshot.DriverSeat}, State: trialCar(feelNothing, now)}
	if p.calibrating {
		frame.Screen = p.guide(keys)
	}
	if !p.calibrating {
		frame.Screen = p.readout(now, keys)
	}
	return frame
}

func (p *wheelPanel) guide(keys []input.Button) *snapshot.Screen {
	guidance := p.wheel.Guidance(keys...)
	if guidance.Result != nil {
		p.save(*guidance.Result)
		p.stopCalibrating()
		return nil
	}
	status := p.wheel.Status()
	screen := &snapshot.Screen{
		Title: guidance.Title, Body: paragraphs(guidance.Instruction, guidance.Note),
		Choices: guidance.Choices, Selected: guidance.Selected, Gauges: axisGauges(status.Devices),
		Prompt: "Backspace starts again. Esc leaves without saving.",
	}
	for _, problem := range status.Problems {
		if problem.Blocking && !problem.CuredByCalibrating() && problem.String() != guidance.Note {
			screen.Body, screen.Alert = paragraphs(screen.Body, problem.String()), true
			break
		}
	}
	return screen
}

func (p *wheelPanel) save(calibration input.Calibration) {
	path, err := calibration.Save()
	if err != nil {
		p.unsaved = fmt.Errorf("the calibration could not be saved: %w", err)
		return
	}
	p.savedTo, p.unsaved = path, nil
	fmt.Fprintf(p.out, "\nSaved the calibration of %s in %s.\n", calibration.Name(), path)
}

func (p *wheelPanel) readout(now time.Time, keys []input.Button) *snapshot.Screen {
	reading, status := p.wheel.Reading(), p.wheel.Status()
	pressed := reading.Presses.Since(p.presses)
	p.presses = reading.Presses
	for _, button := range pressed {
		p.lastButton = button.String()
	}
	p.choose(append(pressed, keys...))
	if p.selected >= feelCentring && p.selected <= feelCollision && reading.Ready() {
		p.wheel.Feel(trialCar(p.selected, now), 1)
	} else {
		p.wheel.Relax()
	}

	screen := &snapshot.Screen{
		Title: "No wheel to drive with", Choices: wheelChoices, Selected: p.selected, Alert: !status.Usable || p.unsaved != nil,
		Gauges: axisGauges(status.Devices), Prompt: "Arrows or paddles choose. Enter starts Calibrate. Esc quits.",
	}
	var lines []string
	if p.unsaved != nil {
		lines = append(lines, "Not saved: "+p.unsaved.Error()+".")
	}
	if c := status.Calibration; c != nil {
		screen.Title, screen.Gauges = c.Name(), controlGauges(reading, *c)
		lines = append(lines, c.Summary()+" "+cmp.Or(reading.Need().String(), "Ready to drive."))
	}
	if len(status.Devices) > 0 {
		lines = append(lines, fmt.Sprintf("Buttons down: %s. Last meaning: %s.", heldButtons(status.Devices), cmp.Or(p.lastButton, "none")))
	}
	// The terminal has them all.
	for _, problem := range status.Problems[:min(len(status.Problems), 2)] {
		lines = append(lines, problem.String())
	}
	screen.Body = paragraphs(lines...)
	return screen
}

func (p *wheelPanel) choose(buttons []input.Button) {
	for _, button := range buttons {
		switch button {
		case input.Left:
			p.selected = max(p.selected-1, feelNothing)
		case input.Right:
			p.selected = min(p.selected+1, chooseCalibrate)
		case input.Back, input.Pause:
			p.selected = feelNothing
		case input.Confirm:
			if p.selected == chooseCalibrate {
				p.calibrate()
				return
			}
		}
	}
}

// trialCar is a car at the study's speed in the situation whose force is to be felt.
func trialCar(choice int, now time.Time) sim.State {
	car := sim.NewCourse(sim.StudyTask(), sim.Script{0}).Start()
	car.Follower.YM = car.Leader.YM
	switch {
	case choice == feelEdge:
		car.Follower.YM = sim.RoadEdgeM
	case choice == feelCollision && now.Sub(now.Truncate(trialCollisionEvery)) < trialCollisionEvery/2:
		car.Leader.XM = sim.ContactXRelM / 2
	}
	return car
}

func controlGauges(r input.Reading, c input.Calibration) []snapshot.Gauge {
	reading := func(trusted bool, value string, raw int16) string {
		if !trusted {
			value = "waiting"
		}
		return fmt.Sprintf("%s (%d)", value, raw)
	}
	percent := func(share float64) string { return fmt.Sprintf("%.0f %%", 100*share) }
	degrees := r.Controls.WheelRad * 180 / math.Pi
	return []snapshot.Gauge{
		{Label: "Steering", Centred: true, Value: degrees / (c.Steering.RangeDeg / 2), Reading: reading(r.Trusted.Steer, fmt.Sprintf("%.1f°", degrees), r.Raw.Steer)},
		{Label: "Accelerator", Value: r.Controls.Throttle, Reading: reading(r.Trusted.Throttle, percent(r.Controls.Throttle), r.Raw.Throttle)},
		{Label: "Brake", Value: r.Controls.Brake, Reading: reading(r.Trusted.Brake, percent(r.Controls.Brake), r.Raw.Brake)},
		{Label: "Force asked for", Centred: true, Value: r.Force, Reading: percent(math.Abs(r.Force))},
	}
}

// axisGauges shows raw axes. With several devices, each has a letter.
func axisGauges(devices []input.DeviceState) []snapshot.Gauge {
	var gauges []snapshot.Gauge
	for i, device := range devices {
		letter := ""
		if len(devices) > 1 {
			letter = string(rune('A' + i))
		}
		for axis, value := range device.Axes[:min(len(device.Axes), max(maxAxisGauges/len(devices), 1))] {
			gauges = append(gauges, snapshot.Gauge{
				Label: fmt.Sprintf("Axis %s%d", letter, axis), Centred: true,
				Value: float64(value) / -math.MinInt16, Reading: strconv.Itoa(int(value)),
			})
		}
	}
	return gauges
}

func heldButtons(devices []input.DeviceState) string {
	var numbers []string
	for _, device := range devices {
		for number, held := range device.Held {
			if held {
				numbers = append(numbers, strconv.Itoa(number))
			}
		}
	}
	return cmp.Or(strings.Join(numbers, ", "), "none")
}

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n")
}
