package data

import (
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/internal/release"
)

func TestAVersion1StudyReadsTheSameWithoutBeingMigrated(t *testing.T) {
	path, ctx := filepath.Join(release.Unpack(t), "study.db"), t.Context()
	edit := outsider(t, path)
	expect.Must(edit.Exec(`UPDATE ticks SET follower_x = leader_x + 10 WHERE attempt_id = 1`))
	expect.NoError(t, edit.Close())
	migrated := closing(t, expect.Must(Open(ctx, copyOf(t, path))))
	expect.NoError(t, readUntouched(ctx, path, func(old *Store, _ *sql.Tx) error {
		if !reflect.DeepEqual(content(t, old), content(t, migrated)) || len(expect.Must(old.CheckFile(ctx))) > 0 {
			t.Error("the studies differ")
		}
		return nil
	}))
	if flags := expect.Must(migrated.Session(ctx, "s01")).Attempts[0].Flags; len(flags) != 1 || flags[0].Name != notFollowingFlag {
		t.Errorf("got %v", flags)
	}
}

// Each size lets the migration get further before the disk is full, until it gets to the end.
func TestAMigrationThatRunsOutOfRoomChangesNothing(t *testing.T) {
	s := expect.Must(locate(filepath.Join(release.Unpack(t), "study.db")))
	db := outsider(t, s.path)
	expect.Must(db.Exec(`VACUUM`))
	const schemaQuery = `SELECT user_version || (SELECT group_concat(sql) FROM sqlite_schema) FROM pragma_user_version`
	var before, after string
	var pages, failures int
	expect.NoError(t, errors.Join(db.QueryRow(schemaQuery).Scan(&before), db.QueryRow(`PRAGMA page_count`).Scan(&pages)))
	for ; ; failures++ {
		expect.Must(db.Exec(fmt.Sprint(`PRAGMA max_page_count = `, pages+failures)))
		err := transact(t.Context(), db, s.applyMigrations)
		if err == nil {
			break
		}
		expect.Error(t, s.explain(err), "the disk is full")
		if expect.NoError(t, db.QueryRow(schemaQuery).Scan(&after)); after != before {
			t.Fatalf("half migrated with room for %d more pages", failures)
		}
	}
	if failures < 3 {
		t.Errorf("the disk was full only %d times", failures)
	}
}
