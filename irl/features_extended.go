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
	// laterStageShare weights the costs of the stages after the first. People weigh those less than the coming one.
	laterStageShare = 0.2
	// The cars are compared every sampleSteps steps. Their paths are smooth, so comparing more often would only be slower.
	sampleSteps = 5
	// pedalCarryOver is the share of the jump into an action that a foot has yet to make, after each step.
	pedalCarryOver = 0.5
	// pedalChangeSteps is the start of an action that is compared with the present acceleration.
	pedalChangeSteps = 3
	// proximity and too_close fall by a factor of e over these distances.
	proximityM     = 12
	tooCloseM      = proximityM / 5
	wantedHeadwayS = 0.6
	// closingRoomM is added to the gap, so that closing_speed stays finite at contact.
	closingRoomM = 5
	// too_far counts the gap in time, at the leader's speed or slowestMps, since people leave more room the faster they go.
	slowestMps = 15
	// Beyond farKneeS it grows only linearly, so that a ghost left far behind does not return too fast to stop.
	farKneeS = 1.5
)

// Each feature's formula is multiplied by its scale, or divided by its unit, which brings typical weights near one another.
const (
	tooCloseScale       = 5
	proximityScale      = 10
	shortHeadwayUnitM2  = 200
	tooFarScalePerS2    = 5.5
	speedUnitM2ps2      = 20
	jerkScale           = 3
	pedalChangeUnitMps2 = 2
	effortUnitM2ps4     = 10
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

// extendedFeatureSet looks only along the road. Each feature is a mean over a stage.
type extendedFeatureSet struct {
	squaredJerk bool
	// These factors convert a person's gaps, speeds and accelerations to the study's.
	toGap, toSpeed, toRelativeSpeed, toAccel float64
}

// newExtendedFeatureSet measures a driver of some scale as if they were of the study's. At [studyScale] every factor is exactly 1.
func newExtendedFeatureSet(jerk string, scale Scale) *extendedFeatureSet {
	return &extendedFeatureSet{
		squaredJerk: jerk == squaredJerk,
		toGap:       studyScale.MeanGapM / scale.MeanGapM, toSpeed: studyScale.MeanSpeedMps / scale.MeanSpeedMps,
		toRelativeSpeed: studyScale.RelativeSpeedSDMps / scale.RelativeSpeedSDMps, toAccel: studyScale.AccelSDMps2 / scale.AccelSDMps2,
	}
}

func stageShare(stage int) float64 {
	if stage == 0 {
		return 1
	}
	return laterStageShare
}

func (e *extendedFeatureSet) roll(path *followerPath, car sim.Follower, last Control, stage int) {
	action := path.action
	xM, speedMps := car.XM, car.VxMps()
	carriedMps2 := last.AccelMps2 - action[0].AccelMps2
	var jerkSum, effortSum float64
	for k, c := range action {
		carriedMps2 *= pedalCarryOver
		xM, speedMps = stepStraight(xM, speedMps, c.AccelMps2+carriedMps2)
		path.points[k].xM, path.points[k].vxMps = xM, speedMps
		jerkSum += jerkCost((c.AccelMps2-action[max(k-1, 0)].AccelMps2)*e.toAccel, e.squaredJerk)
		effortSum += square(positivePart(c.AccelMps2 * e.toAccel))
	}
	path.end = sim.Follower{XM: xM, SpeedMps: speedMps}
	share, steps := stageShare(stage), float64(len(action))
	pedalStepMps2 := (action[:min(pedalChangeSteps, len(action))].meanAccelMps2() - last.AccelMps2) * e.toAccel
	path.own[jerk] = share * jerkScale * jerkSum / steps
	path.own[effort] = share * effortSum / steps / effortUnitM2ps4
	path.own[pedalChange] = share * math.Abs(pedalStepMps2) / pedalChangeUnitMps2
}

// noteLeader converts gaps to time at the leader's present speed. At its later speed, its braking would make it count as farther away.
func (e *extendedFeatureSet) noteLeader(point *pathPoint, now *sim.Leader) {
	point.paceSPerM = 1 / max(now.VxMps*e.toSpeed, slowestMps)
}

func (e *extendedFeatureSet) compare(follower, leader []pathPoint, features []float64, stage int) {
	share := stageShare(stage) / float64((len(follower)+sampleSteps-1)/sampleSteps)
	// Gentle pedals move a long gap by little of itself within a stage. These shares grow to make up for that,
	// so that the gap and the relative speed sway the choice of an action as much as they did in the study.
	gapShare, speedShare := share*(e.toAccel/e.toGap), share*(e.toAccel/e.toRelativeSpeed)
	for k := len(follower) - 1; k >= 0; k -= sampleSteps {
		f, l := &follower[k], &leader[k]
		signedGapM, openingMps := (l.xM-f.xM-sim.ContactXRelM)*e.toGap, (l.vxMps-f.vxMps)*e.toRelativeSpeed
		gapM, overlapM := positivePart(signedGapM), positivePart(-signedGapM)
		nearness := math.Exp(-gapM / proximityM)
		// The fifth power of that is exp(−gap / tooCloseM).
		features[tooClose] += gapShare * tooCloseScale * nearnessCost(fifthPower(nearness), overlapM, tooCloseM)
		features[proximity] += gapShare * proximityScale * nearnessCost(nearness, overlapM, proximityM)
		features[shortHeadway] += gapShare * squaredShortfallM2(signedGapM, f.vxMps*e.toSpeed) / shortHeadwayUnitM2
		features[tooFar] += gapShare * tooFarScalePerS2 * squaredUpToKnee(gapM*l.paceSPerM)
		// Closing speed squared over the gap is about twice the braking it would take to avoid the leader.
		features[closingSpeed] += speedShare * square(positivePart(-openingMps)) / (gapM + closingRoomM)
		features[openingSpeed] += speedShare * square(positivePart(openingMps)) / speedUnitM2ps2
		if stage == 0 {
			features[relativeSpeed] += speedShare * square(openingMps) / speedUnitM2ps2
		}
	}
}

// nearnessCost continues nearness, which is exp(−gap / length), along its tangent where the cars overlap.
func nearnessCost(nearness, overlapM, lengthM float64) float64 { return nearness + overlapM/lengthM }

// squaredShortfallM2 is the square of how far a gap falls short of the wanted headway.
func squaredShortfallM2(gapM, speedMps float64) float64 {
	return square(positivePart(wantedHeadwayS*speedMps - gapM))
}

// squaredUpToKnee is the square of a time gap, continued along its tangent beyond farKneeS.
func squaredUpToKnee(gapS float64) float64 { return square(gapS) - square(positivePart(gapS-farKneeS)) }

func fifthPower(x float64) float64 { return square(square(x)) * x }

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
