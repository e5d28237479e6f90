package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/experiment/figure"
	"tailgate/experiment/measures"
)

const undefinedMeasures = "A dash marks what the data cannot give. Imported positions have no pedal or wheel, and with a keyboard the program steers; " +
	"the rate from the path and the deceleration response time need neither. Data along the road only have no lateral measures, and an unscripted leader gives no response times."

// measure returns a measure of the subject's attempt at a phase.
func (e *entry) measure(d measures.Definition, phase string) float64 {
	if i := slices.IndexFunc(e.used, func(a usedAttempt) bool { return phaseName(a.Attempt) == phase }); i >= 0 {
		return d.Value(e.used[i].measures)
	}
	return math.NaN()
}

func (s sample) measureBlocks() []figure.Block {
	phases := distinct(s.counted(), func(e *entry) (names []string) {
		for _, a := range e.used {
			if a.Role == data.RoleTrain || a.Role == data.RoleTest {
				names = append(names, phaseName(a.Attempt))
			}
		}
		return names
	})
	means := figure.Table{Caption: "Means over participants", Header: []string{"Measure"}, TextColumns: 1,
		HowToRead: "Warm-up is left out. The small figures are " + intervalMethod + "; counts have none. " + undefinedMeasures}
	drivers := make([]int, len(phases))
	for i, phase := range phases {
		drivers[i] = s.counted().where(func(e *entry) bool {
			return slices.ContainsFunc(e.used, func(a usedAttempt) bool { return phaseName(a.Attempt) == phase })
		}).people()
		means.Header = append(means.Header, fmt.Sprintf("%s (n\u00a0=\u00a0%d)", phase, drivers[i]))
	}
	definitions := figure.Table{Header: []string{"Measure", "Definition"}, TextColumns: 2}
	for _, d := range measures.Definitions() {
		row := []string{withUnit(d.Name, d.Unit)}
		for i, phase := range phases {
			mean := s.estimate(func(e *entry) float64 { return e.measure(d, phase) })
			mean.notFollowing = mean.known() && slices.ContainsFunc(s.counted(), func(e *entry) bool {
				return slices.ContainsFunc(e.used, func(a usedAttempt) bool { return phaseName(a.Attempt) == phase && a.NotFollowing() })
			})
			cell := mean.cell(decimals(d.Decimals))
			// Student's t does not suit counts that are mostly zero.
			if isCount := d.Decimals == 0; isCount {
				cell = decimals(2)(mean.mean) + mean.mark()
			}
			row = append(row, cell+fewer(mean, drivers[i]))
		}
		if !d.Supporting {
			means.Rows = append(means.Rows, row)
		}
		definitions.Rows = append(definitions.Rows, []string{d.Name, d.Meaning + "."})
	}
	var blocks []figure.Block
	if tested := s.where(func(e *entry) bool { _, ok := e.last(data.RoleTest); return ok }); len(tested) > 0 {
		blocks = append(blocks, tested.testMeasuresTable())
	}
	if len(phases) > 0 {
		blocks = append(blocks, means)
	}
	return append(blocks, figure.Fold{Summary: "How each measure is defined", Blocks: []figure.Block{definitions}})
}

// testMeasuresTable leaves out a measure that nobody has, and one that only approximates another that everybody has.
func (s sample) testMeasuresTable() figure.Table {
	value := func(e *entry, d measures.Definition) float64 {
		var blocks []measures.Measures
		for _, test := range e.used {
			if test.Role == data.RoleTest && test.Condition == e.Condition {
				blocks = append(blocks, test.measures)
			}
		}
		return d.Pool(blocks)
	}
	having := map[string]int{}
	for _, d := range measures.Definitions() {
		having[d.Key] = len(s.where(func(e *entry) bool { return !math.IsNaN(value(e, d)) }))
	}
	shown := slices.DeleteFunc(measures.Definitions(), func(d measures.Definition) bool {
		return d.Supporting || having[d.Key] == 0 || having[d.StandsInFor] == len(s)
	})
	t := figure.Table{Caption: "Each participant's test phase", HowToRead: "Short time gaps and times to collision mean close, risky following. " +
		"Lane position and reversals show how steadily a person steers."}
	for _, d := range shown {
		t.Header = append(t.Header, withUnit(d.Name, d.Unit))
	}
	return s.table(t, func(e *entry) (cells []string) {
		for _, d := range shown {
			cells = append(cells, decimals(d.Decimals)(value(e, d)))
		}
		return cells
	})
}

func (e *entry) measuresTable() figure.Table {
	t := figure.Table{Caption: "Driving measures", Header: []string{"Measure"}, TextColumns: 1, HowToRead: "Warm-up is left out. " + undefinedMeasures}
	for _, a := range e.used {
		t.Header = append(t.Header, a.Name())
	}
	for _, definition := range measures.Definitions() {
		row := []string{withUnit(definition.Name, definition.Unit)}
		for _, a := range e.used {
			row = append(row, decimals(definition.Decimals)(definition.Value(a.measures)))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// question identifies answers that can be pooled: those to the same words, after the same phase.
type question struct{ phase, name, text string }

func (a answer) question() question { return question{a.phase, a.Question, a.QuestionText} }

func (e *entry) answerTo(q question) (answer, bool) {
	if i := slices.IndexFunc(e.answers, func(a answer) bool { return a.question() == q }); i >= 0 {
		return e.answers[i], true
	}
	return answer{}, false
}

func (s sample) ratingBlocks() []figure.Block {
	questions := distinct(s.counted(), func(e *entry) (asked []question) {
		for _, a := range e.answers {
			asked = append(asked, a.question())
		}
		return asked
	})
	if len(questions) == 0 {
		return nil
	}
	t := figure.Table{Caption: "Answers to rating questions", Header: []string{"Question", "After", "Answers given", "n", "Mean"}, TextColumns: 3,
		HowToRead: "An answer's value is the choice itself if all choices are numbers, and otherwise its place from 1. The small figures are " + intervalMethod + "."}
	for _, q := range questions {
		mean := s.estimate(func(e *entry) float64 {
			if a, answered := e.answerTo(q); answered {
				return a.Value
			}
			return math.NaN()
		})
		t.Rows = append(t.Rows, []string{q.text, q.phase, s.tally(q), fmt.Sprint(len(mean.values)), mean.cell(decimals(1))})
	}
	return []figure.Block{t}
}

// tally says how many people gave each answer, in the order of the scale.
func (s sample) tally(q question) string {
	values, people := map[string]float64{}, map[string]sample{}
	for _, e := range s.counted() {
		if a, answered := e.answerTo(q); answered {
			values[a.Detail], people[a.Detail] = a.Value, append(people[a.Detail], e)
		}
	}
	choices := slices.SortedFunc(maps.Keys(values), func(a, b string) int { return cmp.Or(cmp.Compare(values[a], values[b]), cmp.Compare(a, b)) })
	for i, choice := range choices {
		choices[i] = fmt.Sprintf("“%s”\u00a0×\u00a0%d", choice, people[choice].people())
	}
	return strings.Join(choices, ", ")
}

func (e *entry) answersTable() figure.Table {
	t := figure.Table{Caption: "Answers", Header: []string{"Question", "After", "Answer"}, TextColumns: 3}
	for _, a := range e.answers {
		t.Rows = append(t.Rows, []string{a.QuestionText, a.phase, a.Detail})
	}
	return t
}
