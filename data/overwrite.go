package data

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/mattn/go-sqlite3"
)

const (
	// settleTime is how long a file must stay unchanged for a copy onto it to count as finished.
	settleTime = 100 * time.Millisecond
	// slowestSync is how long another program's checkpoint may take from its last write until it shows in the log.
	slowestSync = 2 * time.Second
)

// overwriteWatch notices content copied onto a study during a session, which leaves it the same file to the system.
// Only a checkpoint may write to the file, so there are two signs: read without its log, the file holds less of the
// session than it did, or its size has changed with no checkpoint.
type overwriteWatch struct {
	session Session
	last    fs.FileInfo
	ticks   int // of the session in the file itself; -1 if it is not there
	log     logPosition
}

// logPosition changes with every checkpoint that writes to the file.
type logPosition struct {
	header       [32]byte // differs each time that the log starts again; zero for an empty log
	checkpointed int      // frames of the log that are in the file
}

func (f *studyFile) logPosition() (p logPosition, frames int) {
	var busy int
	_ = f.writer.QueryRow(`PRAGMA wal_checkpoint(NOOP)`).Scan(&busy, &frames, &p.checkpointed) // zeros, if the content is no study's
	// SQLite holds no lock on the log, so closing it here releases none.
	if log, err := os.Open(f.path + "-wal"); err == nil {
		_, _ = io.ReadFull(log, p.header[:])
		_ = log.Close()
	}
	return p, frames
}

// look tells the file's watch if the file has been overwritten. While that is in doubt it waits, so nothing is committed.
func (o *overwriteWatch) look(f *studyFile) {
	before, began := *o, time.Now()
	for suspected := false; ; suspected = true {
		log, frames := f.logPosition()
		now, err := os.Stat(f.path)
		changing := err == nil && (o.last == nil || now.Size() != o.last.Size() || !now.ModTime().Equal(o.last.ModTime()))
		if changing {
			o.last, began = now, time.Now()
		}
		// A checkpoint that a reader cut short leaves the file meaningless without its log.
		cutShort := log.checkpointed != o.log.checkpointed && 0 < log.checkpointed && log.checkpointed < frames
		if o.log = log; !changing && !suspected {
			return
		}
		ticks, bytes, err := o.contentOf(f.path)
		// Other errors, such as a page that a failed checkpoint left torn, say nothing of whose content it is.
		readable := slices.Contains([]sqlite3.ErrNo{0, sqlite3.ErrError, sqlite3.ErrNotADB}, sqliteCode(err))
		// A checkpoint that failed half way, as on a full disk, leaves a size that is not the one in the file's header.
		resized := before.last != nil && bytes != before.last.Size() && bytes == o.last.Size() && log == before.log && log != logPosition{}
		switch {
		case ticks >= o.ticks && !resized || cutShort || !changing && !readable:
			o.ticks = ticks
			return
		case !changing && (ticks < o.ticks || time.Since(began) > slowestSync):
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

// contentOf reads a study without its log. It returns the session's ticks and the size that the header gives, or -1 for each.
func (o *overwriteWatch) contentOf(path string) (ticks int, bytes int64, err error) {
	db := connect(path, "mode=ro&immutable=1")
	err = db.QueryRow(`SELECT (SELECT coalesce(sum(ticks), 0) FROM attempts WHERE session_id = s.id), page_count * page_size
		FROM sessions s, pragma_page_count, pragma_page_size WHERE id = ? AND identity = ?`, o.session.id, o.session.Identity).Scan(&ticks, &bytes)
	if err = errors.Join(err, db.Close()); err != nil {
		return -1, -1, err
	}
	return ticks, bytes, nil
}
