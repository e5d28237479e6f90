package experiment

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/input"
)

// TestMain keeps the tests' rescue files out of the home folder.
func TestMain(m *testing.M) {
	folder := must(os.MkdirTemp("", "rescue"))
	defer func() { _ = os.RemoveAll(folder) }()
	_ = os.Setenv("TAILGATE_RESCUE_DIR", folder)
	m.Run()
}

// ticksIn counts the ticks of a participant's first attempt in another file.
func ticksIn(t *testing.T, path, id string) int {
	store := must(data.Open(t.Context(), path))
	defer func() { _ = store.Close() }()
	return len(must(store.Ticks(t.Context(), must(store.Session(t.Context(), id)).Attempts[0].ID)))
}

func TestASessionWhoseStudyIsDeletedGoesOnInANamedRescueFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not delete an open file")
	}
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, "countdown_s = 1\nphases = [{role = 'train', script = 'cb'}]"))
	s.startTrain()
	expect(t, "deleting", os.Remove(study.path), nil)
	s.press()
	expect(t, "flushing", s.recorder.Flush(t.Context()), nil)
	s.press()
	rescue := s.recorder.RescuedTo()
	expect(t, "the corner", s.Frame().Status, rescuePrefix+filepath.Base(rescue))
	s.driveOn()
	s.shows(rescue)
	s.press(input.Confirm)
	s.closeWindow()
	study.hasSaid("complete, but NOT in the study")
	study.hasSaid(rescue)
	expect(t, "called saved", strings.Contains(study.said.String(), "complete and saved"), false)
	expect(t, "ticks", ticksIn(t, rescue, "p"), 180)
}

func TestASessionIsBackedUpUnlessThatIsTurnedOff(t *testing.T) {
	study := newStudy(t)
	r := study.request("7", Auto, short)
	r.NoBackup = true
	expect(t, "running", RunHeadless(t.Context(), study.store, r, false), nil)
	study.simulate("007", short)
	backups := must(filepath.Glob(strings.TrimSuffix(study.path, ".db") + "-backups/*.db"))
	if len(backups) != 1 || ticksIn(t, backups[0], "007") != 180 {
		t.Errorf("the backups are %q", backups)
	}
	study.hasSaid(`warning: R, pandas and spreadsheets read the IDs "007" and "7" as one number`)
	expect(t, "a doubled word", strings.Contains(study.said.String(), "warning: warning"), false)
}

func TestASessionEndedByCtrlCIsBackedUp(t *testing.T) {
	study := newStudy(t)
	ctx, stop := context.WithCancel(t.Context())
	s := must(Start(ctx, study.store, study.request("p", Keyboard, short)))
	stop()
	expect(t, "closing", s.Close(), nil)
	expect(t, "backups", len(must(filepath.Glob(strings.TrimSuffix(study.path, ".db")+"-backups/*.db"))), 1)
}
