package protocol

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"tailgate/data"
	"tailgate/sim"
)

const (
	maxChoices         = 21
	defaultScalePoints = 7
	// A numeric question's limits and step are bounded so that every answer prints exactly, in at most numberDigits digits.
	maxNumber    = 1e6
	minStep      = 1e-3
	numberDigits = 12
)

// Question is asked before the first phase, or after a phase. It offers Choices, or the numbers from Min to Max.
type Question struct {
	Name      string   `json:"name"`
	Text      string   `json:"text"`
	Choices   []string `json:"choices"`
	LowLabel  string   `json:"low_label"`
	HighLabel string   `json:"high_label"`
	Min       float64  `json:"min,omitempty"`
	Max       float64  `json:"max,omitempty"`
	Step      float64  `json:"step,omitempty"`
}

// Numeric reports whether the question asks for a number within limits, and not for a choice.
func (q Question) Numeric() bool { return q.Min != 0 || q.Max != 0 || q.Step != 0 }

// Answers counts the possible answers. Each is known by its place, from 0.
func (q Question) Answers() int {
	if q.Numeric() {
		const rounding = 1e-6 // of a step, so that 0.3 / 0.1 is three steps
		return int((q.Max-q.Min)/q.Step+rounding) + 1
	}
	return len(q.Choices)
}

// Answer is the answer at a place, as it is shown.
func (q Question) Answer(place int) string {
	if !q.Numeric() {
		return q.Choices[place]
	}
	const perUnit = 1e6 // rounds away the error of binary fractions
	return strconv.FormatFloat(math.Round((q.Min+float64(place)*q.Step)*perUnit)/perUnit+0, 'g', numberDigits, 64)
}

// Place finds an answer as someone typed it: a choice in any letter case, or a number with a decimal point or comma.
func (q Question) Place(typed string) (place int, found bool) {
	typed = strings.TrimSpace(typed)
	if !q.Numeric() {
		place = slices.IndexFunc(q.Choices, func(choice string) bool { return strings.EqualFold(strings.TrimSpace(choice), typed) })
		return place, place >= 0
	}
	typed = strings.Replace(typed, ",", ".", 1)
	// Where answers reach the thousands, 12,000 may mean twelve thousand or twelve.
	if _, decimals, _ := strings.Cut(typed, "."); len(decimals) == 3 && decimals[2] == '0' && q.Max >= 1000 {
		return -1, false
	}
	number, err := strconv.ParseFloat(typed, 64)
	steps := math.Round((number - q.Min) / q.Step)
	if inRange := steps >= 0 && steps < float64(q.Answers()); err != nil || !inRange {
		return -1, false
	}
	return int(steps), q.Value(int(steps)) == number
}

// Value is the number stored for an answer: the answer itself if all of them are numbers, and otherwise its place from 1.
func (q Question) Value(choice int) float64 {
	notANumber := func(text string) bool {
		number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		return err != nil || math.IsNaN(number) || math.IsInf(number, 0)
	}
	if slices.ContainsFunc(q.Choices, notANumber) {
		return float64(choice + 1)
	}
	number, _ := strconv.ParseFloat(strings.TrimSpace(q.Answer(choice)), 64)
	return number
}

// settle checks a question and fills in its defaults.
func (q *Question) settle(prefix string, taken bool) error {
	if strings.TrimSpace(q.Text) == "" {
		return mistakef(prefix+"text", "the question has no text; write what to ask")
	}
	if err := checkName(prefix+"name", q.Name, taken); err != nil {
		return err
	}
	if q.Numeric() {
		return q.settleLimits(prefix)
	}
	if q.Choices == nil {
		for point := range defaultScalePoints {
			q.Choices = append(q.Choices, strconv.Itoa(point+1))
		}
	}
	if n := len(q.Choices); n < 2 || n > maxChoices {
		return mistakef(prefix+"choices", "there are %d; give 2 to %d", n, maxChoices)
	}
	return nil
}

func (q *Question) settleLimits(prefix string) error {
	q.Step = cmp.Or(q.Step, 1)
	switch {
	case q.Choices != nil:
		return mistakef(prefix+"choices", "a question asks for a choice or for a number; drop choices, or min, max and step")
	case q.Max <= q.Min:
		return mistakef(prefix+"max", "a number needs both limits; give a max above the min of %g", q.Min)
	}
	return cmp.Or(
		sim.Within(prefix+"min", q.Min, -maxNumber, maxNumber),
		sim.Within(prefix+"max", q.Max, -maxNumber, maxNumber),
		sim.Within(prefix+"step", q.Step, minStep, q.Max-q.Min),
	)
}

// settleQuestions settles a phase's questions, whose names may be left out.
func (d *phaseDraft) settleQuestions() error {
	for i := range d.Questions {
		q := &d.Questions[i]
		q.Name = cmp.Or(q.Name, "question"+strconv.Itoa(i+1))
		taken := slices.ContainsFunc(d.Questions[:i], func(other Question) bool { return other.Name == q.Name })
		if err := q.settle(d.path("questions."+strconv.Itoa(i)+"."), taken); err != nil {
			return err
		}
	}
	return nil
}

// settleQuestions settles the questions before the first phase. Their names and answers must do as attributes.
func (p *Protocol) settleQuestions() error {
	var names []string
	for i := range p.Questions {
		q, prefix := &p.Questions[i], "questions."+strconv.Itoa(i)+"."
		attribute, nameErr := data.ParseAttribute(q.Name, "")
		if err := q.settle(prefix, slices.Contains(names, attribute.Name)); err != nil {
			return err
		}
		if nameErr != nil {
			return mistakef(prefix+"name", "%v", nameErr)
		}
		names = append(names, attribute.Name)
		for _, choice := range q.Choices {
			if answer, err := data.ParseAttribute(q.Name, choice); err != nil || answer.Value == "" {
				return mistakef(prefix+"choices", "%.40q cannot be stored as an answer; give each choice a short text", choice)
			}
		}
	}
	return nil
}
