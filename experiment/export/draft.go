package export

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"tailgate/internal/files"
	"tailgate/internal/scratch"
	"tailgate/irl"
)

// draft holds an export until all of it is written. It lies inside the target folder, so that its files can be moved into place by renaming.
type draft struct {
	folder string
	// scratch is a hidden folder. It holds the folder files, with the new export, and during a commit the files that those replace.
	scratch, files string
	// made lists the folders that did not exist before, innermost first.
	made []string
}

func newDraft(folder string) (*draft, error) {
	d := &draft{folder: folder}
	for missing := filepath.Clean(folder); !files.Exists(missing) && missing != filepath.Dir(missing); missing = filepath.Dir(missing) {
		d.made = append(d.made, missing)
	}
	err := os.MkdirAll(folder, 0o777)
	if err == nil {
		d.scratch, err = os.MkdirTemp(folder, ".tailgate-")
	}
	if err == nil {
		d.files = filepath.Join(d.scratch, "new")
		err = os.MkdirAll(filepath.Join(d.files, modelsFolder), 0o777)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = errors.Join(fmt.Errorf("cannot export to %s: %w; name a folder that can be written", folder, failure.Err), d.discard())
	}
	return d, err
}

func (d *draft) discard() error {
	err := scratch.Remove(d.scratch)
	for _, folder := range d.made {
		_ = os.Remove(folder) // removes only an empty folder, so a finished export stays
	}
	return err
}

// perParticipant matches the files that depend on who is exported, which a later export may not write again.
var perParticipant = regexp.MustCompile(`^(protocol-\d+\.toml|` + modelsFolder + `/.+\.(` + strings.Join(irl.ModelNames(), "|") + `)\.json)$`)

// listFiles returns the files in a folder and in its folder of models.
func listFiles(folder string) []string {
	var names []string
	for _, pattern := range []string{"*", modelsFolder + "/*"} {
		matches, _ := fs.Glob(os.DirFS(folder), pattern) // only a bad pattern fails
		names = append(names, matches...)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == modelsFolder })
}

// earlierExport returns a test of whether a file in the folder was written by an export. A table was if that export's
// dictionary describes it: an older version wrote fewer, and the user may have given a table of their own a newer one's name.
func earlierExport(folder string) func(name string) bool {
	dictionary, _ := os.ReadFile(filepath.Join(folder, "dictionary.csv")) // without one there is no export
	describes := func(prefix string) bool { return strings.Contains(string(dictionary), "\n"+prefix+",") }
	holdsExport := describes(measuresTable.File + ",participant")
	return func(name string) bool {
		if slices.Contains(loaderNames, name) {
			return isLoader(filepath.Join(folder, name))
		}
		return holdsExport && (filepath.Ext(name) != ".csv" || name == "dictionary.csv" || describes(name))
	}
}

// commit moves the draft into place. It removes all of an earlier export, so that no model of a removed participant stays behind, and nothing else.
// If a step fails it undoes the others.
func (d *draft) commit() error {
	fresh, exported := listFiles(d.files), earlierExport(d.folder)
	old := filepath.Join(d.scratch, "old")
	var moves [][2]string
	for _, name := range listFiles(d.folder) {
		target := filepath.Join(d.folder, name)
		clashes, again := slices.Contains(fresh, name), exported(name)
		if info, err := os.Lstat(target); clashes && (!again || err != nil || info.IsDir()) {
			return fmt.Errorf("%s would be overwritten, and is not from an earlier export; name another folder", target)
		}
		if again && (clashes || perParticipant.MatchString(name)) {
			moves = append(moves, [2]string{target, filepath.Join(old, name)})
		}
	}
	for _, name := range fresh {
		moves = append(moves, [2]string{filepath.Join(d.files, name), filepath.Join(d.folder, name)})
	}
	for _, folder := range []string{old, d.folder} {
		if err := os.MkdirAll(filepath.Join(folder, modelsFolder), 0o777); err != nil {
			return err
		}
	}
	for i, move := range moves {
		if err := os.Rename(move[0], move[1]); err != nil {
			for _, done := range slices.Backward(moves[:i]) {
				err = errors.Join(err, os.Rename(done[1], done[0]))
			}
			return err
		}
	}
	return nil
}
