package experiment

import (
	"fmt"
	"math"
	"strings"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
)

const (
	// Each notch of the wheel moves a number by one step, or by enough steps to cross its range in notchesAcross.
	notchRad      = 15 * math.Pi / 180
	notchesAcross = 30
	// maxTyped is longer than any number that a question allows.
	maxTyped = 12
	// noNumber stands in the box until a number is given.
	noNumber = "?"
)

// numberEntry is how far the answer to a numeric question has come.
type numberEntry struct {
	typed   string
	refused bool    // what was last typed was not an allowed answer
	atRad   float64 // the wheel's angle at its last notch
}

// unanswered returns the questions that are due: those before the first phase, and then those after the current one.
func (s *Session) unanswered() *[]protocol.Question {
	if len(s.opening) > 0 {
		return &s.opening
	}
	return &s.agenda[0].questions
}

func (s *Session) question() protocol.Question { return (*s.unanswered())[0] }

// enterNumber takes typed digits, and the wheel as a dial. Only turning counts, so a wheel left at an angle answers nothing.
func (s *Session) enterNumber(in Input) {
	if s.stage != asking || !s.question().Numeric() || s.ending != nil || s.blocked() {
		s.entry.atRad = in.Wheel.Controls.WheelRad
		return
	}
	q := s.question()
	if notches := int((in.Wheel.Controls.WheelRad - s.entry.atRad) / notchRad); notches != 0 {
		s.entry.atRad += float64(notches) * notchRad
		s.choose(notches * (1 + q.Answers()/notchesAcross))
	}
	for _, key := range in.Typed {
		switch typed := s.entry.typed; {
		case key == '\b':
			s.entry.typed = typed[:max(len(typed)-1, 0)]
		case strings.ContainsRune("0123456789-.,", key) && len(typed) < maxTyped:
			s.entry.typed += string(key)
		default:
			continue
		}
		s.selected = noChoice
		if place, allowed := q.Place(s.entry.typed); allowed {
			s.selected = place
		}
	}
}

// drawAnswer gives a simulated participant's answer: any, with equal odds.
func (s *Session) drawAnswer() {
	q, place := s.question(), s.attempt.place
	if len(s.opening) > 0 {
		place = -1 // before any phase, whichever a resumed session begins with
	}
	s.selected = int(s.draw(place, "answer "+q.Name) % uint64(q.Answers()))
	s.answer()
}

func (s *Session) answer() {
	if s.selected == noChoice {
		s.entry.typed, s.entry.refused = "", s.entry.refused || s.entry.typed != ""
		return
	}
	q, left := s.question(), s.unanswered()
	*left = (*left)[1:]
	if left == &s.opening {
		_ = s.recorder.SetAttribute(q.Name, q.Answer(s.selected)) // the protocol has checked both
		s.askOpeningOrBegin()
		return
	}
	s.recorder.Event(data.Event{
		Kind: data.EventAnswer, Attempt: s.agenda[0].driven, ClockS: s.now.Seconds(),
		Question: q.Name, QuestionText: q.Text, Detail: q.Answer(s.selected), Value: q.Value(s.selected),
	})
	s.askOrGoOn()
}

func (s *Session) askOpeningOrBegin() {
	if len(s.opening) > 0 {
		s.enter(asking)
	} else {
		s.beginStep()
	}
}

func (s *Session) askOrGoOn() {
	if len(s.agenda[0].questions) > 0 {
		s.enter(asking)
	} else {
		s.nextStep()
	}
}

func (s *Session) questionScreen() *snapshot.Screen {
	q, text := s.question(), &s.attempt.Settings.Text
	screen := &snapshot.Screen{Title: s.attempt.Phase.Title, Body: q.Text}
	if len(s.opening) > 0 {
		screen.Title = text.QuestionsTitle
	}
	if !q.Numeric() {
		screen.Choices, screen.Selected, screen.LowLabel, screen.HighLabel = q.Choices, s.selected, q.LowLabel, q.HighLabel
		return s.withPrompt(screen)
	}
	last := q.Answers() - 1
	scale := snapshot.Gauge{Label: strings.TrimSpace(q.Answer(0) + " " + q.LowLabel), Reading: strings.TrimSpace(q.HighLabel + " " + q.Answer(last))}
	shown := noNumber
	screen.Selected = noChoice
	if s.selected != noChoice {
		shown, screen.Selected, scale.Value = q.Answer(s.selected), 0, float64(s.selected)/float64(last)
	}
	if s.entry.typed != "" {
		shown = s.entry.typed
	}
	if s.entry.refused {
		screen.Body = paragraphs(screen.Body, allowedNumbers(text.NumberRefused, q))
	}
	screen.Gauges, screen.Choices, screen.Prompt = []snapshot.Gauge{scale}, []string{shown}, s.byDevice(text.KeyboardNumber, text.WheelNumber)
	return screen
}

// allowedNumbers fills a numeric question's limits and step into a text.
func allowedNumbers(text string, q protocol.Question) string {
	return strings.NewReplacer("{min}", q.Answer(0), "{max}", q.Answer(q.Answers()-1), "{step}", fmt.Sprint(q.Step)).Replace(text)
}
