package experiment

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"tailgate/data"
	"tailgate/experiment/internal/marker"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/input"
	"tailgate/sim"
)

func TestAWholeSessionGoesThroughEveryScreen(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("Zoë 07", Keyboard, short))
	s.shows("Stay as close")
	s.press(input.Confirm)
	s.shows("First drive")
	s.press(input.Confirm)
	expect(t, "countdown", s.Frame().Countdown, 1)
	s.held.Keys.Throttle = true
	s.driveOn()

	expect(t, "the first mark", s.shows("How risky?").Selected, noChoice)
	s.press(input.Confirm)
	s.shows("How risky?")
	s.press(input.Right, input.Right, input.Right, input.Confirm)
	s.press(input.Left, input.Confirm)
	s.shows("2 s")
	s.press(input.Confirm)
	s.shows("Take a rest")
	s.wait(2 * time.Second)
	s.shows("Second drive")
	s.press(input.Confirm)
	s.driveOn()
	s.shows("Thank you")
	s.press(input.Confirm)
	s.closeWindow()

	expect(t, "attempts", study.attempts("Zoë 07"), "train complete 180, test complete 180")
	if got := study.events("Zoë 07"); !strings.Contains(got, "risk=100/100, mood=bad/1") {
		t.Errorf("events: %s", got)
	}
	stored := study.session("Zoë 07")
	train := stored.Attempts[0]
	expect(t, "finished", stored.Finished, true)
	expect(t, "frames", train.Timing.Frames, 150)
	course := sim.NewCourse(train.Task, must(train.Task.ParseScript(train.Script)))
	state := course.Start()
	ticks := must(study.store.Ticks(t.Context(), train.ID))
	for _, tick := range ticks {
		if tick.State != state || math.Abs(tick.ClockS-ticks[0].ClockS-state.TimeS()) > frameTime.Seconds() {
			t.Fatalf("stored %+v, but its controls lead to %+v", tick, state)
		}
		state = course.Step(state, tick.Controls)
	}
	expect(t, "throttle", ticks[179].Controls.Throttle, 1)
}

func TestPausingStopsTheCarAndTheForce(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Wheel, short))
	s.startTrain()
	_, _, on := s.Force()
	expect(t, "force while driving", on, true)
	s.press(input.Pause)
	before := s.Frame().State
	s.wait(time.Minute)
	s.shows("Paused")
	_, _, on = s.Force()
	expect(t, "force while paused", on, false)
	s.press(input.Pause)
	s.wait(time.Second)
	expect(t, "the state after the countdown", s.Frame().State, before)

	s.press(input.Back)
	s.shows("End the session?")
	s.press(input.Confirm)
	s.wait(time.Second)
	s.held.Unfocused = true
	s.press(input.Back, input.Right, input.Confirm)
	s.closeWindow()
	expect(t, "attempts", study.attempts("p"), "train interrupted 60")
	expect(t, "events", study.events("p"), "pause button, resume, pause end_question, resume, focus_lost, pause end_question")
}

func TestAStallPausesInsteadOfRacing(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, short))
	s.startTrain()
	s.at = s.at.Add(3 * time.Second)
	s.press()
	s.shows("fell behind")
	expect(t, "tick", s.attempt.state.Tick, 60)
	s.press(input.Confirm)
	s.driveOn()
	s.closeWindow()
	expect(t, "events", study.events("p"), "stall 3.02s, pause stall, resume")
	expect(t, "poor timing", study.session("p").Attempts[0].Timing.Poor, true)
}

func TestUnpluggingPausesBeforeAnyTickUsesTheWheel(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Wheel, short))
	working := s.held.Wheel
	s.startTrain()
	s.held.Wheel = input.Reading{Disconnects: 1, Controls: sim.Controls{Throttle: 1}}
	s.press(input.Confirm)
	expect(t, "alert", s.shows("not connected").Alert, true)
	s.held.Wheel.Connected = true
	s.press(input.Confirm)
	s.wait(2 * time.Second)
	s.shows("accelerator")
	working.Disconnects = 1
	s.held.Wheel = working
	s.press(input.Confirm)
	s.wait(2 * time.Second)
	// Out and in again between two frames.
	s.held.Wheel.Disconnects = 2
	s.press()
	s.shows("Paused")
	s.closeWindow()
	expect(t, "events", study.events("p"), "disconnect, pause wheel, reconnect, resume, disconnect, pause wheel, reconnect")
	for _, tick := range must(study.store.Ticks(t.Context(), study.session("p").Attempts[0].ID)) {
		if tick.Controls != (sim.Controls{}) || tick.InputAgeS != 0.001 || !tick.Raw.Present {
			t.Fatalf("stored %+v", tick)
		}
	}
}

const (
	fillDisk  = `CREATE TRIGGER no_room BEFORE INSERT ON ticks BEGIN SELECT RAISE(ABORT, 'no room'); END`
	clearDisk = `DROP TRIGGER no_room`
)

func (s *sitting) awaitFault() {
	for s.recorder.Fault() == nil {
		time.Sleep(time.Millisecond)
	}
	s.press()
	s.shows("cannot be saved")
}

func TestAFailingWritePausesAndLosesNothing(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, short))
	study.exec(fillDisk)
	s.startTrain()
	s.awaitFault()
	held := s.attempt.state.Tick
	s.press(input.Confirm)
	s.wait(5 * time.Second)
	expect(t, "tick", s.attempt.state.Tick, held)
	study.exec(clearDisk)
	s.until("saving", func() bool { return s.fault == nil })
	s.press(input.Confirm)
	s.driveOn()
	s.closeWindow()
	expect(t, "attempts", study.attempts("p"), "train complete 180")
	expect(t, "ticks", len(must(study.store.Ticks(t.Context(), study.session("p").Attempts[0].ID))), 180)
}

func TestUnsavedTicksGoToARescueFileOnlyWhenAskedTwice(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, short))
	study.exec(fillDisk)
	s.startTrain()
	s.awaitFault()
	for range 2 { // one Ctrl-C arrives twice
		s.held.Quit = true
		s.press()
	}
	s.wait(time.Minute)
	s.shows("close the window or press Ctrl-C again")
	s.held.Quit = true
	s.press()
	if err := s.Close(); !s.Over() || err != nil {
		t.Fatalf("over %v, with %v", s.Over(), err)
	}
	study.hasSaid("is NOT all in the study")
	expect(t, "rescued ticks", ticksIn(t, s.recorder.RescuedTo(), "p"), len(s.attempt.past))
}

func TestResumingKeepsThePartialAttemptAndAsksWhatIsLeft(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, short))
	s.startTrain()
	s.closeWindow()
	if _, err := Start(t.Context(), study.store, study.request("p", Keyboard, short)); !errors.Is(err, data.ErrHasData) {
		t.Errorf("starting again gave %v", err)
	}
	resume := study.request("p", Auto, "")
	resume.Resume = true
	for want, change := range map[string]func(*Request){
		"another protocol": func(r *Request) { r.Protocol = "countdown_s = 9" },
		"or view":          func(r *Request) { r.Camera = snapshot.Top },
		"never mixes":      func(r *Request) { r.Driver = "sim:close" },
	} {
		wrong := resume
		change(&wrong)
		if _, err := Start(t.Context(), study.store, wrong); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	s = study.sit(resume)
	s.startTrain()
	s.driveOn()
	s.press(input.Left, input.Confirm)
	s.closeWindow()

	s = study.sit(resume)
	s.press(input.Confirm)
	s.shows("How are you?")
	s.press(input.Right, input.Confirm)
	s.press(input.Confirm)
	s.driveOn()
	s.closeWindow()

	expect(t, "attempts", study.attempts("p"), "train interrupted 60, train complete 180, test complete 180")
	expect(t, "events", study.events("p"), "risk=50/50, mood=good/2")
	for i, attempt := range study.session("p").Attempts {
		expect(t, "seen before", attempt.ScriptSeenBefore, i == 1)
	}
	if _, err := Start(t.Context(), study.store, resume); err == nil || !strings.Contains(err.Error(), "nothing to resume") {
		t.Errorf("resuming a finished session gave %v", err)
	}
}

const twoConditions = `
phases = [{role = "familiarize", script = "c"}, {role = "train", script = "b"}, {role = "test", script = "a"}]
conditions = [{name = "A"}, {name = "B", task.maneuver_steps = 10, view.camera = "top"}]
`

func TestConditionsTakeTheLeastUsedOrder(t *testing.T) {
	study := newStudy(t)
	orders := ""
	for _, id := range []string{"s1", "s2", "s3", "s4", "s5"} {
		if id == "s5" {
			study.exec(`UPDATE participants SET excluded_because = 'asleep' WHERE participant = 's2'`)
		}
		study.simulate(id, twoConditions)
		orders += fmt.Sprint(study.session(id).Conditions)
	}
	expect(t, "orders", orders, "[A B][B A][A B][B A][B A]")
	expect(t, "attempts", study.attempts("s2"), "familiarize complete 90, B:train complete 60, B:test complete 60, A:train complete 90, A:test complete 90")

	study.sit(study.request("person", Keyboard, twoConditions)).closeWindow()
	expect(t, "the first real participant's row", study.session("person").OrderRow, 0)
}

func TestTheCommandLinesViewIsStoredAndNeverUndoesACondition(t *testing.T) {
	study := newStudy(t)
	r := study.request("p", Keyboard, twoConditions)
	r.ScreenWidthCm, r.ViewingDistanceCm = 100, 50
	s := study.sit(r)
	expect(t, "field of view", s.Frame().View.HorizontalFOVRad, math.Pi/2)
	s.closeWindow()
	stored := must(protocol.Parse("stored", study.session("p").Protocol))
	expect(t, "stored", stored.Conditions[1].View, protocol.View{Camera: snapshot.Top, ScreenWidthCm: 100, ViewingDistanceCm: 50})
	r.Camera = snapshot.DriverSeat
	if _, err := Start(t.Context(), study.store, r); err == nil || !strings.Contains(err.Error(), "a view of its own") {
		t.Errorf("got %v", err)
	}
}

func TestMarkersAnnouncePhaseManeuverAndCollision(t *testing.T) {
	study := newStudy(t)
	receiver := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer func() { _ = receiver.Close() }()
	s := study.sit(study.request("p", Wheel, fmt.Sprintf("markers.udp = %q\ntask.start_x_rel_m = 15%s", receiver.LocalAddr(), short)))
	s.held.Wheel.Controls.Throttle = 1
	s.startTrain()
	s.until("the collision", func() bool { return s.Frame().Impact > 0.9 })
	expect(t, "notice", s.Frame().Notice, "You touched the car ahead")
	s.driveOn()
	s.closeWindow()

	_ = receiver.SetDeadline(time.Now().Add(time.Minute))
	events := must(study.store.Events(t.Context(), "p"))
	for i, want := range []string{"phase_start ", "maneuver cruise", "maneuver brake", "collision ", "phase_end complete"} {
		datagram := make([]byte, 1024)
		n, _, err := receiver.ReadFrom(datagram)
		var got marker.Marker
		if err != nil || json.Unmarshal(datagram[:n], &got) != nil || got.Event+" "+got.Detail != want || got.Phase != "train" {
			t.Fatalf("got %q and %v, want %s", datagram[:n], err, want)
		}
		if i >= 1 && i <= 3 && (events[i-1].Tick != got.Tick || events[i-1].ClockS != got.ClockS) {
			t.Errorf("%+v was stored as %+v", got, events[i-1])
		}
	}
}

func TestADriverWhoHasLostTheLeaderBehindIsTold(t *testing.T) {
	study := newStudy(t)
	s := study.sit(study.request("p", Keyboard, "countdown_s = 1"))
	s.held.Keys.Throttle = true
	s.startTrain()
	s.wait(10 * time.Second)
	expect(t, "notice", s.Frame().Notice, s.protocol.Text.Overtaken)
	s.closeWindow()
}

func TestSimulatedDriversFollowTheirSeedAndDrawTheirAnswers(t *testing.T) {
	study := newStudy(t)
	last := func(id string, seed uint64) sim.State {
		r := study.request(id, "sim:cautious", short)
		r.Seed = &seed
		if err := RunHeadless(t.Context(), study.store, r, false); err != nil {
			t.Fatal(err)
		}
		expect(t, "answers", strings.Count(study.events(id), "="), 2)
		expect(t, "frames", study.session(id).Attempts[1].Timing, data.Timing{})
		return must(study.store.Trace(t.Context(), study.session(id).Attempts[1].ID)).States[179]
	}
	first := last("a", 1)
	expect(t, "the same seed's last state", last("b", 1), first)
	expect(t, "the same seed's answers", study.events("b"), study.events("a"))
	// So short a phase holds only three draws, which two seeds may well share.
	differs := false
	for seed := uint64(2); seed < 10 && !differs; seed++ {
		differs = last(fmt.Sprint("s", seed), seed) != first
	}
	expect(t, "another seed drives otherwise", differs, true)
}

func TestLosingTheFocusPausesAKeyboardDriveButNotAWheel(t *testing.T) {
	study := newStudy(t)
	for driver, want := range map[Driver]string{Keyboard: "focus_lost, pause focus", Wheel: "focus_lost"} {
		s := study.sit(study.request(string(driver), driver, short))
		s.startTrain()
		s.held.Unfocused = true
		s.wait(time.Second)
		s.closeWindow()
		expect(t, "events", study.events(string(driver)), want)
	}
}

func TestTimingThatWasNotMeasuredIsNotStored(t *testing.T) {
	study := newStudy(t)
	for driver, refresh := range map[Driver]time.Duration{Keyboard: 0, Wheel: time.Second / 100} {
		s := study.sit(study.request(string(driver), driver, short))
		s.held.RefreshPeriod = refresh
		s.startTrain()
		s.closeWindow()
		timing := study.session(string(driver)).Attempts[0].Timing
		expect(t, "the refresh period", timing.RefreshPeriodS, refresh.Seconds())
		expect(t, "every frame of 20 ms dropped at 100 Hz", timing.DroppedFrames == timing.Frames, refresh != 0)
	}
	db := must(sql.Open("sqlite3", study.path))
	defer func() { _ = db.Close() }()
	for _, table := range []string{"ticks", "frames"} {
		var with, without string
		err := db.QueryRow(`SELECT group_concat(DISTINCT source) FILTER (WHERE input_age_s > 0), group_concat(DISTINCT source) FILTER (WHERE input_age_s IS NULL)
			FROM `+table+` JOIN attempts ON id = attempt_id`).Scan(&with, &without)
		expect(t, "input age in "+table, fmt.Sprintln(with, without, err), "wheel keyboard <nil>\n")
	}
}

func TestAScriptIsFlaggedWhereverItWasSeenBefore(t *testing.T) {
	study := newStudy(t)
	study.simulate("p", `
phases = [{role = "train", script = "cb"}, {role = "test", script = "as"}]
conditions = [{name = "dark"}, {name = "lit", phases = [{name = "test", script = "sa"}]}]`)
	var seen []bool
	for _, attempt := range study.session("p").Attempts {
		seen = append(seen, attempt.ScriptSeenBefore)
	}
	expect(t, "seen before", fmt.Sprint(seen), "[false false true false]")
}
