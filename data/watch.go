package data

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"tailgate/data/internal/folder"
	"tailgate/internal/files"
	"tailgate/internal/words"
)

// Risks returns warnings for the start of a session: that the study's folder is plainly synced or on a network share,
// and that the study lacks people whom its newest backup holds.
func (s *Store) Risks(ctx context.Context) (warnings []string) {
	s.mu.RLock()
	path, name := s.path, s.name
	s.mu.RUnlock()
	if how := folder.Shared(filepath.Dir(path)); how != "" {
		warnings = append(warnings, fmt.Sprintf("%s is in a folder that is %s, where a study in use can be replaced or damaged; "+
			"record on a local disk with --db, and copy or merge the study afterwards", name, how))
	}
	if backup := newestBackup(path); backup != "" {
		if lost := s.missingSince(ctx, backup); len(lost) > 0 {
			warnings = append(warnings, fmt.Sprintf("%s lacks %s that its last backup holds, such as %s; unless you meant to start afresh, "+
				"merge %s before newer backups replace it", name, words.Count(len(lost), "participant"), lost[0], backup))
		}
	}
	return warnings
}

// displacement is what another program did to an open study's files. SQLite notices none of these.
type displacement string

const (
	inPlace     displacement = ""
	replaced    displacement = "was replaced, moved or deleted"
	overwritten displacement = "was overwritten"
	logReplaced displacement = "lost its -wal or -shm file"
)

// errDisplaced means that the file at the study's path is no longer the one that is open.
var errDisplaced = errors.New("it was replaced, moved or deleted while in use; run the command again")

// fileWatch knows which files SQLite has open: the study, its log and the log's index.
type fileWatch struct {
	path  string
	mu    sync.Mutex
	files map[string]fs.FileInfo // by suffix
	found displacement
}

// remember notes the files that exist by now. Call it while a connection is open, which keeps them from going by themselves.
func (w *fileWatch) remember() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if w.files[suffix] == nil && w.found == inPlace {
			// Windows looks up a file's identity at the first comparison.
			if info, err := os.Stat(w.path + suffix); err == nil && os.SameFile(info, info) {
				w.files[suffix] = info
			}
		}
	}
}

func (w *fileWatch) lost(suffix string) bool {
	info, err := os.Stat(w.path + suffix)
	gone := errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
	return w.files[suffix] != nil && (gone || err == nil && !os.SameFile(info, w.files[suffix]))
}

// look returns what has happened to the files. The first thing found stands.
func (w *fileWatch) look() displacement {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case w.found != inPlace:
	case w.lost(""):
		w.disown(replaced)
	case w.lost("-wal") || w.lost("-shm"):
		w.disown(logReplaced)
	}
	return w.found
}

// disown takes our log and its index away from the path at once. SQLite finds them by name, and would
// apply them to whatever file is there. The open connections keep their use.
func (w *fileWatch) disown(found displacement) {
	w.found = found
	if found == overwritten && !w.lost("-wal") {
		_ = os.Truncate(w.path+"-wal", 0) // closing would otherwise copy the log into the new content
	}
	for _, suffix := range []string{"-wal", "-shm"} {
		if w.files[suffix] != nil && !w.lost(suffix) && (found != logReplaced || suffix == "-shm") {
			_ = os.Remove(w.path + suffix) // Windows refuses, and there the emptied log does no harm
		}
	}
}

// neverClosed keeps connections that would write a stale log into a study that others now use. Exit frees them.
var neverClosed sync.Map

// close ends the connections without harm to whatever is at the path.
func (f *studyFile) close() error {
	switch found := f.watch.look(); {
	case found == logReplaced && files.Exists(f.path+"-wal"):
		neverClosed.Store(f.readers, f.writer)
		return nil
	case found == replaced && f.writer != nil:
		// A file that was moved without its log gets what the log held.
		_, _ = f.writer.Exec(`PRAGMA wal_checkpoint(PASSIVE)`)
	}
	err := f.readers.Close()
	if f.writer != nil {
		err = errors.Join(err, f.writer.Close())
	}
	return err
}

// awaitLiveSessions gives a running session time to notice that its file was replaced just now.
// Opening the new file first would apply that session's log to it.
func awaitLiveSessions(ctx context.Context, path string) {
	const noticedWithin = 5 * commitEvery
	wait := noticedWithin - time.Since(changedAt(path))
	if wait <= 0 || !files.Exists(path+"-wal") {
		return
	}
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed shows no session
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), filepath.Base(path)+liveSuffix) {
			select {
			case <-ctx.Done():
			case <-time.After(min(wait, noticedWithin)):
			}
			return
		}
	}
}
