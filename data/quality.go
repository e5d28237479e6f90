package data

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"tailgate/internal/words"
)

// Flag is something to know about an attempt before trusting it.
type Flag struct {
	// Name is poor_timing, script_seen_before, ghost_visible, the kind of event that was counted, or that of a stored flag.
	Name  string `json:"name"`
	Count int    `json:"count,omitempty"` // of events, or of places
	// Detail says what was found and where, for a stored flag.
	Detail string `json:"detail,omitempty"`
}

// String is the flag in words, such as "2 stalls".
func (f Flag) String() string {
	name := strings.ReplaceAll(f.Name, "_", " ")
	switch EventKind(f.Name) {
	case EventOffRoad:
		name = "road departure"
	case EventFocusLost:
		name = "focus change"
	}
	if f.Count == 0 {
		return name
	}
	return words.Count(f.Count, name)
}

// Flags returns an attempt's quality flags: the stored ones first, then those that follow from its timing, ghosts and events.
func (s *Store) Flags(ctx context.Context, a Attempt) ([]Flag, error) {
	flags := append([]Flag{}, a.Flags...)
	if a.Timing.Poor {
		flags = append(flags, Flag{Name: "poor_timing"})
	}
	if a.ScriptSeenBefore {
		flags = append(flags, Flag{Name: "script_seen_before"})
	}
	if len(a.Ghosts) > 0 {
		flags = append(flags, Flag{Name: "ghost_visible"})
	}
	err := s.read(ctx, func(tx *sql.Tx) error {
		return eachRow(tx, func(rows *sql.Rows) error {
			var f Flag
			err := rows.Scan(&f.Name, &f.Count)
			flags = append(flags, f)
			return err
		}, `SELECT kind, count(*) FROM events WHERE attempt_id = ? AND kind IN (?, ?, ?, ?, ?, ?, ?) GROUP BY kind ORDER BY kind`,
			a.ID, EventCollision, EventOffRoad, EventPause, EventStall, EventDisconnect, EventFocusLost, EventWriteFailure)
	})
	return flags, err
}

func (session *Session) loadFlags(tx *sql.Tx) error {
	return eachRow(tx, func(rows *sql.Rows) error {
		var id AttemptID
		var f Flag
		err := rows.Scan(&id, &f.Name, &f.Count, &f.Detail)
		if i := slices.IndexFunc(session.Attempts, func(a Attempt) bool { return a.ID == id }); i >= 0 {
			session.Attempts[i].Flags = append(session.Attempts[i].Flags, f)
		}
		return err
	}, `SELECT a.id, f.name, f.count, f.detail FROM attempts a JOIN flags f ON f.attempt_id = a.id WHERE a.session_id = ? ORDER BY f.id`, session.id)
}

func insertFlags(tx *sql.Tx, id AttemptID, flags ...Flag) error {
	return execEach(tx, `INSERT INTO flags (attempt_id, name, count, detail) VALUES (?, ?, ?, ?)`, flags, func(_ int, f Flag) []any {
		return []any{id, f.Name, f.Count, f.Detail}
	})
}
