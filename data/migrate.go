package data

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"

	"tailgate/internal/files"
)

// applicationID spells "TLGT" in the file's header.
const applicationID = 0x544C4754

//go:embed migrations/*.sql
var migrationFiles embed.FS

// migrations are in order. The format's version, kept in user_version, is how many have been applied.
func migrations() []string {
	names, _ := fs.Glob(migrationFiles, "migrations/*.sql") // fails only for a bad pattern
	return names
}

// identify returns the file's format version, or 0 when it is absent or empty, and changes nothing.
func (s *Store) identify(ctx context.Context) (version int, err error) {
	if _, err := os.Stat(s.path); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	mode := s.readMode()
	if s.unwritable == nil && files.Exists(s.path+"-wal") {
		mode = "mode=ro" // a connection that can write would fold the log into the file as it closed
	}
	db := connect(s.path, mode+readerOptions)
	err = transact(ctx, db, func(tx *sql.Tx) (err error) {
		version, err = s.formatVersion(tx)
		return err
	})
	return version, s.explain(errors.Join(err, db.Close()))
}

func (s *Store) formatVersion(tx *sql.Tx) (int, error) {
	var application, version, objects int
	err := tx.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &objects)
	switch {
	case err != nil:
		return 0, err
	case application == 0 && version == 0 && objects == 0:
		return 0, nil
	case application != applicationID || version < 1:
		return 0, s.foreign()
	case version > len(migrations()):
		return 0, fmt.Errorf("%s was written by a newer version of tailgate (format %d; this one reads up to %d) and was left untouched; update tailgate",
			s.name, version, len(migrations()))
	}
	return version, nil
}

var errForeign = errors.New("is not a tailgate database")

func (s *Store) foreign() error {
	return fmt.Errorf("%s %w and was left untouched; name another file with --db", s.name, errForeign)
}

// migrate applies the missing migrations in one transaction. Another process may be doing the same.
func (s *Store) migrate(ctx context.Context) error {
	if s.unwritable != nil {
		return s.unwritable
	}
	db := connect(s.path, strings.Replace(writerOptions, "mode=rw", "mode=rwc", 1))
	err := whileBusy(ctx, writePatience, func() error { return transact(ctx, db, s.applyMigrations) })
	return s.explain(errors.Join(err, db.Close()))
}

func (s *Store) applyMigrations(tx *sql.Tx) error {
	version, err := s.formatVersion(tx)
	if err != nil {
		return err
	}
	for _, name := range migrations()[version:] {
		script, err := migrationFiles.ReadFile(name)
		if err != nil {
			return err
		}
		if _, err := tx.Exec(string(script)); err != nil {
			return err
		}
	}
	if version == 1 {
		if err := completeVersion1(tx); err != nil {
			return err
		}
	}
	_, err = tx.Exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(migrations())))
	return err
}

// completeVersion1 stores what version 2 holds and SQL cannot work out.
func completeVersion1(tx *sql.Tx) error {
	identities, err := deriveIdentities(tx)
	if err != nil {
		return err
	}
	for id, identity := range identities {
		if _, err := tx.Exec(`UPDATE sessions SET identity = ? WHERE id = ?`, identity, id); err != nil {
			return err
		}
	}
	attempts, err := column[AttemptID](tx, `SELECT id FROM attempts WHERE status != 'running'`)
	if err != nil {
		return err
	}
	return flagNotFollowing(tx, attempts...)
}

//go:embed version1.sql
var version1Views string

// version1 works out, for a study that is read without being migrated, what [completeVersion1] would have stored.
type version1 struct {
	once       sync.Once
	identities map[int64]string
	err        error
}

func (v *version1) complete(tx *sql.Tx, session *Session) (err error) {
	v.once.Do(func() { v.identities, v.err = deriveIdentities(tx) })
	session.Identity, err = v.identities[session.id], v.err
	for i := 0; i < len(session.Attempts) && err == nil; i++ {
		session.Attempts[i].Flags, err = followingFlags(tx, session.Attempts[i].ID)
	}
	return err
}
