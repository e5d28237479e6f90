package experiment

import (
	"encoding/json"
	"time"

	"tailgate/data"
	"tailgate/experiment/internal/ghost"
	"tailgate/experiment/internal/pace"
	"tailgate/experiment/protocol"
	"tailgate/input"
	"tailgate/sim"
)

// attempt is one go at a phase, from its instructions to its end.
type attempt struct {
	step
	course     *sim.Course
	courseSeed uint64

	// ghostsChosen is set once it is known which ghosts will be shown.
	ghostsChosen bool
	shown        []data.Ghost
	ghosts       *ghost.Pack

	begun     bool // and not yet ended
	failure   error
	keyboard  *input.Keyboard
	simulated sim.Driver
	clock     pace.Clock
	meter     pace.Meter

	// past holds every state before the current one. It is allocated once, so the ghosts' goroutine may read it.
	past       []sim.State
	state      sim.State
	controls   sim.Controls
	hitAt      int // the tick of the latest collision
	collisions int
}

func (s *Session) newAttempt(of step) *attempt {
	course, seed := s.courseOf(of)
	return &attempt{
		step: of, course: course, courseSeed: seed, state: course.Start(), hitAt: neverHit,
		keyboard: input.NewKeyboard(of.Settings.Task.Vehicle), past: make([]sim.State, 0, course.Ticks()),
	}
}

// name is the phase's name, with its condition if it has one.
func (a *attempt) name() string { return phaseName(a.Condition, a.Phase.Name) }

func phaseName(condition, phase string) string {
	if condition == "" {
		return phase
	}
	return condition + ":" + phase
}

func (a *attempt) previous() sim.State {
	if len(a.past) == 0 {
		return a.state
	}
	return a.past[len(a.past)-1]
}

func (a *attempt) stopGhosts() {
	a.ghosts.Stop()
	a.ghosts = nil
}

func (s *Session) startDriving() {
	a := s.attempt
	s.enter(driving)
	if a.begun {
		s.record(data.EventResume, "")
		return
	}
	stored := data.Attempt{
		Phase: a.Phase.Name, Condition: a.Condition, Role: data.Role(a.Phase.Role), Ghosts: a.shown,
		Task: a.Settings.Task, Script: a.Settings.Task.FormatScript(a.course.Script()), ScriptSeed: a.courseSeed,
		Source: s.request.Driver.source(), Device: string(s.request.storedDriver()), Version: s.request.Version,
	}
	if s.request.Driver == Wheel {
		calibration, _ := json.Marshal(s.input.Calibration) // plain numbers and names, which were read from JSON or TOML
		stored.Device, stored.Calibration = s.input.Calibration.Name(), string(calibration)
	}
	if s.request.Driver.Simulated() {
		if a.simulated, a.failure = s.simulatedDriver(a.step); a.failure != nil {
			s.quit()
			return
		}
	}
	a.begun, s.rested = true, false
	s.recorder.BeginAttempt(stored)
	s.mark("phase_start", "")
}

// driveFrame runs the ticks that have fallen due.
func (s *Session) driveFrame() {
	a := s.attempt
	ticks, interval, stalled := a.clock.Advance(s.now)
	var inputAge time.Duration // Ebiten does not say when a key went down, so only the wheel's is measured
	if s.request.Driver == Wheel {
		inputAge = max(s.origin.Add(s.now).Sub(s.input.Wheel.At), 0)
	}
	if interval > 0 && !s.request.Headless {
		a.meter.Unfocused = s.input.Unfocused
		a.meter.Add(interval, inputAge)
		s.recorder.Frame(data.Frame{Tick: a.state.Tick, IntervalS: interval.Seconds(), InputAgeS: inputAge.Seconds()})
	}
	if stalled || inputAge > pace.StallAfter {
		s.record(data.EventStall, max(interval, inputAge).Round(time.Millisecond).String())
		s.pause(byStall)
		return
	}
	for range min(ticks, a.course.Ticks()-a.state.Tick) {
		s.tick(inputAge)
	}
	a.ghosts.Follow(a.past)
	if a.state.Tick == a.course.Ticks() {
		s.endAttempt(data.StatusComplete)
		if a.Phase.Role == protocol.Train {
			s.models.trained(a.Condition, s.agenda[1:])
		}
		s.askOrGoOn()
	}
}

func (s *Session) tick(inputAge time.Duration) {
	a := s.attempt
	task := &a.Settings.Task
	if a.state.Tick%task.ManeuverTicks() == 0 {
		s.record(data.EventManeuver, task.Maneuvers[a.state.Maneuver].Name)
		s.recordCue(a.state.Cue)
	}
	incidents := a.state.IncidentsSince(a.previous())
	if incidents.Collision {
		a.hitAt, a.collisions = a.state.Tick, a.collisions+1
		s.record(data.EventCollision, "")
	}
	if incidents.LeftRoad {
		s.record(data.EventOffRoad, "")
	}
	var raw data.RawAxes
	switch reading := s.input.Wheel; s.request.Driver {
	case Wheel:
		a.controls = reading.Controls
		raw = data.RawAxes{Present: true, Wheel: int(reading.Raw.Steer), Throttle: int(reading.Raw.Throttle), Brake: int(reading.Raw.Brake)}
	case Keyboard:
		a.controls = a.keyboard.Step(s.input.Keys, a.state.Follower)
	default:
		a.controls = a.simulated.Drive(a.state)
	}
	s.recorder.Tick(data.Tick{State: a.state, Controls: a.controls, ClockS: s.now.Seconds(), InputAgeS: inputAge.Seconds(), Raw: raw})
	a.past = append(a.past, a.state)
	a.state = a.course.Step(a.state, a.controls)
}

func (s *Session) endAttempt(status data.Status) {
	a := s.attempt
	if !a.begun {
		return
	}
	timing := a.meter.Timing(s.input.RefreshPeriod)
	timing.RenderScale = s.input.RenderScale
	s.mark("phase_end", string(status))
	s.recorder.EndAttempt(status, timing)
	a.begun = false
	s.request.Say("%s: %s is %s after %.1f s", s.request.Participant, a.name(), status, a.state.TimeS())
	if flag, found := data.NotFollowing(sim.Trace{Task: a.Settings.Task, States: a.past}); found {
		s.request.Say("warning: %s was not car following: %s; it is flagged. Remind the participant of the task", a.name(), flag.Detail)
	}
	if timing.Poor {
		advice := pace.Advice(s.input.RefreshPeriod, s.input.RenderScale)
		s.request.Say("warning: the timing of %s was poor (%d of %d frames dropped); %s", a.name(), timing.DroppedFrames, timing.Frames, advice)
	}
}
