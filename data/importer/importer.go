// Package importer reads recordings from the 2017 study's MAT-files and from CSV, and puts them on the tick grid.
package importer

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"tailgate/data"
	"tailgate/data/textfile"
	"tailgate/sim"
)

// Protocol is what an import needs of one.
type Protocol struct {
	Text string // stored with the session
	// Conditions holds each condition's settings, and under "" those outside any.
	Conditions map[string]Condition
}

// Condition is a task and the role of each phase, by name.
type Condition struct {
	Task  sim.Task
	Roles map[string]data.Role
}

// Options say how to read.
type Options struct {
	// Protocol serves files with no protocol beside them, and all files when Override is set.
	Protocol Protocol
	Override bool
	// LoadProtocol reads a protocol that an export wrote.
	LoadProtocol func(path string) (Protocol, error)
	CodePage     string // of CSV that is not Unicode; see [textfile.Open]
	Version      string // of this program
	Warn         func(message string)
	// Inform, if set, is told of each choice made where a file is silent.
	Inform func(message string)
	// Columns maps names to other headers, each as "NAME=HEADER". Units gives those that no header does, as "km/h" or "gap=ft".
	Columns, Units []string
	// Replace lets a recording take the place of one imported before.
	Replace bool
	// Rewrite puts changed tasks into a protocol's text, and StoredProtocol finds that of a participant imported before.
	// Both are needed for a file whose task is not its protocol's, such as one from a real road.
	Rewrite        func(Protocol) (Protocol, error)
	StoredProtocol func(participant string) (Protocol, bool)
}

// Item is what one file, or pair of files, holds of one participant.
type Item struct {
	Path string
	data.Imported
}

// Read yields the recordings in files and folders. After an error, which names the file and place,
// it goes on with the next recording that the fault does not touch.
func Read(ctx context.Context, paths []string, options Options) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		format, err := options.format()
		if err != nil {
			yield(Item{}, err)
			return
		}
		var pairs []studyPair
		var tables []string
		for _, path := range paths {
			morePairs, moreTables, err := find(path, options.Warn)
			if err != nil && !yield(Item{}, err) {
				return
			}
			pairs, tables = append(pairs, morePairs...), append(tables, moreTables...)
		}
		for _, pair := range inStudyOrder(pairs) {
			if ctx.Err() != nil || !yield(pair.read(options)) {
				return
			}
		}
		for _, path := range trainFirst(withoutExportTables(tables)) {
			if ctx.Err() != nil || !readCSV(ctx, path, options, format, yield) {
				return
			}
		}
	}
}

// find lists what a path holds. It does not look into a folder's folders.
func find(path string, warn func(string)) (pairs []studyPair, tables []string, err error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, nil, textfile.Describe(path, err)
	case info.IsDir():
		return findInFolder(path, warn)
	case !hasExtension(path, ".mat"):
		return nil, []string{path}, nil
	}
	pair, ok := pairOf(path)
	if !ok {
		return nil, nil, fmt.Errorf("%s: the name does not say whose recording this is; name the pair %sID_PHASE.mat and %sID_PHASE.mat", path, framesPrefix, scriptPrefix)
	}
	return []studyPair{pair}, nil, nil
}

func findInFolder(folder string, warn func(string)) (pairs []studyPair, tables []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, textfile.Describe(folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch pair, ok := pairOf(path); {
		case entry.IsDir() || strings.HasPrefix(entry.Name(), "."):
		case ok:
			pairs = append(pairs, pair)
		case hasExtension(path, ".mat"):
			warn(path + ": passed over, since it is not named like a recording of the 2017 study")
		case hasExtension(path, ".csv") || hasExtension(path, ".tsv"):
			tables = append(tables, path)
		}
	}
	if len(pairs)+len(tables) == 0 {
		err = fmt.Errorf("%s: this folder has no recordings; name the one that itself holds the %s*.mat or CSV files", folder, framesPrefix)
	}
	return pairs, tables, err
}

func hasExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}

// inStudyOrder puts p2 before p10 and train before test, and names each pair once.
func inStudyOrder(pairs []studyPair) []studyPair {
	numeric := collate.New(language.Und, collate.Numeric)
	slices.SortFunc(pairs, func(a, b studyPair) int {
		return cmp.Or(cmp.Compare(a.folder, b.folder), numeric.CompareString(a.participant, b.participant), cmp.Compare(b.phase, a.phase))
	})
	return slices.Compact(pairs)
}

// trainFirst moves a file such as p1_test.csv after p1_train.csv, since an unscripted leader is learned from that.
func trainFirst(paths []string) []string {
	var first, last []string
	for _, path := range paths {
		folder, name := filepath.Split(path)
		if train := strings.Replace(strings.ToLower(name), "test", "train", 1); !strings.EqualFold(train, name) &&
			slices.ContainsFunc(paths, func(other string) bool { return strings.EqualFold(other, folder+train) }) {
			last = append(last, path)
		} else {
			first = append(first, path)
		}
	}
	return append(first, last...)
}

// phase returns a phase's name as the protocol spells it, and its role. One that the protocol lacks is known by its first word.
func (c Condition) phase(name string) (string, data.Role, bool) {
	if role, ok := c.Roles[name]; ok {
		return name, role, true
	}
	name = norm.NFC.String(name)
	for known, role := range c.Roles {
		if sameName(known, name) {
			return known, role, true
		}
	}
	for prefix, role := range map[string]data.Role{"familiar": data.RoleFamiliarize, "practi": data.RoleFamiliarize, "train": data.RoleTrain, "test": data.RoleTest, "lap": data.RoleLap} {
		if strings.HasPrefix(strings.ToLower(name), prefix) {
			return name, role, true
		}
	}
	return name, data.RoleLap, false
}

func sameName(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }

func unknownPhase(name string) string {
	return fmt.Sprintf("the protocol has no phase %q, so it is stored but not analysed; call it train or test, or give a --protocol that has it", name)
}
