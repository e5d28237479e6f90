package textfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces a file with what fill writes, or on any failure leaves it as it was.
// The writer is buffered and remembers its first error, so fill need not check each write.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	switch {
	case err == nil && old.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	case err == nil && !old.Mode().IsRegular():
		// Renaming over a device or pipe would replace it.
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		return errors.Join(fillFile(file, path, fill), cannotWrite(path, file.Close()))
	}
	draft := filepath.Join(filepath.Dir(path), ".tailgate-"+rand.Text()+".tmp")
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err = fillFile(file, path, fill); err == nil {
		err = cannotWrite(path, file.Sync())
	}
	if err = errors.Join(err, cannotWrite(path, file.Close())); err == nil {
		err = cannotWrite(path, os.Rename(draft, path))
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	return nil
}

// WriteBytes is [Write] for content already in memory.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func fillFile(file *os.File, path string, fill func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 64<<10)
	err := fill(buffered)
	if flushErr := buffered.Flush(); flushErr != nil {
		return cannotWrite(path, flushErr)
	}
	return err
}

func cannotWrite(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return &fileError{fmt.Sprintf("cannot write %s: the folder %s does not exist; create it first", path, filepath.Dir(path)), err}
	}
	return fmt.Errorf("cannot write %s: %w", path, cause(err))
}
