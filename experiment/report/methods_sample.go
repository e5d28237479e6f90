package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/internal/compare"
	"tailgate/internal/words"
)

// oneEach keeps one subject for each participant.
func (s sample) oneEach() sample {
	seen := map[string]bool{}
	return s.where(func(e *entry) bool {
		first := !seen[e.Participant]
		seen[e.Participant] = true
		return first
	})
}

// describeAttributes sums up each attribute as [compare] reads it: as a number, or as groups.
func (s sample) describeAttributes() string {
	people := s.oneEach()
	names := distinct(people, func(e *entry) (own []string) {
		for _, a := range e.session.Attributes {
			own = append(own, a.Name)
		}
		return own
	})
	var parts []string
	slices.Sort(names)
	for _, name := range names {
		var values []string
		for _, e := range people {
			if value := e.session.Attribute(name); value != "" {
				values = append(values, value)
			}
		}
		summary, known := countValues(values), len(values)
		if numbers := slices.DeleteFunc(compare.Numbers(values), math.IsNaN); len(numbers) > 0 {
			mean, sd := stat.MeanStdDev(numbers, nil)
			known = len(numbers)
			summary = fmt.Sprintf("M = %s, SD = %s, range %s", decimals(1)(mean), decimals(1)(sd), span(numbers, func(v float64) string { return fmt.Sprint(v) }))
		}
		if missing := len(people) - known; missing > 0 {
			summary += fmt.Sprintf("; unknown for %d", missing)
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", name, summary))
	}
	if len(parts) == 0 {
		return ""
	}
	return fmt.Sprintf("The %s in the analysis had these attributes: %s.", words.Count(len(people), "participant"), words.List(parts))
}

// countValues writes "6 older, 5 younger".
func countValues(values []string) string {
	const mostListed = 8
	counts, spelling := map[string]int{}, map[string]string{}
	for _, value := range slices.Backward(values) {
		counts[strings.ToLower(value)]++
		spelling[strings.ToLower(value)] = value
	}
	if len(counts) > mostListed {
		return words.Count(len(counts), "different value")
	}
	var parts []string
	for _, value := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d “%s”", counts[value], spelling[value]))
	}
	return strings.Join(parts, ", ")
}

// assignment is how many participants had each row of one design.
type assignment struct {
	design protocol.Design
	// rows are the design's, then any other that somebody had.
	rows           [][]string
	designed       int
	counts         map[int]int
	people, byHand int
}

// describeAssignment gives the numbers that really had each order or condition, for each design in the study.
func (s sample) describeAssignment(hadEvent func(*entry, data.EventKind) bool) string {
	var assignments []*assignment
	parsed := map[string]*protocol.Protocol{}
	for _, e := range s.oneEach() {
		if parsed[e.Protocol] == nil {
			parsed[e.Protocol], _ = protocol.Parse("the stored protocol", e.Protocol) // the participant's own entry reports a failure
		}
		p := parsed[e.Protocol]
		if p == nil || len(p.Conditions) < 2 || e.imported() {
			continue
		}
		rows := p.Orders()
		at := slices.IndexFunc(assignments, func(a *assignment) bool { return slices.EqualFunc(a.rows[:a.designed], rows, slices.Equal) })
		if at < 0 {
			at, assignments = len(assignments), append(assignments, &assignment{design: p.Design, rows: rows, designed: len(rows), counts: map[int]int{}})
		}
		a := assignments[at]
		row := slices.IndexFunc(a.rows, func(row []string) bool { return slices.Equal(row, e.session.Conditions) })
		if row < 0 {
			row, a.rows = len(a.rows), append(a.rows, e.session.Conditions)
		}
		a.counts[row]++
		if a.people++; hadEvent(e, "assigned_by_hand") {
			a.byHand++
		}
	}
	var sentences []string
	for _, a := range assignments {
		sentences = append(sentences, a.describe())
	}
	return strings.Join(sentences, " ")
}

func (a *assignment) describe() string {
	var counts []string
	balanced := len(a.rows) == a.designed
	for i, row := range a.rows {
		counts = append(counts, fmt.Sprintf("%d had %s", a.counts[i], strings.Join(row, " then ")))
		balanced = balanced && a.counts[i] == a.counts[0]
	}
	text := fmt.Sprintf("Each participant was to drive the conditions %s, which were fitted apart, in an order from a Williams Latin square", words.List(a.rows[0]))
	what := "orders"
	if a.design == protocol.Between {
		text, what = "Each participant drove one condition", "groups"
		if a.byHand < a.people {
			text += ", assigned by seeded random blocks"
		}
	}
	switch {
	case a.byHand == a.people:
		text += ", assigned by the experimenter"
	case a.byHand > 0:
		text += fmt.Sprintf("; for %d the experimenter made the assignment", a.byHand)
	}
	standing := "unequal in number"
	if balanced {
		standing = "balanced"
	}
	return fmt.Sprintf("%s. Among the %d in the analysis, the %s were %s: %s.", text, a.people, what, standing, words.List(counts))
}
