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
)

// childStudy tells a test that it runs as its own child, on this file.
const childStudy = "TAILGATE_TEST_CHILD_STUDY"

func child(t *testing.T, path string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), must(os.Executable()), "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), childStudy+"="+path)
	return cmd
}

func TestAKilledSessionIsInterruptedAndCanBeResumed(t *testing.T) {
	ctx := t.Context()
	a, ticks := phase("train", 2)
	if path := os.Getenv(childStudy); path != "" {
		r := start(t, must(Create(ctx, path)), "p1")
		r.BeginAttempt(a)
		feed(r, ticks[:70])
		waitFor(t, "the commit", r.Saved)
		fmt.Println("saved")
		must(io.ReadAll(os.Stdin))
		succeed(t, r.Close(ctx))
		return
	}
	s := newStore(t)
	session := child(t, s.path)
	must(session.StdinPipe())
	output := bufio.NewReader(must(session.StdoutPipe()))
	succeed(t, session.Start())
	must(output.ReadString('\n'))
	if got := must(s.Session(ctx, "p1")); got.Attempts[0].Status != StatusRunning {
		t.Errorf("while it lives: %+v", got)
	}
	succeed(t, session.Process.Kill())
	wantError(t, session.Wait(), "killed")
	if got := must(s.Session(ctx, "p1")).Attempts[0]; got.Status != StatusInterrupted || got.Ticks != 70 || must(s.Check(ctx, got)) != "" {
		t.Errorf("once it is dead: %+v", got)
	}
	closing(t, must(Open(ctx, s.path)))
	var stored Status
	if err := outsider(t, s.path).QueryRow(`SELECT status FROM attempts`).Scan(&stored); err != nil || stored != StatusInterrupted || exists(s.lockPath(1)) {
		t.Errorf("to plain SQL: %s, %v", stored, err)
	}
	succeed(t, must(s.ResumeSession(ctx, "p1")).Close(ctx))
}

// The limit on a file's size fails the write itself, below SQLite, and is the whole process's.
func TestAFailingWriteCostsNoTick(t *testing.T) {
	ctx := t.Context()
	a, ticks := phase("train", 20)
	if path := os.Getenv(childStudy); path != "" {
		r := start(t, must(Create(ctx, path)), "p1")
		var limit syscall.Rlimit
		succeed(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
		succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100_000, Max: limit.Max}))
		drive(r, a, ticks, StatusComplete)
		waitFor(t, "the fault", func() bool { return r.Fault() != nil })
		succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
		succeed(t, r.Close(ctx))
		return
	}
	s := newStore(t)
	if output, err := child(t, s.path).CombinedOutput(); err != nil {
		t.Fatalf("%s", output)
	}
	attempts := must(s.Session(ctx, "p1")).Attempts
	if len(attempts) != 1 || attempts[0].Status != StatusComplete || must(s.Check(ctx, attempts[0])) != "" || len(must(s.CheckFile(ctx))) > 0 {
		t.Errorf("got %+v", attempts)
	}
}

func TestAStudyInAReadOnlyFolderCanBeRead(t *testing.T) {
	ctx := t.Context()
	if path := os.Getenv(childStudy); path != "" {
		const nobody = 65534
		if os.Getuid() == 0 { // nothing is read-only to root
			succeed(t, syscall.Setuid(nobody))
		}
		_, err := Create(ctx, path)
		wantError(t, err, "is read-only")
		s := closing(t, must(Open(ctx, path)))
		wantError(t, s.AddNote(ctx, "p1", "x"), "is read-only")
		if len(must(s.Trace(ctx, 1)).States) != 180 {
			t.Error("ticks are missing")
		}
		return
	}
	s := newStore(t)
	recorded(t, s, "p1")
	live := folderContent(filepath.Dir(s.path))
	succeed(t, s.Close())
	copiedLive := map[string]string{filepath.Base(s.path): live[filepath.Base(s.path)], filepath.Base(s.path) + "-wal": live[filepath.Base(s.path)+"-wal"]}
	for name, files := range map[string]map[string]string{"closed": folderContent(filepath.Dir(s.path)), "killed": live, "copied with its log": copiedLive} {
		folder := must(os.MkdirTemp("", "read-only"))
		for file, content := range files {
			succeed(t, os.WriteFile(filepath.Join(folder, file), []byte(content), 0o444))
		}
		succeed(t, os.Chmod(folder, 0o555))
		if output, err := child(t, filepath.Join(folder, filepath.Base(s.path))).CombinedOutput(); err != nil {
			t.Errorf("%s: %s", name, output)
		}
		succeed(t, errors.Join(os.Chmod(folder, 0o700), os.RemoveAll(folder)))
	}
}
