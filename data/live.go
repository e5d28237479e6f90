package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"

	"github.com/mattn/go-sqlite3"

	"tailgate/internal/files"
)

// sessionLock marks a session as live. It is an exclusive transaction on an empty database beside the study,
// which the system releases however the process ends, on every platform that SQLite runs on.
type sessionLock struct {
	path string
	db   *sql.DB
	tx   *sql.Tx
}

const liveSuffix = "-live-"

func (s *Store) lockPath(sessionID int64) string {
	return fmt.Sprintf("%s%s%d", s.path, liveSuffix, sessionID)
}

// lock must be called in a write transaction on the study, which keeps two processes from both getting it.
func (s *Store) lock(sessionID int64) (*sessionLock, error) {
	path := s.lockPath(sessionID)
	db := connect(path, "mode=rwc&_txlock=exclusive&_journal_mode=OFF&_busy_timeout=1000")
	tx, err := db.Begin()
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &sessionLock{path: path, db: db, tx: tx}, nil
}

func (l *sessionLock) release() error {
	if l == nil {
		return nil
	}
	// Removing the file first keeps the next session from locking a file that is about to go. Where an open file cannot be removed, remove it after.
	stillThere := os.Remove(l.path) != nil
	err := errors.Join(l.tx.Rollback(), l.db.Close())
	if stillThere {
		_ = os.Remove(l.path) // an unlocked file that stays means nothing
	}
	return err
}

func (s *Store) isLive(sessionID int64) bool {
	if !files.Exists(s.lockPath(sessionID)) {
		return false
	}
	db := connect(s.lockPath(sessionID), "mode=ro&_busy_timeout=0")
	_, err := db.Exec(`PRAGMA schema_version`)
	return sqliteCode(errors.Join(err, db.Close())) == sqlite3.ErrBusy
}

// refuseLive returns the id of a participant's session, unless it is being recorded.
func (s *Store) refuseLive(tx *sql.Tx, participant string) (sessionID int64, err error) {
	if err := tx.QueryRow(`SELECT id FROM sessions WHERE participant = ?`, participant).Scan(&sessionID); err != nil {
		return 0, err
	}
	if s.isLive(sessionID) {
		return 0, errRunning(participant)
	}
	return sessionID, nil
}

func errRunning(participant string) error {
	return fmt.Errorf("the session of %q is running now; wait for it to end", participant)
}

// refuseAnyLive is for work that would hold up a session.
func (s *Store) refuseAnyLive(tx *sql.Tx) error {
	everybody, err := allIDs(tx)
	for i := 0; i < len(everybody) && err == nil; i++ {
		_, err = s.refuseLive(tx, everybody[i])
	}
	return err
}

// markAbandoned stores what [Store.Sessions] shows anyway, for those who read the file with SQL.
// It neither waits nor fails, since the next program to open the file will try again.
func (s *Store) markAbandoned(ctx context.Context) {
	var dead []int64
	findDead := func(tx *sql.Tx) error {
		running, err := column[int64](tx, `SELECT DISTINCT session_id FROM attempts WHERE status = 'running'`)
		dead = nil
		for _, id := range running {
			if !s.isLive(id) {
				dead = append(dead, id)
			}
		}
		return err
	}
	if s.read(ctx, findDead) != nil || dead == nil {
		return
	}
	_ = s.writeWithin(ctx, 0, func(tx *sql.Tx) error {
		err := findDead(tx)
		for _, id := range dead {
			err = errors.Join(err, markInterrupted(tx, id))
			_ = os.Remove(s.lockPath(id))
		}
		return err
	})
}

func markInterrupted(tx *sql.Tx, sessionID int64) error {
	ids, err := column[AttemptID](tx, `UPDATE attempts SET status = 'interrupted' WHERE session_id = ? AND status = 'running' RETURNING id`, sessionID)
	if err != nil {
		return err
	}
	return flagNotFollowing(tx, ids...)
}
