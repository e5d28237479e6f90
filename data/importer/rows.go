package importer

import (
	"cmp"
	"fmt"
	"math"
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
	known       *sideSession // nil unless an export's tables describe them
	// hasConditions is false where a column named condition may mean anything.
	hasConditions bool
	recordings    []*recordingRows
	byKey         map[attemptKey]*recordingRows // as written, and as the protocol spells it
	rows          int
	err           error
}

type attemptKey struct {
	condition, phase string
	number           int
}

// recordingRows gathers one attempt's rows.
type recordingRows struct {
	attempt   data.Attempt
	analysed  bool // its role is known
	samples   []sample
	has       [quantityCount]bool
	hasInputs bool
}

func (f *csvFile) begin(rows *tickSheet) *participantRows {
	p := &participantRows{written: strings.Clone(rows.Text(rows.participant)), byKey: map[attemptKey]*recordingRows{}}
	if p.id, p.err = data.ParseID(p.written); p.err != nil {
		p.err = rows.Errorf(rows.participant, "%w", p.err)
		return p
	}
	p.known = f.beside.sessions[p.id]
	p.protocol, p.err = f.beside.protocolOf(p.known, rows.exported)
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
		if r, err = p.recordingFor(key, rows); err != nil {
			return err
		}
		p.byKey[key] = r
	}
	return r.add(rows)
}

func (p *participantRows) recordingFor(key attemptKey, rows *tickSheet) (*recordingRows, error) {
	for _, c := range []sheet.Column{rows.phase, rows.condition} {
		if name := rows.Text(c); name == "" && c == rows.phase || len(name) > maxNameBytes || strings.ContainsFunc(name, unicode.IsControl) {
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
	if len(p.recordings) == maxAttempts {
		return nil, rows.Errorf(rows.phase, "the participant has over %d phases and attempts; check those columns", maxAttempts)
	}
	r := &recordingRows{analysed: analysed, hasInputs: rows.exported, attempt: data.Attempt{Role: role, Status: data.StatusComplete, Source: data.SourceImport}}
	if known := p.known.attempt(key); known != nil {
		r.attempt, r.analysed = known.Attempt, true
	}
	r.attempt.Condition, r.attempt.Phase, r.attempt.Number, r.attempt.Task = key.condition, key.phase, key.number, settings.Task
	if role, ok := oneOf(rows.Text(rows.role), roles); ok && rows.exported {
		r.attempt.Role, r.analysed = role, true
	}
	if source, ok := oneOf(rows.Text(rows.source), sources); ok {
		r.attempt.Source = source
	}
	for i, c := range rows.quantities {
		r.has[i] = i < followerHeading || !rows.Empty(c)
	}
	p.recordings, p.byKey[key] = append(p.recordings, r), r
	return r, nil
}

var (
	roles    = []data.Role{data.RoleFamiliarize, data.RoleTrain, data.RoleTest, data.RoleLap}
	sources  = []data.Source{data.SourceWheel, data.SourceKeyboard, data.SourceSimulated, data.SourceImport}
	statuses = []data.Status{data.StatusComplete, data.StatusInterrupted, data.StatusRunning}
)

func oneOf[Word ~string](text string, words []Word) (Word, bool) {
	i := slices.IndexFunc(words, func(word Word) bool { return strings.EqualFold(string(word), text) })
	return words[max(i, 0)], i >= 0
}

func (r *recordingRows) add(rows *tickSheet) error {
	at, err := rows.Number(rows.quantities[sampleTime])
	if err != nil || at < -roundedTimeS { // rows before the first maneuver are a countdown
		return err
	}
	if task := r.attempt.Task; at > sim.MaxScriptLength*float64(task.ManeuverSteps)*sim.StepS {
		return rows.Errorf(rows.quantities[sampleTime], "%.12g is beyond the longest phase; count seconds from the start of the phase's first maneuver", at)
	}
	s := sample{timeS: at, place: rows.Line()}
	if s.State, err = r.state(rows); err != nil {
		return err
	}
	if r.hasInputs = r.hasInputs && !rows.Empty(rows.inputs[0]); r.hasInputs {
		if err := readInputs(rows, &s.Tick); err != nil {
			return err
		}
	}
	if !rows.Empty(rows.status) {
		// The last row has the last word, since a logger may write "running" until then.
		var known bool
		if r.attempt.Status, known = oneOf(rows.Text(rows.status), statuses); !known {
			return rows.Errorf(rows.status, "%.40q is not a status; use complete or interrupted", rows.Text(rows.status))
		}
	}
	if n := len(r.samples); n > 0 {
		before := r.samples[n-1]
		if before.timeS == s.timeS && before.State == s.State {
			return nil
		}
		if err := checkInterval(before.timeS, s.timeS); err != nil {
			if s.timeS < r.samples[0].timeS+maxGapS && n > 2 {
				err = fmt.Errorf("%w; a second go at a phase needs its own attempt, or a condition that the protocol has", err)
			}
			return rows.Errorf(rows.quantities[sampleTime], "%w", err)
		}
	}
	r.samples = append(r.samples, s)
	return nil
}

func (r *recordingRows) state(rows *tickSheet) (sim.State, error) {
	var v [quantityCount]float64
	for i := followerX; i < quantityCount; i++ {
		c := rows.quantities[i]
		var err error
		if !r.has[i] {
			if !rows.Empty(c) {
				return sim.State{}, rows.Errorf(c, "the phase's first row has no value here, but this one does; fill the column in or leave it all empty")
			}
		} else if v[i], err = rows.Number(c); err != nil {
			return sim.State{}, err
		}
		if math.Abs(v[i]) > maxMagnitude {
			return sim.State{}, rows.Errorf(c, "%g is beyond ±%g; correct it or delete the row", v[i], maxMagnitude)
		}
	}
	name := rows.Text(rows.maneuver)
	id := slices.IndexFunc(r.attempt.Task.Maneuvers, func(m sim.Maneuver) bool { return strings.EqualFold(m.Name, name) })
	if id < 0 {
		return sim.State{}, rows.Errorf(rows.maneuver, "%.40q is not a maneuver; use %s, or give a --protocol that has it", name, strings.Join(r.attempt.Task.ManeuverNames(), ", "))
	}
	return sim.State{
		Follower: sim.Follower{XM: v[followerX], YM: v[followerY], HeadingRad: v[followerHeading], SpeedMps: v[followerSpeed], SteerRad: v[followerSteer]},
		Leader:   sim.Leader{XM: v[leaderX], VxMps: v[leaderSpeed], YM: v[leaderY], VyMps: v[leaderVy], AyMps2: v[leaderAy]},
		Maneuver: sim.ManeuverID(id),
	}, nil
}

func readInputs(rows *tickSheet, t *data.Tick) error {
	const clock, age, raw = 3, 4, 5 // places in inputColumns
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

// finish turns a participant's rows into recordings.
func (f *csvFile) finish(p *participantRows) (Item, error) {
	if p.err != nil {
		return Item{}, p.err
	}
	item := Item{Path: f.path}
	item.Session = data.Session{Version: f.options.Version, Finished: true}
	if p.known != nil {
		item.Session = p.known.Session
	}
	item.Session.Participant, item.Session.Protocol = p.id, p.protocol.Text
	if first := p.recordings[0].attempt.Source; p.known == nil || (first == data.SourceSimulated) != (item.Session.Source == data.SourceSimulated) {
		item.Session.Source = first
	}
	places, ticks := map[attemptKey]data.AttemptID{{}: 0}, 0
	for i, r := range p.recordings {
		key := attemptKey{r.attempt.Condition, r.attempt.Phase, r.attempt.Number}
		known := p.known.attempt(key)
		warn := func(message string) {
			f.options.Warn(fmt.Sprintf("%s: %s %s: %s", f.path, p.id, r.attempt.Name(), message))
		}
		recording, trace, err := r.recording(warn)
		if err == nil && known != nil {
			err = f.checkLength(r, known.Attempt.Ticks)
		}
		if ticks += len(recording.Ticks); ticks > maxHeldTicks {
			err = fmt.Errorf("the phases come to over %d ticks; split the file", maxHeldTicks)
		}
		if err != nil {
			return Item{}, err
		}
		recording.Attempt.Version = cmp.Or(recording.Attempt.Version, f.options.Version)
		if known != nil {
			places[key], recording.Frames = data.AttemptID(i+1), known.Frames
		} else {
			item.Events = append(item.Events, eventsOf(trace, data.AttemptID(i+1))...)
		}
		if c := key.condition; p.known == nil && c != "" && !slices.Contains(item.Session.Conditions, c) {
			item.Session.Conditions = append(item.Session.Conditions, c)
		}
		item.Recordings = append(item.Recordings, recording)
	}
	item.Events = append(item.Events, p.known.eventsIn(places)...)
	return item, nil
}
