//go:build !unix

package data

import "os"

const unlockedVFS = "win32-none"

// canWrite sees only a file's read-only attribute. A protected folder is found by the first write.
func canWrite(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode().Perm()&0o200 != 0)
}
