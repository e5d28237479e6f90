package data

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"tailgate/data/internal/expect"
)

func TestEverythingRecordedComesBack(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, " Zoe\u0308 07")
	a, ticks := phase("train", 4)
	a.Device, a.Calibration, a.ScriptSeed, a.StartedAt = "G29", `{"a":1}`, 1<<63, time.Unix(1e9, 0).UTC()
	a.Ghosts = []Ghost{{Participant: "Zoë 07", Model: "rs", Mode: "free"}}
	frames, timing := []Frame{{0, 0.016, 0.001}, {1, 0.033, 0.002}}, Timing{0.016, 2, 1, true, 0.5}
	events := []Event{{Kind: EventDisconnect}, {Kind: EventCollision, Tick: 9, ClockS: 2}, {Kind: EventAnswer, Detail: "<b>", Question: "q", QuestionText: "Safe?", Value: 3}}
	r.Event(events[0])
	r.BeginAttempt(a)
	r.Frame(frames[0])
	feed(r, ticks[:100])
	expect.NoError(t, r.Flush(ctx))
	r.Frame(frames[1])
	r.Event(events[1])
	feed(r, ticks[100:])
	r.EndAttempt(StatusComplete, timing)
	r.Event(events[2])
	r.FinishSession()
	expect.NoError(t, r.Close(ctx))

	session := expect.Must(s.Session(ctx, "Zoë 07"))
	a.ID, a.Number, a.Status, a.Ticks, a.Timing, a.Used, a.Source, a.Version = 1, 1, StatusComplete, len(ticks), timing, true, SourceWheel, "1"
	if !reflect.DeepEqual(session.Attempts, []Attempt{a}) || !session.Finished || session.Live || session.Seed != r.Session().Seed {
		t.Errorf("got %+v", session)
	}
	events[1].Attempt, events[2].Attempt = a.ID, a.ID
	if got := expect.Must(s.Events(ctx, "Zoë 07")); !slices.Equal(got, events) {
		t.Errorf("got %+v", got)
	}
	if !slices.Equal(expect.Must(s.Ticks(ctx, a.ID)), ticks) || !slices.Equal(expect.Must(s.Frames(ctx, a.ID)), frames) {
		t.Error("the ticks or frames changed")
	}
}

func TestALiveSessionIsLeftAlone(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	r := start(t, s, "p1")
	a, ticks := phase("train", 1)
	r.BeginAttempt(a)
	feed(r, ticks[:10])
	expect.NoError(t, r.Flush(ctx))

	other := closing(t, expect.Must(Open(ctx, s.path)))
	if session := expect.Must(other.Session(ctx, "p1")); !session.Live || session.Attempts[0].Status != StatusRunning {
		t.Errorf("got %+v", session)
	}
	_, err := other.ResumeSession(ctx, "p1")
	expect.Error(t, err, "is running now")

	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	feed(r, ticks[10:20])
	expect.NoError(t, r.Close(cancelled))
	if got := expect.Must(other.Session(ctx, "p1")).Attempts[0]; got.Status != StatusInterrupted || got.Ticks != 20 {
		t.Errorf("got %+v", got)
	}
}

func TestResumingKeepsThePartialAttemptAndUsesTheComplete(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	a, ticks := phase("block 1", 2)
	r := start(t, s, "p1")
	drive(r, a, ticks[:50], StatusInterrupted)
	expect.NoError(t, r.Close(ctx))
	if _, err := s.StartSession(ctx, Session{Participant: "p1", Source: SourceWheel}); !errors.Is(err, ErrHasData) {
		t.Errorf("got %v", err)
	}
	r = expect.Must(s.ResumeSession(ctx, "p1"))
	drive(r, a, ticks, StatusComplete)
	a.Phase = "block 2"
	drive(r, a, ticks, StatusComplete)
	expect.NoError(t, r.Close(ctx))

	attempts := expect.Must(s.Session(ctx, "p1")).Attempts
	if again := attempts[1]; attempts[0].Ticks != 50 || again.Number != 2 || !again.ScriptSeenBefore || attempts[2].Number != 1 {
		t.Errorf("got %+v", attempts)
	}
	traces, ids, err := s.Traces(ctx, Subject{Participant: "p1"}, RoleTrain)
	if err != nil || !slices.Equal(ids, []AttemptID{2, 3}) || len(traces[0].States) != len(ticks) || traces[1].States[99] != ticks[99].State {
		t.Errorf("got attempts %v, %v", ids, err)
	}
}

func TestAnIDIsFreeUntilAPhaseBegins(t *testing.T) {
	s := newStore(t)
	expect.NoError(t, start(t, s, "p1").Close(t.Context()))
	recorded(t, s, "p1")
	_, err := s.StartSession(t.Context(), Session{Participant: "P1", Source: SourceWheel})
	expect.Error(t, err, "differs only in letter case")
}
