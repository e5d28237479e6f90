//go:build !unix

package data

import (
	"os"
	"time"
)

const unlockedVFS = "win32-none"

// canWrite sees only a file's read-only attribute. A protected folder is found by the first write.
func canWrite(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode().Perm()&0o200 != 0)
}

// changedAt is when a file was last written, or the zero time. An open one cannot be renamed here.
func changedAt(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
