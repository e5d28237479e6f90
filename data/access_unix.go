//go:build unix

package data

import "golang.org/x/sys/unix"

const unlockedVFS = "unix-none"

// canWrite must not open the file: closing it would drop every lock that SQLite holds on it in this process.
func canWrite(path string) bool { return unix.Access(path, unix.W_OK) == nil }
