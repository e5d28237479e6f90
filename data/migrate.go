package data

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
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
	if !exists(s.path) {
		return 0, nil
	}
	mode := s.readMode()
	if s.unwritable == nil && exists(s.path+"-wal") {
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

func (s *Store) foreign() error {
	return fmt.Errorf("%s is not a tailgate database and was left untouched; name another file with --db", s.name)
}

// migrate applies each missing migration in its own transaction. Another process may be doing the same.
func (s *Store) migrate(ctx context.Context) (err error) {
	if s.unwritable != nil {
		return fmt.Errorf("the format must be brought up to date first: %w", s.unwritable)
	}
	db := connect(s.path, strings.Replace(writerOptions, "mode=rw", "mode=rwc", 1))
	defer func() { err = s.explain(errors.Join(err, db.Close())) }()
	for i, name := range migrations() {
		script, err := migrationFiles.ReadFile(name)
		if err != nil {
			return err
		}
		apply := func(tx *sql.Tx) error {
			if version, err := s.formatVersion(tx); err != nil || version > i {
				return err
			}
			_, err := tx.Exec(fmt.Sprintf("%s; PRAGMA application_id = %d; PRAGMA user_version = %d", script, applicationID, i+1))
			return err
		}
		if err := whileBusy(ctx, writePatience, func() error { return transact(ctx, db, apply) }); err != nil {
			return err
		}
	}
	return nil
}
