package importer

import (
	"fmt"

	"tailgate/data"
	"tailgate/sim"
)

// maxUsualIntervalS is the slowest that rows of an unscripted leader may come, with room for jitter.
const maxUsualIntervalS = 1.1

// divide returns the attempts that some rows make. Rows that name no phase are halved, and those behind
// an unscripted leader are cut into blocks without gaps, each with its time from 0.
func (f *csvFile) divide(p *participantRows, r *attemptRows) (blocks []*attemptRows, err error) {
	if !f.unscripted {
		return f.phasesOf(p, r), nil
	}
	const fewestRows = 4 // two for each half
	if len(r.samples) < fewestRows {
		return nil, fmt.Errorf("line %d: there are too few rows with all their values to be a recording; check the participant, the phase and empty cells", r.firstLine)
	}
	usualS := usualIntervalS(r.samples)
	if usualS > maxUsualIntervalS {
		return nil, fmt.Errorf("lines %d to %d: rows are %.4g s apart, but must come at 1 Hz or faster; if time is in milliseconds, give --units ms",
			r.samples[0].place, r.samples[len(r.samples)-1].place, usualS)
	}
	beforeS := r.samples[0].timeS
	for _, phase := range f.phasesOf(p, r) {
		endS := phase.samples[len(phase.samples)-1].timeS
		blocks, beforeS = append(blocks, phase.blocks(usualS, beforeS)...), endS
	}
	return blocks, nil
}

// usualIntervalS is the median time between rows.
func usualIntervalS(samples []sample) float64 {
	intervalsS := make([]float64, len(samples)-1)
	for i := range intervalsS {
		intervalsS[i] = samples[i+1].timeS - samples[i].timeS
	}
	return median(intervalsS)
}

// phasesOf halves rows that name no phase. The test half begins on a maneuver's boundary, if there was a script.
func (f *csvFile) phasesOf(p *participantRows, r *attemptRows) []*attemptRows {
	if r.attempt.Phase != "" {
		return []*attemptRows{r}
	}
	half, durationS := len(r.samples)/2, maneuverDurationS(r.attempt.Task)
	for !f.unscripted && half > 0 && slotAt(r.samples[half-1].timeS, durationS) == slotAt(r.samples[half].timeS, durationS) {
		half--
	}
	train, test := *r, *r
	train.attempt.Phase, train.attempt.Role, train.samples = string(data.RoleTrain), data.RoleTrain, r.samples[:half]
	test.attempt.Phase, test.attempt.Role, test.samples = string(data.RoleTest), data.RoleTest, r.samples[half:]
	if half == 0 {
		train.samples = r.samples // one maneuver cannot be halved
		return []*attemptRows{&train}
	}
	f.inform(p, fmt.Sprintf("there is no phase column, so the first half is train and the second, from line %d (%.10g s), is test", test.samples[0].place, test.samples[0].timeS))
	if !f.unscripted {
		shiftTime(test.samples, float64(slotAt(test.samples[0].timeS, durationS))*durationS)
	}
	return []*attemptRows{&train, &test}
}

func shiftTime(samples []sample, originS float64) {
	for i := range samples {
		samples[i].timeS -= originS
	}
}

// blocks cuts a phase wherever more than one row is missing, and at the longest that a phase may be.
// A lone row between two dropouts covers no time, and is left out. beforeS is the time of the row before the first.
func (r *attemptRows) blocks(usualS, beforeS float64) (blocks []*attemptRows) {
	// One missing row leaves two intervals and two leave three, so the limit lies between, clear of the clock's jitter.
	dropoutS := max(2.5*usualS, 2*sim.StepS+roundedTimeS)
	longestS := (sim.MaxScriptLength - 1) * maneuverDurationS(r.attempt.Task)
	var n int // rows in the block
	for rest := r.samples; len(rest) > 0 && len(blocks) <= maxAttempts; rest = rest[n:] {
		for n = 1; n < len(rest) && rest[n].timeS-rest[n-1].timeS <= dropoutS && rest[n].timeS-rest[0].timeS < longestS; {
			n++
		}
		if n == 1 {
			continue
		}
		block := *r
		if block.samples = rest[:n]; len(blocks) > 0 {
			block.attempt.Phase += fmt.Sprintf(" block %d", len(blocks)+1)
		}
		if rest[0].timeS-beforeS > dropoutS {
			block.faults = append(block.faults, fault{flagDropout, rest[0].place,
				fmt.Sprintf("there is a dropout from %.13g to %.13g s, so a new block begins here", beforeS, rest[0].timeS)})
		}
		if usualS > maxMeanIntervalS {
			block.faults = append(block.faults, fault{flagLowRate, rest[0].place,
				fmt.Sprintf("rows come at only %.2g Hz; each tick between two draws on the later one, so forecasts look better than they are", 1/usualS)})
		}
		blocks, beforeS = append(blocks, &block), rest[n-1].timeS
		shiftTime(block.samples, rest[0].timeS)
	}
	return blocks
}
