package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// ErrHasData means that an ID is taken.
var ErrHasData = errors.New("already has data")

// StartSession stores a new session and returns its recorder. An ID with any recorded phase gives [ErrHasData].
// One whose session ended before its first phase starts afresh, and keeps its notes and attributes.
func (s *Store) StartSession(ctx context.Context, session Session) (*Recorder, error) {
	return s.StartAssigned(ctx, session, nil)
}

// StartAssigned is [Store.StartSession] for a session whose conditions depend on everybody else's. assign sets them
// while no other session can start, so two that start together see each other. It must not use the store.
func (s *Store) StartAssigned(ctx context.Context, session Session, assign func(session *Session, others []Session) error) (*Recorder, error) {
	id, err := ParseID(session.Participant)
	if err != nil {
		return nil, err
	}
	session.Participant, session.Finished, session.Identity, session.id = id, false, "", 0
	return s.record(ctx, id, func(tx *sql.Tx) error {
		if err := enrol(tx, id); err != nil {
			return err
		}
		if err := s.dropEmptySession(tx, id); err != nil {
			return err
		}
		if assign != nil {
			others, err := s.loadSessions(tx, nil)
			if err == nil {
				err = assign(&session, others)
			}
			if err != nil {
				return err
			}
		}
		if err := setAttributes(tx, id, session.Attributes); err != nil {
			return err
		}
		_, err := insertSession(tx, session)
		return err
	})
}

func (s *Store) dropEmptySession(tx *sql.Tx, participant string) error {
	sessionID, err := s.refuseLive(tx, participant)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	attempts, err := column[AttemptID](tx, `SELECT id FROM attempts WHERE session_id = ?`, sessionID)
	if err != nil {
		return err
	}
	if len(attempts) > 0 {
		return fmt.Errorf("%q %w in %s, which is never overwritten; choose another ID, or finish an interrupted session with --resume", participant, ErrHasData, s.name)
	}
	_, err = tx.Exec(`DELETE FROM sessions WHERE id = ?`, sessionID)
	return err
}

// ResumeSession returns a recorder for a stored session that is not live. [Recorder.Session] tells what is left to do.
func (s *Store) ResumeSession(ctx context.Context, participant string) (*Recorder, error) {
	return s.record(ctx, participant, func(tx *sql.Tx) error {
		id, err := s.knownID(tx, participant)
		if err != nil {
			return err
		}
		sessionID, err := s.refuseLive(tx, id)
		if err != nil {
			return err
		}
		return markInterrupted(tx, sessionID)
	})
}

// record takes the session's lock in the transaction that prepares it, so that no other process can come between.
func (s *Store) record(ctx context.Context, participant string, prepare func(*sql.Tx) error) (*Recorder, error) {
	var session Session
	var lock *sessionLock
	err := s.write(ctx, func(tx *sql.Tx) (err error) {
		if err = prepare(tx); err != nil {
			return err
		}
		if session, err = s.loadSession(tx, participant); err != nil {
			return err
		}
		if session.Source == SourceImport {
			return fmt.Errorf("%q was imported, so there is no session to go on with; choose another ID", session.Participant)
		}
		if lock == nil {
			lock, err = s.lock(session.id)
		}
		return err
	})
	if err != nil {
		return nil, errors.Join(err, lock.release())
	}
	return newRecorder(s, session, lock), nil
}
