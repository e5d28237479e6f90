package irl

import (
	"math"
	"testing"

	"tailgate/sim"
)

func must[Value any](value Value, err error) func(testing.TB) Value {
	return func(t testing.TB) Value {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

// driveDrawn lets a simulated driver drive a drawn script.
func driveDrawn(t testing.TB, m Model, seed uint64, maneuvers int) sim.Trace {
	t.Helper()
	task := *m.Resolved().Task
	return sim.NewCourse(task, task.DrawScript(seed, maneuvers)).Run(must(NewSimulatedDriver(m, task, seed))(t))
}

func builtIn(t testing.TB, name string) Model {
	t.Helper()
	return must(SimulatedModel(name, sim.StudyTask()))(t)
}

func (c cut) segments(trace sim.Trace) []segment { return c.shifted(trace, 0) }
