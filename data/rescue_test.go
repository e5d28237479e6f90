package data

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/internal/files"
)

// sound opens a study, checks all of it, and returns each session's ID with the status of its last attempt.
func sound(t *testing.T, path string) string {
	t.Helper()
	s, ctx := expect.Must(Open(t.Context(), path)), t.Context()
	defer func() { expect.NoError(t, s.Close()) }()
	problems := expect.Must(s.CheckFile(ctx))
	var held []string
	for _, session := range expect.Must(s.Sessions(ctx)) {
		status := Status("none")
		for _, a := range session.Attempts {
			if status = a.Status; expect.Must(s.Check(ctx, a)) != "" {
				problems = append(problems, expect.Must(s.Check(ctx, a)))
			}
		}
		held = append(held, session.Participant+":"+string(status))
	}
	if len(problems) > 0 {
		t.Errorf("%s: %q", path, problems)
	}
	return strings.Join(held, " ")
}

func TestASessionOutlivesItsFile(t *testing.T) {
	const both = "a:complete b:complete"
	for name, c := range map[string]struct {
		disturb           func(path string, older []byte) error
		rescued, original string // what each file holds in the end; the original is at its path, or that with "2" added
		onWindows         bool
	}{
		"replaced": {func(path string, older []byte) error {
			return errors.Join(os.WriteFile(path+".tmp", older, 0o600), os.Rename(path+".tmp", path))
		}, both, "a:complete", false},
		"overwritten":    {func(path string, older []byte) error { return os.WriteFile(path, older, 0o600) }, "b:complete", "a:complete", true},
		"moved":          {func(path string, _ []byte) error { return os.Rename(path, path+"2") }, both, "a:complete b:interrupted", false},
		"deleted":        {func(path string, _ []byte) error { return os.Remove(path) }, both, "", false},
		"folder deleted": {func(path string, _ []byte) error { return os.RemoveAll(filepath.Dir(path)) }, both, "", false},
		"log deleted":    {func(path string, _ []byte) error { return os.Remove(path + "-wal") }, both, "a:complete b:interrupted", false},
		"index deleted":  {func(path string, _ []byte) error { return os.Remove(path + "-shm") }, both, "a:complete b:interrupted", false},
	} {
		t.Run(name, func(t *testing.T) {
			if runtime.GOOS == "windows" && !c.onWindows {
				t.Skip("Windows does not allow this to be done to an open file")
			}
			t.Parallel()
			ctx, path := t.Context(), filepath.Join(t.TempDir(), "study.db")
			s := expect.Must(Create(ctx, path))
			recorded(t, s, "a")
			expect.NoError(t, s.Close())
			older := expect.Must(os.ReadFile(path))

			s = expect.Must(Create(ctx, path))
			r := start(t, s, "b")
			a, ticks := phase("train", 4)
			r.BeginAttempt(a)
			feed(r, ticks[:100])
			expect.NoError(t, r.Flush(ctx))
			expect.NoError(t, c.disturb(path, older))
			waitFor(t, "the rescue", func() bool { return r.RescuedTo() != "" })
			if got := expect.Must(s.Session(ctx, "b")); !got.Live || got.Attempts[0].Status != StatusRunning {
				t.Errorf("the store shows %+v", got)
			}
			feed(r, ticks[100:])
			r.EndAttempt(StatusComplete, Timing{})
			expect.NoError(t, errors.Join(r.Close(ctx), s.Close()))

			if got := sound(t, r.RescuedTo()); got != c.rescued || !strings.Contains(r.RescueNotice(), r.RescuedTo()) {
				t.Errorf("the rescue file holds %q; the notice is %q", got, r.RescueNotice())
			}
			if files.Exists(path + "2") {
				path += "2"
			}
			if name == "overwritten" || name == "replaced" {
				if !slices.Equal(expect.Must(os.ReadFile(path)), older) {
					t.Error("the file at the path was changed")
				}
			}
			// This process still has the old log open in one case, so the files are read under another name.
			if c.original != "" {
				if got := sound(t, copyOf(t, path)); got != c.original {
					t.Errorf("the original holds %q", got)
				}
			}
		})
	}
}

// A sync tool may take the file during a phase, and bring it back with another laptop's work in it.
func TestACopyThatHoldsAsMuchOfTheSessionIsNoticedToo(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	expect.NoError(t, s.Backup(ctx))
	r, path := start(t, s, "b"), s.path
	a, ticks := phase("train", 4)
	r.BeginAttempt(a)
	feed(r, ticks[:100])
	expect.NoError(t, r.Flush(ctx))
	feed(r, ticks[100:200])
	expect.NoError(t, r.Flush(ctx))
	elsewhere := filepath.Join(t.TempDir(), "study.db")
	expect.NoError(t, os.WriteFile(elsewhere, expect.Must(os.ReadFile(path)), 0o600))
	laptop := expect.Must(Open(ctx, elsewhere))
	recorded(t, laptop, "y")
	expect.NoError(t, errors.Join(laptop.Close(), os.WriteFile(path, expect.Must(os.ReadFile(elsewhere)), 0o600)))
	waitFor(t, "the rescue", func() bool { return r.RescuedTo() != "" })
	feed(r, ticks[200:])
	r.EndAttempt(StatusComplete, Timing{})
	expect.NoError(t, r.Close(ctx))
	if got := sound(t, r.RescuedTo()) + ", " + sound(t, path); got != "b:complete, b:none y:complete" || !strings.Contains(r.RescueNotice(), backupsOf(path)[0]) {
		t.Errorf("the files hold %q; the notice is %q", got, r.RescueNotice())
	}
}

func TestASessionThatCannotBeReadBackIsRescued(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, "b")
	a, ticks := phase("train", 4)
	drive(r, a, ticks, StatusComplete)
	expect.NoError(t, r.Flush(ctx))
	expect.Must(outsider(t, s.path).Exec(`PRAGMA writable_schema = 1; UPDATE sqlite_schema SET rootpage = (SELECT rootpage FROM sqlite_schema WHERE name = 'notes')
		WHERE name = 'ticks'; PRAGMA schema_version = 1000`))
	if expect.NoError(t, r.Close(ctx)); r.RescuedTo() == "" || sound(t, r.RescuedTo()) != "b:complete" {
		t.Errorf("the notice is %q", r.RescueNotice())
	}
}

// copyOf copies a study with its log.
func copyOf(t *testing.T, path string) string {
	t.Helper()
	target := filepath.Join(t.TempDir(), "copy.db")
	for _, suffix := range []string{"", "-wal"} {
		if files.Exists(path + suffix) {
			expect.NoError(t, os.WriteFile(target+suffix, expect.Must(os.ReadFile(path+suffix)), 0o600))
		}
	}
	return target
}

func TestOtherWritersAndReadersCauseNoRescue(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, "p1")
	other, sql := closing(t, expect.Must(Open(ctx, s.path))), outsider(t, s.path)
	a, ticks := phase("train", 10)
	for _, id := range []string{"a", "b", "c"} {
		reading := expect.Must(sql.Begin()) // cuts each checkpoint short
		expect.Must(column[int](reading, `SELECT count(*) FROM ticks`))
		recorded(t, other, id)
		drive(r, a, ticks, StatusComplete)
		expect.NoError(t, errors.Join(r.Flush(ctx), reading.Rollback(), os.Chtimes(s.path, r.session.StartedAt, r.session.StartedAt)))
	}
	if expect.NoError(t, r.Close(ctx)); r.RescuedTo() != "" {
		t.Error(r.RescueNotice())
	}
}

func TestACommandDoesNotWriteToAReplacedFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not allow an open file to be replaced")
	}
	s, other := newStore(t), newStore(t)
	recorded(t, s, "p1")
	recorded(t, other, "p2")
	expect.NoError(t, errors.Join(other.Close(), os.Rename(other.path, s.path)))
	expect.Error(t, s.AddNote(t.Context(), "p1", "lost"), "was replaced")
	if got := sound(t, s.path); got != "p2:complete" {
		t.Errorf("got %s", got)
	}
}

func TestTicksHeldOnAFullDiskAreRescued(t *testing.T) {
	s := newStore(t)
	r := start(t, s, "p1")
	fillDisk(s)
	a, ticks := phase("train", 8)
	drive(r, a, ticks, StatusComplete)
	lastTry, cancel := context.WithCancel(t.Context())
	cancel()
	expect.NoError(t, r.Close(lastTry))
	if got := sound(t, r.RescuedTo()); got != "p1:complete" || !strings.Contains(r.RescueNotice(), "the disk is full") {
		t.Errorf("got %s: %s", got, r.RescueNotice())
	}
}

// With this setting SQLite syncs the log in each commit, whatever readers do.
func TestEachCommitIsSynced(t *testing.T) {
	const full = 2
	var setting int
	if err := newStore(t).writer.QueryRow(`PRAGMA synchronous`).Scan(&setting); err != nil || setting != full {
		t.Errorf("got %d, %v", setting, err)
	}
}

func TestBackupsRollWithinTheirBounds(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	t.Setenv(backupsVariable, "0")
	if expect.NoError(t, s.Backup(ctx)); files.Exists(backupFolder(s.path)) {
		t.Error("backed up though turned off")
	}
	t.Setenv(backupsVariable, "")
	for _, id := range []string{"a", "b", "c", "d"} {
		recorded(t, s, id)
		expect.NoError(t, s.Backup(ctx))
	}
	backups := backupsOf(s.path)
	if len(backups) != 3 || sound(t, backups[0]) != "a:complete b:complete" {
		t.Errorf("got %q", backups)
	}
	size := expect.Must(os.Stat(backups[2])).Size()
	if expect.NoError(t, s.backUp(ctx, 3, 5*size/2)); len(backupsOf(s.path)) != 2 {
		t.Errorf("got %q", backupsOf(s.path))
	}
	expect.Error(t, s.backUp(ctx, 3, size/2), "over the backups' bound")
}

func TestAStudyThatHasLostSomeoneSinceItsBackupIsWarnedOf(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	for _, id := range []string{"renamed", "removed", "lost"} {
		recorded(t, s, id)
	}
	expect.NoError(t, errors.Join(s.Backup(ctx), s.Rename(ctx, "renamed", "p1")))
	expect.Must(s.Remove(ctx, "removed"))
	expect.Must(s.writer.Exec(`DELETE FROM participants WHERE participant = 'lost'`))
	if got := strings.Join(s.Risks(ctx), "\n"); !strings.Contains(got, "lacks 1 participant that its last backup holds, such as lost;") {
		t.Errorf("got %q", got)
	}
}

func TestRemoveReachesBackupsAndRescueFiles(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	recorded(t, s, "Withdrawn")
	recorded(t, s, "stays")
	expect.NoError(t, s.Backup(ctx))
	backup, rescue := backupsOf(s.path)[0], filepath.Join(filepath.Dir(s.path), rescuePrefix(s.path)+"1.db")
	expect.NoError(t, errors.Join(os.WriteFile(rescue, expect.Must(os.ReadFile(backup)), 0o600), s.Rename(ctx, "Withdrawn", "p7")))
	expect.Must(s.Remove(ctx, "p7"))
	for _, path := range []string{backup, rescue} {
		if strings.Contains(string(expect.Must(os.ReadFile(path))), "Withdrawn") || sound(t, path) != "stays:complete" {
			t.Errorf("%s holds %s", path, sound(t, path))
		}
	}
}
