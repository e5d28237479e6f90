package protocol

import (
	"math/rand/v2"
	"slices"
)

// Design is how participants meet the conditions.
type Design string

// The designs.
const (
	Within  Design = "within"  // each participant drives every condition
	Between Design = "between" // each participant drives one
)

// Orders returns what a participant may be assigned, as rows of conditions' names. Between participants each row is one condition.
// Within participants they are the rows of a balanced Latin square (a Williams design).
// Across the rows each condition takes each place, and follows each other one, equally often.
// That takes n rows for an even number n of conditions and 2n for an odd one. With none there is one empty row.
func (p *Protocol) Orders() [][]string {
	n := len(p.Conditions)
	if n == 0 {
		return [][]string{nil}
	}
	rows := make([][]string, n, 2*n)
	if p.Design == Between {
		for row, c := range p.Conditions {
			rows[row] = []string{c.Name}
		}
		return rows
	}
	for row := range rows {
		for place := range n {
			// The first row is 0, 1, n-1, 2, n-2, ...
			offset := (place + 1) / 2
			if place%2 == 0 {
				offset = n - offset
			}
			rows[row] = append(rows[row], p.Conditions[(row+offset)%n].Name)
		}
	}
	if n%2 == 1 && n > 1 {
		for _, row := range rows[:n] {
			mirrored := slices.Clone(row)
			slices.Reverse(mirrored)
			rows = append(rows, mirrored)
		}
	}
	return rows
}

// NextOrder chooses a new participant's row of [Protocol.Orders], given how many participants have each.
// It is always a least used one, so the counts never differ by more than one. Within participants it is the first such row.
// Between participants each block, which holds every condition once, goes through them in an order drawn from DesignSeed.
func (p *Protocol) NextOrder(uses []int) int {
	block := slices.Min(uses)
	if p.Design != Between {
		return slices.Index(uses, block)
	}
	// Each row draws a lot from PCG's raw output, whose sequence Go promises to keep. The highest goes first.
	random := rand.NewPCG(uint64(p.DesignSeed), uint64(block))
	next, highest := 0, uint64(0)
	for row, count := range uses {
		if lot := random.Uint64(); count == block && lot >= highest {
			next, highest = row, lot
		}
	}
	return next
}

// Drive is a phase in its place in a session.
type Drive struct {
	Condition string // empty outside any condition
	Settings  Settings
	Phase     Phase
}

// Schedule returns a session's phases for one row of [Protocol.Orders].
func (p *Protocol) Schedule(order []string) []Drive {
	var schedule []Drive
	conditionsDriven := false
	for _, phase := range p.Phases {
		switch {
		case phase.Once || len(order) == 0:
			schedule = append(schedule, Drive{Settings: p.Settings, Phase: phase})
		case !conditionsDriven:
			conditionsDriven = true
			for _, name := range order {
				settings, _ := p.For(name)
				for _, repeated := range settings.Phases {
					schedule = append(schedule, Drive{name, settings, repeated})
				}
			}
		}
	}
	return schedule
}
