package data

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"tailgate/sim"
)

const (
	stateColumns = `tick, maneuver, follower_x, follower_y, follower_heading, follower_speed, follower_steer,
		leader_x, leader_speed, leader_y, leader_vy, leader_ay, cue`
	tickColumns = stateColumns + `, wheel, throttle, brake, clock_s, input_age_s, raw_wheel, raw_throttle, raw_brake`
)

// whole scans an integer without database/sql's detour through text.
type whole[Int ~int] struct{ into *Int }

func (w whole[Int]) Scan(value any) error {
	n, ok := value.(int64)
	if *w.into = Int(n); !ok {
		return fmt.Errorf("%v is not a whole number", value)
	}
	return nil
}

// shownCue scans a chance, which is NULL where none was on display.
type shownCue struct{ into *sim.Cue }

func (c shownCue) Scan(value any) error {
	chance, shown := value.(float64)
	if *c.into = (sim.Cue{Shown: shown, Chance: chance}); !shown && value != nil {
		return fmt.Errorf("%v is not a chance", value)
	}
	return nil
}

func stateFields(s *sim.State) []any {
	f, l := &s.Follower, &s.Leader
	return []any{whole[int]{&s.Tick}, whole[sim.ManeuverID]{&s.Maneuver}, &f.XM, &f.YM, &f.HeadingRad, &f.SpeedMps, &f.SteerRad,
		&l.XM, &l.VxMps, &l.YM, &l.VyMps, &l.AyMps2, shownCue{&s.Cue}}
}

// UsedAttempts returns the last complete attempt at each of a subject's phases with a role, in the order driven.
func (s *Store) UsedAttempts(ctx context.Context, subject Subject, role Role) (ids []AttemptID, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		ids, err = usedAttempts(tx, subject, role)
		return err
	})
	return ids, err
}

func usedAttempts(tx *sql.Tx, subject Subject, role Role) ([]AttemptID, error) {
	return column[AttemptID](tx, `SELECT id FROM phases WHERE participant = ? AND condition = ? AND role = ? AND used ORDER BY id`,
		subject.Participant, subject.Condition, role)
}

// Traces loads the attempts that [Store.UsedAttempts] names. There may be none.
func (s *Store) Traces(ctx context.Context, subject Subject, role Role) (traces []sim.Trace, ids []AttemptID, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		ids, err = usedAttempts(tx, subject, role)
		traces = make([]sim.Trace, len(ids))
		for i := 0; i < len(ids) && err == nil; i++ {
			traces[i], err = s.loadTrace(tx, ids[i])
		}
		return err
	})
	return traces, ids, err
}

// Trace loads the states of any attempt.
func (s *Store) Trace(ctx context.Context, id AttemptID) (trace sim.Trace, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		trace, err = s.loadTrace(tx, id)
		return err
	})
	return trace, err
}

// loadTrace refuses rows that were edited into something a [sim.Trace] cannot be.
func (s *Store) loadTrace(tx *sql.Tx, id AttemptID) (trace sim.Trace, err error) {
	var task []byte
	var count int
	if err := tx.QueryRow(`SELECT task, ticks FROM attempts WHERE id = ?`, id).Scan(&task, &count); err != nil {
		return trace, fmt.Errorf("attempt %d: %w", id, err)
	}
	damaged := func(cause error) error {
		return fmt.Errorf("attempt %d in %s is damaged: %w; run 'tailgate check'", id, s.name, cause)
	}
	if err := errors.Join(json.Unmarshal(task, &trace.Task), trace.Task.Validate()); err != nil {
		return trace, damaged(err)
	}
	const likelyTicks = 1 << 20
	trace.States = make([]sim.State, 0, min(max(count, 0), likelyTicks))
	var state sim.State
	fields := stateFields(&state)
	err = eachRow(tx, func(rows *sql.Rows) error {
		if err := rows.Scan(fields...); err != nil {
			return damaged(err)
		}
		if err := canFollow(trace, state); err != nil {
			return damaged(err)
		}
		trace.States = append(trace.States, state)
		return nil
	}, `SELECT `+stateColumns+` FROM ticks WHERE attempt_id = ? ORDER BY tick`, id)
	return trace, err
}

func canFollow(trace sim.Trace, next sim.State) error {
	if n := len(trace.States); n > 0 && next.Tick != trace.States[n-1].Tick+1 {
		return fmt.Errorf("tick %d is missing", trace.States[n-1].Tick+1)
	}
	if next.Tick < 0 || next.Maneuver < 0 || int(next.Maneuver) >= len(trace.Task.Maneuvers) {
		return fmt.Errorf("tick %d with maneuver %d cannot occur", next.Tick, next.Maneuver)
	}
	return nil
}

// Ticks loads everything recorded at each tick of an attempt.
func (s *Store) Ticks(ctx context.Context, id AttemptID) (ticks []Tick, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		ticks, err = loadTicks(tx, id)
		return err
	})
	return ticks, err
}

func loadTicks(tx *sql.Tx, id AttemptID) ([]Tick, error) {
	return queryTicks(tx, `attempt_id = ? ORDER BY tick`, id)
}

func queryTicks(tx *sql.Tx, where string, args ...any) ([]Tick, error) {
	var ticks []Tick
	var t Tick
	var clockS, inputAgeS sql.NullFloat64
	var wheel, throttle, brake sql.NullInt64
	fields := append(stateFields(&t.State), &t.Controls.WheelRad, &t.Controls.Throttle, &t.Controls.Brake, &clockS, &inputAgeS, &wheel, &throttle, &brake)
	err := eachRow(tx, func(rows *sql.Rows) error {
		err := rows.Scan(fields...)
		t.ClockS, t.InputAgeS, t.Derived = clockS.Float64, inputAgeS.Float64, !clockS.Valid
		t.Raw = RawAxes{Present: wheel.Valid, Wheel: int(wheel.Int64), Throttle: int(throttle.Int64), Brake: int(brake.Int64)}
		ticks = append(ticks, t)
		return err
	}, `SELECT `+tickColumns+` FROM ticks WHERE `+where, args...)
	return ticks, err
}

// Frames loads the timing of each picture shown in an attempt.
func (s *Store) Frames(ctx context.Context, id AttemptID) (frames []Frame, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		frames, err = loadFrames(tx, id)
		return err
	})
	return frames, err
}

func loadFrames(tx *sql.Tx, id AttemptID) (frames []Frame, err error) {
	err = eachRow(tx, func(rows *sql.Rows) error {
		var f Frame
		err := rows.Scan(&f.Tick, &f.IntervalS, &f.InputAgeS)
		frames = append(frames, f)
		return err
	}, `SELECT tick, interval_s, coalesce(input_age_s, 0) FROM frames WHERE attempt_id = ? ORDER BY frame`, id)
	return frames, err
}

// Events loads the events and answers of a participant's whole session, in order.
func (s *Store) Events(ctx context.Context, participant string) (events []Event, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		events, err = loadEvents(tx, normalID(participant))
		return err
	})
	return events, err
}

func loadEvents(tx *sql.Tx, participant string) (events []Event, err error) {
	err = eachRow(tx, func(rows *sql.Rows) error {
		var e Event
		err := rows.Scan(&e.Attempt, &e.Kind, &e.Tick, &e.ClockS, &e.Detail, &e.Question, &e.QuestionText, &e.Value)
		events = append(events, e)
		return err
	}, `SELECT coalesce(attempt_id, 0), kind, tick, clock_s, detail, coalesce(question, ''), coalesce(question_text, ''), coalesce(value, 0)
		FROM events WHERE session_id = (SELECT id FROM sessions WHERE participant = ?) ORDER BY id`, participant)
	return events, err
}

// number reads NaN as 0, as the simulation does with a control. SQLite would store it as NULL.
func number(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return value
}

// measured stores an input age that was not measured as NULL, so that nobody takes it for no delay.
func measured(ageS float64) sql.NullFloat64 { return sql.NullFloat64{Float64: ageS, Valid: ageS > 0} }

// execEach runs one statement for each item.
func execEach[Item any](tx *sql.Tx, statement string, items []Item, values func(int, Item) []any) (err error) {
	if len(items) == 0 {
		return nil
	}
	insert, err := tx.Prepare(statement)
	if err != nil {
		return err
	}
	for i := 0; i < len(items) && err == nil; i++ {
		_, err = insert.Exec(values(i, items[i])...)
	}
	return errors.Join(err, insert.Close())
}

// insertTicks passes over a tick that cannot be stored, so that it cannot hold up all later ones. [Store.Check] finds the gap.
func insertTicks(tx *sql.Tx, id AttemptID, ticks []Tick) error {
	const cuePlace = 13
	values := make([]any, 0, 22)
	err := execEach(tx, `INSERT OR IGNORE INTO ticks (attempt_id, `+tickColumns+`) VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)`, ticks, func(_ int, t Tick) []any {
		f, l, c := t.State.Follower, t.State.Leader, t.Controls
		values = append(values[:0], int64(id), int64(t.State.Tick), int64(t.State.Maneuver), f.XM, f.YM, f.HeadingRad, f.SpeedMps, f.SteerRad,
			l.XM, l.VxMps, l.YM, l.VyMps, l.AyMps2, nil, number(c.WheelRad), number(c.Throttle), number(c.Brake))
		if t.State.Cue.Shown {
			values[cuePlace] = t.State.Cue.Chance
		}
		if t.Derived {
			values = append(values, nil, nil)
		} else {
			values = append(values, number(t.ClockS), measured(t.InputAgeS))
		}
		if t.Raw.Present {
			return append(values, int64(t.Raw.Wheel), int64(t.Raw.Throttle), int64(t.Raw.Brake))
		}
		return append(values, nil, nil, nil)
	})
	if err != nil || len(ticks) == 0 {
		return err
	}
	_, err = tx.Exec(`UPDATE attempts SET ticks = ticks + ? WHERE id = ?`, len(ticks), id)
	return err
}

// insertRows stores all the ticks and frames of an attempt.
func insertRows(tx *sql.Tx, id AttemptID, ticks []Tick, frames []Frame) error {
	if err := insertTicks(tx, id, ticks); err != nil {
		return err
	}
	return insertFrames(tx, id, 0, frames)
}

func insertFrames(tx *sql.Tx, id AttemptID, first int, frames []Frame) error {
	return execEach(tx, `INSERT OR IGNORE INTO frames VALUES (?, ?, ?, ?, ?)`, frames, func(i int, f Frame) []any {
		return []any{int64(id), first + i, f.Tick, number(f.IntervalS), measured(f.InputAgeS)}
	})
}

// insertEvents gives the attempt id to each event that names none.
func insertEvents(tx *sql.Tx, sessionID int64, id AttemptID, events []Event) error {
	return execEach(tx, `INSERT INTO events (session_id, attempt_id, kind, tick, clock_s, detail, question, question_text, value)
		VALUES (?1, (SELECT id FROM attempts WHERE id = ?2 AND session_id = ?1), ?3, ?4, ?5, ?6, ?7, ?8, ?9)`, events, func(_ int, e Event) []any {
		if e.Attempt == 0 {
			e.Attempt = id
		}
		values := []any{sessionID, e.Attempt, e.Kind, e.Tick, number(e.ClockS), e.Detail}
		if e.Kind == EventAnswer {
			return append(values, e.Question, e.QuestionText, number(e.Value))
		}
		return append(values, nil, nil, nil)
	})
}
