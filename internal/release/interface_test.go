package release

import (
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestExportedGoNamesAreKept(t *testing.T) {
	t.Parallel()
	source()
	packed := must(os.Open("testdata/b6e757e.api.gz"))
	defer func() { _ = packed.Close() }()
	released := filepath.Join(t.TempDir(), "api")
	must(0, os.WriteFile(released, must(io.ReadAll(must(gzip.NewReader(packed)))), 0o600))

	var stderr strings.Builder
	apidiff := exec.Command("go", "tool", "apidiff", "-m", "-incompatible", released, "tailgate")
	apidiff.Dir, apidiff.Stderr = moduleRoot, &stderr
	// It ends with status 0 whatever it finds.
	broken, err := apidiff.Output()
	if err != nil {
		t.Fatalf("apidiff: %v\n%s", err, &stderr)
	}
	if len(broken) > 0 {
		t.Errorf("programs written for the release would break:\n%s", broken)
	}
}

// flagInHelp matches a flag's short name, its name and its value's name.
var flagInHelp = regexp.MustCompile(`(?m)^ +(-\w, )?(--[\w-]+)( \S+)? {2}`)

func flagsIn(help string) (flags []string) {
	for _, found := range flagInHelp.FindAllStringSubmatch(help, -1) {
		value := ""
		if found[3] != "" {
			value = " VALUE"
		}
		flags = append(flags, found[2]+value)
		if found[1] != "" {
			flags = append(flags, found[1]+found[2])
		}
	}
	return flags
}

func TestCommandsAndFlagsAreKept(t *testing.T) {
	l := newLab(t)
	for _, file := range l.glob("help/*") {
		command := path.Base(file)
		now, was := flagsIn(l.run(command, "--help")), flagsIn(l.read(file))
		if !slices.Contains(was, "--db VALUE") || !slices.Contains(was, "-h, --help") {
			t.Fatalf("the help of %s was misread as %q", command, was)
		}
		for _, flag := range was {
			if !slices.Contains(now, flag) {
				t.Errorf("tailgate %s has lost %s", command, flag)
			}
		}
	}
}

var listIndex = regexp.MustCompile(`\[\d+\]`)

// keepsKeys checks that JSON text still has each key that it had, in the same place and with the same type of value.
func keepsKeys(t *testing.T, what, now, was string) {
	t.Helper()
	keys := func(text string) map[string]bool {
		found := map[string]bool{}
		for path, value := range leaves(t, text) {
			// A model file has ghost weights only if its fit tuned them, which fits no longer do. They are still read.
			if value != nil && !strings.HasPrefix(path, ".ghost_weights.") {
				found[fmt.Sprintf("%s (%T)", listIndex.ReplaceAllString(path, "[]"), value)] = true
			}
		}
		return found
	}
	got := keys(now)
	for _, key := range slices.Sorted(maps.Keys(keys(was))) {
		if !got[key] {
			t.Errorf("%s has lost %s", what, key)
		}
	}
}

func TestCommandsPrintTheJSONThatTheyPrinted(t *testing.T) {
	l := newLab(t)
	// The others may have a better method by now.
	sameAnswer := []string{"note", "check", "import", "predict", "protocol"}
	for i, command := range strings.Split(strings.TrimSpace(l.read("commands.txt")), "\n") {
		args := strings.Fields(command)
		now, _ := l.try(args...)
		was := l.read(fmt.Sprintf("printed/%d.json", i+1))
		if slices.Contains(sameAnswer, args[0]) {
			keepsValues(t, command, onQWERTY(now), was)
		} else {
			keepsKeys(t, command, now, was)
		}
	}
}

// This covers the keys that the commands above do not reach, such as a wheel's diagnosis and the markers.
func TestNoJSONKeyHasLeftTheSource(t *testing.T) {
	t.Parallel()
	for key := range strings.FieldsSeq(string(must(os.ReadFile("testdata/b6e757e.keys")))) {
		inSource := func(spelling string) bool { return strings.Contains(source(), fmt.Sprintf(spelling, key)) }
		if !slices.ContainsFunc([]string{`json:"%s"`, `json:"%s,`, `\"%s\":`}, inSource) {
			t.Errorf("no field is written as %q any more", key)
		}
	}
}
