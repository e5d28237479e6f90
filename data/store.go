// Package data keeps a study in one SQLite file: sessions, every tick, events, notes and results.
// A [Store] is safe for any number of goroutines, and any number of processes may share its file.
package data

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mattn/go-sqlite3"

	"tailgate/internal/files"
)

// ErrNoStudy means that there is no database yet.
var ErrNoStudy = errors.New("there is no study")

const (
	// SQLite's own wait for a lock cannot be cancelled, so writers wait briefly and try again.
	writerOptions = "mode=rw&_txlock=immediate&_busy_timeout=20&_foreign_keys=1&_secure_delete=1"
	// Each commit syncs the log. Leaving that to a checkpoint is not enough: one that meets an open query syncs nothing.
	walOptions    = "&_journal_mode=WAL&_synchronous=FULL"
	readerOptions = "&_busy_timeout=10000"
	// soleReaderMode is for a copy with its log but not the log's index, which SQLite keeps in memory only for a sole user.
	soleReaderMode = "mode=ro&_locking_mode=EXCLUSIVE&vfs=" + unlockedVFS
	writePatience  = time.Minute
)

// Store is an open study.
type Store struct {
	mu sync.RWMutex // held for reading by each transaction, and for writing by a move to a rescue file
	studyFile
	rescued   bool
	recorders atomic.Int32
}

// studyFile is one file and the connections to it.
type studyFile struct {
	name    string // as the user gave it
	path    string // absolute, with links resolved
	readers *sql.DB
	writer  *sql.DB // nil when the file cannot be written
	// unwritable says why writer is nil.
	unwritable error
	version1   *version1 // nil unless the file is of that version and cannot be brought up to date
	watch      *fileWatch
	unlocked   fs.FileInfo // as it was at first, for another study that is read without locks
}

// Create opens a study for writing, and makes it if there is none. A missing or read-only folder is refused here.
func Create(ctx context.Context, path string) (*Store, error) { return openStudy(ctx, path, true) }

// Open opens a study that exists, or returns [ErrNoStudy]. In a read-only place it can still be read.
func Open(ctx context.Context, path string) (*Store, error) { return openStudy(ctx, path, false) }

func openStudy(ctx context.Context, path string, create bool) (*Store, error) {
	s, err := locate(path)
	if err != nil {
		return nil, err
	}
	if create && s.unwritable != nil {
		return nil, s.unwritable
	}
	if err := s.open(ctx, create); err != nil {
		return nil, err
	}
	s.markAbandoned(ctx)
	return s, nil
}

// Writable returns nil, or why nothing can be stored.
func (s *Store) Writable() error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.unwritable
}

// Close ends the use of the file. Close each [Recorder] first.
func (s *Store) Close() error { return s.close() }

func locate(name string) (*Store, error) {
	if name == "" {
		return nil, errors.New("the database's name is empty; give one with --db")
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	s, folder := &Store{studyFile: studyFile{name: name, path: path, watch: &fileWatch{path: path, files: map[string]fs.FileInfo{}}}}, filepath.Dir(path)
	info, err := os.Stat(path)
	switch {
	case err == nil && !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a folder or device; give --db a file, such as study.db", name)
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("cannot reach %s: %w", name, errors.Unwrap(err))
	case !files.Exists(folder):
		s.unwritable = fmt.Errorf("cannot write %s: the folder %s does not exist; create it or choose another --db", name, folder)
	case !canWrite(folder):
		s.unwritable = fmt.Errorf("cannot write %s: the folder %s is read-only; change that or choose another --db", name, folder)
	case err == nil && !canWrite(path):
		s.unwritable = fmt.Errorf("cannot write %s: the file is read-only; change that or work on a copy", name)
	}
	return s, nil
}

func (s *Store) open(ctx context.Context, create bool) error {
	awaitLiveSessions(ctx, s.path)
	version, err := s.identify(ctx)
	switch {
	case err != nil:
		return err
	case version == 0 && !create:
		return fmt.Errorf("%w in %s; record one with 'tailgate run ID' or 'tailgate import PATH', or name another file with --db", ErrNoStudy, s.name)
	case version < len(migrations()):
		// A study that is read-only, or on a full disk, can still be read as it is.
		if err := s.migrate(ctx); err != nil && (create || ctx.Err() != nil) {
			return err
		} else if err != nil {
			s.unwritable, s.version1 = err, &version1{}
		}
	}
	setup := "PRAGMA query_only = 1"
	if s.version1 != nil {
		setup = version1Views + setup
	}
	s.readers = sql.OpenDB(connector{fileURI(s.path, s.readMode()+readerOptions), setup, s.watch})
	if s.unwritable == nil {
		s.writer = sql.OpenDB(connector{fileURI(s.path, writerOptions+walOptions), "", s.watch})
		s.writer.SetMaxOpenConns(1)
	}
	if create {
		if err := whileBusy(ctx, writePatience, func() error { return s.writer.PingContext(ctx) }); err != nil {
			return errors.Join(s.explain(err), s.Close())
		}
	}
	return nil
}

// readMode avoids the write-ahead log's side files where they cannot be made, or could not be removed again.
func (s *Store) readMode() string {
	switch {
	case s.unwritable == nil:
		return "mode=rw"
	case !files.Exists(s.path + "-wal"):
		return "mode=ro&immutable=1"
	case !files.Exists(s.path + "-shm"):
		return soleReaderMode
	}
	return "mode=ro"
}

func connect(path, options string) *sql.DB { return sql.OpenDB(connector{uri: fileURI(path, options)}) }

func fileURI(path, options string) string {
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	return uri.String()
}

// connector opens the connections of one pool.
type connector struct {
	uri   string
	setup string     // SQL for each new connection
	watch *fileWatch // if set, no connection is made to another file at the same path
}

func (c connector) Connect(context.Context) (driver.Conn, error) {
	if c.watch != nil && c.watch.look() != inPlace {
		return nil, errDisplaced
	}
	return c.Driver().Open(c.uri)
}

func (c connector) Driver() driver.Driver {
	return &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		_, err := conn.Exec(c.setup, nil)
		return err
	}}
}

// write runs one transaction, waiting for other writers. work may be called more than once.
func (s *Store) write(ctx context.Context, work func(*sql.Tx) error) error {
	s.awaitRescue(ctx)
	err := s.writeWithin(ctx, writePatience, work)
	s.mu.RLock()
	defer s.mu.RUnlock()
	if err == nil && s.recorders.Load() == 0 && s.watch.look() != inPlace {
		return s.explain(errDisplaced) // no rescue will keep what was just written
	}
	return err
}

func (s *Store) writeWithin(ctx context.Context, patience time.Duration, work func(*sql.Tx) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.unwritable != nil {
		return s.unwritable
	}
	return s.explain(whileBusy(ctx, patience, func() error {
		if s.watch.look() != inPlace {
			return errDisplaced
		}
		return s.transactWatched(ctx, s.writer, work)
	}))
}

// read gives work one consistent view of the file.
func (s *Store) read(ctx context.Context, work func(*sql.Tx) error) error {
	s.awaitRescue(ctx)
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.explain(s.transactWatched(ctx, s.readers, work))
}

func (s *Store) transactWatched(ctx context.Context, db *sql.DB, work func(*sql.Tx) error) error {
	return transact(ctx, db, func(tx *sql.Tx) error {
		// A study that is only read has nothing to lose, and no right to another program's log.
		if s.unwritable == nil {
			defer s.watch.remember()
		}
		return work(tx)
	})
}

// awaitRescue waits while a recorder has yet to move the store away from a displaced file.
func (s *Store) awaitRescue(ctx context.Context) {
	for deadline := time.Now().Add(writePatience); s.recorders.Load() > 0 && ctx.Err() == nil && time.Now().Before(deadline); time.Sleep(commitEvery) {
		s.mu.RLock()
		found := s.watch.look()
		s.mu.RUnlock()
		if found == inPlace {
			return
		}
	}
}

// transact hands out a transaction whose statements should run without a context: the driver pays for one on every row.
func transact(ctx context.Context, db *sql.DB, work func(*sql.Tx) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	tx, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // SQLite has already rolled back after a failed write
		return err
	}
	return tx.Commit()
}

func whileBusy(ctx context.Context, patience time.Duration, try func() error) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(time.Millisecond) {
		if err := try(); sqliteCode(err) != sqlite3.ErrBusy || time.Now().After(deadline) {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func sqliteCode(err error) sqlite3.ErrNo {
	failure, _ := errors.AsType[sqlite3.Error](err)
	return failure.Code
}

// explain adds the file and the cure to an error from SQLite.
func (s *Store) explain(err error) error {
	switch sqliteCode(err) {
	case 0:
		if !errors.Is(err, errDisplaced) {
			return err
		}
	case sqlite3.ErrFull:
		return fmt.Errorf("cannot write %s: the disk is full; free some space (%w)", s.name, err)
	case sqlite3.ErrBusy:
		return fmt.Errorf("another program keeps %s locked; close it or end its transaction (%w)", s.name, err)
	case sqlite3.ErrNotADB:
		return s.foreign()
	case sqlite3.ErrCorrupt:
		return fmt.Errorf("%s is damaged or cut short; keep a copy of it and restore a backup (%w)", s.name, err)
	case sqlite3.ErrIoErr, sqlite3.ErrReadonly, sqlite3.ErrCantOpen, sqlite3.ErrPerm:
		return fmt.Errorf("cannot use %s; check its disk, free space and permissions (%w)", s.name, err)
	}
	return fmt.Errorf("%s: %w", s.name, err)
}

// eachRow calls scan for each row of a query.
func eachRow(tx *sql.Tx, scan func(*sql.Rows) error, query string, args ...any) (err error) {
	rows, err := tx.Query(query, args...)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// column returns the only column of a query.
func column[Value any](tx *sql.Tx, query string, args ...any) ([]Value, error) {
	var values []Value
	err := eachRow(tx, func(rows *sql.Rows) error {
		var value Value
		err := rows.Scan(&value)
		values = append(values, value)
		return err
	}, query, args...)
	return values, err
}

// stamp writes a date for the file; the zero time means now.
func stamp(t time.Time) string {
	if t.IsZero() {
		t = time.Now()
	}
	return t.UTC().Format(time.RFC3339)
}

// stamped scans what [stamp] wrote.
type stamped struct{ into *time.Time }

func (s stamped) Scan(value any) (err error) {
	*s.into, err = time.Parse(time.RFC3339, fmt.Sprint(value))
	return err
}
