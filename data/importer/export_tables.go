package importer

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/data/internal/layout"
	"tailgate/data/internal/source"
	"tailgate/data/textfile"
	"tailgate/internal/files"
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

// eventsIn returns the events of the attempts that have a place among those imported.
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

// withoutExportTables lets a user name every file of an export, of which only the ticks are recordings.
func withoutExportTables(paths []string, options Options) []string {
	tablesIn := map[string][]string{} // by folder
	for _, path := range paths {
		if folder := filepath.Dir(path); isTicksFile(path) && files.Exists(filepath.Join(folder, layout.Attempts)) && files.Exists(filepath.Join(folder, layout.Sessions)) {
			tablesIn[folder] = exportedFiles(folder, options)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		tables, inExport := tablesIn[filepath.Dir(path)]
		passed := inExport && !isTicksFile(path)
		if passed && len(tables) > 0 && !slices.Contains(tables, filepath.Base(path)) {
			options.Warn(path + ": passed over, since it lies in an export but is no part of it; import it by itself")
		}
		return passed
	})
}

// exportedFiles lists the tables that an export's dictionary names, or none if that cannot be read.
func exportedFiles(folder string, options Options) (names []string) {
	t := exportTables{folder: folder, options: options}
	_ = t.read(layout.Dictionary, func(row *cells) { names = slices.Compact(append(names, row.text("file"))) }, "file")
	if len(names) > 0 {
		names = append(names, layout.Dictionary)
	}
	return names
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
	case !files.Exists(path) && session != nil:
		return p, fmt.Errorf("its partner file %s is missing; put it back, or give --protocol", path)
	case !files.Exists(path):
		if p = t.options.Protocol; exported {
			t.options.Warn(fmt.Sprintf("there is no %s, so the default protocol is assumed; if the sessions used another, give --protocol", path))
		}
	default:
		var err error
		// With ./ in front, a file is never taken for a built-in protocol's name.
		if p, err = t.options.LoadProtocol(t.folder + string(filepath.Separator) + name); err != nil {
			return p, err
		}
		// A session from an earlier release is known by its protocol's exact text, among other things.
		if text, err := textfile.Read(path, maxCSVBytes); err == nil && len(t.sessions) > 0 {
			p.Text = string(text.UTF8)
		}
	}
	t.protocols[name] = p
	return p, nil
}

// checkLength finds an export cut short at the end of a row, which only the count of ticks can show.
func (f *csvFile) checkLength(r *attemptRows, listed int) error {
	first, last := r.samples[0], r.samples[len(r.samples)-1]
	everyTick := last.timeS-first.timeS < (float64(len(r.samples))-0.5)*sim.TickS
	if last.place != f.endLine || len(r.samples) >= listed || !everyTick || !isTicksFile(f.path) {
		return nil
	}
	return fmt.Errorf("line %d: %s ends after %d of the %d ticks in %s, so the file is cut short; copy it again or, if that is meant, give it another name",
		last.place, r.attempt.Name(), len(r.samples), listed, layout.Attempts)
}

func readExportTables(ticksPath string, options Options) (*exportTables, error) {
	t := &exportTables{folder: filepath.Dir(ticksPath), options: options, sessions: map[string]*exportedSession{}, protocols: map[string]Protocol{}}
	if ticksPath == source.StandardInput {
		t.protocols[layout.Protocol] = options.Protocol // nothing lies beside a pipe
		return t, nil
	}
	err := t.read(layout.Sessions, t.addSession, "participant", "protocol_file")
	if _, lacking := errors.AsType[*sheet.HeaderError](err); lacking || err == nil && len(t.sessions) == 0 {
		return t, nil // somebody else's file of that name
	}
	return t, errors.Join(err,
		t.readKnown(layout.Attempts, "script", addAttempt), t.readKnown(layout.Notes, "text", addNote),
		t.readKnown(layout.Attributes, "value", addAttribute),
		t.readKnown(layout.Events, "kind", addEvent), t.readKnown(layout.Frames, "interval_s", addFrame))
}

func (t *exportTables) read(name string, add func(*cells), needed ...string) error {
	path := filepath.Join(t.folder, name)
	if !files.Exists(path) {
		return nil
	}
	stream, err := textfile.Open(path, maxCSVBytes, t.options.CodePage)
	if err != nil {
		return err
	}
	row := cells{columns: map[string]sheet.Column{}}
	if row.Sheet, row.err = sheet.New(stream, needed...); row.err == nil {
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
	ids, strangers := idCache{}, map[string]bool{}
	err := t.read(name, func(row *cells) {
		id := ids.of(row.Text(row.column("participant")))
		if session := t.sessions[id]; session != nil {
			add(session, row)
		} else if len(strangers) < maxParticipants {
			strangers[id] = true
		}
	}, "participant", telltale)
	t.warnUnshared(slices.Collect(maps.Keys(strangers)), name, layout.Sessions, "those rows are passed over")
	return err
}

// warnUnshared names the IDs that one table has and another lacks, as after a spreadsheet has turned 008 into 8.
func (t *exportTables) warnUnshared(ids []string, has, lacks, consequence string) {
	if slices.Sort(ids); len(ids) > 0 {
		for i, id := range ids {
			ids[i] = fmt.Sprintf("%.70q", id)
		}
		t.options.Warn(fmt.Sprintf("%s: %s has %s, but %s does not, so %s; if a program changed an ID, as from 008 to 8, change it back",
			t.folder, has, listSome(ids), lacks, consequence))
	}
}

// compareIDs warns of those that the ticks and the sessions do not share. A part of an export, saved under another name, may lack some.
func (f *csvFile) compareIDs() {
	var withoutSession, withoutTicks []string
	for id := range f.lastLine {
		if len(f.export.sessions) > 0 && f.export.sessions[id] == nil && f.exported {
			withoutSession = append(withoutSession, id)
		}
	}
	for id, session := range f.export.sessions {
		hasTicks := slices.ContainsFunc(slices.Collect(maps.Values(session.attempts)), func(r *data.Recording) bool { return r.Attempt.Ticks > 0 })
		if f.lastLine[id] == 0 && hasTicks && isTicksFile(f.path) {
			withoutTicks = append(withoutTicks, id)
		}
	}
	f.export.warnUnshared(withoutSession, filepath.Base(f.path), layout.Sessions, "the ticks come without notes, answers or attributes")
	f.export.warnUnshared(withoutTicks, layout.Sessions, filepath.Base(f.path), "nothing is imported under such an ID")
}

// isTicksFile also knows an export's ticks that were compressed afterwards.
func isTicksFile(path string) bool {
	return strings.TrimSuffix(filepath.Base(path), ".gz") == layout.Ticks
}

func (t *exportTables) addSession(row *cells) {
	s := &exportedSession{protocolFile: row.text("protocol_file"), attempts: map[attemptKey]*data.Recording{}, Session: data.Session{
		Source: word(row, "source", sources), Driver: row.text("driver"), Seed: row.seed("seed"), Conditions: list[string](row, "conditions"),
		OrderRow: row.integer("order_row"), Version: row.text("version"), StartedAt: row.date("started_at"), Finished: row.truth("finished"),
		ExcludedBecause: row.text("excluded_because"), Identity: row.text("identity"), History: row.text("history")}}
	t.sessions[idCache{}.of(row.text("participant"))] = s
}

func addAttempt(s *exportedSession, row *cells) {
	s.attempts[row.key()] = &data.Recording{Attempt: data.Attempt{
		Role: word(row, "role", roles), Status: word(row, "status", statuses), Source: word(row, "source", sources), Ticks: row.integer("ticks"),
		Script: row.text("script"), ScriptSeed: row.seed("script_seed"), ScriptSeenBefore: row.truth("script_seen_before"),
		Ghosts: list[data.Ghost](row, "ghosts"), Device: row.text("device"), Calibration: row.text("calibration"),
		Version: row.text("version"), StartedAt: row.date("started_at"), Flags: list[data.Flag](row, "flag_details"),
		Timing: data.Timing{RefreshPeriodS: row.number("refresh_period_s"), Frames: row.integer("frames"), DroppedFrames: row.integer("dropped_frames"),
			Poor: row.truth("poor_timing"), RenderScale: row.number("render_scale")}}}
}

func addNote(s *exportedSession, row *cells) {
	s.Notes = append(s.Notes, data.Note{WrittenAt: row.date("written_at"), Text: row.text("text")})
}

func addAttribute(s *exportedSession, row *cells) {
	attribute, err := data.ParseAttribute(row.text("name"), row.text("value"))
	if s.Attributes = append(s.Attributes, attribute); err != nil {
		row.keep(fmt.Errorf("line %d: %w", row.Line(), err))
	}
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
