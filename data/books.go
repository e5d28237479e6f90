package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/mattn/go-sqlite3"
)

// maxNoteBytes limits a note or the reason for an exclusion.
const maxNoteBytes = 32_000

// AddNote attaches a remark to a participant.
func (s *Store) AddNote(ctx context.Context, participant, text string) error {
	text, err := cleanRemark("note", text)
	if err != nil {
		return err
	}
	return s.writeFor(ctx, participant, func(tx *sql.Tx, id string) error { return insertNotes(tx, id, Note{Text: text}) })
}

// Exclude leaves a participant out of analyses until [Store.Include]. A note keeps the history.
func (s *Store) Exclude(ctx context.Context, participant, reason string) error {
	reason, err := cleanRemark("reason", reason)
	if err != nil {
		return err
	}
	return s.writeFor(ctx, participant, func(tx *sql.Tx, id string) error { return changeExclusion(tx, id, reason, excludedEarlier) })
}

// Include undoes [Store.Exclude].
func (s *Store) Include(ctx context.Context, participant string) error {
	return s.writeFor(ctx, participant, func(tx *sql.Tx, id string) error { return changeExclusion(tx, id, "", includedAgain) })
}

// The notes that end an exclusion begin with these words, and [parseHistory] reads them.
const (
	excludedEarlier = "Excluded earlier because: "
	includedAgain   = "Included again after being excluded because: "
)

// changeExclusion keeps an earlier reason as a note that starts with preamble.
func changeExclusion(tx *sql.Tx, id, reason, preamble string) error {
	var earlier string
	err := tx.QueryRow(`SELECT coalesce(excluded_because, '') FROM participants WHERE participant = ?`, id).Scan(&earlier)
	if err == nil {
		err = recordChange(tx, id, exclusionField, earlier, reason)
	}
	if err == nil && earlier != "" {
		err = insertNotes(tx, id, Note{Text: preamble + earlier})
	}
	if err != nil {
		return err
	}
	return setExclusion(tx, id, reason)
}

// Rename corrects a participant's ID wherever the store keeps it.
func (s *Store) Rename(ctx context.Context, participant, newID string) error {
	newID, err := ParseID(newID)
	if err != nil {
		return err
	}
	return s.writeFor(ctx, participant, func(tx *sql.Tx, id string) error {
		if _, err := s.refuseLive(tx, id); err != nil {
			return err
		}
		holder, err := holderOf(tx, newID)
		if err != nil {
			return err
		}
		if holder != "" && holder != id {
			return fmt.Errorf("%q %w in %s, and two participants cannot be merged; choose another ID", holder, ErrHasData, s.name)
		}
		if err := recordChange(tx, id, idField, id, newID); err != nil {
			return err
		}
		if _, err := tx.Exec(`UPDATE participants SET participant = ?, folded = ? WHERE participant = ?`, newID, foldID(newID), id); err != nil {
			return err
		}
		return replaceInProtocols(tx, ghostIDPattern, id, newID)
	})
}

// Remove erases a participant, every result that their recordings went into, and their name from other
// people's ghosts and protocols. It then rewrites the file so that no byte of them is left in it or its log.
// It returns the participants whose notes still mention the ID, since those are the lab's own words.
func (s *Store) Remove(ctx context.Context, participant string) (mentionedBy []string, err error) {
	err = s.writeFor(ctx, participant, func(tx *sql.Tx, id string) error {
		// Rewriting the file would hold up a recording.
		everybody, err := column[string](tx, `SELECT participant FROM sessions`)
		for i := 0; i < len(everybody) && err == nil; i++ {
			_, err = s.refuseLive(tx, everybody[i])
		}
		if err != nil {
			return err
		}
		if err := erase(tx, id); err != nil {
			return err
		}
		mentionedBy, err = mentioning(tx, id)
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := s.Purge(context.WithoutCancel(ctx)); err != nil {
		return mentionedBy, fmt.Errorf("the records are removed, but traces of them may remain in the file until you run 'tailgate check --purge': %w", err)
	}
	return mentionedBy, nil
}

func erase(tx *sql.Tx, id string) error {
	if _, err := tx.Exec(`DELETE FROM results WHERE id IN (
		SELECT result_id FROM result_sources WHERE attempt_id IN (SELECT id FROM phases WHERE participant = ?))`, id); err != nil {
		return err
	}
	if _, err := tx.Exec(`DELETE FROM participants WHERE participant = ?`, id); err != nil {
		return err
	}
	if err := replaceInProtocols(tx, ghostFilePattern, id, "removed"); err != nil {
		return err
	}
	return replaceInProtocols(tx, ghostIDPattern, id, "removed")
}

// A protocol names a ghost by its participant, or by a model file that export named after them.
const (
	ghostIDPattern   = `(\b(?:participant|label) *= *["'])%s(["':])`
	ghostFilePattern = `(\bfile *= *["'](?:[^"'\n]*[/\\])?)%s([@.])`
)

func replaceInProtocols(tx *sql.Tx, pattern, id, replacement string) error {
	protocols, err := column[string](tx, `SELECT DISTINCT protocol FROM sessions WHERE instr(protocol, ?)`, id)
	if err != nil {
		return err
	}
	mention := regexp.MustCompile(fmt.Sprintf(pattern, regexp.QuoteMeta(id)))
	return execEach(tx, `UPDATE sessions SET protocol = ? WHERE protocol = ?`, protocols, func(_ int, protocol string) []any {
		return []any{mention.ReplaceAllString(protocol, "${1}"+replacement+"${2}"), protocol}
	})
}

func mentioning(tx *sql.Tx, id string) (participants []string, err error) {
	word := regexp.MustCompile(`(^|[^\pL\pN])` + regexp.QuoteMeta(id) + `($|[^\pL\pN])`)
	err = eachRow(tx, func(rows *sql.Rows) error {
		var participant, text string
		err := rows.Scan(&participant, &text)
		if word.MatchString(text) && !slices.Contains(participants, participant) {
			participants = append(participants, participant)
		}
		return err
	}, `SELECT participant, text FROM notes WHERE instr(text, ?1)
		UNION ALL SELECT participant, excluded_because FROM participants WHERE instr(excluded_because, ?1)`, id)
	return participants, err
}

// Purge rewrites the file and empties its log, so that nothing deleted can be read from either.
// Zeroing deleted rows is not enough, since SQLite leaves copies behind when it moves rows between pages.
func (s *Store) Purge(ctx context.Context) error {
	if s.unwritable != nil {
		return s.unwritable
	}
	const readerPatience = 10 * time.Second
	err := whileBusy(ctx, writePatience, func() error {
		_, err := s.writer.ExecContext(ctx, `VACUUM`)
		return err
	})
	if err != nil {
		return s.explain(err)
	}
	return s.explain(whileBusy(ctx, readerPatience, func() error {
		var blocked bool
		var pages, copied int
		if err := s.writer.QueryRowContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`).Scan(&blocked, &pages, &copied); err != nil || !blocked {
			return err
		}
		return sqlite3.Error{Code: sqlite3.ErrBusy}
	}))
}

// writeFor runs a transaction on a participant who must exist.
func (s *Store) writeFor(ctx context.Context, typed string, work func(tx *sql.Tx, id string) error) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		id, err := s.knownID(tx, typed)
		if err != nil {
			return err
		}
		return work(tx, id)
	})
}

func cleanRemark(what, text string) (string, error) {
	text = strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text))
	switch {
	case text == "":
		return "", errors.New("the " + what + " is empty; give some text")
	case len(text) > maxNoteBytes:
		return "", fmt.Errorf("the %s is over the limit of %d bytes; shorten it", what, maxNoteBytes)
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0):
		return "", errors.New("the " + what + " is not UTF-8 text; set the terminal to UTF-8")
	}
	return text, nil
}

func insertNotes(tx *sql.Tx, id string, notes ...Note) error {
	return execEach(tx, `INSERT INTO notes (participant, written_at, text) VALUES (?, ?, ?)`, notes, func(_ int, n Note) []any {
		return []any{id, stamp(n.WrittenAt), n.Text}
	})
}

func setExclusion(tx *sql.Tx, id, reason string) error {
	_, err := tx.Exec(`UPDATE participants SET excluded_because = nullif(?, '') WHERE participant = ?`, reason, id)
	return err
}
