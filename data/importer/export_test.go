package importer

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/data/exporter"
	"tailgate/data/internal/expect"
	"tailgate/sim"
)

func record(r *data.Recorder, protocol, condition, phase string, ticks int, status data.Status) {
	settings := protocolNamed(protocol).Conditions[condition]
	r.BeginAttempt(data.Attempt{Phase: phase, Condition: condition, Role: settings.Roles[phase], Task: settings.Task, Script: "sacb", ScriptSeed: 1<<64 - 1,
		Device: "G29", Calibration: `{"a": "b,c"}`, Ghosts: []data.Ghost{{Participant: "-Zoë 07", Model: "rs", Mode: "free"}}})
	for i, s := range driven(settings.Task, 4).States[:ticks] {
		if condition == "day" && i > 0 && i < 200 {
			s.Cue = sim.Cue{Shown: true, Chance: float64(i/90) * 0.15}
		}
		r.Tick(data.Tick{State: s, Controls: weaver{settings.Task.Vehicle}.Drive(s), ClockS: float64(i) / 7, InputAgeS: 1e-5, Raw: data.RawAxes{Present: condition == "", Wheel: 0}})
		r.Frame(data.Frame{Tick: i, IntervalS: 1.0 / 144})
	}
	r.Event(data.Event{Kind: data.EventPause, Tick: 3, ClockS: 1.5})
	r.EndAttempt(status, data.Timing{RefreshPeriodS: 1.0 / 144, Frames: ticks, DroppedFrames: 2, Poor: true, RenderScale: 0.75})
	r.Event(data.Event{Kind: data.EventDisconnect})
	r.Event(data.Event{Kind: data.EventAnswer, Question: "q", QuestionText: "<b>Safe;\n\"or\" not?", Detail: "-3", Value: 1})
}

// variedStudy has a resumed session of two blocks, a simulated one with conditions and another protocol, and an import.
func variedStudy(t *testing.T) *data.Store {
	store, ctx := newStore(t), t.Context()
	r := expect.Must(store.StartSession(ctx, data.Session{Participant: "-Zoë 07", Source: data.SourceWheel, Protocol: "study", Seed: 1<<64 - 1, Version: "1"}))
	record(r, "study", "", "train", 91, data.StatusInterrupted)
	record(r, "study", "", "train", 1, data.StatusInterrupted)
	record(r, "study", "", "train", 360, data.StatusComplete)
	record(r, "study", "", "block B", 360, data.StatusComplete)
	expect.NoError(t, errors.Join(r.Close(ctx), store.AddNote(ctx, "-Zoë 07", "=1+1\r\n../x, <b>"), store.AddNote(ctx, "-Zoë 07", "NA"), store.Exclude(ctx, "-Zoë 07", "@late")))
	readText(t, shifted(header+rowsOf(driven(sim.StudyTask(), 3), "007", "test", 1.7, 0.03), 3, 9, 10)).into(t, store)
	r = expect.Must(store.StartSession(ctx, data.Session{Participant: "s1", Source: data.SourceSimulated, Driver: "sim:close", Protocol: "night", Version: "1",
		Conditions: []string{"night", "day"}, OrderRow: 1}))
	expect.NoError(t, errors.Join(r.SetAttribute("age", "007"), r.SetAttribute("+name", "=1+1, \"NA\"")))
	record(r, "night", "night", "train", 360, data.StatusComplete)
	record(r, "night", "day", "train", 360, data.StatusComplete)
	r.FinishSession()
	expect.NoError(t, r.Close(ctx))
	return store
}

func exported(t *testing.T, store *data.Store) string {
	folder := t.TempDir()
	expect.Must(exporter.Write(t.Context(), store, expect.Must(store.Sessions(t.Context())), folder))
	return folder
}

func TestAnExportImportsAsTheSameStudy(t *testing.T) {
	original, again, ctx := variedStudy(t), newStore(t), t.Context()
	folder := exported(t, original)
	r := read(t, folder)
	if added := r.into(t, again); added != 7 || r.warnings != nil || r.into(t, again) != 0 || r.into(t, original) != 0 {
		t.Errorf("added %d, with warnings %q", added, r.warnings)
	}
	got := expect.Must(again.Sessions(ctx))
	for i, want := range expect.Must(original.Sessions(ctx)) {
		for j, a := range want.Attempts {
			want.Attempts[j].Imported = true
			if !reflect.DeepEqual(expect.Must(again.Ticks(ctx, a.ID)), expect.Must(original.Ticks(ctx, a.ID))) || !reflect.DeepEqual(expect.Must(again.Frames(ctx, a.ID)), expect.Must(original.Frames(ctx, a.ID))) {
				t.Errorf("%s %s: the ticks or frames differ", want.Participant, a.Name())
			}
		}
		// Arriving adds to a history.
		if !slices.ContainsFunc(strings.Split(strings.Trim(want.History, "{}"), ","), func(entry string) bool { return !strings.Contains(got[i].History, entry) }) {
			got[i].History = want.History
		}
		if !reflect.DeepEqual(got[i], want) || !reflect.DeepEqual(expect.Must(again.Events(ctx, want.Participant)), expect.Must(original.Events(ctx, want.Participant))) {
			t.Errorf(" got %+v\nwant %+v", got[i], want)
		}
	}
}

func TestExportedTicksAloneKeepTheirStates(t *testing.T) {
	folder := exported(t, variedStudy(t))
	alone := readText(t, string(expect.Must(os.ReadFile(filepath.Join(folder, "ticks.csv")))))
	if alone.err != nil || !reflect.DeepEqual(alone.states(), read(t, folder).states()) || alone.items[2].Session.Source != data.SourceSimulated {
		t.Errorf("the states differ: %v", alone.err)
	}
	if !strings.Contains(alone.warnings[0], "the default protocol is assumed") {
		t.Errorf("got %q", alone.warnings)
	}
}

func TestAnExportWithPartsMissingIsNoticed(t *testing.T) {
	folder := exported(t, variedStudy(t))
	ticks := strings.SplitAfter(string(expect.Must(os.ReadFile(filepath.Join(folder, "ticks.csv")))), "\n")
	save(t, folder, "ticks.csv", strings.Join(ticks[:len(ticks)-11], ""))
	expect.Error(t, read(t, folder).err, "day: train ends after 350 of the 360 ticks")
	expect.NoError(t, os.Remove(filepath.Join(folder, "protocol-2.toml")))
	expect.Error(t, read(t, folder).err, "protocol-2.toml is missing")
}

func TestAnIDThatASpreadsheetChangedIsNamed(t *testing.T) {
	store := variedStudy(t)
	expect.NoError(t, store.Exclude(t.Context(), "007", "asleep"))
	folder := exported(t, store)
	save(t, folder, "ticks.csv", strings.ReplaceAll(string(expect.Must(os.ReadFile(filepath.Join(folder, "ticks.csv")))), "\n007,", "\n7,"))
	save(t, folder, "notes.csv", "participant,written_at,text\nnobody,,late\n")
	r := read(t, folder)
	r.wantWarnings(t, `notes.csv has "nobody", but sessions.csv does not`, `ticks.csv has "7", but sessions.csv does not`, `sessions.csv has "007", but ticks.csv does not`, "position_jump")
	if s := r.items[1].Session; s.Participant != "7" || s.ExcludedBecause == "" || r.items[2].Session.ExcludedBecause != "" {
		t.Errorf("%s is excluded because %q", s.Participant, s.ExcludedBecause)
	}
}

func TestExportedAttemptsNameTheirFlags(t *testing.T) {
	attempts := string(expect.Must(os.ReadFile(filepath.Join(exported(t, variedStudy(t)), "attempts.csv"))))
	for _, want := range []string{",0.75,poor_timing ghost_visible pause,", `,position_jump,"[{""name"":""position_jump"",""detail"":""line 9: `} {
		if !strings.Contains(attempts, want) {
			t.Errorf("%s lacks %s", attempts, want)
		}
	}
}
