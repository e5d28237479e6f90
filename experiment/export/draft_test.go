package export

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tailgate/internal/files"
)

const dictionary = "file,column\nmeasures.csv,participant,text\nfits.csv,participant,text\nticks.csv,participant,text\n"

type contents map[string]string

func (f contents) write(t *testing.T, folder string) {
	t.Helper()
	for name, content := range f {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

func (f contents) wantIn(t *testing.T, folder string) {
	t.Helper()
	found := contents{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(folder, name))
		found[name] = string(content)
		return err
	})
	if err != nil || !maps.Equal(found, f) {
		t.Errorf("the folder holds %v (%v), want %v", found, err, f)
	}
}

func exportTo(t *testing.T, folder string, f contents) error {
	t.Helper()
	d, err := newDraft(folder)
	if err != nil {
		return err
	}
	f.write(t, d.files)
	return errors.Join(d.commit(), d.discard())
}

func TestASecondExportReplacesTheFirstAndNothingElse(t *testing.T) {
	folder := t.TempDir()
	contents{"dictionary.csv": dictionary, "fits.csv": "old", "protocol-2.toml": "old", "models/withdrawn.rs.json": "old", "plot.R": "mine", "models/lm.json": "mine"}.write(t, folder)
	if err := exportTo(t, folder, contents{"dictionary.csv": dictionary, "fits.csv": "new", "models/a.rs.json": "new"}); err != nil {
		t.Fatal(err)
	}
	contents{"dictionary.csv": dictionary, "fits.csv": "new", "models/a.rs.json": "new", "plot.R": "mine", "models/lm.json": "mine"}.wantIn(t, folder)
}

func TestFilesOfTheUsersOwnAreNeverOverwritten(t *testing.T) {
	folder, own := t.TempDir(), contents{"protocol.toml": "mine", "protocol-2.toml": "mine"}
	own.write(t, folder)
	if err := exportTo(t, folder, contents{"fits.csv": "new", "protocol.toml": "new"}); err == nil || !strings.Contains(err.Error(), "protocol.toml would be overwritten") {
		t.Errorf("got %v", err)
	}
	own.wantIn(t, folder)
}

func TestATableOfTheUsersOwnBesideAnOlderExportIsNotOverwritten(t *testing.T) {
	folder, before := t.TempDir(), contents{"dictionary.csv": dictionary, "fits.csv": "old", "comparisons.csv": "mine"}
	before.write(t, folder)
	if err := exportTo(t, folder, contents{"fits.csv": "new", "comparisons.csv": "new"}); err == nil || !strings.Contains(err.Error(), "comparisons.csv would be overwritten") {
		t.Errorf("got %v", err)
	}
	before.wantIn(t, folder)
}

func TestAFailedCommitIsUndone(t *testing.T) {
	folder, old := t.TempDir(), contents{"dictionary.csv": dictionary, "fits.csv": "old", "ticks.csv": "old"}
	old.write(t, folder)
	d, err := newDraft(folder)
	if err != nil {
		t.Fatal(err)
	}
	contents{"fits.csv": "new", "ticks.csv": "new"}.write(t, d.files)
	// A folder stands where the second of the old contents is to be set aside.
	contents{"old/ticks.csv/obstacle": ""}.write(t, d.scratch)
	if d.commit() == nil || d.discard() != nil {
		t.Error("the commit should fail, and the draft go")
	}
	old.wantIn(t, folder)
}

func TestAnAbandonedExportLeavesNoFolder(t *testing.T) {
	root := t.TempDir()
	d, err := newDraft(filepath.Join(root, "a", "b"))
	if err != nil {
		t.Fatal(err)
	}
	contents{"fits.csv": "new"}.write(t, d.files)
	if err := d.discard(); err != nil || files.Exists(filepath.Join(root, "a")) {
		t.Errorf("the folder stayed (%v)", err)
	}
}
