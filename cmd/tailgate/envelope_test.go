package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"tailgate/irl/singlestep"
)

// Demonstration 0 puts outcome 1 at no more than 0.75; in 1 every outcome's cost rises with the control.
const twoDemos = `{"lower": [-1], "upper": [1], "demos": [
{"control": [0], "cost": [2, 1], "gradient": [[-1], [3]]},
{"control": [0], "cost": [1, 2], "gradient": [[0.003], [0.004]]}]}`

func demosFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "demos.json")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEnvelopeReportsWhatItLeavesOut(t *testing.T) {
	l, path := newLab(t), demosFile(t, "\ufeff"+strings.ReplaceAll(twoDemos, "\n", "\r\n"))
	got := l.run("envelope", path)
	if !strings.Contains(got.stdout, "0.0000 to 0.7500") || !strings.Contains(got.stderr, "demonstration 1 ") ||
		!strings.Contains(got.stderr, "--tolerance 0.005 explains 2 of the 2") {
		t.Errorf("got %+v", got)
	}
	wider := decoded[singlestep.Result](t, l.run("envelope", path, "--json", "--tolerance", "0.005"))
	if len(wider.Unexplained) > 0 || !strings.Contains(wider.Guarantee, "only if") || !reflect.DeepEqual(wider.Weights, []float64{1}) {
		t.Errorf("got %+v", wider)
	}
	if _, err := os.Stat(l.db); err == nil {
		t.Error("a database was created")
	}
}

func TestEnvelopeOfASavedExampleIsTheExamples(t *testing.T) {
	l, dir := newLab(t), t.TempDir()
	demos, page := filepath.Join(dir, "demos.json"), filepath.Join(dir, "page.html")
	for _, name := range []string{"known-cost", "unknown-cost"} {
		first := decoded[singlestep.Result](t, l.run("envelope", "--example", name, "--demos", "12", "--seed", "4", "--save-demos", demos, "--json"))
		second := decoded[singlestep.Result](t, l.run("envelope", demos, "--json", "-o", page))
		if !reflect.DeepEqual(first, second) || len(first.Halfspaces) == 0 || len(first.Vertices) < 3 {
			t.Errorf("%s: %+v, then %+v", name, first, second)
		}
		if content, err := os.ReadFile(page); err != nil || !strings.Contains(string(content), "After 10 demonstrations") {
			t.Errorf("%s: the page lacks its figures (%v)", name, err)
		}
	}
}

func TestEnvelopeRefusesBadInput(t *testing.T) {
	l, path := newLab(t), demosFile(t, twoDemos)
	for wrong, message := range map[string]string{`[1, NaN]`: "line 3", `[1, 2, 3]`: "demos[1].cost: its length is 3", `[1, 1e999]`: "demos[1].cost[1]"} {
		l.refused(exitFailed, message, "envelope", demosFile(t, strings.Replace(twoDemos, "[1, 2]", wrong, 1)))
	}
	l.refused(exitFailed, "absent.json", "envelope", "absent.json")
	l.refused(exitUsage, "either a file", "envelope")
	l.refused(exitUsage, "either a file", "envelope", path, "--example", "known-cost")
	l.refused(exitUsage, "no example", "envelope", "--example", "cheap")
	l.refused(exitUsage, "positive", "envelope", path, "--tolerance", "NaN")
	l.refused(exitUsage, "only to --example", "envelope", path, "--seed", "2")
	l.refused(exitUsage, "overwrite", "envelope", path, "-o", path)
	l.refused(exitUsage, "limit", "envelope", "--example", "known-cost", "--demos", "1000000")
}
