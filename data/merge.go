package data

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"

	"tailgate/internal/files"
	"tailgate/internal/words"
)

// Merge brings in all that another study has and this one lacks, in one transaction. The other is only read, whatever
// its version. A session is known by its identity, so merging again brings only what has changed. If two different
// people have one ID, the error is [ErrHasData].
func (s *Store) Merge(ctx context.Context, path string, naming Naming) (arrivals []Arrival, err error) {
	if s.unwritable != nil {
		return nil, s.unwritable
	}
	err = readUntouched(ctx, path, func(other *Store, theirs *sql.Tx) error {
		if sameFile(s.path, other.path) {
			return fmt.Errorf("%s is the study itself; name another, or give --db for the one to merge into", path)
		}
		source := mergeSource{Store: other, tx: theirs}
		// SQLite copies rows many times faster by itself. But a log without its index can be read only by a connection of its own.
		if mode := other.readMode(); mode != soleReaderMode {
			if _, err := s.writer.Exec(`ATTACH ? AS other`, fileURI(other.path, mode)); err != nil {
				return source.blame(err)
			}
			source.attached = true
			defer func() { _, _ = s.writer.Exec(`DETACH other`) }() // at the latest, closing does it
		}
		return s.write(ctx, func(tx *sql.Tx) error {
			r := s.newReceiver(tx, naming)
			err := source.mergeInto(ctx, r)
			arrivals = r.arrivals
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return arrivals, nil
}

// readUntouched gives work one view of another study, which is neither migrated nor changed in any other way.
func readUntouched(ctx context.Context, path string, work func(other *Store, tx *sql.Tx) error) error {
	notAStudy := fmt.Errorf("%s %w; for an export or other CSV, use 'tailgate import'", path, errForeign)
	info, err := os.Stat(path)
	if err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return notAStudy
	}
	other, err := locate(path)
	if err != nil {
		return err
	}
	if other.unwritable = fmt.Errorf("%s is only being read", path); !files.Exists(other.path + "-wal") {
		other.unlocked = info
	}
	if err := other.open(ctx, false); errors.Is(err, ErrNoStudy) || errors.Is(err, errForeign) {
		return notAStudy
	} else if err != nil {
		return err
	}
	// work's error may be about the study that it writes to, so this one's name is not added.
	return errors.Join(transact(ctx, other.readers, func(tx *sql.Tx) error { return work(other, tx) }), other.Close())
}

// unchanged fails if a study that was read without locks has been written since.
func (m mergeSource) unchanged() error {
	if now, err := os.Stat(m.path); m.unlocked != nil && (err != nil || !now.ModTime().Equal(m.unlocked.ModTime())) {
		return fmt.Errorf("%s changed while it was being read; try again", m.name)
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// mergeSource is one view of the other study.
type mergeSource struct {
	*Store
	tx       *sql.Tx
	attached bool // to the transaction that writes, as "other"
}

// blame names the other study in an error. It drops SQLite's code, or [Store.explain] would name this study too.
func (m mergeSource) blame(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(m.explain(err).Error())
}

func (m mergeSource) mergeInto(ctx context.Context, r *receiver) error {
	ids, err := allIDs(m.tx)
	if err != nil {
		return m.blame(err)
	}
	for _, id := range ids {
		in, err := m.load(r.tx, id)
		if err != nil {
			return m.blame(err)
		}
		if err := r.receive(ctx, in); err != nil {
			return err
		}
	}
	if err := r.finish(ctx); err != nil {
		return err
	}
	if err := m.copyResults(r); err != nil {
		return err
	}
	if err := m.nameRemoved(r); err != nil {
		return err
	}
	return cmp.Or(ctx.Err(), m.unchanged())
}

func (m mergeSource) load(into *sql.Tx, id string) (in incoming, err error) {
	if in.Session, err = m.loadSession(m.tx, id); err != nil {
		return in, err
	}
	if in.digests, err = importDigests(m.tx, in.id); err != nil {
		return in, err
	}
	attempts := in.Attempts
	in.ticks = func(i int) ([]Tick, error) {
		ticks, err := loadTicks(m.tx, attempts[i].ID)
		return ticks, m.blame(err)
	}
	in.copyRows = func(i int, to AttemptID) error { return m.copyRows(into, attempts[i], to) }
	in.events, err = loadEvents(m.tx, id)
	return in, err
}

func (m mergeSource) copyRows(into *sql.Tx, a Attempt, to AttemptID) error {
	if !m.attached {
		ticks, ticksErr := loadTicks(m.tx, a.ID)
		frames, framesErr := loadFrames(m.tx, a.ID)
		if err := errors.Join(ticksErr, framesErr); err != nil {
			return m.blame(err)
		}
		return insertRows(into, to, ticks, frames)
	}
	columns := tickColumns
	if m.version1 != nil {
		columns = strings.Replace(columns, "cue", "NULL", 1)
	}
	// A session that is running there may have more ticks by now than it had when its record was read.
	_, err := into.Exec(`INSERT INTO ticks (attempt_id, `+tickColumns+`) SELECT ?, `+columns+` FROM other.ticks WHERE attempt_id = ? ORDER BY tick LIMIT ?;
		INSERT INTO frames SELECT ?, frame, tick, interval_s, input_age_s FROM other.frames WHERE attempt_id = ? ORDER BY frame;
		UPDATE attempts SET ticks = ? WHERE id = ?`, to, a.ID, a.Ticks, to, a.ID, a.Ticks, to)
	if sqliteCode(err) == sqlite3.ErrCorrupt {
		return m.blame(err)
	}
	return err
}

// copyResults brings each participant's results whose attempts are all here. Those of the other study as a whole stay there.
func (m mergeSource) copyResults(r *receiver) error {
	counts := map[string]int{}
	ids, err := column[int64](m.tx, `SELECT id FROM results WHERE participant IS NOT NULL ORDER BY id`)
	if err != nil {
		return m.blame(err)
	}
	for _, id := range ids {
		subject, result, err := loadResult(m.tx, id)
		if err != nil {
			return m.blame(err)
		}
		for i, there := range result.Attempts {
			result.Attempts[i] = r.attempts[there]
		}
		if subject.Participant = r.ids[subject.Participant]; subject.Participant == "" || slices.Contains(result.Attempts, 0) {
			continue
		}
		added, err := addIfNew(r.tx, subject, result)
		if err != nil {
			return err
		}
		if added {
			counts[subject.Participant]++
		}
	}
	for i, a := range r.arrivals {
		if n := counts[a.Participant]; n > 0 && !a.New && !a.Removed {
			r.arrivals[i].Changes = append(r.arrivals[i].Changes, words.Count(n, "new result"))
		}
	}
	return nil
}

// addIfNew gives a result that is older than one of ours an id below all others, since the highest counts as the latest.
func addIfNew(tx *sql.Tx, subject Subject, r Result) (bool, error) {
	var known bool
	var id int64
	err := tx.QueryRow(`SELECT coalesce(max(created_at = ?1 AND revision = ?2 AND settings = ?3 AND result = ?4), FALSE),
		iif(max(created_at) > ?1, min((SELECT min(id) FROM results), 0) - 1, 0)
		FROM results WHERE participant = ?5 AND condition = ?6 AND kind = ?7 AND model = ?8`,
		stamp(r.CreatedAt), r.Revision, string(r.Settings), string(r.Value), subject.Participant, subject.Condition, r.Kind, r.Model).Scan(&known, &id)
	if err != nil || known {
		return false, err
	}
	return true, insertResult(tx, id, subject, r)
}

// nameRemoved warns of those whom the other study has removed. They may have withdrawn, but erasing is left to the user.
func (m mergeSource) nameRemoved(r *receiver) error {
	ids, err := allIDs(r.tx)
	if err != nil {
		return err
	}
	for _, id := range ids {
		session, err := loadSessionRow(r.tx, id)
		if err != nil {
			return err
		}
		if removed, err := wasRemoved(m.tx, session, nil); err != nil {
			return m.blame(err)
		} else if removed {
			r.arrivals = append(r.arrivals, Arrival{Participant: id})
			r.warn("was removed from %s but is still here; if they withdrew, run 'tailgate remove' here too", m.name)
		}
	}
	return nil
}
