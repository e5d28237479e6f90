package data

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"tailgate/data/internal/expect"
)

// outsider opens the file as R or Python would.
func outsider(t *testing.T, path string) *sql.DB {
	t.Helper()
	db := connect(path, "mode=rwc")
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { expect.NoError(t, db.Close()) })
	return db
}

func folderContent(folder string) map[string]string {
	content := map[string]string{}
	for _, entry := range expect.Must(os.ReadDir(folder)) {
		content[entry.Name()] = string(expect.Must(os.ReadFile(filepath.Join(folder, entry.Name()))))
	}
	return content
}

func TestNewerAndForeignFilesAreRefusedUntouched(t *testing.T) {
	for script, message := range map[string]string{
		"CREATE TABLE theirs (x)": "not a tailgate database",
		"PRAGMA journal_mode = WAL; CREATE TABLE sessions (x); PRAGMA user_version = 1":                               "not a tailgate database",
		fmt.Sprintf("PRAGMA journal_mode = WAL; PRAGMA application_id = %d; PRAGMA user_version = 99", applicationID): "newer version",
		"": "not a tailgate database",
	} {
		folder := t.TempDir()
		path := filepath.Join(folder, "study.db")
		if db := outsider(t, path); script != "" {
			expect.Must(db.Exec(script))
			expect.NoError(t, db.Close())
		} else {
			expect.NoError(t, os.WriteFile(path, []byte("participant,phase\n"), 0o600))
		}
		before := fmt.Sprint(folderContent(folder))
		_, err := Create(t.Context(), path)
		expect.Error(t, err, message)
		_, err = Open(t.Context(), path)
		expect.Error(t, err, message)
		if fmt.Sprint(folderContent(folder)) != before {
			t.Errorf("%q: the folder changed", script)
		}
	}
}

func TestOpenMakesNoFileAndCreateNoFolder(t *testing.T) {
	folder := t.TempDir()
	if _, err := Open(t.Context(), filepath.Join(folder, "study.db")); !errors.Is(err, ErrNoStudy) {
		t.Errorf("got %v", err)
	}
	_, err := Create(t.Context(), filepath.Join(folder, "absent", "study.db"))
	expect.Error(t, err, "does not exist")
	_, err = Create(t.Context(), folder)
	expect.Error(t, err, "is a folder")
	if len(folderContent(folder)) > 0 {
		t.Error("something was made")
	}
}

func TestManyCanCreateOneStudyAtOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.db")
	var group errgroup.Group
	for i := range 8 {
		group.Go(func() error {
			s, err := Create(t.Context(), path)
			if err != nil {
				return err
			}
			r, err := s.StartSession(t.Context(), Session{Participant: fmt.Sprint("p", i), Source: SourceSimulated})
			if err == nil {
				err = r.Close(t.Context())
			}
			return errors.Join(err, s.Close())
		})
	}
	expect.NoError(t, group.Wait())
	if got := expect.Must(closing(t, expect.Must(Open(t.Context(), path))).Sessions(t.Context())); len(got) != 8 {
		t.Errorf("got %d sessions", len(got))
	}
}

func TestIDs(t *testing.T) {
	for typed, want := range map[string]string{"Zoë 07": "Zoë 07", "Zoe\u0308 07 ": "Zoë 07", "राम": "राम", "参加者_1.b-2": "参加者_1.b-2"} {
		if got, err := ParseID(typed); got != want || err != nil {
			t.Errorf("%q: got %q, %v", typed, got, err)
		}
	}
	for _, typed := range []string{"../x", "<b>", "=1+1", "", "..", "a:b", "a\nb", "a\u202eb", "x'; DROP", "\xff", strings.Repeat("a", 65)} {
		if got, err := ParseID(typed); err == nil {
			t.Errorf("%q was accepted as %q", typed, got)
		}
	}
}

func TestEachConditionIsASubject(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	recorded(t, s, "plain")
	r := start(t, s, "p2")
	for _, condition := range []string{"", "night", "day"} {
		a, ticks := phase("drive", 1)
		if a.Condition = condition; condition == "" {
			a.Role = RoleFamiliarize
		}
		drive(r, a, ticks, StatusComplete)
	}
	expect.NoError(t, r.Close(ctx))
	for typed, want := range map[string]string{"": "plain p2:day p2:night", "p2": "p2:day p2:night", "p2:night plain p2": "p2:night plain p2:day"} {
		var labels []string
		for _, subject := range expect.Must(s.Subjects(ctx, strings.Fields(typed)...)) {
			labels = append(labels, subject.Label())
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%q: got %q", typed, got)
		}
	}
	for typed, message := range map[string]string{"p3": "no participant", "P2": `did you mean "p2"`, "p2:dusk": "use p2:day or p2:night"} {
		_, err := s.Subjects(ctx, typed)
		expect.Error(t, err, message)
	}
}

func fit(model, value string, attempts ...AttemptID) Result {
	return Result{Kind: KindFit, Model: model, Settings: []byte("{}"), Value: []byte(value), Attempts: attempts}
}

func TestRefittingAddsAResult(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	id, subject := recorded(t, s, "p1").Attempts[0].ID, Subject{Participant: "p1"}
	expect.NoError(t, s.AddResults(ctx, subject, fit("rs", "1"), fit("rn", "2")))
	expect.NoError(t, s.AddResults(ctx, subject, fit("rs", "3", id)))
	expect.NoError(t, s.AddResults(ctx, Subject{}, fit("rs", "4")))
	latest := expect.Must(s.LatestResults(ctx, subject, KindFit))
	if len(latest) != 2 || string(latest[0].Value) != "2" || string(latest[1].Value) != "3" || !slices.Equal(latest[1].Attempts, []AttemptID{id}) {
		t.Errorf("got %+v", latest)
	}
	if study, found, err := s.LatestResult(ctx, Subject{}, KindFit, "rs"); !found || err != nil || string(study.Value) != "4" {
		t.Errorf("got %+v, %v", study, err)
	}
	if _, found, err := s.LatestResult(ctx, subject, "risk", "rs"); found || err != nil {
		t.Errorf("found a result of another kind, %v", err)
	}
}

func TestRenameCarriesEverythingAlong(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	recorded(t, s, "p1")
	recorded(t, s, "p2", Ghost{Participant: "p1", Model: "rs"})
	expect.NoError(t, errors.Join(s.AddNote(ctx, "p1", "tall"), s.Exclude(ctx, "p1", "ill"), s.AddResults(ctx, Subject{Participant: "p1"}, fit("rs", "1"))))
	expect.Must(outsider(t, s.path).Exec(`UPDATE sessions SET protocol = 'participant = "p1:a", participant = "p1.b"'`))
	expect.Error(t, s.Rename(ctx, "p1", "P2"), "cannot be merged")
	expect.NoError(t, errors.Join(s.Rename(ctx, "p1", "P1"), s.Rename(ctx, "P1", "Zoë")))
	sessions := expect.Must(s.Sessions(ctx))
	if got := sessions[0]; got.Participant != "Zoë" || got.Notes[0].Text != "tall" || got.ExcludedBecause != "ill" || sessions[1].Attempts[0].Ghosts[0].Participant != "Zoë" {
		t.Errorf("got %+v", sessions)
	}
	if len(expect.Must(s.LatestResults(ctx, Subject{Participant: "Zoë"}, KindFit))) != 1 {
		t.Error("the fit was left behind")
	}
	if got := sessions[1].Protocol; got != `participant = "Zoë:a", participant = "p1.b"` {
		t.Errorf("got %s", got)
	}
}

func TestARemovedParticipantLeavesNoByteBehind(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	const id, secret = "Withdrawn 7", "a private remark"
	r := start(t, s, id)
	a, ticks := phase("train", 20)
	for i := range ticks {
		ticks[i].InputAgeS = 0.1234567 // 3f bf 9a db b8 f8 da 72
	}
	drive(r, a, ticks, StatusComplete)
	r.Event(Event{Kind: EventAnswer, Detail: secret})
	expect.NoError(t, r.Close(ctx))
	for i := range 30 {
		recorded(t, s, fmt.Sprint("p", i), Ghost{Participant: id, Model: "rs"})
		expect.NoError(t, s.AddNote(ctx, id, strings.Repeat(secret, 20)))
	}
	expect.NoError(t, errors.Join(s.AddResults(ctx, Subject{Participant: id}, fit("rs", secret)), s.AddResults(ctx, Subject{}, fit("pooled", secret, 1, 2)), s.Exclude(ctx, id, secret)))
	set(t, s, id, "remark", secret)
	reader := outsider(t, s.path) // keeps the log from being deleted
	expect.Must(reader.Exec(`UPDATE sessions SET protocol = 'participant = "Withdrawn 7:night"' || char(10) || 'file = "/m/Withdrawn 7.rs.json"' WHERE participant = 'p1'`))
	traces := func() (found []string) {
		for name, content := range folderContent(filepath.Dir(s.path)) {
			for _, trace := range []string{id, foldID(id), secret, "\x3f\xbf\x9a\xdb\xb8\xf8\xda\x72"} {
				if strings.Contains(content, trace) {
					found = append(found, fmt.Sprintf("%q in %s", trace, name))
				}
			}
		}
		return found
	}
	if found := traces(); len(found) < 4 {
		t.Fatalf("the search finds only %v", found)
	}
	expect.Must(s.Remove(ctx, id))
	if found := traces(); found != nil {
		t.Errorf("found %v", found)
	}
	sessions := expect.Must(s.Sessions(ctx))
	if len(sessions) != 30 || !slices.Equal(sessions[0].Attempts[0].Ghosts, []Ghost{{Model: "rs"}}) || expect.Must(s.CheckFile(ctx)) != nil {
		t.Errorf("the others changed: %+v", sessions[0])
	}
}

func TestRemoveWaitsForSessionsAndNamesOtherNotes(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	recorded(t, s, "p1")
	recorded(t, s, "p2")
	r := start(t, s, "p3")
	expect.NoError(t, errors.Join(s.AddNote(ctx, "p3", "sister of p1"), s.AddNote(ctx, "p2", "came with p10")))
	_, err := s.Remove(ctx, "p1")
	expect.Error(t, err, `"p3" is running now`)
	expect.Error(t, s.Rename(ctx, "p3", "p4"), "is running now")
	expect.NoError(t, r.Close(ctx))
	if got := expect.Must(s.Remove(ctx, "p1")); !slices.Equal(got, []string{"p3"}) {
		t.Errorf("got %v", got)
	}
}

func TestCheckFindsTheSmallestChange(t *testing.T) {
	for edit, message := range map[string]string{
		`SELECT 1`: "",
		`UPDATE ticks SET follower_y = follower_y + 1e-15 WHERE tick = 100`: "tick 100 (1.67 s): follower_y is stored as",
		`UPDATE ticks SET throttle = 0.5 WHERE tick = 7`:                    "tick 8",
		`UPDATE ticks SET maneuver = 9 WHERE tick = 7`:                      "maneuver 9 cannot occur",
		`DELETE FROM ticks WHERE tick = 50`:                                 "tick 50 is missing",
		`DELETE FROM ticks WHERE tick > 170`:                                "180 ticks were recorded, but only 171",
		`UPDATE attempts SET script = script || 'c'`:                        "its script takes 270",
	} {
		s := newStore(t)
		recorded(t, s, "p1")
		expect.Must(outsider(t, s.path).Exec(edit))
		if got := expect.Must(s.Check(t.Context(), expect.Must(s.Session(t.Context(), "p1")).Attempts[0])); !strings.Contains(got, message) || (got == "") != (message == "") {
			t.Errorf("%s: got %q", edit, got)
		}
	}
}

func TestCheckFindsADamagedPage(t *testing.T) {
	s := newStore(t)
	recorded(t, s, "p1")
	expect.NoError(t, s.Close())
	content := expect.Must(os.ReadFile(s.path))
	copy(content[len(content)-2*4096:], bytes.Repeat([]byte{0xff}, 4096))
	expect.NoError(t, os.WriteFile(s.path, content, 0o600))
	if problems, err := closing(t, expect.Must(Open(t.Context(), s.path))).CheckFile(t.Context()); problems == nil && err == nil {
		t.Error("nothing was found")
	}
}

func TestFlagsCountWhatWentWrong(t *testing.T) {
	s := newStore(t)
	r := start(t, s, "p1")
	a, _ := phase("train", 1)
	r.BeginAttempt(a)
	for _, kind := range []EventKind{EventStall, EventManeuver, EventStall, EventOffRoad} {
		r.Event(Event{Kind: kind})
	}
	r.EndAttempt(StatusComplete, Timing{Poor: true})
	expect.NoError(t, r.Close(t.Context()))
	if got := fmt.Sprint(expect.Must(s.Flags(t.Context(), expect.Must(s.Session(t.Context(), "p1")).Attempts[0]))); got != "[poor timing 1 road departure 2 stalls]" {
		t.Errorf("got %s", got)
	}
}

func TestTheViewsServePlainSQL(t *testing.T) {
	s := newStore(t)
	r := start(t, s, "p1")
	a, ticks := phase("train", 1)
	drive(r, a, ticks[:9], StatusInterrupted)
	drive(r, a, ticks, StatusComplete)
	r.Event(Event{Kind: EventAnswer, Question: "safe", Value: 4})
	expect.NoError(t, errors.Join(r.Close(t.Context()), s.AddResults(t.Context(), Subject{Participant: "p1"}, fit("rs", "1"), fit("rs", "2"))))
	set(t, s, "p1", "age", "034")
	var got string
	expect.NoError(t, outsider(t, s.path).QueryRow(`SELECT concat_ws(' ', max(attributes ->> 'age'), count(*), max(maneuver_name), max(x_rel) >= 33,
		(SELECT attempt || question || value FROM answers), (SELECT group_concat(result) FROM fits)) FROM driving`).Scan(&got))
	if want := "034 90 " + a.Task.Maneuvers[ticks[0].State.Maneuver].Name + " 1 2safe4.0 2"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func BenchmarkLoadTrainPhase(b *testing.B) {
	s := newStore(b)
	r := start(b, s, "p1")
	a, ticks := phase("train", 60)
	drive(r, a, ticks, StatusComplete)
	expect.NoError(b, r.Close(b.Context()))
	for b.Loop() {
		_, _, err := s.Traces(b.Context(), Subject{Participant: "p1"}, RoleTrain)
		expect.NoError(b, err)
	}
}

func BenchmarkRecordPhase(b *testing.B) {
	r := start(b, newStore(b), "p1")
	a, ticks := phase("train", 60)
	for b.Loop() {
		drive(r, a, ticks, StatusComplete)
		expect.NoError(b, r.Flush(b.Context()))
	}
	expect.NoError(b, r.Close(b.Context()))
}
