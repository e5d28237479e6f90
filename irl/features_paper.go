package irl

import (
	"math"

	"tailgate/sim"
)

var paperFeatureNames = []string{"too_close", "too_far", "relative_speed", "jerk", "lateral_offset", "off_road"}

const (
	paperTooClose = iota
	paperTooFar
	paperRelativeSpeed
	paperJerk
	paperLateralOffset
	paperOffRoad
)

// The paper's scales r1 to r6, less r4, which is 1.
const (
	tooClosePerM      = 1
	tooFarPerM        = 0.05
	relativeSpeedPerV = 0.1
	lateralOffsetPerM = 0.1
	offRoadPerM       = 0.5
	offRoadFromM      = 2
)

// paperFeatureSet is the paper's φ1 to φ6, summed over the states after each step.
type paperFeatureSet struct {
	squaredJerk bool
	reactive    bool
}

func (p paperFeatureSet) roll(path *followerPath, car sim.Follower, last Control, stage int) {
	clear(path.own)
	for k, c := range path.action {
		car = car.Advance(c.AccelMps2, c.SteerRateRadps, sim.StepS)
		point := &path.points[k]
		*point = pathPoint{xM: car.XM, vxMps: car.VxMps(), yM: car.YM, gapFactor: math.Exp(-tooFarPerM * (car.XM + sim.ContactXRelM))}
		point.setSymmetricFactors()
		if beyond := math.Abs(car.YM) - offRoadFromM; beyond > 0 {
			path.own[paperOffRoad] += softRamp(offRoadPerM * beyond)
		}
		// A react part continues its stage, so the step into it counts.
		if k > 0 || p.reactive && stage%2 == 1 {
			path.own[paperJerk] += jerkCost(c.AccelMps2-last.AccelMps2, p.squaredJerk)
		}
		last = c
	}
	path.end = car
}

func (paperFeatureSet) noteLeader(point *pathPoint, _ *sim.Leader) {
	point.gapFactor = math.Exp(tooFarPerM * point.xM)
	point.setSymmetricFactors()
}

func (p *pathPoint) setSymmetricFactors() {
	p.speedFactor, p.lateralFactor = math.Exp(relativeSpeedPerV*p.vxMps), math.Exp(lateralOffsetPerM*p.yM)
	p.speedInverse, p.lateralInverse = 1/p.speedFactor, 1/p.lateralFactor
}

func (paperFeatureSet) compare(follower, leader []pathPoint, features []float64, _ int) {
	tooClose, tooFar, speed, lateral := 1.0, 1.0, 1.0, 1.0
	leader = leader[:len(follower)]
	for k := range follower {
		f, l := &follower[k], &leader[k]
		if gapM := l.xM - f.xM - sim.ContactXRelM; gapM < 0 {
			tooClose *= (1 + math.Exp(-tooClosePerM*gapM)) / 2
		} else {
			tooFar *= (1 + l.gapFactor*f.gapFactor) / 2
		}
		speed *= (1 + max(l.speedFactor*f.speedInverse, f.speedFactor*l.speedInverse)) / 2
		lateral *= (1 + max(l.lateralFactor*f.lateralInverse, f.lateralFactor*l.lateralInverse)) / 2
	}
	if !(tooClose+tooFar+speed+lateral < math.MaxFloat64) {
		comparePaperStepwise(follower, leader, features)
		return
	}
	features[paperTooClose], features[paperTooFar] = math.Log(tooClose), math.Log(tooFar)
	features[paperRelativeSpeed], features[paperLateralOffset] = math.Log(speed), math.Log(lateral)
}

// comparePaperStepwise is the features as the paper writes them, for cars so far apart that the products overflow.
func comparePaperStepwise(follower, leader []pathPoint, features []float64) {
	for k, f := range follower {
		l := leader[k]
		gapM := l.xM - f.xM - sim.ContactXRelM
		features[paperTooClose] += softRamp(tooClosePerM * max(-gapM, 0))
		features[paperTooFar] += softRamp(tooFarPerM * max(gapM, 0))
		features[paperRelativeSpeed] += softRamp(relativeSpeedPerV * math.Abs(l.vxMps-f.vxMps))
		features[paperLateralOffset] += softRamp(lateralOffsetPerM * math.Abs(l.yM-f.yM))
	}
}

// softRamp is log(1 + exp(x)) - log(2) for x ≥ 0, in a form that cannot overflow.
func softRamp(x float64) float64 { return x + math.Log1p(math.Exp(-x)) - math.Ln2 }

func jerkCost(changeMps2 float64, squared bool) float64 {
	if squared {
		return changeMps2 * changeMps2
	}
	return math.Abs(changeMps2)
}
