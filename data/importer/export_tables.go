package importer

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"tailgate/data"
	"tailgate/data/internal/layout"
	"tailgate/data/textfile"
	"tailgate/internal/sheet"
	"tailgate/sim"
)

// exportTables is what an export wrote beside its ticks. Each part may be missing.
type exportTables struct {
	folder    string
	options   Options
	sessions  map[string]*exportedSession
	protocols map[string]Protocol // by file name
}

type exportedSession struct {
	data.Session
	protocolFile string
	attempts     map[attemptKey]*data.Recording // without ticks
	events       []exportedEvent
}

type exportedEvent struct {
	key attemptKey
	data.Event
}

func (s *exportedSession) attempt(key attemptKey) *data.Recording {
	if s == nil {
		return nil
	}
	return s.attempts[key]
}

// eventsIn returns the events of the attempts that have a place among the recordings.
func (s *exportedSession) eventsIn(places map[attemptKey]data.AttemptID) []data.Event {
	if s == nil {
		return nil
	}
	var events []data.Event
	for _, e := range s.events {
		if place, ok := places[e.key]; ok {
			e.Attempt = place
			events = append(events, e.Event)
		}
	}
	return events
}

// withoutExportTables lets a user name every CSV file of an export, of which only the ticks are recordings.
func withoutExportTables(paths []string) []string {
	exports := map[string]bool{}
	for _, path := range paths {
		if filepath.Base(path) == layout.Ticks && isExport(filepath.Dir(path)) {
			exports[filepath.Dir(path)] = true
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return exports[filepath.Dir(path)] && filepath.Base(path) != layout.Ticks })
}

func isExport(folder string) bool {
	return !slices.ContainsFunc([]string{layout.Ticks, layout.Attempts, layout.Sessions}, func(name string) bool { return missing(filepath.Join(folder, name)) })
}

func missing(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// protocolOf picks the protocol that the user named, else the session's own, else one beside the file, else the default.
func (t *exportTables) protocolOf(session *exportedSession, exported bool) (Protocol, error) {
	name := layout.Protocol
	if session != nil {
		name = filepath.Base(session.protocolFile)
	}
	p, loaded := t.protocols[name]
	path := filepath.Join(t.folder, name)
	switch {
	case loaded:
	case t.options.Override:
		p = t.options.Protocol
	case missing(path) && session != nil:
		return p, fmt.Errorf("its partner file %s is missing; put it back, or give --protocol", path)
	case missing(path):
		if p = t.options.Protocol; exported {
			t.options.Warn(fmt.Sprintf("there is no %s, so the default protocol is assumed; if the sessions used another, give --protocol", path))
		}
	default:
		var err error
		// With ./ in front, a file is never taken for a built-in protocol's name.
		if p, err = t.options.LoadProtocol(t.folder + string(filepath.Separator) + name); err != nil {
			return p, err
		}
	}
	t.protocols[name] = p
	return p, nil
}

// checkLength finds an export cut short at the end of a row, which only the count of ticks can show.
func (f *csvFile) checkLength(r *attemptRows, listed int) error {
	first, last := r.samples[0], r.samples[len(r.samples)-1]
	everyTick := last.timeS-first.timeS < (float64(len(r.samples))-0.5)*sim.TickS
	if last.place != f.endLine || len(r.samples) >= listed || !everyTick || filepath.Base(f.path) != layout.Ticks {
		return nil
	}
	return fmt.Errorf("line %d: %s ends after %d of the %d ticks in %s, so the file is cut short; copy it again or, if that is meant, give it another name",
		last.place, r.attempt.Name(), len(r.samples), listed, layout.Attempts)
}

func readExportTables(ticksPath string, options Options) (*exportTables, error) {
	t := &exportTables{folder: filepath.Dir(ticksPath), options: options, sessions: map[string]*exportedSession{}, protocols: map[string]Protocol{}}
	err := t.read(layout.Sessions, "protocol_file", t.addSession)
	if _, lacking := errors.AsType[*sheet.HeaderError](err); lacking || err == nil && len(t.sessions) == 0 {
		return t, nil // somebody else's file of that name
	}
	return t, errors.Join(err,
		t.readKnown(layout.Attempts, "script", addAttempt), t.readKnown(layout.Notes, "text", addNote),
		t.readKnown(layout.Events, "kind", addEvent), t.readKnown(layout.Frames, "interval_s", addFrame))
}

func (t *exportTables) read(name, telltale string, add func(*cells)) error {
	path := filepath.Join(t.folder, name)
	if missing(path) {
		return nil
	}
	stream, err := textfile.Open(path, maxCSVBytes, t.options.CodePage)
	if err != nil {
		return err
	}
	row := cells{columns: map[string]sheet.Column{}}
	if row.Sheet, row.err = sheet.New(stream, "participant", telltale); row.err == nil {
		for row.err == nil && row.Next() {
			add(&row)
		}
		row.keep(row.Err())
	}
	if err := errors.Join(row.err, stream.Close()); err != nil {
		return textfile.Describe(path, err)
	}
	return nil
}

// readKnown reads the rows of those who have a session.
func (t *exportTables) readKnown(name, telltale string, add func(*exportedSession, *cells)) error {
	ids := idCache{}
	return t.read(name, telltale, func(row *cells) {
		if session := t.sessions[ids.of(row.Text(row.column("participant")))]; session != nil {
			add(session, row)
		}
	})
}

func (t *exportTables) addSession(row *cells) {
	s := &exportedSession{protocolFile: row.text("protocol_file"), attempts: map[attemptKey]*data.Recording{}, Session: data.Session{
		Source: word(row, "source", sources), Driver: row.text("driver"), Seed: row.seed("seed"), Conditions: list[string](row, "conditions"),
		OrderRow: row.integer("order_row"), Version: row.text("version"), StartedAt: row.date("started_at"), Finished: row.truth("finished"),
		ExcludedBecause: row.text("excluded_because")}}
	t.sessions[idCache{}.of(row.text("participant"))] = s
}

func addAttempt(s *exportedSession, row *cells) {
	s.attempts[row.key()] = &data.Recording{Attempt: data.Attempt{
		Role: word(row, "role", roles), Status: word(row, "status", statuses), Source: word(row, "source", sources), Ticks: row.integer("ticks"),
		Script: row.text("script"), ScriptSeed: row.seed("script_seed"), ScriptSeenBefore: row.truth("script_seen_before"),
		Ghosts: list[data.Ghost](row, "ghosts"), Device: row.text("device"), Calibration: row.text("calibration"),
		Version: row.text("version"), StartedAt: row.date("started_at"),
		Timing: data.Timing{RefreshPeriodS: row.number("refresh_period_s"), Frames: row.integer("frames"), DroppedFrames: row.integer("dropped_frames"), Poor: row.truth("poor_timing")}}}
}

func addNote(s *exportedSession, row *cells) {
	s.Notes = append(s.Notes, data.Note{WrittenAt: row.date("written_at"), Text: row.text("text")})
}

func addEvent(s *exportedSession, row *cells) {
	s.events = append(s.events, exportedEvent{row.key(), data.Event{Kind: data.EventKind(row.text("kind")), Tick: row.integer("tick"), ClockS: row.number("clock_s"),
		Detail: row.text("detail"), Question: row.text("question"), QuestionText: row.text("question_text"), Value: row.number("value")}})
}

func addFrame(s *exportedSession, row *cells) {
	if r := s.attempts[row.key()]; r != nil {
		r.Frames = append(r.Frames, data.Frame{Tick: row.integer("tick"), IntervalS: row.number("interval_s"), InputAgeS: row.number("input_age_s")})
	}
}

// cells reads a row by column name. An empty cell gives the zero value, and the first fault is kept.
type cells struct {
	*sheet.Sheet
	columns map[string]sheet.Column
	err     error
}

func (c *cells) keep(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cells) column(name string) sheet.Column {
	if _, known := c.columns[name]; !known {
		c.columns[name] = c.Column(name)
	}
	return c.columns[name]
}

func (c *cells) text(name string) string { return strings.Clone(c.Verbatim(c.column(name))) }

func (c *cells) key() attemptKey {
	return attemptKey{c.text("condition"), c.text("phase"), c.integer("attempt")}
}

// value reads a cell that is not empty.
func value[Value any](c *cells, name string, read func(sheet.Column) (Value, error)) (v Value) {
	if column := c.column(name); !c.Empty(column) {
		var err error
		v, err = read(column)
		c.keep(err)
	}
	return v
}

// parsed is [value] for a parser that knows nothing of sheets.
func parsed[Value any](c *cells, name, expected string, parse func(string) (Value, error)) Value {
	return value(c, name, func(column sheet.Column) (Value, error) {
		v, err := parse(c.Text(column))
		if err != nil {
			return v, c.Errorf(column, "%.40q is not %s; restore the file as it was exported", c.Text(column), expected)
		}
		return v, nil
	})
}

func (c *cells) number(name string) float64 { return value(c, name, c.Number) }
func (c *cells) integer(name string) int    { return value(c, name, c.Integer) }
func (c *cells) truth(name string) bool     { return parsed(c, name, "true or false", strconv.ParseBool) }

func (c *cells) seed(name string) uint64 {
	return parsed(c, name, "a seed", func(text string) (uint64, error) { return strconv.ParseUint(text, 10, 64) })
}

func (c *cells) date(name string) time.Time {
	return parsed(c, name, "a date like 2017-11-22T11:25:46Z", func(text string) (time.Time, error) { return time.Parse(time.RFC3339, text) })
}

func list[Item any](c *cells, name string) []Item {
	return parsed(c, name, "a JSON list", func(text string) (items []Item, err error) {
		err = json.Unmarshal([]byte(text), &items)
		return items, err
	})
}

func word[Word ~string](c *cells, name string, words []Word) Word {
	found, ok := oneOf(c.Text(c.column(name)), words)
	if !ok {
		c.keep(fmt.Errorf("line %d: %s must be one of %q; restore the file as it was exported", c.Line(), name, words))
	}
	return found
}
