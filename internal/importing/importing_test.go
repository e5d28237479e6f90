package importing

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/data/exporter"
	"tailgate/data/importer"
	"tailgate/experiment/protocol"
)

// must returns the value of a call that has no reason to fail.
func must[Value any](value Value, err error) Value {
	if err != nil {
		panic(err)
	}
	return value
}

// road writes 20 s behind a leader whose speed swings by swingMps, with some cells before each row.
func road(header, cells string, swingMps float64) string {
	text := header + "time,follower_speed,leader_speed,gap\n"
	for i := range 200 {
		speedMps := 15 + swingMps*math.Sin(float64(i)/20)
		text += fmt.Sprintf("%s%.1f,%.3f,%.3f,20\n", cells, float64(i)/10, speedMps, speedMps)
	}
	return text
}

type study struct {
	*testing.T
	path string
}

func newStudy(t *testing.T) study { return study{t, filepath.Join(t.TempDir(), "study.db")} }

func (s study) file(name, content string) string {
	path := filepath.Join(filepath.Dir(s.path), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		s.Fatal(err)
	}
	return path
}

// imports wants a summary, and as many refusals as are given, each by a part of its message.
func (s study) imports(job Job, path, summary string, refusals ...string) Outcome {
	s.Helper()
	job.StudyPath, job.Stored, job.Refused = s.path, func(string) {}, func(error) {}
	job.Options.Protocol, job.Options.Warn = must(LoadProtocol(protocol.Default)), func(string) {}
	outcome := must(job.Run(s.Context(), []string{path}))
	if outcome.String() != summary || !slices.EqualFunc(outcome.Errors, refusals, strings.Contains) {
		s.Fatalf("got %q and %q, want %q and %q", outcome, outcome.Errors, summary, refusals)
	}
	return outcome
}

func (s study) open() *data.Store {
	store := must(data.Open(s.Context(), s.path))
	s.Cleanup(func() { _ = store.Close() })
	return store
}

func (s study) sessions() []data.Session { return must(s.open().Sessions(s.Context())) }

func (s study) export() string {
	folder := s.TempDir()
	must(exporter.Write(s.Context(), s.open(), s.sessions(), folder))
	return folder
}

func TestALearnedOrCuedTaskIsInTheProtocolAndSurvivesAnExport(t *testing.T) {
	s, again := newStudy(t), newStudy(t)
	s.file("gentle.csv", road("", "", 1))
	s.file("hard.csv", road("", "", 4))
	s.file("cued.csv", road("phase,maneuver,cue,", "train,cruise,0.25,", 0))
	s.imports(Job{}, filepath.Dir(s.path), "Imported 5 recordings.")
	again.imports(Job{}, s.export(), "Imported 5 recordings.")
	restored := again.sessions()
	for i, session := range s.sessions() {
		task := session.Attempts[0].Task
		if task.Unscripted == task.Cued() || !task.AlongRoadOnly || fmt.Sprint(must(protocol.Parse("", session.Protocol)).Task) != fmt.Sprint(task) {
			t.Errorf("%s has the task %+v and the protocol\n%s", session.Participant, task, session.Protocol)
		}
		if !reflect.DeepEqual(restored[i], session) {
			t.Errorf(" got %+v\nwant %+v", restored[i], session)
		}
	}
}

func TestALaterFileKeepsTheLearnedTask(t *testing.T) {
	s := newStudy(t)
	s.file("p_test.csv", road("participant,phase,", "p,test,", 4))
	s.file("p_train.csv", road("participant,phase,", "p,train,", 1))
	s.imports(Job{}, filepath.Dir(s.path), "Imported 2 recordings.")
	s.imports(Job{}, s.file("more.csv", road("participant,phase,", "p,train 2,", 3)), "Imported 1 recording.")
	if attempts := s.sessions()[0].Attempts; !reflect.DeepEqual(attempts[2].Task, attempts[0].Task) || attempts[0].Task.Maneuvers[1].PeakAccelMps2 > 0.7 {
		t.Errorf("got %+v", attempts)
	}
}

func TestACorrectedFileReplacesOnlyWhenAsked(t *testing.T) {
	s := newStudy(t)
	s.imports(Job{}, s.file("p.csv", strings.NewReplacer("\n3.0,", "\n#", "\n3.1,", "\n#").Replace(road("", "", 4))), "Imported 3 recordings.")
	corrected := s.file("p.csv", road("", "", 1))
	s.imports(Job{}, corrected, "Imported 0 recordings.", "--replace")
	s.imports(Job{Options: importer.Options{Replace: true}}, corrected, "Imported 2 recordings.")
	fresh := newStudy(t)
	fresh.imports(Job{}, corrected, "Imported 2 recordings.")
	if got, want := s.sessions()[0], fresh.sessions()[0]; got.Protocol != want.Protocol || len(got.Attempts) != 2 || got.Attempts[0].Flags != nil {
		t.Errorf("got %+v", got.Attempts)
	}
}

func TestALaterAttemptDisplacesEveryBlockOfAnEarlierOne(t *testing.T) {
	s := newStudy(t)
	first := strings.NewReplacer("1,train,3.0,", "#", "1,train,3.1,", "#").Replace(road("attempt,phase,", "1,train,", 4))
	s.imports(Job{}, s.file("p.csv", first), "Imported 2 recordings.")
	s.imports(Job{}, s.file("p.csv", road("attempt,phase,", "2,train,", 1)), "Imported 1 recording.")
	for _, a := range s.sessions()[0].Attempts {
		if a.Used != (a.Number == 2) {
			t.Errorf("%s is used: %v", a.Name(), a.Used)
		}
	}
}

func TestAnExportIsTakenWholeOrNotAtAllAndItsChangesArrive(t *testing.T) {
	here, laptop := newStudy(t), newStudy(t)
	here.imports(Job{}, here.file("b.csv", road("", "", 1)), "Imported 2 recordings.")
	for _, id := range []string{"a", "b", "c"} {
		laptop.imports(Job{}, laptop.file(id+".csv", road("", "", 2)), "Imported 2 recordings.")
	}
	here.imports(Job{}, laptop.export(), "Imported 0 recordings.", "--rename")
	if len(here.sessions()) != 1 {
		t.Error("a part of the export was stored")
	}
	here.imports(Job{Naming: data.Naming{Renames: map[string]string{"b": "b2"}}}, laptop.export(), "Imported 6 recordings.")
	if err := laptop.open().Exclude(t.Context(), "b", "asleep"); err != nil {
		t.Fatal(err)
	}
	outcome := here.imports(Job{}, laptop.export(), "Imported 0 recordings; 6 already stored.")
	if because := must(here.open().Session(t.Context(), "b2")).ExcludedBecause; because != "asleep" || len(outcome.Changes) != 1 {
		t.Errorf("b2 is excluded because %q, after %q", because, outcome.Changes)
	}
}
