package data

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
)

// Flag is something to know about an attempt before trusting it.
type Flag struct {
	// Name is poor_timing, script_seen_before, ghost_visible, or the kind of event that was counted.
	Name  string `json:"name"`
	Count int    `json:"count,omitempty"` // of events
}

// String is the flag in words, such as "2 stalls".
func (f Flag) String() string {
	words := strings.ReplaceAll(f.Name, "_", " ")
	switch EventKind(f.Name) {
	case EventOffRoad:
		words = "road departure"
	case EventFocusLost:
		words = "focus change"
	}
	switch f.Count {
	case 0:
		return words
	case 1:
		return "1 " + words
	}
	return fmt.Sprintf("%d %ss", f.Count, words)
}

// Flags returns an attempt's quality flags.
func (s *Store) Flags(ctx context.Context, a Attempt) ([]Flag, error) {
	flags := []Flag{}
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
