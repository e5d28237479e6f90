//go:build unix

package data

import (
	"time"

	"golang.org/x/sys/unix"
)

const unlockedVFS = "unix-none"

// canWrite must not open the file: closing it would drop every lock that SQLite holds on it in this process.
func canWrite(path string) bool { return unix.Access(path, unix.W_OK) == nil }

// changedAt is when a file was last written or given its name, or the zero time.
func changedAt(path string) time.Time {
	var info unix.Stat_t
	if unix.Stat(path, &info) != nil {
		return time.Time{}
	}
	return time.Unix(info.Ctim.Unix())
}
