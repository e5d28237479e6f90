package experiment

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"tailgate/data"
	"tailgate/sim"
)

func TestAReplayPausesScrubsStepsAndChangesSpeed(t *testing.T) {
	study := newStudy(t)
	study.simulate("s1", fittable)
	r := must(OpenReplay(t.Context(), study.store, ReplayRequest{Subject: "s1", Display: Display{Ghosts: []string{"s1"}}}))
	defer r.Close()
	states := must(study.store.Trace(t.Context(), study.session("s1").Attempts[1].ID)).States
	now := time.Now()
	r.Update(now)
	at := func(what string, tick int, paused bool) {
		t.Helper()
		now = now.Add(250 * time.Millisecond)
		r.Update(now)
		if err := r.AwaitGhosts(t.Context()); err != nil {
			t.Fatal(err)
		}
		if f := r.Frame(); f.State != states[tick] || f.Timeline.Paused != paused || len(f.Ghosts) != 1 {
			t.Errorf("%s: tick %d, %+v, %d ghosts; want tick %d", what, f.State.Tick, f.Timeline, len(f.Ghosts), tick)
		}
	}
	expect(t, "status", r.Frame().Status, "s1 · test · simulated")
	at("playing", 15, false)
	r.ChangeSpeed(+1)
	at("twice as fast", 45, false)
	r.Step(-1)
	at("one frame back", 44, true)
	r.Scrub(0.5)
	at("half way", 180, true)
	r.Skip(-100)
	at("before the start", 0, true)
	r.Skip(5.75)
	r.TogglePause()
	at("the end", 359, true)
	r.TogglePause()
	at("again", 30, false)
}

func TestAReplayNamesWhatThereIs(t *testing.T) {
	study := newStudy(t)
	study.simulate("s1", twoConditions)
	for want, request := range map[string]ReplayRequest{
		"name one, such as s1:A":             {Subject: "s1"},
		"there are: familiarize (attempt 1)": {Subject: "s1:A", Phase: "tset"},
		"give a time from 0.0 to 1.0":        {Subject: "s1:B", AtS: new(9.0)},
		"s1:B · train":                       {Subject: "s1", Phase: "B:train"},
		"s1 · familiarize":                   {Subject: "s1", Phase: "familiarize"},
	} {
		r, err := OpenReplay(t.Context(), study.store, request)
		got := fmt.Sprint(err)
		if err == nil {
			got = r.Frame().Status
		}
		if !strings.Contains(got, want) {
			t.Errorf("%+v: got %q, want %q", request, got, want)
		}
	}
}

func TestARoadRecordingIsShownWithItsReadingsAndItsLeaderInView(t *testing.T) {
	study := newStudy(t)
	task := sim.StudyTask()
	task.Unscripted, task.AlongRoadOnly = true, true
	recording := data.Recording{Attempt: data.Attempt{Phase: "test", Role: data.RoleTest, Status: data.StatusComplete, Source: data.SourceImport, Task: task}}
	for tick := range 60 {
		recording.Ticks = append(recording.Ticks, data.Tick{State: sim.State{Tick: tick, Leader: sim.Leader{XM: 120}}})
	}
	must(study.store.Import(t.Context(), data.Imported{Session: data.Session{Participant: "road", Source: data.SourceImport}, Recordings: []data.Recording{recording}}))
	r := must(OpenReplay(t.Context(), study.store, ReplayRequest{Subject: "road"}))
	defer r.Close()
	if view := r.Frame().View; !view.GapDisplay || !view.Speedometer || view.TopReachM < 120+sim.CarLengthM {
		t.Errorf("the view is %+v", view)
	}
}
