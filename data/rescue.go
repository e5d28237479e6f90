package data

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mattn/go-sqlite3"
)

const (
	rescueInfix = "-rescue-"
	// rescueFolderVariable names the environment variable that says where a rescue file goes when it cannot go beside the study.
	rescueFolderVariable = "TAILGATE_RESCUE_DIR"
)

// RescuedTo returns the rescue file in which this session and its [Store] have gone on, or "".
// That happens when the study's file is replaced, moved or deleted, and when it still cannot be written at [Recorder.Close].
func (r *Recorder) RescuedTo() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.rescuedTo
}

// RescueNotice says why there is a rescue file and what to do with it, or returns "".
func (r *Recorder) RescueNotice() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.rescueNotice
}

// rescueFolders lists the places for a study's rescue file, best first. The later ones may be on other disks.
func rescueFolders(studyPath string) []string {
	folders := []string{filepath.Dir(studyPath)}
	if chosen, err := filepath.Abs(os.Getenv(rescueFolderVariable)); err == nil && os.Getenv(rescueFolderVariable) != "" {
		return append(folders, chosen)
	}
	if home, err := os.UserHomeDir(); err == nil {
		folders = append(folders, filepath.Join(home, "tailgate-rescue"))
	}
	return append(folders, os.TempDir())
}

func rescuePrefix(studyPath string) string {
	return strings.TrimSuffix(filepath.Base(studyPath), filepath.Ext(studyPath)) + rescueInfix
}

// followStudy makes sure that the next commit goes to a file that can be found again.
func (r *Recorder) followStudy(ctx context.Context) error {
	s := r.store
	s.mu.RLock()
	path, name := s.path, s.name
	if path == r.home && s.watch.look() == inPlace {
		r.overwrite.look(&s.studyFile)
	}
	found := s.watch.look()
	s.mu.RUnlock()
	switch {
	case path != r.home: // another recorder has moved the store
		return r.moveInto(ctx, s, "the study had to be left")
	case found != inPlace:
		return r.rescue(ctx, fmt.Sprintf("%s %s during the session", name, found), rescueFolders(path))
	}
	return nil
}

// readBack fails if the session's ticks can no longer be read, as when the file was damaged in a way that went unnoticed.
func (r *Recorder) readBack(ctx context.Context) error {
	s := r.store
	s.mu.RLock()
	defer s.mu.RUnlock()
	var ticks int
	err := s.readers.QueryRowContext(ctx, `SELECT count(*) FROM ticks WHERE attempt_id IN (SELECT id FROM attempts WHERE session_id = ?)`, r.session.id).Scan(&ticks)
	if sqliteCode(err) != sqlite3.ErrCorrupt {
		return nil
	}
	return s.explain(err)
}

// rescue moves the store to a new file in the first folder that has room. The file gets the whole study,
// from the open connection, or where that fails this sitting alone, from memory.
func (r *Recorder) rescue(ctx context.Context, cause string, folders []string) (err error) {
	s := r.store
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.path != r.home {
		return errDisplaced // another recorder came first
	}
	for _, folder := range folders {
		for _, whole := range []bool{true, false} {
			if whole && s.watch.look() == overwritten {
				continue
			}
			var target *Store
			if target, err = s.newRescueFile(ctx, folder, whole); err != nil {
				continue
			}
			if err = r.moveInto(ctx, target, cause); err != nil {
				err = errors.Join(err, target.Close(), os.Remove(target.path))
				continue
			}
			_ = s.close() // nothing in the old file is needed now
			s.studyFile, s.rescued = target.studyFile, true
			return nil
		}
	}
	return fmt.Errorf("%s, and no rescue file could be written: %w", cause, err)
}

func (s *Store) newRescueFile(ctx context.Context, folder string, whole bool) (*Store, error) {
	// The study's own folder is not made again: it may be on its way back.
	if folder != filepath.Dir(s.path) {
		_ = os.MkdirAll(folder, 0o700) // the next call reports a failure
	}
	file, err := os.CreateTemp(folder, rescuePrefix(s.path)+time.Now().Format("20060102-1504")+"-*.db")
	if err != nil {
		return nil, err
	}
	if err = file.Close(); err == nil && whole {
		_, err = s.writer.Exec(`VACUUM INTO ?`, file.Name())
	}
	var target *Store
	if err == nil {
		target, err = locate(file.Name())
	}
	if err == nil {
		err = target.open(ctx, true)
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(file.Name()))
	}
	return target, nil
}

// moveInto writes to a rescue file all that it lacks of this sitting, and marks the session as live there.
func (r *Recorder) moveInto(ctx context.Context, target *Store, cause string) error {
	var lock *sessionLock
	var added map[*liveAttempt]AttemptID
	alone := false
	err := target.writeWithin(ctx, recorderPatience, func(tx *sql.Tx) error {
		batches := r.writing
		there, err := column[int64](tx, `SELECT id FROM sessions WHERE identity = ?`, r.session.Identity)
		if alone = len(there) == 0; err == nil && alone {
			batches = slices.Concat(r.saved, r.writing)
			_, err = insertParticipant(tx, r.session)
		}
		if err == nil {
			added, err = r.insertAll(tx, batches, alone)
		}
		if err == nil {
			lock, err = target.lock(r.session.id)
		}
		return err
	})
	if err != nil {
		return errors.Join(err, lock.release())
	}
	_ = r.lock.release() // its folder may be gone
	holds, rest := "the whole study", ""
	if alone {
		holds = "this session alone"
		if backup := newestBackup(r.home); backup != "" {
			rest = fmt.Sprintf(" (if earlier sessions are missing, merge the backup %s too)", backup)
		}
	}
	r.lock, r.home, r.overwrite = lock, target.path, overwriteWatch{session: r.session, ticks: -1}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.committed(added)
	r.rescuedTo = target.path
	r.rescueNotice = fmt.Sprintf("%s, so %s is saved in the rescue file %s%s; bring it home with: tailgate merge \"%[3]s\" --db \"%[5]s\"",
		cause, holds, target.path, rest, r.study)
	return nil
}
