package importer

import (
	"fmt"
	"math"
	"slices"

	"tailgate/sim"
)

// track is a position, or the gap, to be compared with the speed at which it should change.
type track struct {
	name, jumpFlag string
	// Below stillMps a value may stay the same, since a speed sensor reads a little even at rest.
	stillMps float64
	samples  []sample
	// moves[i] leads from samples[i] to the next.
	moves []move
	// A scale is judged over stretches of scaleSpanS, and may differ from 1 by scaleTolerance.
	scaleSpanS, scaleTolerance float64
}

// move is how far something went, and how far its speed says that it should have.
type move struct{ recordedM, impliedM float64 }

const asAnotherLeader = ", as when another car becomes the leader"

func movesOf(samples []sample, distanceM func(from, to sim.State) float64, speedMps func(sim.State) float64) []move {
	moves := make([]move, len(samples)-1)
	for i := range moves {
		from, to := samples[i], samples[i+1]
		moves[i] = move{distanceM(from.State, to.State), (speedMps(from.State) + speedMps(to.State)) / 2 * (to.timeS - from.timeS)}
	}
	return moves
}

// followerTrack measures along the road if the heading is known, and otherwise along the car's own path.
func followerTrack(samples []sample, alongRoad bool) track {
	return track{"the follower's position", flagJump, movingMps, samples, movesOf(samples, func(from, to sim.State) float64 {
		alongM, acrossM := to.Follower.XM-from.Follower.XM, to.Follower.YM-from.Follower.YM
		if alongRoad || alongM == 0 {
			return alongM
		}
		return math.Copysign(math.Hypot(alongM, acrossM), alongM)
	}, func(s sim.State) float64 { return s.Follower.VxMps() }), 1, 0.05}
}

func leaderTrack(samples []sample) track {
	return track{"the leader's position", flagLeaderChange, movingMps, samples,
		movesOf(samples, func(from, to sim.State) float64 { return to.Leader.XM - from.Leader.XM }, func(s sim.State) float64 { return s.Leader.VxMps }), 1, 0.05}
}

// gapTrack is judged more loosely than a position, since a gap changes little beside its sensor's noise.
func gapTrack(samples []sample) track {
	return track{"the gap", flagLeaderChange, 0, samples,
		movesOf(samples, func(from, to sim.State) float64 { return to.GapM() - from.GapM() }, sim.State.RelativeSpeedMps), 3, 0.3}
}

// faults looks first for a scale that is wrong throughout, then for freezes and jumps, and last for a stretch that does not fit.
// Each step repairs the moves that it explains, so that one fault is not found twice.
func (t track) faults() []fault {
	if len(t.moves) == 0 {
		return nil
	}
	faults := t.wrongScale()
	faults = append(faults, t.freezes()...)
	// The noise of a sensor or of the clock shows in the median error of a move.
	const noiseInMedians = 8
	errorsM := make([]float64, len(t.moves))
	for i, m := range t.moves {
		errorsM[i] = math.Abs(m.recordedM - m.impliedM)
	}
	noiseM := noiseInMedians * median(errorsM)
	faults = append(faults, t.jumps(noiseM)...)
	return append(faults, t.misfit(noiseM)...)
}

// median reorders the values.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// stretch is the sum of the moves from a line or frame on.
type stretch struct {
	move
	from int
}

func (t track) stretches(spanS float64) (all []stretch) {
	for i := 0; i < len(t.moves); {
		s, startS := stretch{from: t.samples[i].place}, t.samples[i].timeS
		for ; i < len(t.moves) && t.samples[i].timeS-startS < spanS-roundedTimeS; i++ {
			s.recordedM, s.impliedM = s.recordedM+t.moves[i].recordedM, s.impliedM+t.moves[i].impliedM
		}
		all = append(all, s)
	}
	return all
}

// unitMistakes are what a wrong unit makes of the ratio of recorded to implied distance.
var unitMistakes = []struct {
	ratio  float64
	advice string
}{
	{1 / 3.6, "speeds in km/h; give --units km/h"},
	{metresPerFoot, "speeds in ft/s; give --units ft/s"},
	{metresPerMile / 3600, "speeds in mph; give --units mph"},
	{1 / metresPerFoot, "distances in feet; give --units ft"},
	{metresPerMile / 3600 / metresPerFoot, "feet and mph; give --units ft,mph"},
}

// wrongScale finds a ratio other than 1 between recorded and implied distance, on which most stretches agree.
func (t track) wrongScale() []fault {
	const tellingM, fewestStretches, agreeingShare = 0.5, 3, 0.7
	var ratios []float64
	for _, s := range t.stretches(t.scaleSpanS) {
		if math.Abs(s.impliedM) > tellingM && math.Abs(s.recordedM) > tellingM {
			ratios = append(ratios, s.recordedM/s.impliedM)
		}
	}
	if len(ratios) < fewestStretches {
		return nil
	}
	ratio, agreeing := median(ratios), 0.0
	for _, other := range ratios {
		if math.Abs(other/ratio-1) < t.scaleTolerance {
			agreeing++
		}
	}
	if math.Abs(ratio-1) <= t.scaleTolerance || agreeing < agreeingShare*float64(len(ratios)) {
		return nil
	}
	for i := range t.moves {
		t.moves[i].impliedM *= ratio
	}
	flag, advice, nearest := flagSpeedMismatch, "; check that they are in m/s and radians, and which column is whose", t.scaleTolerance/2
	for _, mistake := range unitMistakes {
		if off := math.Abs(ratio/mistake.ratio - 1); off < nearest {
			flag, advice, nearest = flagWrongUnits, ", as with "+mistake.advice, off
		}
	}
	return []fault{{flag, t.samples[0].place, fmt.Sprintf("from here on, %s changes %.2f times as much as the speeds imply%s", t.name, ratio, advice)}}
}

// freezes finds a value that stays the same for longer than its last decimal explains, while the cars move.
func (t track) freezes() (faults []fault) {
	const sameM, shortestS, leastImpliedM, inResolutions = 1e-7, 0.3, 0.1, 10
	resolutionM := math.Inf(1)
	for _, m := range t.moves {
		if math.Abs(m.recordedM) > sameM {
			resolutionM = min(resolutionM, math.Abs(m.recordedM))
		}
	}
	// The smallest move overstates the resolution of a car that never slows, so the estimate is capped at 0.1 m.
	limitM := leastImpliedM + inResolutions*min(resolutionM, 0.1)
	for i := 0; i < len(t.moves); i++ {
		first, impliedM := i, 0.0
		for ; i < len(t.moves) && math.Abs(t.moves[i].recordedM) <= sameM; i++ {
			if s := t.samples[i].State; max(s.Follower.SpeedMps, s.Leader.VxMps) > movingMps {
				impliedM += t.moves[i].impliedM
			}
		}
		durationS := t.samples[i].timeS - t.samples[first].timeS
		if durationS < shortestS-roundedTimeS || math.Abs(impliedM) < max(limitM, t.stillMps*durationS) {
			continue
		}
		faults = append(faults, fault{flagFrozen, t.samples[first+1].place, fmt.Sprintf("%s stays the same for %.1f s, while the speeds imply a change of %.1f m", t.name, durationS, impliedM)})
		clear(t.moves[first:min(i+1, len(t.moves))]) // with the move that catches up
	}
	return faults
}

func (t track) jumps(noiseM float64) (faults []fault) {
	const leastM, shareOfMove = 1.0, 0.25
	for i, m := range t.moves {
		intervalS := t.samples[i+1].timeS - t.samples[i].timeS
		// Between rows far apart, the speed may not have changed evenly.
		limitM := leastM + noiseM + shareOfMove*math.Abs(m.impliedM) + intervalS*intervalS
		if math.Abs(m.recordedM-m.impliedM) > limitM {
			problem := fmt.Sprintf("%s jumps by %.1f m where the speeds imply %.1f m", t.name, m.recordedM, m.impliedM)
			if t.jumpFlag == flagLeaderChange {
				problem += asAnotherLeader
			}
			faults, t.moves[i] = append(faults, fault{t.jumpFlag, t.samples[i+1].place, problem}), move{}
		}
	}
	return faults
}

// misfit finds the first stretch whose speeds do not add up to the distance.
func (t track) misfit(noiseM float64) []fault {
	const spanS, leastM = 5, 2.0
	for _, s := range t.stretches(spanS) {
		if math.Abs(s.recordedM-s.impliedM) > leastM+noiseM+t.scaleTolerance*math.Abs(s.impliedM) {
			return []fault{{flagSpeedMismatch, s.from, fmt.Sprintf("over the next %d s %s changes by %.1f m, but the speeds imply %.1f m; check that they are in m/s and radians",
				spanS, t.name, s.recordedM, s.impliedM)}}
		}
	}
	return nil
}
