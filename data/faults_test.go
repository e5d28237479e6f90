package data

import (
	"context"
	"slices"
	"testing"
	"time"

	"tailgate/data/internal/expect"
)

func waitFor(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// fillDisk has SQLite refuse to grow the file, with the error that a full disk gives.
func fillDisk(s *Store) (free func()) {
	expect.Must(s.writer.Exec(`PRAGMA max_page_count = 1`))
	return func() { expect.Must(s.writer.Exec(`PRAGMA max_page_count = 1000000`)) }
}

func TestAFullDiskCostsNoTick(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, "p1")
	free := fillDisk(s)
	a, ticks := phase("train", 8)
	r.BeginAttempt(a)
	feed(r, ticks[:400])
	waitFor(t, "the fault", func() bool { return r.Fault() != nil })
	expect.Error(t, r.Fault(), "the disk is full")
	feed(r, ticks[400:])
	r.EndAttempt(StatusComplete, Timing{})
	if r.Saved() {
		t.Error("saved to a full disk")
	}
	free()
	waitFor(t, "the recovery", func() bool { return r.Fault() == nil && r.Saved() })
	expect.NoError(t, r.Close(ctx))

	attempts, events := expect.Must(s.Session(ctx, "p1")).Attempts, expect.Must(s.Events(ctx, "p1"))
	if len(attempts) != 1 || attempts[0].Ticks != len(ticks) || !slices.Equal(expect.Must(s.Ticks(ctx, attempts[0].ID)), ticks) || expect.Must(s.CheckFile(ctx)) != nil {
		t.Errorf("got %+v", attempts)
	}
	if len(events) != 2 || events[0].Kind != EventWriteFailure || events[1].Kind != EventWriteRecovered {
		t.Errorf("got %+v", events)
	}
}

func TestGivingUpOnAFullDiskSaysWhatIsLost(t *testing.T) {
	s := newStore(t)
	t.Setenv(rescueFolderVariable, s.path) // a file, so nothing can be put there
	r := start(t, s, "p1")
	fillDisk(s)
	a, ticks := phase("train", 8)
	r.BeginAttempt(a)
	feed(r, ticks)
	brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	expect.Error(t, r.Close(brief), `the last 720 ticks of "p1" were not saved`)
}

func TestAReaderDoesNotHoldUpTheRecorder(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, "p1")
	reading := expect.Must(outsider(t, s.path).Begin())
	expect.Must(column[int](reading, `SELECT count(*) FROM ticks`))
	a, ticks := phase("train", 60)
	drive(r, a, ticks, StatusComplete)
	expect.NoError(t, r.Close(ctx))
	if events := expect.Must(s.Events(ctx, "p1")); len(events) > 0 || expect.Must(column[int](reading, `SELECT count(*) FROM ticks`))[0] != 0 || len(expect.Must(s.Ticks(ctx, 1))) != len(ticks) {
		t.Errorf("got events %+v", events)
	}
	expect.NoError(t, reading.Rollback())
}

func TestAnotherWriterCostsNoTick(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, "p1")
	other := outsider(t, s.path)
	expect.Must(other.Exec(`BEGIN IMMEDIATE`))
	a, ticks := phase("train", 2)
	drive(r, a, ticks, StatusComplete)
	waitFor(t, "the fault", func() bool { return r.Fault() != nil })
	expect.Error(t, r.Fault(), "another program keeps")
	expect.Must(closing(t, expect.Must(Open(ctx, s.path))).Sessions(ctx))
	expect.Must(other.Exec(`COMMIT`))
	expect.NoError(t, r.Close(ctx))
	if !slices.Equal(expect.Must(s.Ticks(ctx, 1)), ticks) {
		t.Error("the ticks changed")
	}
}
