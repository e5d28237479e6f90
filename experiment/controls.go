package experiment

import (
	"time"

	"tailgate/data"
	"tailgate/input"
)

// Input is what happened at the controls since the last frame.
type Input struct {
	Keys input.Keys
	// Buttons were pressed, on the keyboard or the wheel.
	Buttons []input.Button
	// Typed holds the characters typed, with '\b' for Backspace. They answer a question that asks for a number.
	Typed []rune
	// KeyName gives the name, in the layout in use, of the key at which a US keyboard has a capital letter. It may be nil, or return "".
	KeyName func(letter rune) string
	// Wheel, Calibration and Problems matter only when the wheel drives.
	Wheel       input.Reading
	Calibration input.Calibration
	Problems    []input.Problem
	Unfocused   bool
	// RefreshPeriod is the display's, or 0 if it reports none.
	RefreshPeriod time.Duration
	// RenderScale is the scene's resolution over the window's. While Measuring is set it is still being chosen, and no phase starts.
	RenderScale float64
	Measuring   bool
	// SoundLost is set for as long as the audio device is gone.
	SoundLost bool
	// Quit is set for one frame when the window is closed or the program is told to end.
	Quit bool
}

// watch records changes in the rig, and pauses before a tick can use a wheel that is gone.
func (s *Session) watch(in Input) {
	before := s.input
	s.input = in
	if in.Unfocused && !before.Unfocused {
		s.record(data.EventFocusLost, "")
		if s.request.Driver == Keyboard { // the keys would go elsewhere, and the coasting car pass for the person's driving
			s.pause(byFocus)
		}
	} else if before.Unfocused && !in.Unfocused {
		s.record(data.EventFocusGained, "")
	}
	if s.request.Driver == Wheel {
		lost := in.Wheel.Disconnects != before.Wheel.Disconnects
		if lost {
			s.record(data.EventDisconnect, "")
		}
		if lost || !in.Wheel.Ready() {
			s.pause(byWheel)
		}
		if in.Wheel.Connected && (lost || !before.Wheel.Connected) {
			s.record(data.EventReconnect, "")
		}
	}
	s.watchSound(before.SoundLost)
	s.watchSaving()
}

// need is what must be done with the wheel before this stage can go on.
func (s *Session) need() input.Need {
	need := s.input.Wheel.Need()
	if s.request.Driver == Wheel && (s.stage == ready || s.stage == paused || need == input.NeedWheel && s.stage < closing) {
		return need
	}
	return input.NeedNothing
}

func (s *Session) blocked() bool { return s.fault != nil || s.need() != input.NeedNothing }

func (s *Session) press(button input.Button) {
	switch {
	case s.stage >= leaving:
	case s.ending != nil:
		s.answerEndQuestion(button)
	case button == input.Back && s.stage == closing:
		s.quit()
	case button == input.Back:
		s.pause(byEndQuestion)
		s.ending = &endQuestion{}
	case s.blocked():
	case button == input.Pause && s.stage == paused, button == input.Confirm:
		s.goOn()
	case button == input.Pause:
		s.pause(byButton)
	case button == input.Left:
		s.choose(-1)
	case button == input.Right:
		s.choose(+1)
	}
}

func (s *Session) answerEndQuestion(button input.Button) {
	switch {
	case button == input.Left || button == input.Right:
		s.ending.end = button == input.Right
	case button == input.Confirm && s.ending.end:
		s.quit()
	case button == input.Confirm || button == input.Back:
		s.ending = nil
		if s.stage == paused && s.pausedBy == byEndQuestion && !s.blocked() {
			s.goOn()
		}
	}
}

// choose moves along a row of choices. A rating starts with none marked, so that no answer is given by default.
func (s *Session) choose(by int) {
	count := len(s.choices())
	if s.stage == asking {
		count, s.entry.typed = s.question().Answers(), ""
	}
	switch {
	case count == 0:
	case s.selected != noChoice:
		s.selected = min(max(s.selected+by, 0), count-1)
	case by < 0:
		s.selected = (count - 1) / 2
	default:
		s.selected = count / 2
	}
}
