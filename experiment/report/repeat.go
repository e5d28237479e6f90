package report

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/internal/repeat"
	"tailgate/internal/words"
)

// repeatability is how well each per-person quantity agrees between the train phase and the test phase.
type repeatability struct {
	once         sync.Once
	correlations []repeat.Correlation
	problem      error
}

// measureRepeats must come before the first participant is drawn, since their figures speak of the whole study's result.
func (r *Report) measureRepeats(ctx context.Context) {
	r.repeats.once.Do(func() {
		twice := sample(r.entries).counted().where(func(e *entry) bool { return e.drove(data.RoleTrain) && e.drove(data.RoleTest) })
		if twice.people() < repeat.LeastPeople {
			return
		}
		subjects, measured := make([]data.Subject, len(twice)), make([]repeat.Person, len(twice))
		for i, e := range twice {
			subjects[i] = e.Subject
		}
		failures := analysis.Each(ctx, subjects, func(i int, subject data.Subject) (err error) {
			measured[i], err = r.study.Twice(ctx, subject)
			return err
		})
		var people []repeat.Person
		places := map[string]int{}
		for i, subject := range subjects {
			if failures[i] != nil {
				r.repeats.problem = fmt.Errorf("%s: %w", subject.Label(), failures[i])
				continue
			}
			if _, met := places[subject.Participant]; !met {
				places[subject.Participant], people = len(people), append(people, repeat.Person{})
			}
			person := &people[places[subject.Participant]]
			person[0], person[1] = append(person[0], measured[i][0]...), append(person[1], measured[i][1]...)
		}
		r.repeats.correlations = repeat.Correlate(people)
	})
}

func (e *entry) drove(role data.Role) bool {
	return slices.ContainsFunc(e.session.Attempts, func(a data.Attempt) bool { return a.Used && a.Role == role && a.Condition == e.Condition })
}

// blocks are none for a study that is too small.
func (r *repeatability) blocks() (blocks []figure.Block) {
	if r.problem != nil {
		blocks = append(blocks, figure.Note(fmt.Sprintf("Not everybody could be measured twice, such as %v.", r.problem)))
	}
	if len(r.correlations) == 0 {
		return blocks
	}
	table := figure.Table{
		Caption: "Does it repeat?", Header: []string{"Quantity", "In a word", "Participants", "Correlation", "95 % interval"}, TextColumns: 2,
		HowToRead: "Each quantity was found twice for each participant, from the train phase alone and from the test phase alone, and the two are correlated (Pearson). " +
			"It repeats if the correlation is 0.3 or more and its interval lies above 0, and does not if it is below 0.3. " +
			"One that does not repeat cannot rank people or be correlated with other traits, though the study's mean of it may still be sound. Fits are of rs.",
	}
	for _, c := range r.correlations {
		interval := words.Undefined
		if c.Word() != repeat.DoesNotVary {
			interval = words.Decimal(c.Low, 2) + " to " + words.Decimal(c.High, 2)
		}
		table.Rows = append(table.Rows, []string{c.Name, c.Word(), fmt.Sprint(c.People), words.Decimal(c.R, 2), interval})
	}
	return append(blocks, table)
}

// shownBy gives the kinds of quantity in a figure, by the start of its title.
var shownBy = []struct {
	title string
	kinds []repeat.Kind
}{
	{"Risk envelope", []repeat.Kind{repeat.Envelope, repeat.CVaRLevel}},
	{"Cost weights", []repeat.Kind{repeat.Weight}},
	{modelTestTitle, []repeat.Kind{repeat.Envelope, repeat.Weight}},
	{cueTestTitle, []repeat.Kind{repeat.CueEffect, repeat.Caution, repeat.CVaRLevel}},
}

// qualify makes each figure name what in it does not repeat. Folded figures are of other models than rs, and are left alone.
func (r *repeatability) qualify(blocks []figure.Block) []figure.Block {
	for i, block := range blocks {
		drawn, isFigure := block.(figure.Figure)
		for _, shown := range shownBy {
			if isFigure && strings.HasPrefix(drawn.Title, shown.title) {
				drawn.HowToRead += r.warning(shown.kinds...)
				blocks[i] = drawn
			}
		}
	}
	return blocks
}

func (r *repeatability) warning(kinds ...repeat.Kind) string {
	var names []string
	for _, c := range r.correlations {
		if slices.Contains(kinds, c.Kind) && c.Word() == repeat.DoesNotRepeat {
			names = append(names, c.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return " What does not repeat from one phase to the next in this study, and so says little about one person: " + words.List(names) + "."
}

// timeGapNote goes with the driving measures.
func (r *repeatability) timeGapNote() []figure.Block {
	if warning := r.warning(repeat.TimeGap); warning != "" {
		return []figure.Block{figure.Note(warning)}
	}
	return nil
}
