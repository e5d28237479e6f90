package exporter

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/sim"
)

// The importer's tests read an export back.
func TestTheDictionaryDescribesEveryColumnWritten(t *testing.T) {
	ctx, folder := t.Context(), t.TempDir()
	store, err := data.Create(ctx, filepath.Join(t.TempDir(), "study.db"))
	if err != nil {
		t.Fatal(err)
	}
	r, err := store.StartSession(ctx, data.Session{Participant: "p1", Source: data.SourceKeyboard})
	if err != nil {
		t.Fatal(err)
	}
	r.BeginAttempt(data.Attempt{Phase: "train", Role: data.RoleTrain, Task: sim.StudyTask()})
	r.Tick(data.Tick{})
	r.Event(data.Event{Kind: data.EventAnswer, Question: "safe", QuestionText: "Safe?", Value: 2, Detail: "=1+1"})
	closeErr := r.Close(ctx)
	sessions, listErr := store.Sessions(ctx)
	entries, err := Write(ctx, store, sessions, folder)
	if err := errors.Join(closeErr, listErr, err, store.Close()); err != nil {
		t.Fatal(err)
	}

	described := map[string][]string{}
	for _, e := range entries {
		if described[e.File] = append(described[e.File], e.Column); e.Description == "" || e.Type == "number" && e.Unit == "" && e.Column != "value" {
			t.Errorf("%+v lacks a description or unit", e)
		}
	}
	files, _ := filepath.Glob(filepath.Join(folder, "*.csv"))
	for _, path := range files {
		content, _ := os.ReadFile(path)
		rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
		if err != nil || !slices.Equal(rows[0], described[filepath.Base(path)]) {
			t.Errorf("%s: got %q, %v", path, rows, err)
		}
	}
	for file, ending := range map[string]string{"attempts.csv": "Z,,,,,,,\n", "ticks.csv": ",0,,,,,\n"} {
		if content, _ := os.ReadFile(filepath.Join(folder, file)); !strings.HasSuffix(string(content), ending) {
			t.Errorf("%s has timing that was not measured: %s", file, content)
		}
	}
	if answers, _ := os.ReadFile(filepath.Join(folder, "answers.csv")); len(files) != len(described) || !strings.HasSuffix(string(answers), "\np1,,train,1,safe,Safe?,2,'=1+1\n") {
		t.Errorf("got %q among %d files", answers, len(files))
	}
}
