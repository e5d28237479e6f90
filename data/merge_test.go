package data

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"tailgate/data/internal/expect"
	"tailgate/internal/release"
)

// merged returns all that a merge says.
func merged(t *testing.T, into, from *Store, naming Naming) string {
	t.Helper()
	arrivals, err := into.Merge(t.Context(), from.path, naming)
	expect.NoError(t, err)
	var said []string
	for _, a := range arrivals {
		if a.AttemptsAdded() > 0 {
			said = append(said, fmt.Sprintf("%s +%d", a.Participant, a.AttemptsAdded()))
		}
		said = slices.Concat(said, a.Changes, a.Warnings)
	}
	return strings.Join(said, "; ")
}

func wantMerge(t *testing.T, into, from *Store, naming Naming, want string) {
	t.Helper()
	if got := merged(t, into, from, naming); got != want {
		t.Errorf("the merge says %q, want %q", got, want)
	}
	if again := merged(t, into, from, naming); again != "" && !strings.Contains(want, again) {
		t.Errorf("merging again says %q", again)
	}
}

// content is everything in a study that a merge must carry, without the numbers that hold within one file only.
func content(t *testing.T, s *Store) (all []any) {
	ctx := t.Context()
	for _, session := range expect.Must(s.Sessions(ctx)) {
		names := map[AttemptID]string{}
		for i, a := range session.Attempts {
			all = append(all, expect.Must(s.Ticks(ctx, a.ID)), expect.Must(s.Frames(ctx, a.ID)), expect.Must(s.Check(ctx, a)))
			names[a.ID], session.Attempts[i].ID = a.Name(), 0
		}
		for _, e := range expect.Must(s.Events(ctx, session.Participant)) {
			name := names[e.Attempt]
			e.Attempt = 0
			all = append(all, name, e)
		}
		for _, subject := range expect.Must(s.Subjects(ctx, session.Participant)) {
			for _, r := range slices.Concat(expect.Must(s.LatestResults(ctx, subject, KindFit)), expect.Must(s.LatestResults(ctx, subject, "risk"))) {
				for _, id := range r.Attempts {
					all = append(all, names[id])
				}
				r.Attempts, r.Sequence = nil, 0
				all = append(all, r)
			}
		}
		session.id, session.History, session.abandoned = 0, "", false
		all = append(all, session)
	}
	return all
}

func clone(t *testing.T, s *Store) *Store {
	return closing(t, expect.Must(Open(t.Context(), copyOf(t, s.path))))
}

func set(t *testing.T, s *Store, id, name, value string) {
	t.Helper()
	expect.Must(s.SetAttributes(t.Context(), map[string][]Attribute{id: {{name, value}}}))
}

func TestAllOfAReleasedStudyArrivesAndItIsNotChanged(t *testing.T) {
	folder := filepath.Dir(copyOf(t, filepath.Join(release.Unpack(t), "study.db")))
	before, s, ctx := folderContent(folder), newStore(t), t.Context()
	recorded(t, s, "first") // so that every number differs
	expect.Must(s.Remove(ctx, "first"))
	if arrivals := expect.Must(s.Merge(ctx, filepath.Join(folder, "copy.db"), Naming{})); len(arrivals) != 7 || !reflect.DeepEqual(folderContent(folder), before) {
		t.Errorf("%d arrived, or the folder changed", len(arrivals))
	}
	migrated := closing(t, expect.Must(Open(ctx, filepath.Join(folder, "copy.db"))))
	if !reflect.DeepEqual(content(t, s), content(t, migrated)) {
		t.Error("the studies differ")
	}
	wantMerge(t, s, migrated, Naming{}, "")
}

func TestChangesMadeByTheReleaseArrive(t *testing.T) {
	s, path := newStore(t), filepath.Join(release.Unpack(t), "study.db")
	stale := &Store{studyFile: studyFile{path: copyOf(t, path)}}
	laptop, edit := &Store{studyFile: studyFile{path: path}}, outsider(t, path)
	merged(t, s, laptop, Naming{})
	expect.Must(edit.Exec(`PRAGMA foreign_keys = 1; UPDATE participants SET participant = 's20', folded = 's20', excluded_because = NULL WHERE participant = 's02';
		INSERT INTO notes (participant, written_at, text) VALUES ('s20', '2030-01-01T00:00:00Z', 'Included again after being excluded because: a rehearsal')`))
	wantMerge(t, s, laptop, Naming{}, "included again; 1 new note; renamed from s02")
	wantMerge(t, s, stale, Naming{}, `s20 has the ID "s02" there, and nothing shows which is newer; ours is kept, so rename them if it is the wrong one`)
}

func TestARenameByTheReleaseArrivesInAStudyThatBeganAsItsCopy(t *testing.T) {
	laptop := &Store{studyFile: studyFile{path: filepath.Join(release.Unpack(t), "study.db")}}
	s := clone(t, laptop)
	wantMerge(t, s, laptop, Naming{}, "")
	expect.Must(outsider(t, laptop.path).Exec(`PRAGMA foreign_keys = 1; UPDATE participants SET participant = 's20', folded = 's20' WHERE participant = 's02'`))
	wantMerge(t, s, laptop, Naming{}, "renamed from s02")
}

func TestOneSidedChangesArriveAndOldCopiesUndoNothing(t *testing.T) {
	s, laptop, ctx := newStore(t), newStore(t), t.Context()
	a, ticks := phase("train", 2)
	r := start(t, laptop, "p1")
	r.BeginAttempt(a)
	feed(r, ticks[:50])
	expect.NoError(t, r.Flush(ctx))
	wantMerge(t, s, laptop, Naming{}, "p1 +1")
	feed(r, ticks[50:90])
	expect.NoError(t, r.Close(ctx))
	r = expect.Must(laptop.ResumeSession(ctx, "p1"))
	drive(r, a, ticks, StatusComplete)
	expect.NoError(t, r.Flush(ctx))
	wantMerge(t, s, laptop, Naming{}, "p1 +2")
	r.Event(Event{Kind: EventAnswer, Question: "safe", Detail: "no"})
	r.FinishSession()
	expect.NoError(t, errors.Join(r.SetAttribute("Age", "34"), r.Close(ctx), laptop.Exclude(ctx, "p1", "ill"), laptop.AddNote(ctx, "p1", "tall")))
	wantMerge(t, s, laptop, Naming{}, `an answer to safe; excluded: ill; age is now "34"; 1 new note; finished`)

	old := clone(t, laptop)
	set(t, laptop, "p1", "age", "")
	expect.NoError(t, errors.Join(laptop.Include(ctx, "p1"), laptop.Rename(ctx, "p1", "p01"), laptop.AddResults(ctx, Subject{Participant: "p01"}, fit("rs", "1", 2))))
	wantMerge(t, s, laptop, Naming{}, "included again; age is now not set; 1 new note; renamed from p1; 1 new result")
	wantMerge(t, s, old, Naming{}, "")
	if !reflect.DeepEqual(content(t, s), content(t, laptop)) {
		t.Error("the studies differ")
	}
	expect.NoError(t, errors.Join(s.Exclude(ctx, "p01", "ill"), s.Rename(ctx, "p01", "p1")))
	wantMerge(t, s, laptop, Naming{}, "")
	wantMerge(t, laptop, s, Naming{}, "excluded: ill; renamed from p01")
}

func TestWhereBothSidesChangedOursIsKept(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	expect.NoError(t, start(t, s, "p1").Close(ctx))
	laptop := clone(t, s)
	for i, side := range []*Store{s, laptop} {
		a, ticks := phase("train", 2+i)
		r := expect.Must(side.ResumeSession(ctx, "p1"))
		drive(r, a, ticks, StatusComplete)
		set(t, side, "p1", "age", fmt.Sprint(30+i))
		expect.NoError(t, errors.Join(r.Close(ctx), side.Exclude(ctx, "p1", fmt.Sprint("reason ", i)), side.Rename(ctx, "p1", fmt.Sprint("q", i))))
	}
	before, said := content(t, s), merged(t, s, laptop, Naming{})
	for _, want := range []string{"a different train", `the ID is "q0" here and "q1" there`, `"reason 0" here`, `age is "30" here and "31" there`} {
		if !strings.Contains(said, want) {
			t.Errorf("%q lacks %q", said, want)
		}
	}
	if !reflect.DeepEqual(content(t, s), before) {
		t.Error("ours changed")
	}
}

func TestTwoPeopleWithOneIDAreRefusedUntilOneIsRenamed(t *testing.T) {
	s, laptop, ctx := newStore(t), newStore(t), t.Context()
	recorded(t, s, "p1")
	recorded(t, laptop, "p0")
	recorded(t, laptop, "P1")
	recorded(t, laptop, "p2", Ghost{Participant: "P1", Model: "rs"})
	expect.Must(laptop.writer.Exec(`UPDATE sessions SET protocol = 'participant = "P1"'`))
	before := content(t, s)
	if _, err := s.Merge(ctx, laptop.path, Naming{}); !errors.Is(err, ErrHasData) || !strings.Contains(err.Error(), "P1=NEW") || !reflect.DeepEqual(content(t, s), before) {
		t.Errorf("got %v, or something was written", err)
	}
	wantMerge(t, s, laptop, Naming{Prefix: "b-", Renames: map[string]string{"p0": "p9"}}, "p9 +1; b-P1 +1; b-p2 +1")
	wantMerge(t, s, laptop, Naming{}, "")
	if got := expect.Must(s.Session(ctx, "b-p2")); got.Attempts[0].Ghosts[0].Participant != "b-P1" || got.Protocol != `participant = "b-P1"` {
		t.Errorf("got %+v", got)
	}
	expect.NoError(t, errors.Join(laptop.Rename(ctx, "P1", "x"), laptop.Rename(ctx, "p2", "P1"), laptop.Rename(ctx, "x", "p2")))
	wantMerge(t, s, laptop, Naming{Prefix: "b-"}, "renamed from b-P1; renamed from b-p2")
}

func TestPrefixesDoNotPileUpWhenTwoStudiesMergeEachOther(t *testing.T) {
	a, b := newStore(t), newStore(t)
	recorded(t, a, "p1")
	recorded(t, b, "p1")
	wantMerge(t, a, b, Naming{Prefix: "b-"}, "b-p1 +1")
	wantMerge(t, b, a, Naming{Prefix: "a-"}, "a-p1 +1; renamed from p1")
	wantMerge(t, a, b, Naming{Prefix: "b-"}, "renamed from p1")
	wantMerge(t, b, a, Naming{Prefix: "a-"}, "")
	expect.Must(a.Sessions(t.Context(), "a-p1", "b-p1"))
	expect.Must(b.Sessions(t.Context(), "a-p1", "b-p1"))
}

func TestReleasedSessionsAreToldApartByTheirConditions(t *testing.T) {
	s, path := newStore(t), filepath.Join(release.Unpack(t), "study.db")
	for _, edit := range []string{`conditions = '["on"]'`, `protocol = replace(protocol, 'brake_lights = false', 'brake_lights = true')`} {
		expect.Must(s.Merge(t.Context(), path, Naming{}))
		other := copyOf(t, path)
		expect.Must(outsider(t, other).Exec(`UPDATE sessions SET ` + edit + ` WHERE participant = 's01'`))
		_, err := s.Merge(t.Context(), other, Naming{})
		expect.Error(t, err, "under the ID of s01,")
	}
}

func TestTheRemovedDoNotComeBack(t *testing.T) {
	s, laptop, ctx := newStore(t), newStore(t), t.Context()
	recorded(t, laptop, "gone")
	merged(t, s, laptop, Naming{})
	expect.Must(s.Remove(ctx, "gone"))
	recorded(t, laptop, "p2", Ghost{Participant: "gone", Model: "rs"})
	expect.NoError(t, errors.Join(laptop.Rename(ctx, "gone", "withdrawn"), laptop.AddResults(ctx, Subject{Participant: "p2"}, fit("rs", "withdrawn", 1, 2))))
	expect.Must(laptop.writer.Exec(`UPDATE sessions SET protocol = 'participant = "withdrawn"'`))
	wantMerge(t, s, laptop, Naming{}, "withdrawn was removed from "+s.name+", and is not brought back; only another study can take them in; p2 +1")
	if strings.Contains(fmt.Sprintf("%s", content(t, s)), "withdrawn") {
		t.Error("a trace of them arrived")
	}
	if said := merged(t, laptop, s, Naming{}); !strings.Contains(said, "withdrawn was removed from "+s.path+" but is still here") {
		t.Errorf("the other way it says %q", said)
	}
}

func TestAnOlderFitDoesNotBecomeTheLatest(t *testing.T) {
	s, ctx, subject := newStore(t), t.Context(), Subject{Participant: "p1"}
	recorded(t, s, "p1")
	laptop, older := clone(t, s), fit("rs", "1", 1)
	older.CreatedAt = time.Now().Add(-time.Hour)
	expect.NoError(t, errors.Join(laptop.AddResults(ctx, subject, older), s.AddResults(ctx, subject, fit("rs", "2", 1))))
	wantMerge(t, s, laptop, Naming{}, "1 new result")
	if got := expect.Must(s.LatestResults(ctx, subject, KindFit)); string(got[0].Value) != "2" {
		t.Errorf("got %+v", got)
	}
}

func TestAMergeThatFailsLeavesTheStudyAsItWas(t *testing.T) {
	s, laptop := newStore(t), newStore(t)
	for _, id := range []string{"a", "b", "c"} {
		recorded(t, laptop, id)
	}
	recorded(t, s, "p1")
	before := content(t, s)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := s.Merge(cancelled, laptop.path, Naming{})
	expect.Error(t, err, "canceled")
	_, err = s.Merge(t.Context(), s.path, Naming{})
	expect.Error(t, err, "the study itself")
	free := fillDisk(s)
	_, err = s.Merge(t.Context(), laptop.path, Naming{})
	expect.Error(t, err, "the disk is full")
	if free(); !reflect.DeepEqual(content(t, s), before) {
		t.Error("the study changed")
	}
	// A copy with its log but not the log's index is read row by row.
	wantMerge(t, s, &Store{studyFile: studyFile{path: copyOf(t, laptop.path)}}, Naming{}, "a +1; b +1; c +1")
	if !reflect.DeepEqual(content(t, s), append(before, content(t, laptop)...)) {
		t.Error("the studies differ")
	}
}

// BenchmarkMerge merges studies of two and a half minutes a participant, with a frame for each tick.
func BenchmarkMerge(b *testing.B) {
	for _, participants := range []int{100, 1000} {
		b.Run(fmt.Sprint(participants), func(b *testing.B) {
			ctx, laptop := b.Context(), newStore(b)
			r := start(b, laptop, "p")
			for name, maneuvers := range map[string]int{"train": 60, "test": 40} {
				a, ticks := phase(name, maneuvers)
				r.BeginAttempt(a)
				for i, tick := range ticks {
					r.Tick(tick)
					r.Frame(Frame{Tick: i, IntervalS: 1.0 / 60})
				}
				r.EndAttempt(StatusComplete, Timing{})
			}
			expect.NoError(b, r.Close(ctx))
			many := newStore(b)
			for i := range participants {
				expect.Must(laptop.writer.Exec(`UPDATE sessions SET identity = ?, driver = 'wheel'`, newIdentity()))
				expect.Must(many.Merge(ctx, laptop.path, Naming{Prefix: fmt.Sprint(i)}))
			}
			for b.Loop() {
				s := newStore(b)
				expect.Must(s.Merge(ctx, many.path, Naming{}))
				expect.NoError(b, errors.Join(s.Close(), os.Remove(s.path)))
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.HeapSys)/1e6, "peak-heap-MB")
		})
	}
}
