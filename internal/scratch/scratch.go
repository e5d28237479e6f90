// Package scratch removes the folders in which tailgate drafts its output.
package scratch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Remove deletes a folder with all that it holds, and follows no link. It stands in for [os.RemoveAll], which on Windows
// uses a system call that Wine 8 lacks.
func Remove(path string) error {
	var errs []error
	if info, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err == nil && info.IsDir() {
		entries, _ := os.ReadDir(path) // what cannot be listed stays, and removing the folder then fails
		for _, entry := range entries {
			errs = append(errs, Remove(filepath.Join(path, entry.Name())))
		}
	}
	return errors.Join(append(errs, os.Remove(path))...)
}
