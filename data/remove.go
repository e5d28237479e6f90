package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mattn/go-sqlite3"
)

// Remove erases a participant, every result that their attempts went into, and their name from other people's
// ghosts and protocols. It then runs [Store.Purge], so that no byte of them is left in the file, its backups or its rescue files.
// It returns the participants whose notes still mention the ID, since those are the lab's own words.
func (s *Store) Remove(ctx context.Context, participant string) (mentionedBy []string, err error) {
	err = s.writeFor(ctx, participant, func(tx *sql.Tx, id string) error {
		if err := s.refuseAnyLive(tx); err != nil {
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
		return mentionedBy, fmt.Errorf("the records are removed, but traces of them may remain until you run 'tailgate check --purge': %w", err)
	}
	return mentionedBy, nil
}

func erase(tx *sql.Tx, id string) error {
	session, err := loadSessionRow(tx, id)
	if err != nil {
		return err
	}
	digests, err := importDigests(tx, session.id)
	if err != nil {
		return err
	}
	err = execEach(tx, `INSERT OR IGNORE INTO removed VALUES (?)`, tombstones(session, digests), func(_ int, hash string) []any { return []any{hash} })
	if err != nil {
		return err
	}
	if _, err := tx.Exec(`DELETE FROM results WHERE id IN (
		SELECT result_id FROM result_sources WHERE attempt_id IN (SELECT id FROM attempts WHERE session_id = ?))`, session.id); err != nil {
		return err
	}
	if _, err := tx.Exec(`DELETE FROM participants WHERE participant = ?`, id); err != nil {
		return err
	}
	return rewriteProtocols(tx, func(protocol string) string { return withoutGhost(protocol, id) })
}

// withoutGhost takes an ID out of a protocol, which may name a ghost by it or by a model file that export named after it.
func withoutGhost(protocol, id string) string {
	if !strings.Contains(protocol, id) {
		return protocol
	}
	modelFile := regexp.MustCompile(`(\bfile *= *["'](?:[^"'\n]*[/\\])?)` + regexp.QuoteMeta(id) + `([@.])`)
	return renameGhosts(modelFile.ReplaceAllString(protocol, "${1}removed${2}"), map[string]string{id: "removed"})
}

// importDigests returns the digest of each of a session's attempts in the order driven, or "" for one that was not imported.
func importDigests(tx *sql.Tx, sessionID int64) ([]string, error) {
	return column[string](tx, `SELECT coalesce(import_digest, '') FROM attempts WHERE session_id = ? ORDER BY id`, sessionID)
}

// tombstones are the hashes by which a removed session is known again. One that was imported from positions has
// another identity in each study that imported it, so its digests count too.
func tombstones(session Session, digests []string) []string {
	hashes := []string{hashOf(session.Identity, identityBytes)}
	for _, digest := range digests {
		if digest != "" && session.Driver == "" {
			hashes = append(hashes, hashOf(digest, identityBytes))
		}
	}
	return hashes
}

func wasRemoved(tx *sql.Tx, session Session, digests []string) (bool, error) {
	for _, hash := range tombstones(session, digests) {
		if found, err := column[string](tx, `SELECT hash FROM removed WHERE hash = ?`, hash); err != nil || len(found) > 0 {
			return err == nil, err
		}
	}
	return false, nil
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
// It erases everybody who was removed from the study's backups and rescue files too.
func (s *Store) Purge(ctx context.Context) error {
	if s.unwritable != nil {
		return s.unwritable
	}
	err := s.rewrite(ctx)
	// A backup under way may hold them, and cannot be completed once its draft is gone.
	for _, draft := range filesIn(backupFolder(s.path), backupPrefix, draftSuffix) {
		err = errors.Join(err, os.Remove(draft))
	}
	if _, unlisted := os.ReadDir(backupFolder(s.path)); errors.Is(unlisted, fs.ErrPermission) {
		err = errors.Join(err, unlisted)
	}
	backups := backupsOf(s.path)
	copies := slices.Clone(backups)
	for _, folder := range rescueFolders(s.path) {
		copies = append(copies, filesIn(folder, rescuePrefix(s.path), ".db")...)
	}
	for _, path := range copies {
		if failure := s.purgeCopy(ctx, path, slices.Contains(backups, path)); failure != nil {
			err = errors.Join(err, fmt.Errorf("cannot erase from the copy %s; mend that or delete it (%w)", path, failure))
		}
	}
	return err
}

// purgeCopy erases from another file those who were removed from this one. A rescue file may belong to another
// study of the same name, so it is opened for writing only if it holds one of them.
func (s *Store) purgeCopy(ctx context.Context, path string, isBackup bool) error {
	var ids []string
	err := readUntouched(ctx, path, func(other *Store, theirs *sql.Tx) error {
		sessions, err := other.loadSessions(theirs, nil)
		if err != nil {
			return err
		}
		return s.read(ctx, func(tx *sql.Tx) error {
			for _, session := range sessions {
				removed, err := wasRemoved(tx, session, nil)
				if err == nil && !removed && isBackup && len(session.Attempts) == 0 {
					// A session that ended before its first phase was begun again under another identity.
					_, err = s.knownID(tx, session.Participant)
					removed = errors.Is(err, errUnknownID)
				}
				if removed {
					ids = append(ids, session.Participant)
				} else if err != nil {
					return err
				}
			}
			return nil
		})
	})
	if err != nil || len(ids) == 0 && !isBackup {
		return err
	}
	other, err := Open(ctx, path)
	if err != nil {
		return err
	}
	err = other.write(ctx, func(tx *sql.Tx) error {
		err := other.refuseAnyLive(tx)
		for i := 0; i < len(ids) && err == nil; i++ {
			err = erase(tx, ids[i])
		}
		return err
	})
	if err == nil {
		err = other.rewrite(ctx)
	}
	return errors.Join(err, other.Close())
}

// rewrite is needed although deleted rows are zeroed, since SQLite leaves copies behind when it moves rows between pages.
func (s *Store) rewrite(ctx context.Context) error {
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
