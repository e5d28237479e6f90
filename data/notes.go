package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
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
