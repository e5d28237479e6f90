package exporter

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"tailgate/data"
	"tailgate/data/internal/expect"
	"tailgate/sim"
)

// Every number of the tick differs from the others, so that no two columns can change places unnoticed.
func TestEachNumberOfATickReachesItsOwnColumn(t *testing.T) {
	ctx, folder := t.Context(), t.TempDir()
	store := expect.Must(data.Create(ctx, filepath.Join(t.TempDir(), "study.db")))
	defer func() { expect.NoError(t, store.Close()) }()
	r := expect.Must(store.StartSession(ctx, data.Session{Participant: "p1", Source: data.SourceWheel}))
	r.BeginAttempt(data.Attempt{Phase: "train", Role: data.RoleTrain, Task: sim.StudyTask()})
	r.Tick(data.Tick{
		State: sim.State{
			Tick: 90, Maneuver: 2, Cue: sim.Cue{Shown: true, Chance: 0},
			Follower: sim.Follower{XM: 100, YM: 1.25, HeadingRad: 0.01, SpeedMps: 30, SteerRad: -0.002},
			Leader:   sim.Leader{XM: 121, VxMps: 31, YM: -0.75, VyMps: -2, AyMps2: 3},
		},
		Controls: sim.Controls{WheelRad: 0.03, Throttle: 0.4, Brake: 0.5},
		ClockS:   12.5, InputAgeS: 0.004, Raw: data.RawAxes{Present: true, Wheel: 7, Throttle: 8, Brake: 9},
	})
	expect.NoError(t, r.Close(ctx))
	expect.Must(Write(ctx, store, expect.Must(store.Sessions(ctx)), folder))

	rows := expect.Must(csv.NewReader(bytes.NewReader(expect.Must(os.ReadFile(filepath.Join(folder, "ticks.csv"))))).ReadAll())
	for column, want := range map[string]string{
		"tick": "90", "time": "1.5", "maneuver": "brake", "cue": "0", "x_rel": "21",
		"follower_x": "100", "follower_y": "1.25", "follower_heading": "0.01", "follower_speed": "30", "follower_steer": "-0.002",
		"leader_x": "121", "leader_speed": "31", "leader_y": "-0.75", "leader_vy": "-2", "leader_ay": "3",
		"wheel_rad": "0.03", "throttle": "0.4", "brake": "0.5", "clock_s": "12.5", "input_age_s": "0.004",
		"raw_wheel": "7", "raw_throttle": "8", "raw_brake": "9",
	} {
		if got := rows[1][slices.Index(rows[0], column)]; got != want {
			t.Errorf("%s is %q, want %s", column, got, want)
		}
	}
}
