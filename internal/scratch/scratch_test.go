package scratch

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestRemoveTakesATreeAndNothingBesideIt(t *testing.T) {
	root := t.TempDir()
	draft, kept := filepath.Join(root, "draft"), filepath.Join(root, "kept")
	if err := errors.Join(os.MkdirAll(filepath.Join(draft, "a", "b"), 0o777), os.MkdirAll(filepath.Join(kept, "inside"), 0o777),
		os.WriteFile(filepath.Join(draft, "a", "file"), nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	_ = os.Symlink(kept, filepath.Join(draft, "link")) // Windows may not allow one
	if err := errors.Join(Remove(draft), Remove(draft), Remove("")); err != nil {
		t.Fatal(err)
	}
	if left, _ := filepath.Glob(filepath.Join(root, "*", "*")); len(left) != 1 || left[0] != filepath.Join(kept, "inside") {
		t.Errorf("left %v", left)
	}
}
