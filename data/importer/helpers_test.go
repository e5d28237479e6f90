package importer

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/data/internal/expect"
	"tailgate/sim"
)

func save(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	expect.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func newStore(t testing.TB) *data.Store {
	store := expect.Must(data.Create(t.Context(), filepath.Join(t.TempDir(), "study.db")))
	t.Cleanup(func() { expect.NoError(t, store.Close()) })
	return store
}

// protocolNamed stands in for reading a protocol: "night" adds a condition in which the leader brakes harder.
func protocolNamed(text string) Protocol {
	roles := map[string]data.Role{"train": data.RoleTrain, "test": data.RoleTest, "block B": data.RoleTrain}
	p := Protocol{Text: text, Conditions: map[string]Condition{"": {sim.StudyTask(), roles}}}
	if text == "night" {
		task := sim.StudyTask()
		task.Maneuvers[2].PeakAccelMps2 = -8
		p.Conditions["night"], p.Conditions["day"] = Condition{task, roles}, p.Conditions[""]
	}
	return p
}

type reading struct {
	items    []Item
	warnings []string
	news     string
	err      error
}

func read(t testing.TB, paths ...string) reading { return readWith(t, Options{}, paths...) }

func readWith(t testing.TB, options Options, paths ...string) (r reading) {
	options.Protocol, options.Rewrite = protocolNamed("study"), func(p Protocol) (Protocol, error) { return p, p.Conditions[""].Task.Validate() }
	options.StoredProtocol = func(string) Protocol { return Protocol{} }
	options.LoadProtocol = func(path string) (Protocol, error) { return protocolNamed(string(expect.Must(os.ReadFile(path)))), nil }
	options.Warn = func(message string) { r.warnings = append(r.warnings, message) }
	options.Inform = func(message string) { r.news += message + "\n" }
	for item, err := range Read(t.Context(), paths, options) {
		if r.err = errors.Join(r.err, err); err == nil {
			r.items = append(r.items, item)
		}
	}
	return r
}

func (r reading) into(t testing.TB, store *data.Store) (added int) {
	t.Helper()
	expect.NoError(t, r.err)
	for _, item := range r.items {
		for _, isNew := range expect.Must(store.Import(t.Context(), item.Imported)) {
			if isNew {
				added++
			}
		}
	}
	return added
}

// wantWarnings takes a part of each warning, in order.
func (r reading) wantWarnings(t testing.TB, parts ...string) {
	t.Helper()
	if r.err != nil || !slices.EqualFunc(r.warnings, parts, strings.Contains) {
		t.Fatalf("got %v and the warnings %q, want %q", r.err, r.warnings, parts)
	}
}

func (r reading) attempts() (attempts []data.Attempt) {
	for _, item := range r.items {
		for _, recording := range item.Recordings {
			attempts = append(attempts, recording.Attempt)
		}
	}
	return attempts
}

func (r reading) states() (states []sim.State) {
	for _, item := range r.items {
		for _, recording := range item.Recordings {
			for _, tick := range recording.Ticks {
				states = append(states, tick.State)
			}
		}
	}
	return states
}

// weaver follows the leader smoothly, with some life in wheel and pedals.
type weaver struct{ vehicle sim.Vehicle }

func (w weaver) Drive(s sim.State) sim.Controls {
	accelMps2 := 0.2*(s.XRelM()-30) + 0.6*s.RelativeSpeedMps()
	steerRad := (0.3*s.Follower.YM + s.Follower.VyMps() - 0.4*math.Sin(s.TimeS())) * sim.WheelbaseM / 1000
	return w.vehicle.ControlsFor(accelMps2, steerRad)
}

// driven returns a drive of some maneuvers, beginning with every kind and with swaps both ways.
func driven(task sim.Task, maneuvers int) sim.Trace {
	script := make(sim.Script, maneuvers)
	for i := range script {
		script[i] = []sim.ManeuverID{3, 1, 0, 2, 3, 1}[i%6]
	}
	return sim.NewCourse(task, script).Run(weaver{task.Vehicle})
}

// stateAt returns the exact state between ticks.
func stateAt(trace sim.Trace, timeS float64) sim.State {
	tick := min(int(timeS*sim.TicksPerSecond+1e-9), len(trace.States)-2)
	s, next, durationS := trace.States[tick], trace.States[tick+1], timeS-float64(tick)*sim.TickS
	if durationS > 1e-9 {
		s.Follower.SteerRad = next.Follower.SteerRad
		s.Follower = s.Follower.Advance((next.Follower.SpeedMps-s.Follower.SpeedMps)/sim.TickS, 0, durationS)
		s.Leader = s.Leader.Advance(sim.LeaderInput{AccelMps2: (next.Leader.VxMps - s.Leader.VxMps) / sim.TickS, LateralJerkMps3: (next.Leader.AyMps2 - s.Leader.AyMps2) / sim.TickS}, durationS)
	}
	return s
}

const header = "participant,phase,time,follower_x,follower_y,follower_speed,leader_x,leader_y,leader_speed,maneuver\n"

// rowsOf writes the needed columns, from startS on at the intervals given in turn.
func rowsOf(trace sim.Trace, id, phase string, startS float64, intervalsS ...float64) string {
	var rows strings.Builder
	for i, timeS := 0, startS; timeS < float64(len(trace.States)-1)*sim.TickS; i, timeS = i+1, timeS+intervalsS[i%len(intervalsS)] {
		s := stateAt(trace, timeS)
		fmt.Fprintf(&rows, "%s,%s,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%s\n", id, phase, timeS, s.Follower.XM, s.Follower.YM, s.Follower.SpeedMps,
			s.Leader.XM, s.Leader.YM, s.Leader.VxMps, trace.Task.Maneuvers[s.Maneuver].Name)
	}
	return rows.String()
}

// wantNear compares states with the truth. scale widens every tolerance.
func wantNear(t *testing.T, states []sim.State, truth sim.Trace, scale float64) {
	t.Helper()
	if len(states) < len(truth.States)-30 {
		t.Fatalf("got %d of %d states", len(states), len(truth.States))
	}
	for _, s := range states[30:] {
		w := truth.States[s.Tick]
		for name, off := range map[string]float64{
			"maneuver": float64(s.Maneuver-w.Maneuver) * 1e9, "x": (s.Follower.XM - w.Follower.XM) / 0.002, "y": (s.Follower.YM - w.Follower.YM) / 0.001,
			"speed": (s.Follower.SpeedMps - w.Follower.SpeedMps) / 0.01, "heading": (s.Follower.HeadingRad - w.Follower.HeadingRad) / 1e-4,
			"steer": (s.Follower.SteerRad - w.Follower.SteerRad) / 3e-4, "leader x": (s.Leader.XM - w.Leader.XM) / 0.002, "leader y": (s.Leader.YM - w.Leader.YM) / 0.005,
			"leader speed": (s.Leader.VxMps - w.Leader.VxMps) / 0.03, "leader vy": (s.Leader.VyMps - w.Leader.VyMps) / 1e-9, "leader ay": (s.Leader.AyMps2 - w.Leader.AyMps2) / 1e-9,
		} {
			if !(math.Abs(off) <= scale) {
				t.Fatalf("tick %d: %s is off by %.2g tolerances\n got %+v\nwant %+v", s.Tick, name, off, s, w)
			}
		}
	}
}

// wantSound checks what any input that is accepted must give.
func wantSound(t *testing.T, r reading) {
	t.Helper()
	for _, item := range r.items {
		for _, recording := range item.Recordings {
			for i, tick := range recording.Ticks {
				s := tick.State
				if text := fmt.Sprint(tick); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || s.Tick != recording.Ticks[0].State.Tick+i || s.Tick < 0 ||
					s.Maneuver < 0 || int(s.Maneuver) >= len(recording.Attempt.Task.Maneuvers) {
					t.Fatalf("tick %d is %+v", i, tick)
				}
			}
		}
	}
}
