package main

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/sim"
)

// cruisingCSV is three seconds of each participant cruising through a train phase.
func cruisingCSV(t *testing.T, ids ...string) string {
	t.Helper()
	content := "participant,phase,time,follower_x,follower_y,follower_speed,leader_x,leader_y,leader_speed,maneuver\n"
	for _, id := range ids {
		for step := range 31 {
			content += fmt.Sprintf("%s,train,%.1f,%d,0,40,%d,1.5,40,cruise\n", id, float64(step)/10, 4*step, 4*step+30)
		}
	}
	path := filepath.Join(t.TempDir(), "drive.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (l *lab) wantPrinted(text string, args ...string) {
	l.t.Helper()
	if got := l.run(args...); !strings.Contains(got.stdout, text) {
		l.t.Errorf("tailgate %s printed %q, want %q", strings.Join(args, " "), got.stdout, text)
	}
}

func (l *lab) listed() []listedSession {
	l.t.Helper()
	return decoded[listing](l.t, l.run("list", "--json")).Sessions
}

func TestRecordKeepingMakesNoDatabase(t *testing.T) {
	l := newLab(t)
	l.wantPrinted(`"sessions": []`, "list", "--json")
	for _, command := range []string{"check", "list p1", "note p1 x", "exclude p1 x", "rename p1 p2", "remove p1"} {
		l.refused(exitFailed, "there is no study", strings.Fields(command)...)
	}
	l.refused(exitFailed, "absent.csv: no such file", "import", "absent.csv")
	l.refused(exitFailed, "this folder has no recordings", "import", t.TempDir())
	l.refused(exitUsage, "is not known", "import", "--encoding", "klingon", cruisingCSV(t, "p1"))
	if _, err := os.Stat(l.db); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestImportGoesOnPastAFaultAndAddsNothingTwice(t *testing.T) {
	l := newLab(t)
	l.refused(exitFailed, `"<b>" cannot be an ID`, "import", cruisingCSV(t, "Zoë 07", "<b>"))
	l.wantPrinted("Imported 1 recording; 1 already stored.", "import", cruisingCSV(t, "Zoë 07", "p2"))
	sessions := l.listed()
	if p := sessions[0].Phases[0]; len(sessions) != 2 || sessions[0].Source != "import" || p.Name != "train" || p.Status != "complete" || p.Ticks != 180 {
		t.Errorf("got %+v", sessions)
	}
	l.wantPrinted("2 imported phases: no tick is missing", "check")
}

func TestImportTakesTheProtocolBesideTheFileUnlessToldOtherwise(t *testing.T) {
	path := cruisingCSV(t, "p1")
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "protocol.toml"), []byte("[model]\nhorizon = 3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]bool{"--json": true, "--protocol=study": false} {
		l := newLab(t)
		l.run("import", flag, path)
		err := (&app{dbPath: l.db}).withStudy(t.Context(), func(store *data.Store) error {
			session, err := store.Session(t.Context(), "p1")
			if strings.Contains(session.Protocol, "\nhorizon = 3") != want {
				t.Errorf("with %s the wrong protocol was stored", flag)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestNotesExclusionsRenamesAndRemovals(t *testing.T) {
	l := newLab(t)
	l.run("import", cruisingCSV(t, "p1", "p2"))
	l.run("note", "p1", "=1+1", "<b>'; DROP TABLE notes\x1b[2J")
	l.wantPrinted(`"=1+1 <b>'; DROP TABLE notes\x1b[2J"`, "note", "p1")
	l.refused(exitUsage, "a reason", "exclude", "p1")
	l.run("exclude", "p1", "felt", "sick")
	l.refused(exitUsage, "cannot be an ID", "rename", "p1", "../x")
	l.refused(exitFailed, "already has data", "rename", "p1", "p2")
	l.run("rename", "p1", "Zoë 07")
	l.wantPrinted("Zoë 07: excluded: felt sick", "list")
	l.run("exclude", "Zoë 07", "--undo")
	if got := l.listed()[0]; got.Excluded || len(got.Notes) != 2 {
		t.Errorf("got %+v", got)
	}
	l.wantPrinted("Zoë 07\np2\n", "__complete", "note", "")

	for _, l.stdin = range []string{"", "no\n", "p2\n"} {
		l.refused(exitFailed, "nothing was removed", "remove", "Zoë 07")
	}
	l.stdin = "Zoë 07\n"
	l.run("remove", "Zoë 07")
	l.run("remove", "p2", "--yes")
	if got := l.listed(); len(got) != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestCheckSimulatesTheControlsAgain(t *testing.T) {
	l, task := newLab(t), sim.StudyTask()
	store, err := data.Create(t.Context(), l.db)
	if err != nil {
		t.Fatal(err)
	}
	r, err := store.StartSession(t.Context(), data.Session{Participant: "p1", Source: data.SourceKeyboard})
	if err != nil {
		t.Fatal(err)
	}
	r.BeginAttempt(data.Attempt{Phase: "train", Role: data.RoleTrain, Task: task, Script: "c"})
	course, controls := sim.NewCourse(task, sim.Script{0}), sim.Controls{Throttle: 0.3}
	for s := course.Start(); s.Tick < 60; s = course.Step(s, controls) {
		r.Tick(data.Tick{State: s, Controls: controls})
	}
	r.EndAttempt(data.StatusInterrupted, data.Timing{Poor: true})
	if err := errors.Join(r.Close(t.Context()), store.Close()); err != nil {
		t.Fatal(err)
	}
	l.wantPrinted("interrupted      1.0  poor timing\n\np1: the session is unfinished", "list")
	l.wantPrinted("all 60 states match", "check", "--purge")

	db, _ := sql.Open("sqlite3", l.db)
	_, err = db.Exec(`UPDATE ticks SET follower_x = follower_x + 1e-9 WHERE tick = 30`)
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	if got := l.try("check"); got.status != exitFailed || !strings.Contains(got.stdout, "p1 train: tick 30 (0.50 s): follower_x") {
		t.Errorf("got %+v", got)
	}
}
