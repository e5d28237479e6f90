package experiment

import (
	"fmt"
	"strconv"
	"testing"

	"tailgate/data"
	"tailgate/input"
)

const withQuestions = `
countdown_s = 1
phases = [{role = "train", script = "cb"}]
questions = [
  {name = "Age", text = "How old are you?", min = 18, max = 99},
  {name = "group", text = "Which group?", choices = ["Younger", "Older"]},
]
`

func (s *study) attributes(id string) string { return fmt.Sprint(s.session(id).Attributes) }

func (s *sitting) typeIn(text string) {
	s.held.Typed = []rune(text)
	s.press()
	s.held.Typed = nil
}

func TestOpeningAnswersBecomeAttributesAndAreNotAskedTwice(t *testing.T) {
	study := newStudy(t)
	r := study.request("p", Keyboard, withQuestions)
	s := study.sit(r)
	s.press(input.Confirm, input.Confirm)
	s.shows("How old")
	s.typeIn("340")
	s.press(input.Confirm)
	s.shows("from 18 to 99")
	s.typeIn("3x9\b4")
	expect(t, "the number shown", s.shows("How old").Choices[0], "34")
	s.press(input.Confirm)
	s.closeWindow()

	r.Resume = true
	s = study.sit(r)
	s.press(input.Confirm)
	s.shows("Which group?")
	s.press(input.Right, input.Confirm)
	s.shows("First drive")
	s.closeWindow()
	expect(t, "attributes", study.attributes("p"), "[{age 34} {group Older}]")
}

func TestTheWheelDialsANumberOnlyWhenItIsTurned(t *testing.T) {
	study := newStudy(t)
	r := study.request("p", Wheel, withQuestions)
	r.Attributes = []data.Attribute{{Name: "GROUP", Value: "older"}, {Name: "site", Value: "007"}}
	s := study.sit(r)
	s.held.Wheel.Controls.WheelRad = 2
	s.press(input.Confirm)
	s.press(input.Confirm)
	expect(t, "at rest", s.shows("How old").Choices[0], noNumber)
	for range 4 { // the first notch starts in the middle, at 58, and each further one is 3 years
		s.held.Wheel.Controls.WheelRad -= 1.01 * notchRad
		s.press()
	}
	s.press(input.Right, input.Confirm)
	s.shows("First drive")
	s.closeWindow()
	expect(t, "attributes", study.attributes("p"), "[{age 50} {group Older} {site 007}]")

	study.refuses("a number from 18 to 99", withQuestions, func(r *Request) { r.Attributes = []data.Attribute{{Name: "age", Value: "17"}} })
}

func TestSimulatedParticipantsSpreadOverTheAnswers(t *testing.T) {
	study := newStudy(t)
	seen := map[string]bool{}
	for i := range 10 {
		id := fmt.Sprint("s", i)
		study.simulate(id, withQuestions)
		stored := study.session(id)
		if age := must(strconv.Atoi(stored.Attribute("age"))); age < 18 || age > 99 {
			t.Errorf("an age of %d", age)
		}
		seen[stored.Attribute("age")], seen[stored.Attribute("group")] = true, true
	}
	if len(seen) < 8 || !seen["Younger"] || !seen["Older"] {
		t.Errorf("the answers were %v", seen)
	}
}
