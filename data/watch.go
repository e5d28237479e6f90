package data

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/mattn/go-sqlite3"

	"tailgate/data/internal/folder"
	"tailgate/internal/files"
)

// FolderWarning warns of a folder that is plainly synced or on a network share. For any other it returns "".
func (s *Store) FolderWarning() string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	how := folder.Shared(filepath.Dir(s.path))
	if how == "" {
		return ""
	}
	return fmt.Sprintf("warning: %s is in a folder that is %s, where a study in use can be replaced or damaged; "+
		"record on a local disk with --db, and copy or merge the study afterwards", s.name, how)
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

// settleTime is how long a file must stay unchanged for a copy onto it to count as finished.
const settleTime = 100 * time.Millisecond

// overwriteWatch notices content copied onto a study during a session, which leaves it the same file to the system.
// The sign is that the file itself, read without its log, holds less of the session than it did.
type overwriteWatch struct {
	session      Session
	last         fs.FileInfo
	ticks        int // of the session in the file itself; -1 if it is not there
	checkpointed int // frames of the log that were in the file
}

func (o *overwriteWatch) look(f *studyFile) {
	changed := func() bool {
		now, err := os.Stat(f.path)
		differs := err == nil && (o.last == nil || now.Size() != o.last.Size() || !now.ModTime().Equal(o.last.ModTime()))
		if differs {
			o.last = now
		}
		return differs
	}
	for suspected := false; ; suspected = true {
		var busy, frames, checkpointed int
		_ = f.writer.QueryRow(`PRAGMA wal_checkpoint(NOOP)`).Scan(&busy, &frames, &checkpointed) // zeros, if the content is no study's
		fresh := changed()
		// A checkpoint that a reader cut short leaves the file meaningless without its log.
		cutShort := checkpointed != o.checkpointed && 0 < checkpointed && checkpointed < frames
		if o.checkpointed = checkpointed; !fresh && !suspected {
			return
		}
		ticks, err := o.ticksIn(f.path)
		// Other errors, such as a page that a failed checkpoint left torn, say nothing of whose content it is.
		readable := slices.Contains([]sqlite3.ErrNo{0, sqlite3.ErrError, sqlite3.ErrNotADB}, sqliteCode(err))
		switch {
		case ticks >= o.ticks || cutShort || !fresh && !readable:
			o.ticks = ticks
			return
		case !fresh:
			f.watch.mu.Lock()
			defer f.watch.mu.Unlock()
			f.watch.disown(overwritten)
			return
		}
		if time.Sleep(settleTime); f.watch.look() != inPlace {
			return
		}
	}
}

func (o *overwriteWatch) ticksIn(path string) (ticks int, err error) {
	db := connect(path, "mode=ro&immutable=1")
	err = db.QueryRow(`SELECT (SELECT coalesce(sum(ticks), 0) FROM attempts WHERE session_id = s.id) FROM sessions s
		WHERE id = ? AND started_at = ? AND participant = ?`, o.session.id, stamp(o.session.StartedAt), o.session.Participant).Scan(&ticks)
	if err = errors.Join(err, db.Close()); err != nil {
		return -1, err
	}
	return ticks, nil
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
