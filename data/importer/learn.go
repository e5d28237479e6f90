package importer

import (
	"math"

	"tailgate/sim"
)

// The maneuvers of a leader who had no script.
const (
	cruise sim.ManeuverID = iota
	accelerate
	brake
	learnedManeuvers
)

// Bounds on a learned task. The upper ones are within what [sim.Task.Validate] allows.
const (
	minPeakMps2 = 0.1 // a leader who never changes speed still needs three maneuvers
	maxPeakMps2 = 10
	maxSpeedMps = 150
	maxXRelM    = 500
)

// learnTask describes an unscripted leader by three maneuvers, from the train phase alone. It keeps the vehicle
// and the maneuvers' length from the protocol's task.
//
// Each whole maneuver's worth of time gives one change of the leader's speed. The changes are put in three groups
// by k-means, with the centre of cruise held at 0. The other two centres give the peaks, and the groups' sizes,
// each with one added so that none is impossible, give the probabilities.
func learnTask(protocol sim.Task, train []sim.Trace) sim.Task {
	task := sim.Task{ManeuverSteps: protocol.ManeuverSteps, Vehicle: protocol.Vehicle, WarmUpManeuvers: 1, Unscripted: true, AlongRoadOnly: true,
		Maneuvers: []sim.Maneuver{{Name: "cruise", Letter: "c"}, {Name: "accelerate", Letter: "a", PeakAccelMps2: 1}, {Name: "brake", Letter: "b", PeakAccelMps2: -1}}}
	var changesMps []float64
	var ticks, speedSumMps, xRelSumM, changeSumMps float64
	for _, trace := range train {
		for _, span := range maneuverSpans(trace) {
			if len(span) == task.ManeuverTicks() {
				changesMps = append(changesMps, leaderChangeMps(span))
				changeSumMps += math.Abs(leaderChangeMps(span))
			}
		}
		for _, s := range trace.States {
			ticks, speedSumMps, xRelSumM = ticks+1, speedSumMps+s.Leader.VxMps, xRelSumM+s.XRelM()
			task.AlongRoadOnly = task.AlongRoadOnly && math.Abs(s.Follower.YM-trace.States[0].Follower.YM) < 1e-9
		}
	}
	changePerPeakS := scriptedChangesMps(task)[accelerate]
	peakFor := func(changeMps float64) float64 {
		return rounded(min(max(math.Abs(changeMps)/changePerPeakS, minPeakMps2), maxPeakMps2), 2)
	}
	rise, fall := &task.Maneuvers[accelerate], &task.Maneuvers[brake]
	rise.PeakAccelMps2 = peakFor(changeSumMps / max(float64(len(changesMps)), 1))
	fall.PeakAccelMps2 = -rise.PeakAccelMps2
	var counts [learnedManeuvers]float64
	const rounds = 50 // k-means in one dimension settles in far fewer
	for range rounds {
		var sumsMps [learnedManeuvers]float64
		counts = [learnedManeuvers]float64{}
		centresMps := scriptedChangesMps(task)
		for _, changeMps := range changesMps {
			id := nearest(centresMps, changeMps)
			counts[id], sumsMps[id] = counts[id]+1, sumsMps[id]+changeMps
		}
		rise.PeakAccelMps2, fall.PeakAccelMps2 = peakFor(sumsMps[accelerate]/max(counts[accelerate], 1)), -peakFor(sumsMps[brake]/max(counts[brake], 1))
	}
	total := float64(len(changesMps)) + float64(learnedManeuvers)
	rise.Probability, fall.Probability = rounded((counts[accelerate]+1)/total, 5), rounded((counts[brake]+1)/total, 5)
	task.Maneuvers[cruise].Probability = rounded(1-rise.Probability-fall.Probability, 5)
	// The floor is just above what one brake sheds, so that the leader cannot reverse.
	task.SpeedFloorMps = rounded(-fall.PeakAccelMps2*(changePerPeakS+sim.StepS), 2)
	task.StartSpeedMps = rounded(min(max(speedSumMps/ticks, 0), maxSpeedMps), 1)
	task.StartXRelM = rounded(min(max(xRelSumM/ticks, sim.ContactXRelM), maxXRelM), 1)
	return task
}

func rounded(value float64, decimals int) float64 {
	return math.Round(value*math.Pow10(decimals)) / math.Pow10(decimals)
}

func leaderChangeMps(span []sim.State) float64 {
	return span[len(span)-1].Leader.VxMps - span[0].Leader.VxMps
}

// scriptedChangesMps returns how each of a task's maneuvers changes the leader's speed from its first tick to its last.
func scriptedChangesMps(task sim.Task) []float64 {
	changesMps := make([]float64, len(task.Maneuvers))
	for id := range changesMps {
		changesMps[id] = scripted(task, sim.ManeuverID(id), sim.RightLane)[task.ManeuverTicks()-1].VxMps
	}
	return changesMps
}

func nearest(centresMps []float64, changeMps float64) (best sim.ManeuverID) {
	for id, centreMps := range centresMps {
		if math.Abs(changeMps-centreMps) < math.Abs(changeMps-centresMps[best]) {
			best = sim.ManeuverID(id)
		}
	}
	return best
}

// labelInHindsight names each maneuver's worth of time by the maneuver that changes the leader's speed most alike.
// A label thus knows the motion to come, and [sim.Task.Unscripted] keeps it from every model.
func labelInHindsight(trace sim.Trace) (script sim.Script) {
	centresMps := scriptedChangesMps(trace.Task)
	for _, span := range maneuverSpans(trace) {
		script = append(script, nearest(centresMps, leaderChangeMps(span)*float64(trace.Task.ManeuverTicks())/float64(len(span))))
	}
	return script
}
