package data

import (
	"slices"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/sim"
)

func TestACueOfChanceZeroIsStoredApartFromNoCue(t *testing.T) {
	s := newStore(t)
	r := start(t, s, "p1")
	r.BeginAttempt(Attempt{Phase: "train", Role: RoleTrain, Task: sim.StudyTask()})
	var want []sim.State
	for tick, cue := range []sim.Cue{{}, {Shown: true, Chance: 0}, {Shown: true, Chance: 0.85}, {}} {
		want = append(want, sim.State{Tick: tick, Cue: cue})
		r.Tick(Tick{State: want[tick]})
	}
	expect.NoError(t, r.Close(t.Context()))
	id := expect.Must(s.Session(t.Context(), "p1")).Attempts[0].ID
	if got := expect.Must(s.Trace(t.Context(), id)).States; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
