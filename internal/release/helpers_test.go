package release

import (
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const moduleRoot = "../.."

// programFolder takes the tailgate that these tests build.
var programFolder string

func TestMain(m *testing.M) {
	programFolder = must(os.MkdirTemp("", "tailgate"))
	defer func() { _ = os.RemoveAll(programFolder) }()
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// source is the text of every Go file but the tests. A test that runs the go command must read it,
// or `go test` would reuse its cached result after the code has changed.
var source = sync.OnceValue(func() string {
	var all strings.Builder
	module := os.DirFS(moduleRoot)
	must(0, fs.WalkDir(module, ".", func(name string, _ fs.DirEntry, err error) error {
		if name != "." && strings.HasPrefix(name, ".") && must(fs.Stat(module, name)).IsDir() {
			return fs.SkipDir
		}
		if strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
			all.Write(must(fs.ReadFile(module, name)))
		}
		return err
	}))
	return all.String()
})

var program = sync.OnceValue(func() string {
	source()
	if said, err := exec.Command("go", "build", "-o", programFolder, "tailgate/cmd/tailgate").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, said))
	}
	return filepath.Join(programFolder, "tailgate")
})

// lab is a folder of the release's files, in which today's tailgate runs.
type lab struct {
	t      *testing.T
	folder string
}

func newLab(t *testing.T) lab {
	t.Parallel()
	return lab{t, Unpack(t)}
}

func (l lab) path(name string) string { return filepath.Join(l.folder, name) }

func (l lab) read(name string) string { return string(must(os.ReadFile(l.path(name)))) }

func (l lab) glob(pattern string) []string {
	names := must(fs.Glob(os.DirFS(l.folder), pattern))
	if len(names) == 0 {
		l.t.Fatalf("there is no %s", pattern)
	}
	return names
}

// try allows the exit status 1, since some of the sessions are too short to be analysed.
func (l lab) try(args ...string) (stdout string, succeeded bool) {
	l.t.Helper()
	var stderr strings.Builder
	command := exec.Command(program(), args...)
	command.Dir, command.Stderr, command.Env = l.folder, &stderr, append(os.Environ(), "TAILGATE_DB=")
	printed, err := command.Output()
	if status := command.ProcessState.ExitCode(); status == 1 {
		l.t.Logf("tailgate %s:\n%s", strings.Join(args, " "), &stderr)
	} else if status != 0 {
		l.t.Fatalf("tailgate %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return string(printed), err == nil
}

func (l lab) run(args ...string) string {
	l.t.Helper()
	stdout, succeeded := l.try(args...)
	if !succeeded {
		l.t.FailNow()
	}
	return stdout
}

func (l lab) csv(name string) [][]string {
	return must(csv.NewReader(strings.NewReader(l.read(name))).ReadAll())
}

// query reads a database without tailgate's help. Each row is one line, in which numbers keep every bit.
func (l lab) query(file, query string) (lines []string) {
	db := must(sql.Open("sqlite3", l.path(file)))
	defer func() { _ = db.Close() }()
	rows := must(db.Query(query))
	cells := make([]any, len(must(rows.Columns())))
	pointers := make([]any, len(cells))
	for i := range cells {
		pointers[i] = &cells[i]
	}
	for rows.Next() {
		must(0, rows.Scan(pointers...))
		lines = append(lines, line(cells...))
	}
	must(0, rows.Err())
	return lines
}

func line(cells ...any) string { return strings.TrimSuffix(fmt.Sprintln(cells...), "\n") }

func sameLines(t *testing.T, what string, got, want []string) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s has %d rows, and had %d", what, len(got), len(want))
	}
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Errorf("%s, row %d:\n is  %.600s\n was %.600s", what, i+1, got[i], want[i])
			return
		}
	}
}

// leaves maps the path of each value in JSON text, such as ".sessions[2].notes[0].text", to that value.
func leaves(t *testing.T, text string) map[string]any {
	t.Helper()
	found := map[string]any{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				walk(path+"."+key, member)
			}
		case []any:
			for i, item := range value {
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		default:
			found[path] = value
		}
	}
	var document any
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatalf("%v in %.200q", err, text)
	}
	walk("", document)
	return found
}

// keepsValues checks that JSON text still has each value that it had. It may have more.
// Numbers may differ by rounding, as they do between processors.
func keepsValues(t *testing.T, what, now, was string) {
	t.Helper()
	const rounding = 1e-9
	got, want := leaves(t, now), leaves(t, was)
	for _, path := range slices.Sorted(maps.Keys(want)) {
		a, isNumber := got[path].(float64)
		b, wasNumber := want[path].(float64)
		if got[path] != want[path] && (!isNumber || !wasNumber || math.Abs(a-b) > rounding*max(1, math.Abs(b))) {
			t.Errorf("%s: %s is %v, and was %v", what, path, got[path], want[path])
			return
		}
	}
}
