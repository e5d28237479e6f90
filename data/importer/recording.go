package importer

import (
	"fmt"
	"math"
	"strings"

	"tailgate/data"
	"tailgate/sim"
)

// labelSlackS is how near a maneuver's boundary a row may carry the name of the maneuver on the other side.
const labelSlackS = sim.StepS / 2

// unknownManeuver marks a place in a script that no row covers.
const unknownManeuver sim.ManeuverID = -1

// recording puts the rows on the tick grid and derives what they lack.
func (r *recordingRows) recording(warn func(string)) (data.Recording, sim.Trace, error) {
	trace, script, err := r.trace()
	if err != nil {
		return data.Recording{}, trace, err
	}
	if !r.has[followerHeading] || !r.has[followerSteer] {
		deriveSteering(trace.States, !r.has[followerHeading], !r.has[followerSteer])
	}
	if !r.has[leaderVy] || !r.has[leaderAy] {
		deriveLeader(trace, !r.has[leaderVy], !r.has[leaderAy])
	}
	if doubt(trace, warn); !r.analysed {
		warn(unknownPhase(r.attempt.Phase))
	}
	recording := data.Recording{Attempt: r.attempt, Ticks: withControls(trace)}
	recording.Attempt.Script = scriptLetters(trace.Task, script, r.attempt.Script)
	if recording.Attempt.Status == data.StatusRunning {
		recording.Attempt.Status = data.StatusInterrupted
	}
	if r.hasInputs && len(r.samples) == len(trace.States) {
		for i, s := range r.samples {
			s.State = trace.States[i]
			recording.Ticks[i] = s.Tick
		}
	}
	return recording, trace, nil
}

func (r *recordingRows) trace() (sim.Trace, sim.Script, error) {
	trace, length := sim.Trace{Task: r.attempt.Task}, r.attempt.Task.ManeuverTicks()
	if len(r.samples) == 0 {
		return trace, nil, fmt.Errorf("every time in %s is negative; count seconds from the start of the phase's first maneuver", r.attempt.Name())
	}
	if err := checkClock(r.samples, "line"); err != nil {
		return trace, nil, err
	}
	snapToTicks(r.samples)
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
	for i := range trace.States {
		trace.States[i].Maneuver = script[trace.States[i].Tick/length]
	}
	return trace, script, nil
}

// script reads the maneuvers from the rows well inside each. The boundaries come from the task, not from the rows,
// so they fall on the right ticks however the phase was sampled.
func (r *recordingRows) script() (sim.Script, error) {
	task := r.attempt.Task
	durationS := float64(task.ManeuverTicks()) / sim.TicksPerSecond
	var script sim.Script
	var witness *sample // the first row well inside the latest maneuver
	for i, s := range r.samples {
		slot := int((max(s.timeS, 0) + 1e-9) / durationS)
		for len(script) <= slot {
			script, witness = append(script, unknownManeuver), nil
		}
		inside := math.Abs(math.Remainder(s.timeS, durationS)) > labelSlackS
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
