package importer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/sim"
)

// labelSlackS is how near a maneuver's boundary a row may carry the name of the maneuver on the other side.
const labelSlackS = sim.StepS / 2

// unknownManeuver marks a place in a script that no row covers.
const unknownManeuver sim.ManeuverID = -1

// recording puts the rows on the tick grid and derives what they lack.
func (r *attemptRows) recording(warn func(string)) (data.Recording, sim.Trace, error) {
	trace, script, err := r.trace()
	if err != nil {
		return data.Recording{}, trace, err
	}
	if !r.has[followerHeading] || !r.has[followerSteer] {
		deriveSteering(trace.States, !r.has[followerHeading], !r.has[followerSteer])
	}
	if !r.unscripted && r.has[leaderY] && (!r.has[leaderVy] || !r.has[leaderAy]) {
		deriveLeader(trace, !r.has[leaderVy], !r.has[leaderAy])
	}
	if !r.analysed {
		warn(unknownPhase(r.attempt.Phase))
	}
	// An export has a row for every tick, which is taken as it is.
	exact := r.hasInputs && len(r.samples) == len(trace.States)
	if r.hasCues && !exact {
		holdCues(trace, r.samples)
	}
	recording := data.Recording{Attempt: r.attempt, Ticks: withControls(trace)}
	if !r.checked {
		recording.Attempt.Flags = flagsOf(slices.Concat(r.faults, r.findFaults(trace)), "line", warn)
	}
	if flag, found := data.NotFollowing(trace); found {
		warn(fmt.Sprintf("this is not car following: %s; flagged as %s", flag.Detail, flag.Name))
	}
	recording.Attempt.Script = scriptLetters(trace.Task, script, r.attempt.Script)
	if recording.Attempt.Status == data.StatusRunning {
		recording.Attempt.Status = data.StatusInterrupted
	}
	if exact {
		for i, in := range r.inputs {
			recording.Ticks[i] = data.Tick{State: trace.States[i], Controls: in.Controls, ClockS: in.ClockS, InputAgeS: in.InputAgeS, Raw: in.Raw, Derived: in.Derived}
		}
	}
	return recording, trace, nil
}

func (r *attemptRows) trace() (sim.Trace, sim.Script, error) {
	trace, length := sim.Trace{Task: r.attempt.Task}, r.attempt.Task.ManeuverTicks()
	if r.unscripted {
		trace.States = resample(r.samples, 0, maxHeldTicks)
		return labelled(trace, labelInHindsight(trace))
	}
	if err := checkClock(r.samples, "line"); err != nil {
		return trace, nil, err
	}
	script, err := r.script()
	if err != nil {
		return trace, nil, err
	}
	trace.States = resample(r.samples, 0, len(script)*length-1)
	// A row at the very end of a phase starts no new maneuver.
	if n := len(trace.States); n > 0 && trace.States[n-1].Tick%length == 0 && r.attempt.Status == data.StatusComplete && !r.hasInputs {
		trace.States, script = trace.States[:n-1], script[:trace.States[n-1].Tick/length]
	}
	if len(trace.States) == 0 || len(trace.States) == 1 && r.attempt.Status == data.StatusComplete {
		return trace, nil, fmt.Errorf("line %d: %s has too few rows to be a recording; check its participant and phase", r.samples[0].place, r.attempt.Name())
	}
	return labelled(trace, script)
}

func labelled(trace sim.Trace, script sim.Script) (sim.Trace, sim.Script, error) {
	for i := range trace.States {
		trace.States[i].Maneuver = script[trace.States[i].Tick/trace.Task.ManeuverTicks()]
	}
	return trace, script, nil
}

func maneuverDurationS(task sim.Task) float64 {
	return float64(task.ManeuverTicks()) / sim.TicksPerSecond
}

// slotAt is the place in the script of the maneuver under way at a time.
func slotAt(timeS, durationS float64) int { return int((max(timeS, 0) + 1e-9) / durationS) }

func wellInside(timeS, durationS float64) bool {
	return math.Abs(math.Remainder(timeS, durationS)) > labelSlackS
}

// placeCars fills in the positions or speeds that the rows lack, each from that row and earlier ones.
// The follower's position is the integral of its speed, and the leader is put the recorded gap ahead of it.
func (r *attemptRows) placeCars() {
	for i := range r.samples {
		now, before := &r.samples[i], r.samples[max(i-1, 0)]
		follower := &now.State.Follower
		if !r.has[followerX] {
			follower.XM = before.State.Follower.XM + (before.State.Follower.SpeedMps+follower.SpeedMps)/2*(now.timeS-before.timeS)
		}
		if r.has[gap] {
			now.State.Leader.XM += follower.XM + sim.ContactXRelM
		}
	}
	for i, earlier := 0, 0; i < len(r.samples) && len(r.samples) > 1; i++ {
		for r.samples[i].timeS-r.samples[earlier+1].timeS > sim.StepS-roundedTimeS {
			earlier++
		}
		from, to, now := r.samples[earlier], r.samples[max(i, 1)], &r.samples[i].State
		if !r.has[followerSpeed] {
			now.Follower.SpeedMps = (to.State.Follower.XM - from.State.Follower.XM) / (to.timeS - from.timeS)
		}
		if !r.has[leaderSpeed] {
			now.Leader.VxMps = (to.State.Leader.XM - from.State.Leader.XM) / (to.timeS - from.timeS)
		}
		if r.unscripted && !r.has[leaderVy] {
			now.Leader.VyMps = (to.State.Leader.YM - from.State.Leader.YM) / (to.timeS - from.timeS)
		}
	}
}

// script reads the maneuvers from the rows well inside each. The boundaries come from the task, not from the rows,
// so they fall on the right ticks however the phase was sampled.
func (r *attemptRows) script() (sim.Script, error) {
	task := r.attempt.Task
	durationS := maneuverDurationS(task)
	var script sim.Script
	var witness *sample // the first row well inside the latest maneuver
	for i, s := range r.samples {
		slot := slotAt(s.timeS, durationS)
		for len(script) <= slot {
			script, witness = append(script, unknownManeuver), nil
		}
		inside := wellInside(s.timeS, durationS)
		switch {
		case witness == nil:
			if script[slot] = s.State.Maneuver; inside {
				witness = &r.samples[i]
			}
		case inside && s.State.Maneuver != script[slot]:
			return nil, fmt.Errorf("line %d, column maneuver: %s follows %s at %.6g s, but maneuvers change only every %g s; count time from the start of the first, or give the right --protocol",
				s.place, task.Maneuvers[s.State.Maneuver].Name, task.Maneuvers[script[slot]].Name, s.timeS, durationS)
		}
	}
	return script, nil
}

// scriptLetters prefers the script that an export recorded, which covers what was never driven, if the rows agree with it.
func scriptLetters(task sim.Task, script sim.Script, recorded string) string {
	known := []rune(recorded)
	agrees := len(known) >= len(script)
	var letters strings.Builder
	for i, id := range script {
		if id == unknownManeuver {
			letters.WriteByte('?')
			continue
		}
		letters.WriteString(task.Maneuvers[id].Letter)
		agrees = agrees && string(known[i]) == task.Maneuvers[id].Letter
	}
	if agrees {
		return recorded
	}
	return letters.String()
}
