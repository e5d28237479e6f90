// Package importer reads recordings from tables and from the 2017 study's MAT-files, and puts them on the tick grid.
package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"

	"tailgate/data"
	"tailgate/data/internal/layout"
	"tailgate/data/internal/source"
	"tailgate/data/textfile"
	"tailgate/internal/words"
	"tailgate/sim"
)

// Protocol is the part of a study's protocol that an import needs.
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
	// Rewrite puts changed tasks into a protocol's text, and StoredProtocol finds that of a participant imported before, if any.
	// Both are needed for a file whose task is not its protocol's, such as one from a real road.
	Rewrite        func(Protocol) (Protocol, error)
	StoredProtocol func(participant string) Protocol
}

// Item is what one file, or pair of files, holds of one participant.
type Item struct {
	Path string
	data.Imported
	// Continues is set, even beside an error, when another participant of the same export follows. They are stored all or none.
	Continues bool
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
		for _, path := range trainFirst(withoutExportTables(tables, options)) {
			if ctx.Err() != nil || !readTable(ctx, path, options, format, yield) {
				return
			}
		}
	}
}

// find lists what a path holds. It does not look into a folder's folders.
func find(path string, warn func(string)) (pairs []studyPair, tables []string, err error) {
	info, err := os.Stat(path)
	switch {
	case path == source.StandardInput:
		return nil, []string{path}, nil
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
	var passed []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch pair, ok := pairOf(path); {
		case strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(entry.Name(), "~$"): // hidden, or a spreadsheet's lock
		case entry.IsDir():
			passed = append(passed, entry.Name()+string(filepath.Separator))
		case ok:
			pairs = append(pairs, pair)
		case hasExtension(path, ".mat"):
			warn(path + ": passed over, since it is not named like a recording of the 2017 study")
		case hasExtension(withoutGzip(path), ".csv") || hasExtension(withoutGzip(path), ".tsv") || hasExtension(path, ".xlsx"):
			tables = append(tables, path)
		case startsWith(path, source.DatabaseMark):
			warn(fmt.Sprintf("%s: passed over: %v", path, source.ErrDatabase))
		case !hasExtension(path, ".toml") || !strings.HasPrefix(entry.Name(), "protocol"):
			passed = append(passed, entry.Name())
		}
	}
	if slices.ContainsFunc(tables, isTicksFile) {
		passed = slices.DeleteFunc(passed, func(name string) bool {
			return slices.Contains(layout.Others, strings.TrimSuffix(name, string(filepath.Separator)))
		})
	}
	if len(passed) > 0 {
		warn(fmt.Sprintf("%s: passed over %s; in a folder only its own .csv, .tsv, .csv.gz, .xlsx and .mat files are read, so name any other by itself", folder, listSome(passed)))
	}
	if len(pairs)+len(tables) == 0 {
		err = fmt.Errorf("%s: this folder has no recordings; name the one that itself holds the %s*.mat or CSV files", folder, framesPrefix)
	}
	return pairs, tables, err
}

// listSome names the first of many items, and counts the rest.
func listSome(items []string) string {
	const mostNamed = 12
	if len(items) > mostNamed {
		items = append(items[:mostNamed:mostNamed], fmt.Sprint(len(items)-mostNamed, " more"))
	}
	return words.List(items)
}

// startsWith checks a regular file's first bytes. It leaves a pipe alone, since reading would use them up.
func startsWith(path, mark string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	head := make([]byte, len(mark))
	_, err = io.ReadFull(file, head)
	return errors.Join(err, file.Close()) == nil && string(head) == mark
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
