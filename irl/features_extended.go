package irl

import (
	"math"
	"slices"

	"tailgate/irl/core"
	"tailgate/sim"
)

// The extended features, their constants and the prior were chosen by cross-validation within
// the train phases of six participants of the 2017 study.

var extendedFeatureNames = []string{
	"too_close", "proximity", "short_headway", "too_far", "closing_speed", "opening_speed", "relative_speed", "jerk", "pedal_change", "effort",
}

const (
	tooClose = iota
	proximity
	shortHeadway
	tooFar
	closingSpeed
	openingSpeed
	relativeSpeed
	jerk
	pedalChange
	effort
)

// typicalScaledWeights is β times each weight, averaged over those participants and rounded.
var typicalScaledWeights = []float64{1.4, 1, 0.4, 1.7, 0.9, 2.2, 1.1, 1.7, 1.9, 0.2}

const (
	// laterStageShare is how much the stages after the first count. People plan ahead, but loosely.
	laterStageShare = 0.2
	// sampleSteps spaces the states at which the cars are compared. They move smoothly, so more add only time.
	sampleSteps = 5
	// pedalCarryOver is the share of the jump into an action that a foot has yet to make, after each step.
	pedalCarryOver = 0.5
	// pedalChangeSteps is the start of an action that is compared with the present acceleration.
	pedalChangeSteps = 3
	proximityM       = 12
	tooCloseM        = proximityM / 5
	wantedHeadwayS   = 0.6
	// too_far counts the gap in time, at the leader's speed or slowestMps, since people leave more room the faster they go.
	slowestMps = 15
	// Beyond farKneeS it grows only linearly, so that a ghost left far behind does not return too fast to stop.
	farKneeS = 1.5
)

// extendedPrior weighs as much as a few segments, so it fades as the train phase grows.
func extendedPrior(segments int) core.Prior {
	const weightPrecision, envelopePrecision = 1.0, 5.0
	return core.Prior{
		ScaledWeights:     typicalScaledWeights,
		Stiffness:         slices.Repeat([]float64{weightPrecision / float64(segments)}, len(typicalScaledWeights)),
		EnvelopeStiffness: envelopePrecision / float64(segments),
	}
}

// extendedFeatureSet looks only along the road. Each feature is a mean over a stage,
// scaled by a constant that brings typical weights near one another.
type extendedFeatureSet struct{ squaredJerk bool }

func stageShare(stage int) float64 {
	if stage == 0 {
		return 1
	}
	return laterStageShare
}

func (e extendedFeatureSet) roll(path *followerPath, car sim.Follower, last Control, stage int) {
	action := path.action
	xM, speedMps := car.XM, car.VxMps()
	carriedMps2 := last.AccelMps2 - action[0].AccelMps2
	var jerkSum, effortSum float64
	for k, c := range action {
		carriedMps2 *= pedalCarryOver
		xM, speedMps = stepStraight(xM, speedMps, c.AccelMps2+carriedMps2)
		path.points[k].xM, path.points[k].vxMps = xM, speedMps
		jerkSum += jerkCost(c.AccelMps2-action[max(k-1, 0)].AccelMps2, e.squaredJerk)
		effortSum += square(positivePart(c.AccelMps2))
	}
	path.end = sim.Follower{XM: xM, SpeedMps: speedMps}
	share, steps := stageShare(stage), float64(len(action))
	path.own[jerk] = share * 3 * jerkSum / steps
	path.own[effort] = share * effortSum / steps / 10
	path.own[pedalChange] = share * math.Abs(action[:min(pedalChangeSteps, len(action))].meanAccelMps2()-last.AccelMps2) / 2
}

// noteLeader takes the pace from the present speed, so that the leader's braking cannot make it count as farther away.
func (extendedFeatureSet) noteLeader(point *pathPoint, now *sim.Leader) {
	point.paceSPerM = 1 / max(now.VxMps, slowestMps)
}

func (extendedFeatureSet) compare(follower, leader []pathPoint, features []float64, stage int) {
	share := stageShare(stage) / float64((len(follower)+sampleSteps-1)/sampleSteps)
	for k := len(follower) - 1; k >= 0; k -= sampleSteps {
		f, l := &follower[k], &leader[k]
		signedGapM, openingMps := l.xM-f.xM-sim.ContactXRelM, l.vxMps-f.vxMps
		gapM, overlapM := positivePart(signedGapM), positivePart(-signedGapM)
		nearness := math.Exp(-gapM / proximityM)
		features[tooClose] += share * 5 * (square(square(nearness))*nearness + overlapM/tooCloseM)
		features[proximity] += share * 10 * (nearness + overlapM/proximityM)
		features[shortHeadway] += share * square(positivePart(wantedHeadwayS*f.vxMps-signedGapM)) / 200
		behindS := gapM * l.paceSPerM
		features[tooFar] += share * 5.5 * (square(behindS) - square(positivePart(behindS-farKneeS)))
		// This is about twice the braking it would take to avoid the leader.
		features[closingSpeed] += share * square(positivePart(-openingMps)) / (gapM + 5)
		features[openingSpeed] += share * square(positivePart(openingMps)) / 20
		if stage == 0 {
			features[relativeSpeed] += share * square(openingMps) / 20
		}
	}
}

// positivePart is max(x, 0) without the care for NaN and signed zeros that makes the built-in slow.
func positivePart(x float64) float64 { return (x + math.Abs(x)) / 2 }

// easedFrom returns the action as it is driven under the extended features: from the present acceleration,
// closing on the action's own within a few steps.
func (a Action) easedFrom(last Control) Action {
	eased := make(Action, len(a))
	carriedMps2 := last.AccelMps2 - a[0].AccelMps2
	for k, c := range a {
		carriedMps2 *= pedalCarryOver
		eased[k].AccelMps2 = c.AccelMps2 + carriedMps2
	}
	return eased
}

// uneased is the inverse of easedFrom: the action that, so driven, gives these controls.
func (a Action) uneased(last Control) Action {
	action := make(Action, len(a))
	carriedMps2 := (last.AccelMps2 - a[0].AccelMps2) / (1 - pedalCarryOver)
	for k, c := range a {
		carriedMps2 *= pedalCarryOver
		action[k].AccelMps2 = c.AccelMps2 - carriedMps2
	}
	return action
}

// driven returns some of the model's actions as they would be driven after a control.
func (m Model) driven(actions []Action, last Control) []Action {
	if !m.featureKind().eased {
		return actions
	}
	eased := make([]Action, len(actions))
	for i, action := range actions {
		eased[i] = action.easedFrom(last)
	}
	return eased
}
