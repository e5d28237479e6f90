package data

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"tailgate/sim"
)

// CheckFile returns what SQLite finds wrong with the file's pages, indexes and references.
func (s *Store) CheckFile(ctx context.Context) (problems []string, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		if problems, err = column[string](tx, `PRAGMA integrity_check(20)`); err != nil {
			return err
		}
		problems = slices.DeleteFunc(problems, func(line string) bool { return line == "ok" })
		if len(problems) > 0 {
			problems = append([]string{"the file is damaged"}, problems...)
			return nil
		}
		problems, err = column[string](tx, `SELECT count(*) || ' rows of ' || "table" || ' belong to a missing row of ' || parent
			FROM pragma_foreign_key_check GROUP BY "table", parent`)
		return err
	})
	return problems, err
}

// Check returns what is wrong with an attempt's ticks, or "". None may be missing. If the attempt was driven
// into this file, its controls are simulated again and must give every stored state exactly.
func (s *Store) Check(ctx context.Context, a Attempt) (problem string, err error) {
	ticks, err := s.Ticks(ctx, a.ID)
	if err != nil {
		return "", err
	}
	if problem := gapIn(a, ticks); problem != "" || a.Imported {
		return problem, nil
	}
	return resimulate(a, ticks), nil
}

func gapIn(a Attempt, ticks []Tick) string {
	if err := a.Task.Validate(); err != nil {
		return "the task cannot be used: " + err.Error()
	}
	trace := sim.Trace{Task: a.Task, States: make([]sim.State, 0, len(ticks))}
	for _, t := range ticks {
		if err := canFollow(trace, t.State); err != nil {
			return err.Error()
		}
		trace.States = append(trace.States, t.State)
	}
	if len(ticks) < a.Ticks {
		return fmt.Sprintf("%d ticks were recorded, but only %d are stored", a.Ticks, len(ticks))
	}
	return ""
}

func resimulate(a Attempt, ticks []Tick) string {
	script, err := a.Task.ParseScript(a.Script)
	if err != nil {
		return "the script cannot be used: " + err.Error()
	}
	course := sim.NewCourse(a.Task, script)
	if a.Task.Cued() {
		if course = a.Task.DrawCourse(a.ScriptSeed, len(script)); !slices.Equal(course.Script(), script) {
			return "the script is not the one that its seed gives"
		}
	}
	if a.Status == StatusComplete && len(ticks) != course.Ticks() {
		return fmt.Sprintf("it is marked complete with %d ticks, but its script takes %d", len(ticks), course.Ticks())
	}
	state := course.Start()
	for _, t := range ticks {
		if t.State != state {
			return fmt.Sprintf("tick %d (%.2f s): %s", state.Tick, state.TimeS(), difference(t.State, state))
		}
		state = course.Step(state, t.Controls)
	}
	return ""
}

func difference(stored, simulated sim.State) string {
	names, want := strings.Split(stateColumns, ","), stateValues(simulated)
	for i, got := range stateValues(stored) {
		if got != want[i] {
			return fmt.Sprintf("%s is stored as %v, but the controls give %v", strings.TrimSpace(names[i]), got, want[i])
		}
	}
	return fmt.Sprintf("the cue is stored as %+v, but the seed gives %+v", stored.Cue, simulated.Cue)
}

// stateValues are in the order of stateColumns, without the cue.
func stateValues(s sim.State) [12]float64 {
	f, l := s.Follower, s.Leader
	return [...]float64{float64(s.Tick), float64(s.Maneuver), f.XM, f.YM, f.HeadingRad, f.SpeedMps, f.SteerRad, l.XM, l.VxMps, l.YM, l.VyMps, l.AyMps2}
}
