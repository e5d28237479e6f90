package importer

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"tailgate/internal/sheet"
)

// The quantities of a row.
const (
	sampleTime = iota
	followerSpeed
	leaderSpeed
	gap
	followerX
	leaderX
	followerY
	leaderY
	followerHeading // this and the rest may be left empty in a whole phase
	followerSteer
	leaderVy
	leaderAy
	quantityCount
)

var quantities = [quantityCount]struct {
	name      string
	dimension *dimension
}{
	{"time", duration}, {"follower_speed", speed}, {"leader_speed", speed}, {"gap", distance},
	{"follower_x", distance}, {"leader_x", distance}, {"follower_y", distance}, {"leader_y", distance},
	{"follower_heading", angle}, {"follower_steer", angle}, {"leader_vy", speed}, {"leader_ay", acceleration},
}

// labelColumns are the columns, besides the quantities, for which --column may name another header.
var labelColumns = []string{"participant", "phase", "maneuver", "cue", "condition", "attempt", "status", "source", "excluded"}

// inputColumns are read only when all are there, as in an export. Another simulator's throttle could mean anything.
var inputColumns = [...]string{"wheel_rad", "throttle", "brake", "clock_s", "input_age_s", "raw_wheel", "raw_throttle", "raw_brake"}

// clockColumn is the place of clock_s in inputColumns.
const clockColumn = 3

// tickSheet is a sheet whose columns have been found.
type tickSheet struct {
	*sheet.Sheet
	participant, phase, maneuver, cue                  sheet.Column
	condition, attempt, status, source, role, excluded sheet.Column
	quantities                                         [quantityCount]sheet.Column
	units                                              [quantityCount]unit
	unitInHeader                                       [quantityCount]bool
	inputs                                             [len(inputColumns)]sheet.Column
	exported                                           bool
	fileID                                             string // stands in for a participant column
}

// column finds a column under the header that the user gave, or else under its own name.
func (f format) column(s *sheet.Sheet, name string) sheet.Column {
	switch header, given := f.headers[name]; {
	case given && header == "":
		return sheet.Absent
	case given && s.Column(header) != sheet.Absent:
		return s.Column(header)
	}
	return s.Column(name)
}

// quantityColumns also knows the main quantities by a name with a unit after it, such as gap_ft.
func (f format) quantityColumns(s *sheet.Sheet) (columns [quantityCount]sheet.Column) {
	for i, q := range quantities {
		columns[i] = f.column(s, q.name)
		if _, given := f.headers[q.name]; !given && i < followerHeading && columns[i] == sheet.Absent {
			columns[i], _ = columnWithUnit(s, i)
		}
	}
	return columns
}

// columnWithUnit finds a header that is a quantity's name and then a unit, however the two are joined.
func columnWithUnit(s *sheet.Sheet, quantity int) (sheet.Column, unit) {
	for _, u := range quantities[quantity].dimension.units {
		for _, spelling := range u.spellings {
			if c := s.Column(quantities[quantity].name + spelling); c != sheet.Absent {
				return c, u
			}
		}
	}
	return sheet.Absent, unit{}
}

// missing names the columns that a header lacks. Time is needed, and either both positions or both speeds and the gap.
func (f format) missing(s *sheet.Sheet) (names []string) {
	columns := f.quantityColumns(s)
	has := func(quantity int) bool { return columns[quantity] != sheet.Absent }
	needed := []int{sampleTime, followerSpeed, leaderSpeed, gap}
	if has(followerX) && has(leaderX) || !has(gap) && (has(followerX) || has(leaderX)) {
		needed = []int{sampleTime, followerX, leaderX}
	}
	if (has(followerY) || has(leaderY)) && f.column(s, "maneuver") != sheet.Absent {
		needed = append(needed, followerY, leaderY)
	}
	for _, quantity := range needed {
		if !has(quantity) {
			names = append(names, quantities[quantity].name)
		}
	}
	return names
}

func newTickSheet(text io.Reader, f format, unscripted bool) (*tickSheet, error) {
	s, err := sheet.Find(text, f.missing)
	if err != nil {
		return nil, err
	}
	checked := func(name string, c sheet.Column) sheet.Column {
		switch header := f.headers[name]; {
		case err != nil:
		case c == sheet.Absent && header != "":
			err = fmt.Errorf("line %d: --column %s=%s names none of the headers, which are %s", s.Line(), name, header, listSome(s.Header()))
		case c == sheet.Absent || s.Header()[c] != header:
			err = s.CheckColumn(c)
		}
		return c
	}
	find := func(name string) sheet.Column { return checked(name, f.column(s, name)) }
	t := &tickSheet{Sheet: s, participant: find("participant"), phase: find("phase"), maneuver: find("maneuver"), cue: find("cue"),
		condition: find("condition"), attempt: find("attempt"), status: find("status"), source: find("source"), excluded: find("excluded"),
		role: s.Column("role"), quantities: f.quantityColumns(s), exported: true}
	for i, name := range inputColumns {
		t.inputs[i] = s.Column(name)
		t.exported = t.exported && t.inputs[i] != sheet.Absent
	}
	for i, q := range quantities {
		checked(q.name, t.quantities[i])
		// Given both, a scripted task uses the positions. A road uses the gap, since its positions may be of any point of the cars.
		if i == gap && !unscripted && t.has(followerX) && t.has(leaderX) && f.headers[q.name] == "" {
			t.quantities[gap] = sheet.Absent
		}
		if err == nil && t.has(i) {
			err = t.findUnit(i, f.units[i])
		}
	}
	if !t.has(followerY) || !t.has(leaderY) {
		for i := followerY; i < quantityCount; i++ {
			t.quantities[i] = sheet.Absent
		}
	}
	return t, err
}

func (t *tickSheet) has(quantity int) bool { return t.quantities[quantity] != sheet.Absent }

// findUnit takes a quantity's unit from its header, else from the user, else as SI.
func (t *tickSheet) findUnit(quantity int, given *unit) error {
	c, d := t.quantities[quantity], quantities[quantity].dimension
	u, named := d.suffix(t.Header()[c])
	if joined, joinedUnit := columnWithUnit(t.Sheet, quantity); joined == c {
		u, named = joinedUnit, true
	}
	if text := t.Unit(c); text != "" {
		if u, named = d.unit(text); !named && given == nil {
			return fmt.Errorf("line %d: the column %q must be in %s; convert it, or say which of those it is with --units", t.Line(), t.Header()[c], d.choices())
		}
	}
	switch t.unitInHeader[quantity] = named; {
	case named:
		t.units[quantity] = u
	case given != nil:
		t.units[quantity] = *given
	default:
		t.units[quantity] = d.units[0]
	}
	return nil
}

// id is the row's participant, as written.
func (t *tickSheet) id() string {
	if t.participant == sheet.Absent {
		return t.fileID
	}
	return t.Text(t.participant)
}

// number reads a quantity in SI units.
func (t *tickSheet) number(quantity int) (float64, error) {
	c := t.quantities[quantity]
	value, err := t.Number(c)
	if err != nil && quantity == sampleTime && strings.Contains(t.Text(c), ":") {
		return 0, t.Errorf(c, "%.40q is a time of day; convert the column to seconds", t.Text(c))
	}
	if quantity != sampleTime && math.Abs(value) > maxMagnitude {
		return 0, t.Errorf(c, "%g is beyond ±%g; correct it or delete the row", value, maxMagnitude)
	}
	return t.units[quantity].toSI(value), err
}

// blank reports whether a cell holds no value, as a logger writes when a sensor has none.
func (t *tickSheet) blank(c sheet.Column) bool {
	_, marked := oneOf(t.Text(c), []string{"", "NA", "NaN", "n/a", "#N/A", "null", "None"})
	return marked
}

// Next passes over a row of units, which hold for the rows below it.
func (t *tickSheet) Next() bool {
	for t.Sheet.Next() {
		if !t.holdsUnits() {
			return true
		}
		for i, c := range t.quantities {
			if t.blank(c) || t.Text(c) == "-" {
				continue
			}
			u, known := quantities[i].dimension.unit(t.Text(c))
			switch {
			case !known:
				t.Fail(t.Errorf(c, "the unit is %.40q but must be %s; convert the column", t.Text(c), quantities[i].dimension.choices()))
			case t.unitInHeader[i] && !slices.Equal(u.spellings, t.units[i].spellings):
				t.Fail(t.Errorf(c, "the unit is %.40q here but %s in the header; correct one of them", t.Text(c), t.units[i].spellings[0]))
			}
			t.units[i] = u
		}
	}
	return false
}

// holdsUnits reports whether the main columns have no number in this row, and it either names a unit or has no participant.
func (t *tickSheet) holdsUnits() bool {
	some := t.Text(t.participant) == ""
	for i, c := range t.quantities[:followerHeading] {
		if strings.ContainsFunc(t.Text(c), unicode.IsDigit) {
			return false
		}
		_, isUnit := quantities[i].dimension.unit(t.Text(c))
		some = some || isUnit
	}
	return some
}
