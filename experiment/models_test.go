package experiment

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/input"
	"tailgate/irl"
	"tailgate/sim"
)

// fittable is long enough for a fit, and ends with the study's optional lap.
const fittable = `
countdown_s = 1
task.warm_up_maneuvers = 2
phases = [{role = "train", duration_s = 39}, {role = "test", duration_s = 6, rest_s = 0}, {role = "lap", duration_s = 6}]
`

// driveWell follows the leader with the wheel until the drive ends.
func (s *sitting) driveWell() {
	s.until("the end of the drive", func() bool {
		state := s.attempt.state
		s.held.Wheel.Controls = s.attempt.Settings.Task.Vehicle.ControlsFor(
			0.3*(state.XRelM()-20)+state.RelativeSpeedMps(), 0.1*state.Follower.HeadingRad-0.002*state.YRelM())
		return s.stage != driving && s.stage != countdown
	})
}

func TestAParticipantIsFittedAndDrivesBesideTheirGhost(t *testing.T) {
	study := newStudy(t)
	r := study.request("p", Wheel, fittable)
	r.NoFit = false
	s := study.sit(r)
	s.startTrain()
	s.driveWell()
	s.until("the fit, before the test phase", func() bool { return strings.Contains(study.said.String(), "p: fitted rs") })
	s.press(input.Confirm)
	s.driveWell()
	expect(t, "choices", fmt.Sprint(s.shows("beside your ghost").Choices), "[Drive Skip]")
	s.press()
	s.press(input.Confirm)
	s.until("the ghost", func() bool { return s.attempt.ghosts.Ready(s.attempt.course.Run(coasting{}).States) })
	if ghosts := s.Frame().Ghosts; len(ghosts) != 1 || ghosts[0].Label != "Your ghost" {
		t.Errorf("ghosts %+v", ghosts)
	}
	s.driveWell()
	s.closeWindow()
	var shown []string
	for _, attempt := range study.session("p").Attempts {
		shown = append(shown, fmt.Sprint(attempt.Ghosts))
	}
	expect(t, "ghosts", strings.Join(shown, " "), "[] [] [{p  rs free}]")
	if _, found, err := study.store.LatestResult(t.Context(), data.Subject{Participant: "p"}, data.KindFit, "rs"); !found {
		t.Errorf("no fit is stored: %v", err)
	}
}

func TestAFailedFitCostsOnlyTheLap(t *testing.T) {
	study := newStudy(t)
	r := study.request("p", Keyboard, "countdown_s = 1\nphases = [{role='train', script='cc'}, {role='test', script='c', rest_s=0}, {role='lap'}]")
	r.NoFit = false
	s := study.sit(r)
	s.startTrain()
	s.driveOn()
	s.press(input.Confirm)
	s.driveOn()
	s.until("the closing screen", func() bool { return s.stage == closing })
	s.closeWindow()
	expect(t, "attempts", study.attempts("p"), "train complete 180, test complete 90")
	expect(t, "events", study.events("p"), "ghost_failed lap, phase_skipped lap")
	if said := study.said.String(); !strings.Contains(said, "p could not be fitted") || !strings.Contains(said, "complete and saved") {
		t.Errorf("said %q", said)
	}
}

func TestOtherPeoplesGhostsAreLabelledWarnedOfAndRecorded(t *testing.T) {
	study := newStudy(t)
	study.simulate("s1", fittable)
	expect(t, "a simulated driver's attempts", study.attempts("s1"), "train complete 2340, test complete 360")
	r := study.request("p", Keyboard, short)
	r.Ghosts, r.GhostMode = []string{"s1", "s1@rn"}, protocol.Predict
	s := study.sit(r)
	s.startTrain()
	s.press(input.Pause)
	s.until("the predictions", func() bool { return s.attempt.ghosts.Ready(s.attempt.past) })
	ghosts := s.Frame().Ghosts
	if len(ghosts) != 2 || ghosts[1].Label != "s1 (rn), simulated" || len(ghosts[0].Paths) == 0 {
		t.Errorf("ghosts %+v", ghosts)
	}
	s.closeWindow()
	expect(t, "ghosts", fmt.Sprint(study.session("p").Attempts[0].Ghosts), "[{s1  rs predict} {s1  rn predict}]")
	expect(t, "warned", strings.Contains(study.said.String(), "changes how people drive"), true)
}

func TestAModelFileDrivesAGhostInAnotherDatabase(t *testing.T) {
	study := newStudy(t)
	path := filepath.Join(t.TempDir(), "abroad.json")
	if err := os.WriteFile(path, must(json.Marshal(must(irl.SimulatedModel(irl.SimClose, sim.StudyTask())))), 0o600); err != nil {
		t.Fatal(err)
	}
	r := study.request("p", Keyboard, short)
	r.Ghosts = []string{path}
	s := study.sit(r)
	s.startTrain()
	s.press(input.Pause)
	s.until("the ghost", func() bool { return s.attempt.ghosts.Ready(s.attempt.past) })
	expect(t, "label", s.Frame().Ghosts[0].Label, "abroad")
	s.closeWindow()
	expect(t, "ghosts", fmt.Sprint(study.session("p").Attempts[0].Ghosts), "[{  sim:close free}]")

	r.Participant, r.Protocol = "q", "task.maneuvers = [{name = 'cruise', probability = 1}]"
	if _, err := Start(t.Context(), study.store, r); err == nil || !strings.Contains(err.Error(), "cannot drive this task") {
		t.Errorf("other maneuvers gave %v", err)
	}
}

func TestEachConditionHasItsOwnFitAndGhost(t *testing.T) {
	study := newStudy(t)
	r := study.request("s", Auto, strings.Replace(fittable, `"lap",`, `"lap", optional = false,`, 1)+`conditions = [{name = "A"}, {name = "B"}]`)
	if err := RunHeadless(t.Context(), study.store, r, false); err != nil {
		t.Fatal(err)
	}
	attempts := study.session("s").Attempts
	expect(t, "ghosts", fmt.Sprint(attempts[2].Ghosts, attempts[5].Ghosts), "[{s A rs free}] [{s B rs free}]")
}

func TestASessionCanBeResumedAfterItsGhostHasWithdrawn(t *testing.T) {
	study := newStudy(t)
	study.simulate("s1", fittable)
	r := study.request("p", Keyboard, "countdown_s = 1\nphases = [{role = 'train', script = 'cc', ghosts = [{participant = 's1'}]}]")
	study.sit(r).closeWindow()
	study.exec(`PRAGMA foreign_keys = ON; DELETE FROM participants WHERE participant = 's1'`)
	r.Resume = true
	s := study.sit(r)
	s.startTrain()
	s.driveOn()
	s.closeWindow()
	expect(t, "attempts", study.attempts("p"), "train complete 180")
	expect(t, "events", study.events("p"), "ghost_failed train")
}

func TestAGhostThatCannotDriveIsFoundBeforeTheStart(t *testing.T) {
	study := newStudy(t)
	study.simulate("brief", short)
	study.simulate("both", twoConditions)
	for typed, want := range map[string]string{"nobody": "no participant", "brief": `the ghost "brief"`, "both": "name one", "brief@xx": "xx", "./none.json": "none.json", "none.json": "no such file"} {
		r := study.request("p", Keyboard, short)
		r.Ghosts = []string{typed}
		if _, err := Start(t.Context(), study.store, r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("--ghost %s: got %v, want %q", typed, err, want)
		}
	}
	expect(t, "sessions", len(must(study.store.Sessions(t.Context()))), 2)
}
