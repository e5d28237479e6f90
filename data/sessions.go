package data

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Sessions returns the sessions of the participants named, or with none named all of them, oldest first.
func (s *Store) Sessions(ctx context.Context, participants ...string) ([]Session, error) {
	sessions, err := s.sessions(ctx, participants)
	// A session that ended well between the reading of its rows and of its lock looks abandoned, but only once.
	if slices.ContainsFunc(sessions, func(session Session) bool { return session.abandoned }) {
		return s.sessions(ctx, participants)
	}
	return sessions, err
}

func (s *Store) sessions(ctx context.Context, participants []string) (sessions []Session, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		sessions, err = s.loadSessions(tx, participants)
		return err
	})
	return sessions, err
}

func (s *Store) loadSessions(tx *sql.Tx, participants []string) (sessions []Session, err error) {
	if len(participants) == 0 {
		if participants, err = allIDs(tx); err != nil {
			return nil, err
		}
	}
	seen, protocols := map[int64]bool{}, interner{}
	for _, typed := range participants {
		session, err := s.loadSession(tx, typed)
		if err != nil {
			return sessions, err
		}
		if session.Protocol = protocols.share(session.Protocol); !seen[session.id] {
			sessions, seen[session.id] = append(sessions, session), true
		}
	}
	return sessions, nil
}

// allIDs returns every participant's ID, oldest session first.
func allIDs(tx *sql.Tx) ([]string, error) {
	return column[string](tx, `SELECT participant FROM sessions ORDER BY id`)
}

// Session returns one participant's session. An unknown ID is an error.
func (s *Store) Session(ctx context.Context, participant string) (Session, error) {
	sessions, err := s.Sessions(ctx, participant)
	if err != nil {
		return Session{}, err
	}
	return sessions[0], nil
}

// interner keeps one copy of a text that many sessions share.
type interner map[string]string

func (in interner) share(text string) string {
	if _, known := in[text]; !known {
		in[text] = text
	}
	return in[text]
}

func (s *Store) loadSession(tx *sql.Tx, typed string) (Session, error) {
	id, err := s.knownID(tx, typed)
	if err != nil {
		return Session{}, err
	}
	session, err := loadSessionRow(tx, id)
	if err != nil {
		return session, err
	}
	session.Live = s.isLive(session.id)
	err = errors.Join(session.loadAttempts(tx), session.loadGhosts(tx), session.loadFlags(tx), session.loadNotes(tx), session.loadAttributes(tx))
	if err == nil && s.version1 != nil {
		err = s.version1.complete(tx, &session)
	}
	return session, err
}

func loadSessionRow(tx *sql.Tx, id string) (session Session, err error) {
	session.Participant = id
	var conditions []byte
	err = tx.QueryRow(`SELECT id, source, driver, protocol, seed, conditions, order_row, version, started_at, finished,
		coalesce(excluded_because, ''), identity, history
		FROM sessions JOIN participants USING (participant) WHERE participant = ?`, session.Participant).Scan(
		&session.id, &session.Source, &session.Driver, &session.Protocol, &session.Seed, &conditions, &session.OrderRow,
		&session.Version, stamped{&session.StartedAt}, &session.Finished, &session.ExcludedBecause, &session.Identity, &session.History)
	if err != nil {
		return session, err
	}
	return session, json.Unmarshal(conditions, &session.Conditions)
}

func (session *Session) loadAttempts(tx *sql.Tx) error {
	return eachRow(tx, func(rows *sql.Rows) error {
		var a Attempt
		var task []byte
		err := rows.Scan(&a.ID, &a.Condition, &a.Phase, &a.Number, &a.Role, &a.Status, &a.Ticks, &task, &a.Script, &a.ScriptSeed, &a.ScriptSeenBefore,
			&a.Source, &a.Device, &a.Calibration, &a.Version, stamped{&a.StartedAt},
			&a.Timing.RefreshPeriodS, &a.Timing.Frames, &a.Timing.DroppedFrames, &a.Timing.Poor, &a.Timing.RenderScale, &a.Used, &a.Imported)
		if err != nil {
			return err
		}
		if a.Status == StatusRunning && !session.Live {
			a.Status, session.abandoned = StatusInterrupted, true
		}
		err = json.Unmarshal(task, &a.Task)
		session.Attempts = append(session.Attempts, a)
		return err
	}, `SELECT id, condition, phase, attempt, role, status, ticks, task, script, script_seed, script_seen_before,
		source, device, calibration, version, started_at, refresh_period_s, frames, dropped_frames, poor_timing, render_scale, used, import_digest IS NOT NULL
		FROM phases WHERE session_id = ? ORDER BY id`, session.id)
}

func (session *Session) loadGhosts(tx *sql.Tx) error {
	return eachRow(tx, func(rows *sql.Rows) error {
		var id AttemptID
		var g Ghost
		if err := rows.Scan(&id, &g.Participant, &g.Condition, &g.Model, &g.Mode); err != nil {
			return err
		}
		if i := slices.IndexFunc(session.Attempts, func(a Attempt) bool { return a.ID == id }); i >= 0 {
			session.Attempts[i].Ghosts = append(session.Attempts[i].Ghosts, g)
		}
		return nil
	}, `SELECT a.id, coalesce(g.participant, ''), g.condition, g.model, g.mode
		FROM attempts a JOIN ghosts g ON g.attempt_id = a.id WHERE a.session_id = ? ORDER BY g.id`, session.id)
}

func (session *Session) loadNotes(tx *sql.Tx) error {
	return eachRow(tx, func(rows *sql.Rows) error {
		var note Note
		err := rows.Scan(stamped{&note.WrittenAt}, &note.Text)
		session.Notes = append(session.Notes, note)
		return err
	}, `SELECT written_at, text FROM notes WHERE participant = ? ORDER BY id`, session.Participant)
}

func insertSession(tx *sql.Tx, session Session) (id int64, err error) {
	conditions, err := json.Marshal(append([]string{}, session.Conditions...))
	if err != nil {
		return 0, err
	}
	err = tx.QueryRow(`INSERT INTO sessions (id, participant, source, driver, protocol, seed, conditions, order_row, version, started_at, finished, identity)
		VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
		session.id, session.Participant, session.Source, session.Driver, session.Protocol, strconv.FormatUint(session.Seed, 10), string(conditions),
		session.OrderRow, session.Version, stamp(session.StartedAt), session.Finished, cmp.Or(session.Identity, newIdentity())).Scan(&id)
	return id, err
}

// insertAttempt adds an attempt with no ticks yet, under a new ID if it has none. digest is "" unless it is imported.
func insertAttempt(tx *sql.Tx, sessionID int64, a Attempt, digest string) (id AttemptID, err error) {
	task, err := json.Marshal(a.Task)
	if err != nil {
		return 0, err
	}
	err = tx.QueryRow(`INSERT INTO attempts (id, session_id, condition, phase, attempt, role, status, ticks, task, script, script_seed, script_seen_before,
		source, device, calibration, version, started_at, refresh_period_s, frames, dropped_frames, poor_timing, render_scale, import_digest)
		VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, 0, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, '')) RETURNING id`,
		a.ID, sessionID, a.Condition, a.Phase, a.Number, a.Role, a.Status, string(task), a.Script, strconv.FormatUint(a.ScriptSeed, 10), a.ScriptSeenBefore,
		a.Source, a.Device, a.Calibration, a.Version, stamp(a.StartedAt),
		a.Timing.RefreshPeriodS, a.Timing.Frames, a.Timing.DroppedFrames, a.Timing.Poor, number(a.Timing.RenderScale), digest).Scan(&id)
	if err != nil {
		return 0, err
	}
	if err := insertGhosts(tx, id, a.Ghosts); err != nil {
		return 0, err
	}
	return id, insertFlags(tx, id, a.Flags...)
}

func insertGhosts(tx *sql.Tx, id AttemptID, ghosts []Ghost) error {
	return execEach(tx, `INSERT INTO ghosts (attempt_id, participant, condition, model, mode)
		VALUES (?, (SELECT participant FROM participants WHERE participant = ?), ?, ?, ?)`, ghosts, func(_ int, g Ghost) []any {
		return []any{id, normalID(g.Participant), g.Condition, g.Model, g.Mode}
	})
}

// Subject is what an analysis treats as one driver: a participant in one condition.
type Subject struct {
	Participant string
	Condition   string // "" for none
	Simulated   bool
	// Excluded subjects are left out of analyses. ExcludedBecause gives the reason.
	Excluded        bool
	ExcludedBecause string
	Protocol        string // the session's, as TOML
}

// Label is "ID", or "ID:condition".
func (s Subject) Label() string {
	if s.Condition == "" {
		return s.Participant
	}
	return s.Participant + ":" + s.Condition
}

// Subjects resolves what the user typed, in that order: "ID:condition", or "ID" for all of its conditions.
// With nothing typed it returns everybody, oldest first. Excluded subjects are returned too, and marked.
func (s *Store) Subjects(ctx context.Context, typed ...string) ([]Subject, error) {
	var subjects []Subject
	err := s.read(ctx, func(tx *sql.Tx) (err error) {
		if len(typed) == 0 {
			subjects, err = loadSubjects(tx, "TRUE")
			return err
		}
		seen := map[string]bool{}
		for _, label := range typed {
			named, err := s.resolve(tx, label)
			if err != nil {
				return err
			}
			for _, subject := range named {
				if !seen[subject.Label()] {
					subjects, seen[subject.Label()] = append(subjects, subject), true
				}
			}
		}
		return nil
	})
	return subjects, err
}

func (s *Store) resolve(tx *sql.Tx, label string) ([]Subject, error) {
	typedID, condition, hasCondition := strings.Cut(label, ":")
	id, err := s.knownID(tx, typedID)
	if err != nil {
		return nil, err
	}
	subjects, err := loadSubjects(tx, "participant = ?", id)
	if err != nil || !hasCondition {
		return subjects, err
	}
	labels := make([]string, len(subjects))
	for i, subject := range subjects {
		if normalID(subject.Condition) == normalID(condition) {
			return subjects[i : i+1], nil
		}
		labels[i] = subject.Label()
	}
	return nil, fmt.Errorf("%q has no condition %q; use %s", id, condition, strings.Join(labels, " or "))
}

// loadSubjects gives a session one subject for each condition with a train or test phase, and one anyway if there is none.
// Conditions come by name, so that they line up across participants whatever order each drove them in.
func loadSubjects(tx *sql.Tx, where string, args ...any) ([]Subject, error) {
	var subjects []Subject
	protocols := interner{}
	err := eachRow(tx, func(rows *sql.Rows) error {
		var s Subject
		err := rows.Scan(&s.Participant, &s.Condition, &s.Simulated, &s.Excluded, &s.ExcludedBecause, &s.Protocol)
		s.Protocol = protocols.share(s.Protocol)
		subjects = append(subjects, s)
		return err
	}, `SELECT participant, coalesce(a.condition, ''), s.source = 'simulated', excluded_because IS NOT NULL, coalesce(excluded_because, ''), protocol
		FROM sessions s JOIN participants USING (participant) LEFT JOIN attempts a ON a.session_id = s.id AND a.role IN ('train', 'test')
		WHERE `+where+` GROUP BY s.id, a.condition ORDER BY s.id, a.condition`, args...)
	return subjects, err
}
