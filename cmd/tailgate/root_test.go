package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
)

// outcome is what a user sees of one command.
type outcome struct {
	status         int
	stdout, stderr string
}

// lab types commands against a database of its own.
type lab struct {
	t     *testing.T
	db    string
	stdin string
}

func newLab(t *testing.T) *lab {
	t.Helper()
	return &lab{t: t, db: filepath.Join(t.TempDir(), "study.db")}
}

func (l *lab) try(args ...string) outcome {
	var stdout, stderr strings.Builder
	status := execute(l.t.Context(), append([]string{"--db", l.db}, args...), strings.NewReader(l.stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// run fails the test unless the command succeeds.
func (l *lab) run(args ...string) outcome {
	l.t.Helper()
	got := l.try(args...)
	if got.status != 0 {
		l.t.Fatalf("tailgate %s: status %d\n%s", strings.Join(args, " "), got.status, got.stderr)
	}
	return got
}

// refused fails the test unless the command ends with this status and says this.
func (l *lab) refused(status int, message string, args ...string) {
	l.t.Helper()
	if got := l.try(args...); got.status != status || !strings.Contains(got.stderr, message) {
		l.t.Errorf("tailgate %s: status %d and %q, want %d and %q", strings.Join(args, " "), got.status, got.stderr, status, message)
	}
}

func decoded[Result any](t *testing.T, got outcome) Result {
	t.Helper()
	var result Result
	if err := json.Unmarshal([]byte(got.stdout), &result); err != nil {
		t.Fatalf("%v in %q", err, got.stdout)
	}
	return result
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	newLab(t).refused(exitUsage, "unknown flag", "--no-such-flag")
}

func TestVersionIsPrinted(t *testing.T) {
	if got := newLab(t).run("--version"); !strings.HasPrefix(got.stdout, "tailgate version ") {
		t.Errorf("got %q", got.stdout)
	}
}

func TestEveryCommandHasAnExampleAndAHeading(t *testing.T) {
	for _, cmd := range newRootCommand(&app{}).Commands() {
		if !strings.Contains(cmd.Example, "tailgate "+cmd.Name()) || cmd.GroupID == "" {
			t.Errorf("%s lacks an example or a heading in --help", cmd.Name())
		}
	}
}
