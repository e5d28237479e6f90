package experiment

import (
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"tailgate/data"
	"tailgate/experiment/internal/marker"
	"tailgate/input"
	"tailgate/sim"
)

const cuedShort = `
countdown_s = 1
task = {cued_maneuver = "brake", cue_chances = [0, 0.15, 0.85, 1], maneuver_steps = 5}
phases = [{role = "familiarize", duration_s = 3}, {role = "train", duration_s = 20, rest_s = 0}]
`

func TestCuesAreTaughtShownInTheirTimeAndStored(t *testing.T) {
	study := newStudy(t)
	receiver := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer func() { _ = receiver.Close() }()
	s := study.sit(study.request("p", Keyboard, fmt.Sprintf("markers.udp = %q%s", receiver.LocalAddr(), cuedShort)))
	s.shows("NEXT move is to brake")
	s.press(input.Confirm, input.Confirm)
	expect(t, "the cue during the countdown", s.Frame().State.Cue, sim.Cue{})
	s.until("the first tick", func() bool { return len(s.attempt.past) > 0 })
	expect(t, "caption", s.Frame().CueCaption, fmt.Sprintf("%.0f %% chance that it will brake next", 100*s.Frame().State.Cue.Chance))
	s.driveOn()
	s.press(input.Confirm)
	s.until("the first tick", func() bool { return len(s.attempt.past) > 0 })
	expect(t, "the train phase's cue has no caption", fmt.Sprint(s.Frame().State.Cue.Shown, s.Frame().CueCaption), "true")
	s.driveOn()
	s.closeWindow()

	train := study.session("p").Attempts[1]
	course := train.Task.DrawCourse(train.ScriptSeed, len(train.Script))
	var want, got []string
	state := course.Start()
	for _, tick := range must(study.store.Ticks(t.Context(), train.ID)) {
		expect(t, "a stored state", tick.State, state)
		if state.Cue.Shown && state.Tick%train.Task.ManeuverTicks() == 0 {
			want = append(want, fmt.Sprint(state.Tick, " ", state.Cue.Chance))
		}
		state = course.Step(state, tick.Controls)
	}
	for _, e := range must(study.store.Events(t.Context(), "p")) {
		if e.Kind == eventCue && e.Attempt == train.ID {
			got = append(got, fmt.Sprint(e.Tick, " ", e.Detail))
		}
	}
	if len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("cue events %q, want %q", got, want)
	}
	_ = receiver.SetDeadline(time.Now().Add(time.Minute))
	var sent []string
	for m := (marker.Marker{}); m.Event != "phase_end" || m.Phase != "train"; {
		datagram := make([]byte, 1024)
		n, _, err := receiver.ReadFrom(datagram)
		if err != nil || json.Unmarshal(datagram[:n], &m) != nil {
			t.Fatalf("got %q and %v", datagram[:n], err)
		}
		if m.Event == "cue" && m.Phase == "train" {
			sent = append(sent, fmt.Sprint(m.Tick, " ", m.Detail))
		}
	}
	expect(t, "cue markers", fmt.Sprint(sent), fmt.Sprint(want))
}

func TestEachPersonAndPhaseHasItsOwnCuesWhichResumingKeeps(t *testing.T) {
	here := newStudy(t)
	there := &study{t: t, store: must(data.Create(t.Context(), here.path+"2"))}
	defer func() { _ = there.store.Close() }()
	seedsOf := func(study *study, r Request) (seeds []uint64) {
		s := study.sit(r)
		for _, step := range s.agenda {
			_, seed := s.courseOf(step)
			seeds = append(seeds, seed)
		}
		s.closeWindow()
		return seeds
	}
	r := here.request("p01", Keyboard, cuedShort)
	first, other := seedsOf(here, r), seedsOf(there, r)
	if first[0] == first[1] || first[0] == other[0] {
		t.Errorf("seeds %v and %v", first, other)
	}
	r.Resume = true
	expect(t, "on resuming", fmt.Sprint(seedsOf(here, r)), fmt.Sprint(first))
	r.Participant, r.Resume, r.Seed = "p02", false, new(here.session("p01").Seed)
	expect(t, "with the same --seed", fmt.Sprint(seedsOf(here, r)), fmt.Sprint(first))
	expect(t, "a false warning", strings.Contains(here.said.String(), "no effect"), false)
}
