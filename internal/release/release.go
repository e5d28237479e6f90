// Package release holds the tests of the promises in docs/architecture.md: what worked with the released
// commit, b6e757e, still works. It also lends that release's files to other packages' tests.
package release

import (
	"archive/zip"
	"bytes"
	_ "embed" // for the archive
	"os"
	"testing"
)

//go:embed testdata/b6e757e.zip
var archive []byte

// Unpack returns a temporary folder of files that the release wrote, among them study.db and its export/,
// with model files of every kind in export/models/. testdata/recipe/make.sh shows how each was made.
//
// The study's participants are simulated or scripted:
//
//	k01      keyboard; conditions dark and lit, a resumed phase, answers, notes, ghosts and fits
//	k02      keyboard; interrupted in the test phase
//	Zoë 007  wheel, with raw axes
//	s01      sim:cautious; all five models and a risk verdict
//	s02      sim:neutral; excluded
//	s03      sim:close; interrupted in the test phase
//	i01      imported from CSV
func Unpack(t testing.TB) string {
	t.Helper()
	folder := t.TempDir()
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err == nil {
		err = os.CopyFS(folder, files)
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}
