//go:build unix

package data

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/internal/files"
)

// childStudy tells a test that it runs as its own child, on this file.
const childStudy = "TAILGATE_TEST_CHILD_STUDY"

func child(t *testing.T, path string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), expect.Must(os.Executable()), "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), childStudy+"="+path)
	return cmd
}

func TestAKilledSessionIsInterruptedAndCanBeResumed(t *testing.T) {
	ctx := t.Context()
	a, ticks := phase("train", 2)
	if path := os.Getenv(childStudy); path != "" {
		r := start(t, expect.Must(Create(ctx, path)), "p1")
		r.BeginAttempt(a)
		feed(r, ticks[:70])
		waitFor(t, "the commit", r.Saved)
		fmt.Println("saved")
		expect.Must(io.ReadAll(os.Stdin))
		expect.NoError(t, r.Close(ctx))
		return
	}
	s := newStore(t)
	session := child(t, s.path)
	expect.Must(session.StdinPipe())
	output := bufio.NewReader(expect.Must(session.StdoutPipe()))
	expect.NoError(t, session.Start())
	expect.Must(output.ReadString('\n'))
	if got := expect.Must(s.Session(ctx, "p1")); got.Attempts[0].Status != StatusRunning {
		t.Errorf("while it lives: %+v", got)
	}
	expect.NoError(t, session.Process.Kill())
	expect.Error(t, session.Wait(), "killed")
	if got := expect.Must(s.Session(ctx, "p1")).Attempts[0]; got.Status != StatusInterrupted || got.Ticks != 70 || expect.Must(s.Check(ctx, got)) != "" {
		t.Errorf("once it is dead: %+v", got)
	}
	closing(t, expect.Must(Open(ctx, s.path)))
	var stored Status
	if err := outsider(t, s.path).QueryRow(`SELECT status FROM attempts`).Scan(&stored); err != nil || stored != StatusInterrupted || files.Exists(s.lockPath(1)) {
		t.Errorf("to plain SQL: %s, %v", stored, err)
	}
	expect.NoError(t, expect.Must(s.ResumeSession(ctx, "p1")).Close(ctx))
}

// The limit on a file's size fails the write itself, below SQLite, and is the whole process's.
func TestAFailingWriteCostsNoTick(t *testing.T) {
	ctx := t.Context()
	a, ticks := phase("train", 20)
	if path := os.Getenv(childStudy); path != "" {
		r := start(t, expect.Must(Create(ctx, path)), "p1")
		var limit syscall.Rlimit
		expect.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
		expect.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100_000, Max: limit.Max}))
		drive(r, a, ticks, StatusComplete)
		waitFor(t, "the fault", func() bool { return r.Fault() != nil })
		expect.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
		expect.NoError(t, r.Close(ctx))
		return
	}
	s := newStore(t)
	if output, err := child(t, s.path).CombinedOutput(); err != nil {
		t.Fatalf("%s", output)
	}
	attempts := expect.Must(s.Session(ctx, "p1")).Attempts
	if len(attempts) != 1 || attempts[0].Status != StatusComplete || expect.Must(s.Check(ctx, attempts[0])) != "" || len(expect.Must(s.CheckFile(ctx))) > 0 {
		t.Errorf("got %+v", attempts)
	}
}

func TestAStudyInAReadOnlyFolderCanBeRead(t *testing.T) {
	ctx := t.Context()
	if path := os.Getenv(childStudy); path != "" {
		const nobody = 65534
		if os.Getuid() == 0 { // nothing is read-only to root
			expect.NoError(t, syscall.Setuid(nobody))
		}
		_, err := Create(ctx, path)
		expect.Error(t, err, "is read-only")
		s := closing(t, expect.Must(Open(ctx, path)))
		expect.Error(t, s.AddNote(ctx, "p1", "x"), "is read-only")
		if len(expect.Must(s.Trace(ctx, 1)).States) != 180 {
			t.Error("ticks are missing")
		}
		return
	}
	s := newStore(t)
	recorded(t, s, "p1")
	live := folderContent(filepath.Dir(s.path))
	expect.NoError(t, s.Close())
	copiedLive := map[string]string{filepath.Base(s.path): live[filepath.Base(s.path)], filepath.Base(s.path) + "-wal": live[filepath.Base(s.path)+"-wal"]}
	for name, files := range map[string]map[string]string{"closed": folderContent(filepath.Dir(s.path)), "killed": live, "copied with its log": copiedLive} {
		folder := expect.Must(os.MkdirTemp("", "read-only"))
		for file, content := range files {
			expect.NoError(t, os.WriteFile(filepath.Join(folder, file), []byte(content), 0o444))
		}
		expect.NoError(t, os.Chmod(folder, 0o555))
		if output, err := child(t, filepath.Join(folder, filepath.Base(s.path))).CombinedOutput(); err != nil {
			t.Errorf("%s: %s", name, output)
		}
		expect.NoError(t, errors.Join(os.Chmod(folder, 0o700), os.RemoveAll(folder)))
	}
}
