package importer

import (
	"math"
	"slices"

	"tailgate/sim"
)

// cuedManeuver is the one that a file's cues announce when the protocol does not say.
const cuedManeuver = "brake"

// maxCueChances bounds those kept from one file. A task allows fewer still.
const maxCueChances = 1000

func (t *tickSheet) readCue() (sim.Cue, error) {
	if t.blank(t.cue) {
		return sim.Cue{}, nil
	}
	chance, err := t.Number(t.cue)
	if err == nil && (chance < 0 || chance > 1) {
		err = t.Errorf(t.cue, "%g is not a chance; give it from 0 to 1, such as 0.15 for 15 %%", chance)
	}
	return sim.Cue{Shown: true, Chance: math.Abs(chance)}, err // never -0
}

// noteCue collects the file's chances, so that all its participants get one task. The second pass reports a bad one.
func (f *csvFile) noteCue(rows *tickSheet) {
	if cue, err := rows.readCue(); err == nil && cue.Shown && len(f.cueChances) < maxCueChances {
		if at, known := slices.BinarySearch(f.cueChances, cue.Chance); !known {
			f.cueChances = slices.Insert(f.cueChances, at, cue.Chance)
		}
	}
}

// withCues returns a task that can announce these chances: its own if they include them.
func withCues(task sim.Task, chances []float64) sim.Task {
	if !task.Cued() {
		task.CuedManeuver = cuedManeuver
	}
	if slices.ContainsFunc(chances, func(chance float64) bool { return !slices.Contains(task.CueChances, chance) }) {
		task.CueChances = chances
	}
	return task
}

// holdCues gives each tick the cue of the latest row of its own maneuver or, before there is one, of the first.
// A row on a boundary may belong to either side, so it counts only for a maneuver that has no other row.
func holdCues(trace sim.Trace, samples []sample) {
	durationS := maneuverDurationS(trace.Task)
	for _, span := range maneuverSpans(trace) {
		slot := span[0].Tick / trace.Task.ManeuverTicks()
		var own, inside []sample
		for ; len(samples) > 0 && slotAt(samples[0].timeS, durationS) <= slot; samples = samples[1:] {
			if slotAt(samples[0].timeS, durationS) < slot {
				continue
			}
			if own = append(own, samples[0]); wellInside(samples[0].timeS, durationS) {
				inside = append(inside, samples[0])
			}
		}
		if len(inside) > 0 {
			own = inside
		}
		for i := range span {
			for len(own) > 1 && own[1].timeS <= span[i].TimeS() {
				own = own[1:]
			}
			if span[i].Cue = (sim.Cue{}); len(own) > 0 {
				span[i].Cue = own[0].State.Cue
			}
		}
	}
}
