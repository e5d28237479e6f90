package data

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	backupsVariable = "TAILGATE_BACKUPS"
	defaultBackups  = 3
	maxBackupBytes  = 2 << 30 // of all copies together
	// A study this large is copied at most this often, or simulating many participants would take quadratic time.
	largeStudyBytes  = 16 << 20
	largeBackupEvery = time.Minute

	backupPrefix = "backup-"
	draftSuffix  = ".partial"
)

// backupFolder leaves out .db, so that scripts which copy or delete study.db* meet no folder.
func backupFolder(studyPath string) string { return strings.TrimSuffix(studyPath, ".db") + "-backups" }

// backupsOf lists a study's backups, oldest first.
func backupsOf(studyPath string) []string {
	return filesIn(backupFolder(studyPath), backupPrefix, ".db")
}

// newestBackup returns "" if there is none.
func newestBackup(studyPath string) string {
	if backups := backupsOf(studyPath); len(backups) > 0 {
		return backups[len(backups)-1]
	}
	return ""
}

// missingSince returns those who have driven in a backup and are not in the study, as when an older copy has replaced it.
// If either file cannot be read it returns nobody.
func (s *Store) missingSince(ctx context.Context, backup string) (ids []string) {
	_ = readUntouched(ctx, backup, func(_ *Store, theirs *sql.Tx) error {
		var identities string
		err := s.read(ctx, func(tx *sql.Tx) error {
			return tx.QueryRow(`SELECT json_group_array(identity) FROM sessions WHERE identity != ''`).Scan(&identities)
		})
		if err == nil {
			ids, err = column[string](theirs, `SELECT participant FROM sessions WHERE identity != ''
				AND identity NOT IN (SELECT value FROM json_each(?)) AND id IN (SELECT session_id FROM attempts)`, identities)
		}
		return err
	})
	return ids
}

func filesIn(folder, prefix, suffix string) (paths []string) {
	entries, _ := os.ReadDir(folder) // there may be no such folder
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) && strings.HasSuffix(entry.Name(), suffix) && entry.Type().IsRegular() {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

// Backup copies the study into a folder beside it, study-backups for study.db, and deletes the oldest copies there beyond three or 2 GiB in all.
// The environment variable TAILGATE_BACKUPS sets another number of copies, or with 0 turns backups off. A rescue file gets none.
func (s *Store) Backup(ctx context.Context) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	copies, err := strconv.Atoi(cmp.Or(os.Getenv(backupsVariable), strconv.Itoa(defaultBackups)))
	if err != nil || copies < 0 {
		return fmt.Errorf("no backup was made: set %s to a number of copies, or to 0 for none", backupsVariable)
	}
	if copies == 0 || s.rescued {
		return nil
	}
	if err := s.backUp(ctx, copies, maxBackupBytes); err != nil {
		return fmt.Errorf("no backup was made in %s (%s=0 turns backups off): %w", backupFolder(s.name), backupsVariable, err)
	}
	return nil
}

func (s *Store) backUp(ctx context.Context, copies int, maxBytes int64) (err error) {
	var bytes int64
	var simulated bool
	db := sql.OpenDB(connector{fileURI(s.path, s.readMode()+readerOptions+"&_synchronous=FULL"), "", s.watch})
	defer func() { err = errors.Join(err, db.Close()) }()
	err = db.QueryRow(`SELECT page_count * page_size, (SELECT source FROM sessions ORDER BY id DESC LIMIT 1) IS 'simulated'
		FROM pragma_page_count, pragma_page_size`).Scan(&bytes, &simulated)
	switch last := newestBackup(s.path); {
	case err != nil:
		return err
	case bytes > maxBytes:
		return fmt.Errorf("the study is over the backups' bound of %d MiB, so copy it yourself", maxBytes>>20)
	case simulated && bytes > largeStudyBytes && last != "" && time.Since(changedAt(last)) < largeBackupEvery:
		return nil
	}
	newest, err := copyToBackups(ctx, db, s.path)
	if err != nil {
		return err
	}
	// The new copy stays even if the clock was set back, and its name is not the last.
	older := slices.DeleteFunc(backupsOf(s.path), func(path string) bool { return path == newest })
	for _, path := range slices.Backward(older) {
		if info, err := os.Stat(path); err == nil {
			bytes += info.Size()
		}
		if copies--; copies <= 0 || bytes > maxBytes {
			_ = os.Remove(path) // one that is open on Windows goes next time
		}
	}
	return nil
}

// copyToBackups gives a copy its name only once it is whole. Its rows are read one by one, so a damaged study fails here
// and does not push out the sound backups.
func copyToBackups(ctx context.Context, db *sql.DB, studyPath string) (path string, err error) {
	study, err := os.Stat(studyPath)
	if err != nil {
		return "", err
	}
	// Those who may read the study may enter the folder, and nobody else.
	folder, mode := backupFolder(studyPath), study.Mode().Perm()
	if err := os.MkdirAll(folder, mode|(mode&0o444)>>2); err != nil {
		return "", err
	}
	for _, draft := range filesIn(folder, backupPrefix, "") {
		if strings.Contains(filepath.Base(draft), draftSuffix) && time.Since(changedAt(draft)) > time.Minute {
			_ = os.Remove(draft) // left by a kill
		}
	}
	path = filepath.Join(folder, backupPrefix+time.Now().UTC().Format("20060102-150405.000000")+".db")
	if _, err = db.ExecContext(ctx, `VACUUM INTO ?`, path+draftSuffix); err == nil {
		err = os.Rename(path+draftSuffix, path)
	}
	if err != nil {
		_ = os.Remove(path + draftSuffix)
	}
	return path, err
}
