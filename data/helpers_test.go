package data

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/sim"
)

// TestMain keeps rescue files out of the real home folder, and remove away from those that are there.
func TestMain(m *testing.M) {
	folder := expect.Must(os.MkdirTemp("", "rescue"))
	_ = os.Setenv(rescueFolderVariable, folder)
	defer func() { _ = os.RemoveAll(folder) }()
	m.Run()
}

func newStore(t testing.TB) *Store {
	t.Helper()
	return closing(t, expect.Must(Create(t.Context(), filepath.Join(t.TempDir(), "a study #%é.db"))))
}

func closing(t testing.TB, s *Store) *Store {
	t.Cleanup(func() { expect.NoError(t, s.Close()) })
	return s
}

func start(t testing.TB, s *Store, participant string) *Recorder {
	t.Helper()
	r, err := s.StartSession(t.Context(), Session{Participant: participant, Source: SourceWheel, Protocol: "name = 'x'", Seed: math.MaxUint64, Version: "1"})
	expect.NoError(t, err)
	return r
}

// phase returns an attempt of some maneuvers and its ticks, driven by a weaving driver.
func phase(name string, maneuvers int) (Attempt, []Tick) {
	task := sim.StudyTask()
	script := task.DrawScript(1, maneuvers)
	course := sim.NewCourse(task, script)
	ticks := make([]Tick, course.Ticks())
	state := course.Start()
	for i := range ticks {
		wave := math.Sin(float64(i) / 20)
		controls := sim.Controls{WheelRad: wave / 100, Throttle: max(wave, 0), Brake: max(-wave, 0) / 2}
		ticks[i] = Tick{State: state, Controls: controls, ClockS: float64(i) / 59, InputAgeS: 0.002, Raw: RawAxes{true, i, -i, 7}}
		state = course.Step(state, controls)
	}
	return Attempt{Phase: name, Role: RoleTrain, Task: task, Script: task.FormatScript(script)}, ticks
}

func feed(r *Recorder, ticks []Tick) {
	for _, tick := range ticks {
		r.Tick(tick)
	}
}

func drive(r *Recorder, a Attempt, ticks []Tick, status Status) {
	r.BeginAttempt(a)
	feed(r, ticks)
	r.EndAttempt(status, Timing{})
}

// recorded stores a finished session of one short train phase.
func recorded(t testing.TB, s *Store, participant string, ghosts ...Ghost) Session {
	t.Helper()
	r := start(t, s, participant)
	a, ticks := phase("train", 2)
	a.Ghosts = ghosts
	drive(r, a, ticks, StatusComplete)
	r.FinishSession()
	expect.NoError(t, r.Close(t.Context()))
	return expect.Must(s.Session(t.Context(), participant))
}
