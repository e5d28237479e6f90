package export

import (
	"bytes"
	"embed"
	"os"
	"path/filepath"

	"tailgate/data/textfile"
	"tailgate/internal/files"
)

// loaders are scripts that read an export's tables with the types in its dictionary. The CSV files cannot carry those:
// R takes true for text, and both R and pandas take the ID 007 for a number.
//
//go:embed load.R load.py
var loaders embed.FS

var loaderNames = []string{"load.R", "load.py"}

// isLoader tells an export's script from a user's of the same name, by its first line.
func isLoader(path string) bool {
	script, err := os.ReadFile(path)
	return err == nil && bytes.HasPrefix(script, []byte("# Written by 'tailgate export'"))
}

func (e *Export) writeLoaders() error {
	for _, name := range loaderNames {
		if target := filepath.Join(e.draft.folder, name); files.Exists(target) && !isLoader(target) {
			e.spared = append(e.spared, target)
			continue
		}
		script, err := loaders.ReadFile(name)
		if err != nil {
			return err
		}
		if err := textfile.WriteBytes(filepath.Join(e.draft.files, name), script); err != nil {
			return err
		}
	}
	return nil
}
