// Package experiment takes a participant through a protocol and plays attempts back. Both are state
// machines that get time and input as arguments and fill in a [snapshot.Frame], so neither needs a window.
package experiment

import (
	"context"
	"errors"
	"slices"
	"time"

	"tailgate/data"
	"tailgate/experiment/internal/marker"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

type stage int

const (
	briefing stage = iota
	resting
	ready // the phase's instructions
	countdown
	driving
	paused
	asking
	closing
	leaving // until everything is saved
	over
)

// Events of this package's own, beside those that package data names.
const (
	eventSkipped        data.EventKind = "phase_skipped"
	eventGhostFailed    data.EventKind = "ghost_failed"
	eventAssignedByHand data.EventKind = "assigned_by_hand"
	eventCue            data.EventKind = "cue"
	eventSoundLost      data.EventKind = "sound_lost"
	eventSoundRestored  data.EventKind = "sound_restored"
)

// Why an attempt was paused, as stored with the event.
const (
	byButton       = "button"
	byEndQuestion  = "end_question"
	byFocus        = "focus"
	byStall        = "stall"
	byWheel        = "wheel"
	byWriteFailure = "write_failure"
)

// Session is one participant's sitting: the part of their session that one run of the program drives.
// Its methods never wait, except [Session.Close], and belong to one goroutine.
type Session struct {
	request  Request
	protocol *protocol.Protocol
	seed     uint64 // the participant's
	recorder *data.Recorder
	markers  *marker.Sender
	models   *models
	backUp   func()

	opening []protocol.Question // those before the first phase that are still to be asked
	agenda  []step              // what is left, the current step first
	attempt *attempt            // the current step's, or the last one's
	// renderScale is the one that the protocol or an earlier sitting has fixed, or 0.
	renderScale float64
	rested      bool // no rest is due, as at the start of a sitting

	stage      stage
	stageSince time.Duration
	pausedBy   string
	selected   int // among the stage's choices, or none
	entry      numberEntry
	summary    *closingSummary // nil until it is begun
	ending     *endQuestion
	finished   bool

	origin    time.Time
	now       time.Duration // since the first frame
	input     Input
	counted   frameCount
	rescuedTo string // the rescue file that the experimenter has been told of
	fault     error
	frame     snapshot.Frame
}

// endQuestion is the question that Esc puts over any stage.
type endQuestion struct{ end bool }

const (
	noChoice = -1
	// secondQuitAfter tells a second wish to quit from an echo of the first.
	secondQuitAfter = time.Second
	// watchedScreen and watchedSummary are how long screens stay when someone watches a simulated driver.
	watchedScreen  = 2 * time.Second
	watchedSummary = 6 * time.Second
)

// Update advances the session to a frame's time.
func (s *Session) Update(now time.Time, in Input) {
	if s.origin.IsZero() {
		s.origin, s.input = now, Input{Wheel: in.Wheel, Unfocused: in.Unfocused} // how the rig starts is no change to record
	}
	s.now = now.Sub(s.origin)
	s.watch(in)
	s.enterNumber(in)
	for _, button := range in.Buttons {
		s.press(button)
	}
	if in.Quit {
		s.quit()
	}
	s.advance()
	s.tellStatus()
}

func (s *Session) goOn() {
	switch s.stage {
	case briefing:
		s.askOpeningOrBegin()
	case ready:
		if s.attempt.Phase.Optional && s.selected == 1 {
			s.skipStep()
		} else if s.attempt.ghostsChosen {
			s.enter(countdown)
		}
	case paused:
		s.enter(countdown)
	case asking:
		s.answer()
	case closing:
		if !s.summaryPending() {
			s.quit()
		}
	}
}

// advance does what time alone brings about.
func (s *Session) advance() {
	s.models.report()
	if err := s.attempt.ghosts.Failure(); err != nil {
		s.record(eventGhostFailed, s.attempt.name())
		s.request.Say("warning: %v", err)
	}
	if s.request.Driver.Simulated() && s.ending == nil && !s.blocked() {
		s.actForSimulatedDriver()
	}
	if s.stage == ready && !s.attempt.ghostsChosen {
		s.chooseGhosts()
	}
	if s.stage == resting && s.left(s.attempt.Phase.RestS) <= 0 {
		s.enter(ready)
	}
	if s.stage == countdown && !s.input.Measuring && s.left(float64(s.protocol.CountdownS)) <= 0 {
		s.startDriving()
	}
	if s.stage == driving {
		s.driveFrame()
	}
	if s.stage == leaving && s.recorder.Saved() {
		s.enter(over)
	}
}

// actForSimulatedDriver passes over screens. It skips optional phases, and draws its answers.
func (s *Session) actForSimulatedDriver() {
	if s.left(watchedScreen.Seconds()) > 0 || s.stage == paused && s.pausedBy == byButton {
		return
	}
	switch {
	case s.stage == asking:
		s.drawAnswer()
	case s.stage == closing && s.summary != nil && s.left(watchedSummary.Seconds()) > 0:
	case s.stage == ready && s.attempt.Phase.Optional:
		s.skipStep()
	default:
		s.goOn()
	}
}

// left is the time until the stage has lasted so long. A headless session waits for nothing.
func (s *Session) left(lengthS float64) time.Duration {
	if s.request.Headless {
		return 0
	}
	return time.Duration(lengthS*float64(time.Second)) - (s.now - s.stageSince)
}

func (s *Session) enter(next stage) {
	s.stage, s.stageSince, s.selected = next, s.now, 0
	switch next {
	case asking:
		s.selected, s.entry = noChoice, numberEntry{atRad: s.input.Wheel.Controls.WheelRad}
	case ready:
		s.chooseGhosts()
	}
}

func (s *Session) beginStep() {
	required := func(left step) bool { return !left.Phase.Optional || left.driven != 0 }
	if !s.finished && !slices.ContainsFunc(s.agenda, required) {
		s.finished = true
		s.recorder.FinishSession()
	}
	s.prepareSummary()
	if len(s.agenda) == 0 {
		s.enter(closing)
		return
	}
	s.attempt.stopGhosts()
	s.attempt = s.newAttempt(s.agenda[0])
	switch {
	case s.agenda[0].driven != 0:
		s.enter(asking)
	case s.rested || s.attempt.Phase.RestS == 0:
		s.enter(ready)
	default:
		s.enter(resting)
	}
}

func (s *Session) nextStep() {
	s.agenda = s.agenda[1:]
	s.beginStep()
}

func (s *Session) skipStep() {
	s.record(eventSkipped, s.attempt.name())
	s.nextStep()
}

func (s *Session) pause(cause string) {
	if s.stage == driving {
		s.attempt.clock.Stop()
		s.record(data.EventPause, cause)
	}
	if s.stage == driving || s.stage == countdown {
		s.pausedBy = cause
		s.enter(paused)
	}
}

// quit ends the sitting once all is saved. While saving fails it takes a second request to stop waiting.
func (s *Session) quit() {
	s.ending = nil
	if s.stage < leaving {
		s.endAttempt(data.StatusInterrupted)
		s.enter(leaving)
		if s.fault != nil && !s.request.Headless {
			s.request.Say("%s", giveUpAdvice)
		}
	} else if s.fault != nil && s.now-s.stageSince >= secondQuitAfter {
		s.enter(over)
	}
}

func (s *Session) record(kind data.EventKind, detail string) {
	s.recordEvent(data.Event{Kind: kind, Detail: detail})
}

// recordEvent stores an event with its time, and during a phase sends it as a marker.
func (s *Session) recordEvent(event data.Event) {
	event.ClockS = s.now.Seconds()
	if s.attempt.begun {
		event.Tick = s.attempt.state.Tick
		s.mark(string(event.Kind), event.Detail)
	}
	s.recorder.Event(event)
}

func (s *Session) mark(event, detail string) {
	a := s.attempt
	s.markers.Send(marker.Marker{Event: event, Detail: detail, Condition: a.Condition, Phase: a.Phase.Name, Tick: a.state.Tick, ClockS: s.now.Seconds()})
}

// Force returns the car that the wheel should feel and how strongly. The wheel must go limp when on is false.
func (s *Session) Force() (car sim.State, strength float64, on bool) {
	return s.attempt.state, s.attempt.Settings.Force.Strength, s.stage == driving
}

// Over reports whether the sitting has ended, and the window may close.
func (s *Session) Over() bool { return s.stage == over }

// Close marks a phase still under way as interrupted and saves everything. After a sitting that is [Session.Over]
// it waits for a fit under way.
func (s *Session) Close() error {
	s.endAttempt(data.StatusInterrupted)
	s.attempt.stopGhosts()
	s.models.finish(s.stage == over && s.fault == nil)
	// The user has had the chance to wait for a failing disk, so this is one last try.
	lastTry, cancel := context.WithCancel(context.Background())
	cancel()
	err := s.recorder.Close(lastTry)
	if markerErr := s.markers.Close(); markerErr != nil {
		s.request.Say("warning: %v", markerErr)
	}
	if err == nil {
		s.sayHowItEnded()
		s.backUp()
	}
	return errors.Join(err, s.attempt.failure)
}
