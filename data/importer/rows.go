package importer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"tailgate/data"
	"tailgate/internal/sheet"
	"tailgate/sim"
)

const maxNameBytes = 400

// participantRows gathers one participant's rows. The first fault ends that.
type participantRows struct {
	written, id string
	protocol    Protocol
	known       *exportedSession // nil unless an export's tables describe them
	// hasConditions is false where a column named condition may mean anything.
	hasConditions   bool
	unscripted      bool
	excluded        bool // by the column of that name
	attempts        []*attemptRows
	byKey           map[attemptKey]*attemptRows // as written, and as the protocol spells it
	totalRows, rows int
	err             error
}

type attemptKey struct {
	condition, phase string
	number           int
}

// attemptRows gathers one attempt's rows.
type attemptRows struct {
	attempt   data.Attempt
	analysed  bool // its role is known
	samples   []sample
	inputs    []tickInputs // for each sample, while hasInputs holds
	has       [quantityCount]bool
	hasInputs bool
	// checked marks an exported attempt that was itself imported. It keeps the flags found then, which resampled ticks might not show.
	checked    bool
	hasCues    bool
	unscripted bool
	firstLine  int
	blankLines []int // of rows left out for a missing value
	faults     []fault
}

func (f *csvFile) begin(rows *tickSheet) *participantRows {
	p := &participantRows{written: strings.Clone(rows.id()), unscripted: f.unscripted, byKey: map[attemptKey]*attemptRows{}}
	if p.id, p.err = data.ParseID(p.written); p.err != nil && rows.participant == sheet.Absent {
		p.err = fmt.Errorf("with no participant column the file's name is the ID, but %w", p.err)
		return p
	} else if p.err != nil {
		p.err = rows.Errorf(rows.participant, "%w", p.err)
		return p
	}
	if p.totalRows = f.rowCount[p.id]; p.totalRows > f.maxTicks() {
		p.err = fmt.Errorf("line %d: the participant has %d rows, and the limit is %d; import a part", rows.Line(), p.totalRows, f.maxTicks())
		return p
	}
	p.known = f.export.sessions[p.id]
	p.protocol, p.err = f.export.protocolOf(p.known, rows.exported)
	p.hasConditions = rows.exported || p.known != nil || len(p.protocol.Conditions) > 1
	return p
}

func (p *participantRows) add(rows *tickSheet) error {
	key := attemptKey{phase: rows.Text(rows.phase), number: 1}
	if _, named := p.protocol.Conditions[rows.Text(rows.condition)]; named || p.hasConditions && !rows.Empty(rows.condition) {
		key.condition = rows.Text(rows.condition)
	}
	if !rows.Empty(rows.attempt) {
		var err error
		if key.number, err = rows.Integer(rows.attempt); err != nil {
			return err
		}
	}
	r := p.byKey[key]
	if r == nil {
		key.condition, key.phase = strings.Clone(key.condition), strings.Clone(key.phase)
		var err error
		if r, err = p.attemptFor(key, rows); err != nil {
			return err
		}
		p.byKey[key] = r
	}
	if !rows.Empty(rows.excluded) {
		_, kept := oneOf(rows.Text(rows.excluded), []string{"false", "f", "no", "n", "0", "0.0", "NaN"})
		p.excluded = p.excluded || !kept
	}
	if n := len(r.samples); n == cap(r.samples) {
		// The small steps of append would leave five times the memory behind as garbage.
		r.samples = append(make([]sample, 0, n+min(n, max(p.totalRows-p.rows, 0))+1), r.samples...)
	}
	return r.add(rows)
}

func (p *participantRows) attemptFor(key attemptKey, rows *tickSheet) (*attemptRows, error) {
	for _, c := range []sheet.Column{rows.phase, rows.condition} {
		if name := rows.Text(c); name == "" && c == rows.phase && c != sheet.Absent || len(name) > maxNameBytes || strings.ContainsFunc(name, unicode.IsControl) {
			return nil, rows.Errorf(c, "%.40q is not a name; give a short one in every row", name)
		}
	}
	settings, found := p.protocol.Conditions[""], key.condition == ""
	for name, c := range p.protocol.Conditions {
		if sameName(name, key.condition) {
			key.condition, settings, found = name, c, true
		}
	}
	if !found && len(p.protocol.Conditions) > 1 {
		return nil, rows.Errorf(rows.condition, "the protocol has no condition %q; correct it, or give another --protocol", key.condition)
	}
	name, role, analysed := settings.phase(key.phase)
	if key.phase = name; p.byKey[key] != nil {
		return p.byKey[key], nil
	}
	if len(p.attempts) == maxAttempts {
		return nil, rows.Errorf(rows.phase, "the participant has over %d phases and attempts; check those columns", maxAttempts)
	}
	r := &attemptRows{analysed: analysed || name == "", hasInputs: rows.exported && !p.unscripted, unscripted: p.unscripted, firstLine: rows.Line(),
		attempt: data.Attempt{Role: role, Status: data.StatusComplete, Source: data.SourceImport}}
	if known := p.known.attempt(key); known != nil {
		r.attempt, r.analysed = known.Attempt, true
		r.checked = p.known.Identity != "" && rows.exported && rows.Empty(rows.inputs[clockColumn])
	}
	r.attempt.Condition, r.attempt.Phase, r.attempt.Number, r.attempt.Task = key.condition, key.phase, key.number, settings.Task
	if role, ok := oneOf(rows.Text(rows.role), roles); ok && rows.exported {
		r.attempt.Role, r.analysed = role, true
	}
	if source, ok := oneOf(rows.Text(rows.source), sources); ok {
		r.attempt.Source = source
	}
	for i, c := range rows.quantities {
		r.has[i] = rows.has(i) && (i < followerHeading || !rows.Empty(c))
	}
	p.attempts, p.byKey[key] = append(p.attempts, r), r
	return r, nil
}

var (
	roles    = []data.Role{data.RoleFamiliarize, data.RoleTrain, data.RoleTest, data.RoleLap}
	sources  = []data.Source{data.SourceWheel, data.SourceKeyboard, data.SourceSimulated, data.SourceImport}
	statuses = []data.Status{data.StatusComplete, data.StatusInterrupted, data.StatusRunning}
)

func oneOf[Word ~string](text string, words []Word) (Word, bool) {
	i := slices.IndexFunc(words, func(word Word) bool { return strings.EqualFold(string(word), text) })
	if i < 0 {
		return "", false
	}
	return words[i], true
}

func (r *attemptRows) add(rows *tickSheet) error {
	// On a road, a row that lacks a value is part of a dropout.
	if r.unscripted && slices.ContainsFunc(rows.quantities[:followerHeading], func(c sheet.Column) bool { return c != sheet.Absent && rows.blank(c) }) {
		r.blankLines = append(r.blankLines, rows.Line())
		return nil
	}
	at, err := rows.number(sampleTime)
	if err != nil || !r.unscripted && at < -roundedTimeS { // rows before the first maneuver are a countdown
		return err
	}
	if !r.unscripted && at > sim.MaxScriptLength*maneuverDurationS(r.attempt.Task) {
		return rows.Errorf(rows.quantities[sampleTime], "%.12g is beyond the longest phase; count seconds from the start of the phase's first maneuver", at)
	}
	s := sample{timeS: at, place: rows.Line()}
	if s.State, err = r.state(rows); err != nil {
		return err
	}
	if !r.unscripted {
		if err := r.readScripted(rows, &s.State); err != nil {
			return err
		}
	}
	var inputs tickInputs
	if r.hasInputs = r.hasInputs && !rows.Empty(rows.inputs[0]); r.hasInputs {
		if err := readInputs(rows, &inputs); err != nil {
			return err
		}
	}
	if !rows.Empty(rows.status) {
		// The last row has the last word, since a logger may write "running" until then.
		var known bool
		if r.attempt.Status, known = oneOf(rows.Text(rows.status), statuses); !known {
			return rows.Errorf(rows.status, "%.40q is not a status; use complete or interrupted or, if the column means something else, --column status=", rows.Text(rows.status))
		}
	}
	if n := len(r.samples); n > 0 {
		before := r.samples[n-1]
		if before.timeS == s.timeS && before.State == s.State {
			return nil
		}
		if err := checkInterval(before.timeS, s.timeS); err != nil && (!r.unscripted || s.timeS < before.timeS+minIntervalS) {
			if s.timeS < r.samples[0].timeS+maxGapS && n > 2 {
				err = fmt.Errorf("%w; a second go at a phase needs its own attempt, or a condition that the protocol has", err)
			}
			return rows.Errorf(rows.quantities[sampleTime], "%w", err)
		}
	}
	if r.samples = append(r.samples, s); r.hasInputs {
		r.inputs = append(r.inputs, inputs)
	}
	return nil
}

// state reads the cars. Where there is a gap, the leader's position holds only that until [attemptRows.placeCars].
func (r *attemptRows) state(rows *tickSheet) (sim.State, error) {
	v := [quantityCount]float64{followerY: sim.LaneWidthM / 2, leaderY: sim.LaneWidthM / 2}
	for i := sampleTime + 1; i < quantityCount; i++ {
		var err error
		if c := rows.quantities[i]; r.has[i] {
			v[i], err = rows.number(i)
		} else if !rows.Empty(c) {
			err = rows.Errorf(c, "the phase's first row has no value here, but this one does; fill the column in or leave it all empty")
		}
		if err != nil {
			return sim.State{}, err
		}
	}
	if r.has[gap] {
		v[leaderX] = v[gap]
	}
	return sim.State{
		Follower: sim.Follower{XM: v[followerX], YM: v[followerY], HeadingRad: v[followerHeading], SpeedMps: v[followerSpeed], SteerRad: v[followerSteer]},
		Leader:   sim.Leader{XM: v[leaderX], VxMps: v[leaderSpeed], YM: v[leaderY], VyMps: v[leaderVy], AyMps2: v[leaderAy]},
	}, nil
}

// readScripted reads the maneuver and the cue.
func (r *attemptRows) readScripted(rows *tickSheet, s *sim.State) (err error) {
	name, task := rows.Text(rows.maneuver), r.attempt.Task
	s.Maneuver = sim.ManeuverID(slices.IndexFunc(task.Maneuvers, func(m sim.Maneuver) bool { return strings.EqualFold(m.Name, name) }))
	if s.Maneuver < 0 {
		return rows.Errorf(rows.maneuver, "%.40q is not a maneuver; use %s, give a --protocol that has it or, if the leader had no script, --column maneuver=",
			name, strings.Join(task.ManeuverNames(), ", "))
	}
	s.Cue, err = rows.readCue()
	r.hasCues = r.hasCues || s.Cue.Shown
	return err
}

// tickInputs is the part of a [data.Tick] that only an export's rows have.
type tickInputs struct {
	Controls          sim.Controls
	ClockS, InputAgeS float64
	Raw               data.RawAxes
	Derived           bool
}

func readInputs(rows *tickSheet, t *tickInputs) error {
	const clock, age, raw = clockColumn, clockColumn + 1, clockColumn + 2
	t.Derived, t.Raw.Present = rows.Empty(rows.inputs[clock]), !rows.Empty(rows.inputs[raw])
	var err error
	for i, into := range [raw]*float64{&t.Controls.WheelRad, &t.Controls.Throttle, &t.Controls.Brake, &t.ClockS, &t.InputAgeS} {
		if err == nil && (i < clock || !t.Derived) && (i != age || !rows.Empty(rows.inputs[i])) {
			*into, err = rows.Number(rows.inputs[i])
		}
	}
	for i, into := range [...]*int{&t.Raw.Wheel, &t.Raw.Throttle, &t.Raw.Brake} {
		if err == nil && t.Raw.Present {
			*into, err = rows.Integer(rows.inputs[raw+i])
		}
	}
	return err
}
