package data

import (
	"context"
	"database/sql"
	"fmt"
	"regexp"
)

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
		if err := setID(tx, id, newID); err != nil {
			return err
		}
		return rewriteProtocols(tx, func(protocol string) string { return renameGhosts(protocol, map[string]string{id: newID}) })
	})
}

func setID(tx *sql.Tx, id, newID string) error {
	_, err := tx.Exec(`UPDATE participants SET participant = ?, folded = ? WHERE participant = ?`, newID, foldID(newID), id)
	return err
}

// ghostID finds where a protocol names a ghost by its participant.
var ghostID = regexp.MustCompile(`(\b(?:participant|label) *= *["'])([^"':\n]+)`)

// renameGhosts makes all the changes at once, so that two IDs can swap.
func renameGhosts(protocol string, newIDs map[string]string) string {
	return ghostID.ReplaceAllStringFunc(protocol, func(mention string) string {
		parts := ghostID.FindStringSubmatch(mention)
		if newID, renamed := newIDs[parts[2]]; renamed {
			return parts[1] + newID
		}
		return mention
	})
}

func rewriteProtocols(tx *sql.Tx, rewrite func(protocol string) string) error {
	rewritten := map[int64]string{}
	err := eachRow(tx, func(rows *sql.Rows) error {
		var id int64
		var protocol string
		err := rows.Scan(&id, &protocol)
		if text := rewrite(protocol); text != protocol {
			rewritten[id] = text
		}
		return err
	}, `SELECT id, protocol FROM sessions`)
	if err != nil {
		return err
	}
	for id, text := range rewritten {
		if err := setProtocol(tx, id, text); err != nil {
			return err
		}
	}
	return nil
}

func setProtocol(tx *sql.Tx, sessionID int64, protocol string) error {
	_, err := tx.Exec(`UPDATE sessions SET protocol = ? WHERE id = ?`, protocol, sessionID)
	return err
}
