package protocol

import "slices"

// Orders returns the rows of a balanced Latin square (a Williams design) over the conditions' names.
// Across the rows each condition takes each place, and follows each other one, equally often.
// That takes n rows for an even number n of conditions and 2n for an odd one. With none there is one empty row.
func (p *Protocol) Orders() [][]string {
	n := len(p.Conditions)
	if n == 0 {
		return [][]string{nil}
	}
	rows := make([][]string, n, 2*n)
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

// Drive is a phase in its place in a session.
type Drive struct {
	Condition string // empty outside any condition
	Settings  Settings
	Phase     Phase
}

// Schedule returns a session's drives for one row of [Protocol.Orders].
func (p *Protocol) Schedule(order []string) []Drive {
	var drives []Drive
	conditionsDriven := false
	for _, phase := range p.Phases {
		switch {
		case phase.Once || len(order) == 0:
			drives = append(drives, Drive{Settings: p.Settings, Phase: phase})
		case !conditionsDriven:
			conditionsDriven = true
			for _, name := range order {
				settings, _ := p.For(name)
				for _, repeated := range settings.Phases {
					drives = append(drives, Drive{name, settings, repeated})
				}
			}
		}
	}
	return drives
}
