package export

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"tailgate/data/tidy"
)

// awkwardExport writes the values that R and pandas misread by themselves, in a folder whose name has a space.
func awkwardExport(t *testing.T) string {
	t.Helper()
	texts := []string{"007", "7", "NA", "1e5", "true", "", "=1+1", "'-x", "'tis", "Zoë, \"二\"\n#\\n", " a "}
	known := func(i int) bool { return i != 2 }
	table := tidy.Table[int]{File: "things.csv", Columns: []tidy.Column[int]{
		tidy.Text("participant", "", func(i int) string { return texts[i] }),
		tidy.Text("age", "", func(int) string { return "034" }),
		tidy.Bool("used", "", func(i int) bool { return i == 0 }).When(known),
		tidy.Integer("attempt", "", func(i int) int { return i }).When(known),
		tidy.Number("gap", "", "", func(i int) float64 { return -1 / float64(i-2) / 3 }),
		tidy.Number("never", "", "", func(int) float64 { return math.NaN() }),
	}}
	empty := tidy.Table[int]{File: "empty.csv", Columns: table.Columns}
	folder := filepath.Join(t.TempDir(), "my results")
	d, err := newDraft(folder)
	if err != nil {
		t.Fatal(err)
	}
	e := Export{draft: d}
	err = errors.Join(
		table.WriteRows(d.files, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}), empty.WriteRows(d.files, nil),
		tidy.WriteDictionary(d.files, slices.Concat(table.Entries(), empty.Entries())), e.writeLoaders(), d.commit(), d.discard())
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

func runIn(t *testing.T, folder, locale string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "LC_ALL="+locale)
	if output, err := cmd.CombinedOutput(); err != nil || len(output) > 0 {
		t.Errorf("%s in the locale %s: %v\n%s", command[0], locale, err, output)
	}
}

func TestRReadsEveryValueAsItWasStored(t *testing.T) {
	if _, err := exec.LookPath("Rscript"); err != nil {
		t.Skip("Rscript is not on the PATH")
	}
	folder := awkwardExport(t)
	contents{"check.R": `
		source("my results/load.R")
		stopifnot(
			identical(things$participant, c("007", "7", "NA", "1e5", "true", "", "=1+1", "'-x", "'tis", "Zo\u00eb, \"\u4e8c\"\n#\\n", " a ")),
			things$age == "034", identical(things$used[1:3], c(TRUE, FALSE, NA)), identical(things$attempt[1:3], c(0L, 1L, NA)),
			identical(things$gap[1:4], c(1/6, 1/3, NA, -1/3)), is.double(things$never), nrow(empty) == 0, is.logical(empty$used))
		rm(things)
		source("my results/load.R", chdir = TRUE)
		stopifnot(identical(ls(), c("dictionary", "empty", "things")))
	`}.write(t, filepath.Dir(folder))
	for _, locale := range []string{"C", "C.UTF-8"} {
		runIn(t, filepath.Dir(folder), locale, "Rscript", "check.R")
	}
	runIn(t, filepath.Dir(folder), "C", "Rscript", "my results/load.R")
}

func TestPandasReadsEveryValueAsItWasStored(t *testing.T) {
	// Debian's pandas is for Debian's Python, which need not be the first on the PATH.
	pythons := []string{"/usr/bin/python3", "python3"}
	i := slices.IndexFunc(pythons, func(python string) bool {
		return exec.CommandContext(t.Context(), python, "-c", "import importlib.util as u; assert u.find_spec('pandas')").Run() == nil
	})
	if i < 0 {
		t.Skip("no python3 has pandas")
	}
	runIn(t, filepath.Dir(awkwardExport(t)), "C", pythons[i], "-c", `
import sys; sys.path.append("my results")
from load import things, empty
assert list(things.participant) == ["007", "7", "NA", "1e5", "true", "", "=1+1", "'-x", "'tis", 'Zo\u00eb, "\u4e8c"\n#\\n', " a "], things.participant
assert set(things.age) == {"034"} and list(things[things.used].participant) == ["007"]
assert list(things.attempt[:2]) == [0, 1] and list(things.gap[:2]) == [1/6, 1/3]
assert things.loc[2, ["used", "attempt", "gap"]].isna().all() and things.never.isna().all() and things.never.dtype == float
assert len(empty) == 0 and empty.used.dtype == "boolean"
`)
}

func TestAUsersOwnLoaderIsSparedAndTheExportsIsReplaced(t *testing.T) {
	folder := t.TempDir()
	contents{"load.R": "mine", "load.py": "# Written by 'tailgate export', long ago"}.write(t, folder)
	d, err := newDraft(folder)
	if err != nil {
		t.Fatal(err)
	}
	e := Export{draft: d}
	script, err := loaders.ReadFile("load.py")
	if err := errors.Join(err, e.writeLoaders(), d.commit(), d.discard()); err != nil || len(e.Spared()) != 1 {
		t.Fatalf("%v, and spared %v", err, e.Spared())
	}
	contents{"load.R": "mine", "load.py": string(script)}.wantIn(t, folder)
}
