package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tailgate/internal/files"
	"tailgate/internal/release"
)

func peopleSheet(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "people.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSettingAttributes(t *testing.T) {
	l := newLab(t)
	l.run("import", cruisingCSV(t, "007", "p2"))
	l.wantPrinted("007: age=034, group=a=b\n", "set", "007", "AGE=034", "group=a=b")
	l.refused(exitUsage, "NAME=VALUE", "set", "007", "age")
	l.refused(exitUsage, `--set "group=a"`, "run", "p9", "--headless", "--set", "age=1", "group=a")
	l.refused(exitUsage, "both", "set", "007", "age=1", "Age=2")
	l.refused(exitFailed, `did you mean "p2"`, "set", "P2", "age=1")
	l.wantPrinted("007: age=034\n", "set", "007", "Group=")

	for content, message := range map[string]string{
		"participant,age\np2,50\nP2,51\n":   `line 3, column age: for p2, age is given as both "50" and "51"`,
		"participant,age\np2,50\n,51\n":     "line 3, column participant",
		"participant,age,Age\np2,50,50\n":   "columns 2 and 3",
		"id,age\np2,50\n":                   "no column participant",
		"participant,age\np2,50\n007,1,2\n": "line 3: there are 3 cells",
	} {
		l.refused(exitFailed, message, "set", "--from", peopleSheet(t, content))
	}
	l.wantPrinted("p2: no attributes", "set", "p2")

	got := l.run("set", "--from", peopleSheet(t, "\ufeffOur people\r\nParticipant;Age (years);Years driving\r\n007;;1,5\r\nP2;50;NA\r\np3;20;2\r\n"))
	if !strings.Contains(got.stderr, "passed over: p3") {
		t.Errorf("got %+v", got)
	}
	if listed := l.listed(); fmt.Sprint(listed[0].Attributes, listed[1].Attributes) != "map[age:034 years_driving:1.5] map[age:50]" {
		t.Errorf("got %+v", listed)
	}
	if got := l.run("set", "--from", peopleSheet(t, "participant,km\np2,\"12,000\"\n")); !strings.Contains(got.stderr, "thousands or decimals") {
		t.Errorf("got %+v", got)
	}
	l.wantPrinted("p2: age=50, km=12,000\n", "list")
}

func TestMergeGoesOnPastAFileThatIsRefused(t *testing.T) {
	l, a, b := newLab(t), newLab(t), newLab(t)
	a.run("import", cruisingCSV(t, "p1"))
	b.run("import", cruisingCSV(t, "p2"))
	b.run("rename", "p2", "p1")
	l.refused(exitFailed, "use 'tailgate import'", "merge", cruisingCSV(t, "p1"))
	if files.Exists(l.db) {
		t.Error("a refused file left an empty study")
	}
	l.refused(exitFailed, "use 'tailgate import'", "merge", cruisingCSV(t, "p1"), a.db)
	l.refused(exitFailed, `--rename "p1=NEW"`, "merge", b.db)
	l.wantPrinted("p9: new, with 1 attempt\n", "merge", b.db, "--rename", "p1=p9")
	if got := l.run("merge", b.db, "--rename", "p1=p9,p7=p8"); strings.Count(got.stderr, "had no effect") != 1 {
		t.Errorf("got %+v", got)
	}
	a.run("exclude", "p1", "asleep")
	l.wantPrinted("p1: excluded: asleep\n", "merge", a.db, b.db)
	if got := decoded[mergeOutcome](t, l.run("merge", a.db, "--json")).Files[0].Sessions; len(got) != 1 || got[0].New || len(l.listed()) != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestTheReleasesExportAndItsStudyHoldTheSamePeople(t *testing.T) {
	l, released := newLab(t), release.Unpack(t)
	l.run("import", filepath.Join(released, "export"))
	l.wantPrinted("0 participants added", "merge", filepath.Join(released, "study.db"))
	l.wantPrinted("18 phases simulated again", "check")
	l.wantPrinted("Imported 0", "import", filepath.Join(released, "export"))
}
