package experiment

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tailgate/experiment/analysis"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/input"
	"tailgate/internal/liveline"
	"tailgate/irl"
	"tailgate/sim"
)

func TestTheBriefingNamesTheKeysOfTheLayout(t *testing.T) {
	study := newStudy(t)
	for id, text := range map[string]string{"new": short, "released": fmt.Sprintf("text.keyboard_controls = %q", releasedKeyboardControls)} {
		s := study.sit(study.request(id, Keyboard, text))
		s.shows(releasedKeyboardControls)
		s.held.KeyName = func(letter rune) string { return map[rune]string{'W': "Z", 'A': "Q"}[letter] }
		s.press()
		s.shows("Up or Z accelerates, Down or S brakes, Left and Right or Q and D steer. P pauses.")
		s.closeWindow()
	}
}

func TestThePatchFlipsInTheFrameThatFirstShowsEachManeuver(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, "view.photodiode = true\nphases = [{role = 'train', script = 'ccb'}]"))
	s.press(input.Confirm, input.Confirm)
	var flips []int
	patch := snapshot.DarkPatch
	s.until("the last tick", func() bool {
		if frame := s.Frame(); frame.Patch != patch && s.stage != closing {
			patch, flips = frame.Patch, append(flips, frame.State.Tick/2*2) // a frame holds up to two ticks
		}
		return s.stage == closing
	})
	s.closeWindow()
	expect(t, "flips", fmt.Sprint(flips), "[0 90 180]")
}

func TestTheRenderScaleIsStoredAndKeptOnResuming(t *testing.T) {
	study := newStudy(t)
	r := study.request("p", Keyboard, short)
	s := study.sit(r)
	expect(t, "before measuring", s.Frame().View.RenderScale, 0)
	s.held.RenderScale = 0.5
	s.startTrain()
	s.closeWindow()
	r.Resume = true
	s = study.sit(r)
	expect(t, "on resuming", s.Frame().View.RenderScale, 0.5)
	s.closeWindow()
}

func TestSoundIsHeardOnlyWhileDrivingAndItsLossIsRecorded(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, "sound.volume = 0.3"+short))
	heard := func() string {
		_, _, volume, on := s.Sound()
		return fmt.Sprint(volume, on)
	}
	expect(t, "on the briefing", heard(), "0.3 false")
	s.startTrain()
	expect(t, "while driving", heard(), "0.3 true")
	s.held.SoundLost = true
	s.press()
	s.press(input.Pause)
	expect(t, "while paused", heard(), "0.3 false")
	s.closeWindow()
	expect(t, "events", study.events("p"), "sound_lost, pause button")
}

func TestWithNoAudioDeviceOnlyTheDemoAndSilentProtocolsStart(t *testing.T) {
	study := newStudy(t)
	noDevice := func(r *Request) { r.OpenSound = func() error { return errors.New("there is no audio device") } }
	study.refuses("asks for sound, but there is no audio device", "conditions = [{name = 'quiet'}, {name = 'loud', sound.volume = 1}]", noDevice)
	for id, want := range map[string]string{protocol.Demo: "sound_lost no audio device", protocol.Default: ""} {
		r := study.request(id, Keyboard, must(protocol.Load(id)).TOML())
		noDevice(&r)
		study.sit(r).closeWindow()
		expect(t, "events", study.events(id), want)
	}
}

func TestTheLiveLineIsSaidOnlyWhenAskedFor(t *testing.T) {
	study := newStudy(t)
	for _, live := range []bool{false, true} {
		r := study.request(fmt.Sprint(live), Keyboard, short)
		r.LiveLine = live
		s := study.sit(r)
		s.startTrain()
		s.closeWindow()
		expect(t, "a live line", strings.Contains(study.said.String(), liveline.Mark), live)
	}
	study.hasSaid("train | 0:03 left | gap 30.6 m | 0 collisions | 50 fps | saving works")
}

func TestTheExperimenterIsToldOfAPhaseSpentAheadOfTheLeader(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, "countdown_s = 1\nphases = [{role = 'test', duration_s = 45}]"))
	s.held.Keys.Throttle = true
	s.startTrain()
	s.driveOn()
	study.hasSaid("warning: test was not car following")
	s.closeWindow()
}

func TestTheClosingSummaryGivesTheNumbersOfEval(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Wheel, "summary = true"+fittable))
	s.startTrain()
	s.driveWell()
	s.press(input.Confirm)
	s.driveWell()
	s.until("the lap's ghost", func() bool { return s.attempt.ghostsChosen })
	s.press(input.Right, input.Confirm)
	s.until("the summary", func() bool { return !s.summaryPending() })

	subject := must(study.store.Subjects(t.Context(), "p"))[0]
	e := must(analysis.Study{Store: study.store}.Evaluate(t.Context(), subject, irl.RS))
	loop := e.Scored[0].ClosedLoop
	s.shows(fmt.Sprintf("you stayed %.1f m", e.Human.MeanXRelM-sim.ContactXRelM))
	s.shows(fmt.Sprintf(", stayed %.1f m", loop.MeanXRelM-sim.ContactXRelM))
	chart := s.shows(fmt.Sprintf("typically %.1f m", loop.XRelRMSEM)).Chart
	if own := chart.Curves[0].Values; math.Abs(chart.LengthS-3) > 1e-9 || own[0] != e.Test.AfterWarmUp()[0].GapM() || len(chart.Curves[1].Values) != len(own) {
		t.Errorf("the chart is %+v", chart)
	}
	s.wait(time.Second)
	s.closeWindow()
}

func TestAModelFileDrivesAndLeavesNoTraceOfItsOwner(t *testing.T) {
	study := newStudy(t)
	write := func(name string) Driver {
		path := filepath.Join(t.TempDir(), "pilot.json")
		if err := os.WriteFile(path, must(json.Marshal(must(irl.SimulatedModel(name, sim.StudyTask())))), 0o600); err != nil {
			t.Fatal(err)
		}
		return Driver(path)
	}
	r := study.request("file", write(irl.SimClose), short)
	r.Seed = new(uint64(3))
	study.sit(r).closeWindow()
	resume := func(driver Driver) func(*Request) {
		return func(r *Request) { r.Participant, r.Driver, r.Resume = "file", driver, true }
	}
	study.refuses("give that file again", "", resume(Auto))
	study.refuses("never mixes", "", resume(write(irl.SimCautious)))
	resume(write(irl.SimClose))(&r)
	expect(t, "resuming", RunHeadless(t.Context(), study.store, r, false), nil)
	r.Participant, r.Driver, r.Resume = "built in", "sim:close", false
	expect(t, "the same model, built in", RunHeadless(t.Context(), study.store, r, false), nil)

	last := func(id string) sim.State {
		return must(study.store.Trace(t.Context(), study.session(id).Attempts[1].ID)).States[179]
	}
	expect(t, "the last state", last("file"), last("built in"))
	if stored := fmt.Sprint(study.session("file")); strings.Contains(stored, "pilot") || !strings.Contains(stored, "simulated sim:model-") {
		t.Errorf("stored %.200s", stored)
	}
	study.refuses("real road", "task.unscripted = true", func(*Request) {})
}
