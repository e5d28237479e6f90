package data

import (
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"tailgate/data/internal/expect"
	"tailgate/internal/release"
	"tailgate/sim"
)

func file(id string, phases ...string) Imported {
	in := Imported{Session: Session{Participant: id, Source: SourceImport}}
	for _, name := range phases {
		a, ticks := phase(name, 2)
		a.Number, a.Status, a.Source = 1, StatusComplete, SourceImport
		in.Recordings = append(in.Recordings, Recording{Attempt: a, Ticks: ticks})
	}
	return in
}

func TestACorrectedFileReplacesAnImportOnlyWhenAsked(t *testing.T) {
	s, ctx, subject := newStore(t), t.Context(), Subject{Participant: "p1"}
	faulty := file("p1", "train", "train block 2", "test")
	faulty.Recordings[0].Ticks[7].State.Follower.XM -= 55
	faulty.Recordings[0].Attempt.Flags = []Flag{{Name: "position_jump", Detail: "line 9"}}
	expect.Must(s.Import(ctx, faulty))
	expect.NoError(t, errors.Join(s.AddNote(ctx, "p1", "tall"), s.AddResults(ctx, subject, fit("rs", "1", 1, 2), fit("rn", "2", 3))))
	corrected := file("p1", "train", "test")
	_, err := s.Import(ctx, corrected)
	expect.Error(t, err, "give --replace")
	corrected.Replace = true
	if added := expect.Must(s.Import(ctx, corrected)); !slices.Equal(added, []bool{true, false}) {
		t.Errorf("added %v", added)
	}
	got, results := expect.Must(s.Session(ctx, "p1")), expect.Must(s.LatestResults(ctx, subject, KindFit))
	if len(got.Attempts) != 2 || got.Attempts[0].Phase != "train" || got.Attempts[0].Flags != nil || len(got.Notes) != 1 || len(results) != 1 || results[0].Model != "rn" {
		t.Errorf("got %+v with %+v", got, results)
	}

	recorded(t, s, "driven")
	faulty.Session.Participant, faulty.Replace = "driven", true
	_, err = s.Import(ctx, faulty)
	expect.Error(t, err, "already has data")
}

func TestACorrectionTravelsByMergeAndAnOldCopyDoesNotUndoIt(t *testing.T) {
	s, laptop, ctx := newStore(t), newStore(t), t.Context()
	faulty, corrected := file("p1", "train", "train block 2", "test"), file("p1", "train", "test")
	faulty.Recordings[0].Ticks[7].State.Follower.XM -= 55
	faulty.Replace, corrected.Replace = true, true
	expect.Must(laptop.Import(ctx, faulty))
	expect.NoError(t, laptop.AddResults(ctx, Subject{Participant: "p1"}, fit("rs", "1", 1, 2)))
	merged(t, s, laptop, Naming{})
	for _, next := range []Imported{corrected, faulty} {
		old := clone(t, laptop)
		expect.Must(laptop.Import(ctx, next))
		wantMerge(t, laptop, s, Naming{}, "")
		merged(t, s, laptop, Naming{})
		wantMerge(t, s, old, Naming{}, "")
		if !reflect.DeepEqual(content(t, s), content(t, laptop)) {
			t.Error("the studies differ")
		}
	}
}

func TestTwoPeopleImportedUnderOneIDInOneSecondAreNotFused(t *testing.T) {
	s := newStore(t)
	dark, lit := file("p1", "train"), file("p1", "train")
	dark.Session.StartedAt, lit.Session.StartedAt = time.Unix(1e9, 0), time.Unix(1e9, 0)
	lit.Recordings[0].Attempt.Condition, lit.Recordings[0].Ticks = "lit", lit.Recordings[0].Ticks[:90]
	expect.Must(s.Import(t.Context(), dark))
	_, err := s.Import(t.Context(), lit)
	expect.Error(t, err, "somebody else")
}

func TestTicksTakenOutOfTwoExportsAreNotJoinedInSilence(t *testing.T) {
	dark, lit := file("p1", "train"), file("p1", "train")
	lit.Recordings[0].Attempt.Condition = "lit"
	arrivals := expect.Must(newStore(t).Receive(t.Context(), Naming{}, slices.Values([]Imported{dark, lit})))
	if arrivals[0].Warnings != nil || !strings.Contains(strings.Join(arrivals[1].Warnings, ""), "if it is somebody else") {
		t.Errorf("got %+v", arrivals)
	}
}

func TestTheSameFileImportedTwiceIsOnePerson(t *testing.T) {
	s, laptop, ctx := newStore(t), newStore(t), t.Context()
	expect.Must(s.Import(ctx, file("p1", "train")))
	expect.Must(laptop.Import(ctx, file("p1", "train", "test")))
	wantMerge(t, s, laptop, Naming{}, "p1 +1")
	expect.Must(s.Remove(ctx, "p1"))
	if said := merged(t, s, laptop, Naming{}); !strings.Contains(said, "is not brought back") {
		t.Errorf("got %q", said)
	}
}

func TestSessionsAlikeInAllButTheirIDsStayApart(t *testing.T) {
	s, items := newStore(t), []Imported{file("007", "train"), file("7", "train")}
	for i := range items {
		items[i].Session.StartedAt, items[i].Session.Driver = time.Unix(1e9, 0), "sim:close"
	}
	arrivals := expect.Must(s.Receive(t.Context(), Naming{}, slices.Values(items)))
	if !arrivals[1].New || !strings.Contains(arrivals[1].Warnings[0], `"7" and "007" as one number`) {
		t.Errorf("got %+v", arrivals)
	}
	if again := expect.Must(s.Receive(t.Context(), Naming{}, slices.Values(items))); again[0].Changes != nil || again[1].New {
		t.Errorf("got %+v", again)
	}
	items[1].Session.Participant = "p7"
	if renamed := expect.Must(s.Receive(t.Context(), Naming{}, slices.Values(items))); !slices.Equal(renamed[1].Changes, []string{"renamed from 7"}) {
		t.Errorf("got %+v", renamed)
	}
	for id, warns := range map[string]bool{"7.0": true, "0.7e1": true, "8": false, "7a": false, "0": false} {
		if got := s.NumberWarning(t.Context(), id); (got != "") != warns {
			t.Errorf("%s: got %q", id, got)
		}
	}
}

func TestWhatCountsAsNotFollowing(t *testing.T) {
	for name, c := range map[string]struct {
		gapM, speedMps, yM float64
		seconds            int // of 100; the rest is ordinary following
		want               string
	}{
		"ahead":                   {-316.5, 50, 0, 80, "80 % of the time ahead of the leader (by up to 314 m)"},
		"briefly ahead":           {-20, 50, 0, 24, ""},
		"left behind":             {400, 10, 0, 25, "25 % of the time far behind the leader (by up to 400 m)"},
		"off the road":            {30, 40, 5, 50, "50 % of the time off the road"},
		"a long gap on a road":    {120, 12, 0, 100, ""},
		"a long gap at high pace": {200, 45, 0, 100, ""},
		"a standstill":            {3, 0, 0, 100, ""},
	} {
		var trace sim.Trace
		for tick := range 100 * sim.TicksPerSecond {
			s := sim.State{Tick: tick, Leader: sim.Leader{XM: 30}}
			if tick < c.seconds*sim.TicksPerSecond {
				s.Leader.XM, s.Follower = c.gapM+sim.ContactXRelM, sim.Follower{SpeedMps: c.speedMps, YM: c.yM}
			}
			trace.States = append(trace.States, s)
		}
		if flag, found := NotFollowing(trace); flag.Detail != c.want || found != (c.want != "") {
			t.Errorf("%s: got %+v", name, flag)
		}
	}
}

func TestCuesAreStoredAndChecked(t *testing.T) {
	s, ctx, task := newStore(t), t.Context(), sim.StudyTask()
	task.CuedManeuver, task.CueChances = "brake", []float64{0, 0.15, 0.85, 1}
	course := task.DrawCourse(5, 8)
	var ticks []Tick
	for state := course.Start(); len(ticks) < course.Ticks(); state = course.Step(state, sim.Controls{Throttle: 1}) {
		ticks = append(ticks, Tick{State: state, Controls: sim.Controls{Throttle: 1}})
	}
	r := start(t, s, "p1")
	drive(r, Attempt{Phase: "train", Role: RoleTrain, Task: task, Script: task.FormatScript(course.Script()), ScriptSeed: 5}, ticks, StatusComplete)
	expect.NoError(t, r.Close(ctx))
	a := expect.Must(s.Session(ctx, "p1")).Attempts[0]
	if !slices.Equal(expect.Must(s.Ticks(ctx, a.ID)), ticks) || expect.Must(s.Check(ctx, a)) != "" || len(a.Flags) != 1 {
		t.Errorf("the ticks changed, or full throttle is not flagged: %+v", a.Flags)
	}
	expect.Must(s.writer.Exec(`UPDATE ticks SET cue = 0.5 WHERE tick = 200`))
	if got := expect.Must(s.Check(ctx, a)); !strings.Contains(got, "tick 200 (3.33 s): the cue") {
		t.Errorf("got %q", got)
	}
}

// The release stored this digest, so a change to it would import every file a second time.
func TestTheReleasesDigestsStillHold(t *testing.T) {
	s := closing(t, expect.Must(Open(t.Context(), filepath.Join(release.Unpack(t), "study.db"))))
	a := expect.Must(s.Session(t.Context(), "i01")).Attempts[0]
	var stored string
	expect.NoError(t, s.readers.QueryRow(`SELECT import_digest FROM attempts WHERE id = ?`, a.ID).Scan(&stored))
	if got := digest("i01", a, expect.Must(s.Ticks(t.Context(), a.ID))); got != stored {
		t.Errorf("got %s, want %s", got, stored)
	}
}
