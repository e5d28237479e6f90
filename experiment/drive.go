package experiment

import (
	"encoding/json"
	"fmt"
	"time"

	"tailgate/data"
	"tailgate/experiment/internal/ghost"
	"tailgate/experiment/internal/pace"
	"tailgate/experiment/protocol"
	"tailgate/input"
	"tailgate/sim"
)

// drive is one attempt at a phase.
type drive struct {
	protocol.Drive
	place  int
	script sim.Script
	course *sim.Course

	// cast is set once it is known which ghosts will be shown.
	cast   bool
	shown  []data.Ghost
	ghosts *ghost.Pack

	recording bool
	failure   error
	keyboard  *input.Keyboard
	simulated sim.Driver
	clock     pace.Clock
	meter     pace.Meter

	// past holds every state before the current one. It is allocated once, so the ghosts' goroutine may read it.
	past     []sim.State
	state    sim.State
	controls sim.Controls
	hitAt    int // the tick of the latest collision
}

func newDrive(of step) *drive {
	script := of.Settings.Script(of.Phase)
	course := sim.NewCourse(of.Settings.Task, script)
	return &drive{
		Drive: of.Drive, place: of.place, script: script, course: course, state: course.Start(), hitAt: neverHit,
		keyboard: input.NewKeyboard(of.Settings.Task.Vehicle), past: make([]sim.State, 0, course.Ticks()),
	}
}

// name is the phase's name, with its condition if it has one.
func (d *drive) name() string { return phaseName(d.Condition, d.Phase.Name) }

func phaseName(condition, phase string) string {
	if condition == "" {
		return phase
	}
	return condition + ":" + phase
}

func (d *drive) previous() sim.State {
	if len(d.past) == 0 {
		return d.state
	}
	return d.past[len(d.past)-1]
}

func (d *drive) stopGhosts() {
	d.ghosts.Stop()
	d.ghosts = nil
}

func (s *Session) startDriving() {
	d := s.drive
	s.enter(driving)
	if d.recording {
		s.record(data.EventResume, "")
		return
	}
	attempt := data.Attempt{
		Phase: d.Phase.Name, Condition: d.Condition, Role: data.Role(d.Phase.Role), Ghosts: d.shown,
		Task: d.Settings.Task, Script: d.Settings.Task.FormatScript(d.script), ScriptSeed: uint64(d.Phase.Seed),
		Source: s.request.Driver.source(), Device: string(s.request.Driver), Version: s.request.Version,
	}
	if s.request.Driver == Wheel {
		calibration, _ := json.Marshal(s.input.Calibration) // plain numbers and names, which were read from JSON or TOML
		attempt.Device, attempt.Calibration = s.input.Calibration.Name(), string(calibration)
	}
	if s.request.Driver.Simulated() {
		if d.simulated, d.failure = s.request.simulatedDriver(d.Settings.Task, d.place); d.failure != nil {
			s.quit()
			return
		}
	}
	d.recording, s.rested = true, false
	s.recorder.BeginAttempt(attempt)
	s.mark("phase_start", "")
}

// driveFrame runs the ticks that have fallen due.
func (s *Session) driveFrame() {
	d := s.drive
	ticks, interval, stalled := d.clock.Advance(s.now)
	var inputAge time.Duration // Ebiten does not say when a key went down, so only the wheel's is measured
	if s.request.Driver == Wheel {
		inputAge = max(s.origin.Add(s.now).Sub(s.input.Wheel.At), 0)
	}
	if interval > 0 && !s.request.Headless {
		d.meter.Add(interval, inputAge)
		s.recorder.Frame(data.Frame{Tick: d.state.Tick, IntervalS: interval.Seconds(), InputAgeS: inputAge.Seconds()})
	}
	if stalled || inputAge > pace.StallAfter {
		s.record(data.EventStall, max(interval, inputAge).Round(time.Millisecond).String())
		s.pause(byStall)
		return
	}
	for range min(ticks, d.course.Ticks()-d.state.Tick) {
		s.tick(inputAge)
	}
	d.ghosts.Follow(d.past)
	if d.state.Tick == d.course.Ticks() {
		s.endAttempt(data.StatusComplete)
		if d.Phase.Role == protocol.Train {
			s.models.trained(d.Condition, s.agenda[1:])
		}
		s.askOrGoOn()
	}
}

func (s *Session) tick(inputAge time.Duration) {
	d := s.drive
	task := &d.Settings.Task
	if d.state.Tick%task.ManeuverTicks() == 0 {
		s.record(data.EventManeuver, task.Maneuvers[d.state.Maneuver].Name)
	}
	incidents := d.state.IncidentsSince(d.previous())
	if incidents.Collision {
		d.hitAt = d.state.Tick
		s.record(data.EventCollision, "")
	}
	if incidents.LeftRoad {
		s.record(data.EventOffRoad, "")
	}
	var raw data.RawAxes
	switch reading := s.input.Wheel; s.request.Driver {
	case Wheel:
		d.controls = reading.Controls
		raw = data.RawAxes{Present: true, Wheel: int(reading.Raw.Steer), Throttle: int(reading.Raw.Throttle), Brake: int(reading.Raw.Brake)}
	case Keyboard:
		d.controls = d.keyboard.Step(s.input.Keys, d.state.Follower)
	default:
		d.controls = d.simulated.Drive(d.state)
	}
	s.recorder.Tick(data.Tick{State: d.state, Controls: d.controls, ClockS: s.now.Seconds(), InputAgeS: inputAge.Seconds(), Raw: raw})
	d.past = append(d.past, d.state)
	d.state = d.course.Step(d.state, d.controls)
}

func (s *Session) endAttempt(status data.Status) {
	d := s.drive
	if !d.recording {
		return
	}
	timing := d.meter.Timing(s.input.RefreshPeriod)
	s.mark("phase_end", string(status))
	s.recorder.EndAttempt(status, timing)
	d.recording = false
	s.request.Say("%s: %s is %s after %.1f s", s.request.Participant, d.name(), status, d.state.TimeS())
	if timing.Poor {
		advice := "try a smaller window, and close other programs"
		if pace.TooSlow(s.input.RefreshPeriod) {
			advice = fmt.Sprintf("the display runs at %.0f Hz, so set it to 60 or more", 1/timing.RefreshPeriodS)
		}
		s.request.Say("warning: the timing of %s was poor (%d of %d frames dropped); %s", d.name(), timing.DroppedFrames, timing.Frames, advice)
	}
}
