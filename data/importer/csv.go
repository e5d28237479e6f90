package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"tailgate/data"
	"tailgate/data/textfile"
	"tailgate/internal/sheet"
)

// Limits, far above real use.
const (
	maxCSVBytes     = 64 << 30
	maxParticipants = 100_000
	maxAttempts     = 1000 // of one participant
	// maxHeldTicks bounds the rows in memory, and the ticks made from one participant's: 18 hours of driving.
	maxHeldTicks = 4_000_000
)

// csvFile is read twice. The first pass finds each participant's last row, so that the second can hand
// them on one at a time, in whatever order the rows come, and so that a damaged file gives nothing at all.
type csvFile struct {
	path     string
	options  Options
	stream   *textfile.Stream
	beside   *sideTables
	lastLine map[string]int // by ID
	endLine  int
}

// readCSV returns false when yield asks it to stop.
func readCSV(ctx context.Context, path string, options Options, yield func(Item, error) bool) bool {
	stream, err := textfile.Open(path, maxCSVBytes, options.CodePage)
	if errors.Is(err, textfile.ErrCodePage) {
		err = fmt.Errorf("%w, or name its code page with --encoding", err)
	}
	if err != nil {
		return yield(Item{}, err)
	}
	defer func() { _ = stream.Close() }() // it was only read
	if stream.Warning != "" {
		options.Warn(stream.Warning + " or give --encoding")
	}
	f := csvFile{path: path, options: options, stream: stream, lastLine: map[string]int{}}
	if err := f.survey(ctx); err != nil {
		return ctx.Err() == nil && yield(Item{}, textfile.Describe(path, err))
	}
	if f.beside, err = readSideTables(path, options); err != nil {
		return yield(Item{}, err)
	}
	goOn := true
	err = f.gather(ctx, func(p *participantRows) bool {
		item, err := f.finish(p)
		if err != nil {
			err = textfile.Describe(path, fmt.Errorf("%w (nothing of %q was stored)", err, p.written))
		}
		goOn = yield(item, err)
		return goOn
	})
	if err != nil {
		return ctx.Err() == nil && yield(Item{}, textfile.Describe(path, err))
	}
	return goOn
}

// idCache parses each spelling of an ID once. A bad ID stands for itself.
type idCache map[string]string

func (c idCache) of(written string) string {
	id, known := c[written]
	if !known {
		written = strings.Clone(written)
		if id, _ = data.ParseID(written); id == "" {
			id = written
		}
		c[written] = id
	}
	return id
}

func (f *csvFile) survey(ctx context.Context) error {
	rows, err := newTickSheet(f.stream)
	if err != nil {
		return err
	}
	ids := idCache{}
	for rows.Next() && ctx.Err() == nil {
		written := rows.Text(rows.participant)
		if written == "" {
			return rows.Errorf(rows.participant, "the ID is missing; give it in every row, or delete the row")
		}
		f.endLine = rows.Line()
		if f.lastLine[ids.of(written)] = f.endLine; len(ids) > maxParticipants {
			return rows.Errorf(rows.participant, "there are over %d participants; check the column, or split the file", maxParticipants)
		}
	}
	if rows.Err() == nil && f.endLine == 0 {
		return errors.New("there are no rows under the header")
	}
	return errors.Join(rows.Err(), ctx.Err())
}

// gather calls done with each participant as soon as their last row is read.
func (f *csvFile) gather(ctx context.Context, done func(*participantRows) bool) error {
	f.stream.Rewind()
	rows, err := newTickSheet(f.stream)
	if err != nil {
		return err
	}
	ids, open, held := idCache{}, map[string]*participantRows{}, 0
	for rows.Next() && ctx.Err() == nil {
		id := ids.of(rows.Text(rows.participant))
		p := open[id]
		if p == nil {
			p = f.begin(rows)
			open[id] = p
		}
		if p.err == nil {
			p.err = p.add(rows)
			if p.rows, held = p.rows+1, held+1; held > maxHeldTicks {
				return fmt.Errorf("line %d: over %d rows belong to participants whose rows have not ended; sort the file by participant, or split it", rows.Line(), maxHeldTicks)
			}
		}
		if rows.Line() == f.lastLine[id] {
			delete(open, id)
			if held -= p.rows; !done(p) {
				return nil
			}
		}
	}
	if err := errors.Join(rows.Err(), ctx.Err()); err != nil || len(open) == 0 {
		return err
	}
	return errors.New("the file changed while it was being read; import it again")
}

// The quantities of a row.
const (
	sampleTime = iota
	followerX
	followerY
	followerSpeed
	leaderX
	leaderY
	leaderSpeed
	followerHeading // this and the rest may be absent
	followerSteer
	leaderVy
	leaderAy
	quantityCount
)

var (
	seconds = []string{"s", "sec", "secs", "seconds"}
	metres  = []string{"m", "metres", "meters"}
	speed   = []string{"m/s", "mps"}
	radians = []string{"rad", "radians"}
)

var quantities = [quantityCount]struct {
	name  string
	units []string
}{
	{"time", seconds}, {"follower_x", metres}, {"follower_y", metres}, {"follower_speed", speed}, {"leader_x", metres}, {"leader_y", metres}, {"leader_speed", speed},
	{"follower_heading", radians}, {"follower_steer", radians}, {"leader_vy", speed}, {"leader_ay", []string{"m/s^2", "m/s2", "m/s²", "mps2"}},
}

// inputColumns are read only when all are there, as in an export. Another simulator's throttle could mean anything.
var inputColumns = [...]string{"wheel_rad", "throttle", "brake", "clock_s", "input_age_s", "raw_wheel", "raw_throttle", "raw_brake"}

// tickSheet is a sheet whose columns have been found.
type tickSheet struct {
	*sheet.Sheet
	participant, phase, maneuver             sheet.Column
	condition, attempt, status, source, role sheet.Column
	quantities                               [quantityCount]sheet.Column
	inputs                                   [len(inputColumns)]sheet.Column
	exported                                 bool
}

func newTickSheet(text io.Reader) (*tickSheet, error) {
	needed := []string{"participant", "phase"}
	for _, q := range quantities[:followerHeading] {
		needed = append(needed, q.name)
	}
	s, err := sheet.New(text, append(needed, "maneuver")...)
	if err != nil {
		return nil, err
	}
	find := func(name string, units ...string) sheet.Column {
		c := s.Column(name)
		if err == nil {
			err = s.CheckColumn(c, units...)
		}
		return c
	}
	t := &tickSheet{Sheet: s, participant: find("participant"), phase: find("phase"), maneuver: find("maneuver"), exported: true,
		condition: find("condition"), attempt: find("attempt"), status: find("status"), source: find("source"), role: s.Column("role")}
	for i, q := range quantities {
		t.quantities[i] = find(q.name, q.units...)
	}
	for i, name := range inputColumns {
		t.inputs[i] = s.Column(name)
		t.exported = t.exported && t.inputs[i] != sheet.Absent
	}
	return t, err
}

// Next passes over a row of units, once they prove to be the right ones.
func (t *tickSheet) Next() bool {
	for t.Sheet.Next() {
		if !t.holdsUnits() {
			return true
		}
		for i, c := range t.quantities {
			if unit := t.Text(c); !t.Empty(c) && unit != "-" && !sheet.IsUnit(unit, quantities[i].units) {
				t.Fail(t.Errorf(c, "the unit is %.40q but must be %s; convert the column", unit, quantities[i].units[0]))
				return false
			}
		}
	}
	return false
}

// holdsUnits reports whether the columns that are needed have no number in this row, which has some unit or is nobody's.
func (t *tickSheet) holdsUnits() bool {
	some := t.Text(t.participant) == ""
	for i, c := range t.quantities[:followerHeading] {
		if strings.ContainsFunc(t.Text(c), unicode.IsDigit) {
			return false
		}
		some = some || sheet.IsUnit(t.Text(c), quantities[i].units)
	}
	return some
}
