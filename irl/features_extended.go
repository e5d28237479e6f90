package irl

import (
	"math"

	"tailgate/sim"
)

var allNames = []string{"too_close", "too_far", "relative_speed", "jerk", "closing", "opening", "gap2", "exp10", "braking", "throttle", "cont2", "cont1", "exp4", "drac", "short30", "headway", "absacc", "contfirst", "trend", "gaplin", "shortlin", "contmean", "brakelin", "logg", "relfirst", "endacc"}
var extendedFeatureNames []string
var devSlot [32]int
var devDiscount = 1.0
var devFloor = true

func devSet(names ...string) {
	extendedFeatureNames = names
	for i, n := range allNames {
		devSlot[i] = -1
		for j, m := range names {
			if n == m {
				devSlot[i] = j
			}
		}
	}
}
func init() {
	devSet("too_close", "too_far", "relative_speed", "jerk", "closing", "opening", "gap2", "exp10", "braking", "throttle", "cont2", "cont1")
}

type extendedFeatureSet struct{ squaredJerk bool }

func (extendedFeatureSet) knowsSpeedFloor() bool { return devFloor }
func (extendedFeatureSet) noteLeader(p *pathPoint) {
}

func (e extendedFeatureSet) roll(path *followerPath, car sim.Follower, last Control, stage int) {
	var v [32]float64
	x, s := car.XM, car.VxMps()
	first := 0.0
	n := min(3, len(path.action))
	for k, c := range path.action {
		a := max(c.AccelMps2, -s/sim.StepS)
		x += s*sim.StepS + a*sim.StepS*sim.StepS/2
		s += a * sim.StepS
		path.points[k] = pathPoint{xM: x, vxMps: s}
		if k > 0 {
			v[3] += jerkCost(c.AccelMps2-path.action[k-1].AccelMps2, e.squaredJerk) / 5
		}
		if k < n {
			first += c.AccelMps2 / float64(n)
		}
		v[8] += square(min(c.AccelMps2, 0)) / 150
		v[9] += square(max(c.AccelMps2, 0)) / 150
		v[16] += math.Abs(c.AccelMps2) / 30
		v[22] += max(-c.AccelMps2, 0) / 30
	}
	v[10] = square(first-last.AccelMps2) / 10
	v[11] = math.Abs(first-last.AccelMps2) / 2
	v[25] = square(path.action[len(path.action)-1].AccelMps2) / 10
	if stage == 0 {
		v[17] = math.Abs(path.action[0].AccelMps2-last.AccelMps2) / 2
		v[21] = square(path.action.meanAccelMps2()-last.AccelMps2) / 10
	}
	w := 1.0
	if stage > 0 {
		w = devDiscount
	}
	for i := range allNames {
		if j := devSlot[i]; j >= 0 {
			path.own[j] = v[i] * w
		}
	}
	path.end = sim.Follower{XM: x, SpeedMps: s}
}

func (extendedFeatureSet) compare(follower, leader []pathPoint, features []float64, stage int) {
	var v [32]float64
	n := 0.0
	for k := len(follower) - 1; k >= 0; k -= 5 {
		n++
		f, l := &follower[k], &leader[k]
		g, dv := l.xM-f.xM-sim.ContactXRelM, l.vxMps-f.vxMps
		gp := max(g, 0)
		v[0] += max(-g, 0)
		v[1] += (math.Sqrt(gp*gp+400) - 20) / 5
		v[2] += math.Abs(dv) / 3
		v[4] += square(min(dv, 0)) / 20
		v[5] += square(max(dv, 0)) / 20
		v[6] += gp * gp / 200
		if devSlot[7] >= 0 {
			v[7] += 10 * (math.Exp(-gp/10) + max(-g, 0)/10)
		}
		if devSlot[12] >= 0 {
			v[12] += 5 * (math.Exp(-gp/4) + max(-g, 0)/4)
		}
		v[13] += square(min(dv, 0)) / (gp + 5)
		v[14] += square(max(30-g, 0)) / 200
		v[15] += square(max(0.6*f.vxMps-g, 0)) / 200
		v[19] += gp / 5
		v[20] += max(40-g, 0) / 5
		if devSlot[23] >= 0 {
			v[23] += 5 * (-math.Log((gp+3)/60) + max(-g, 0)/3)
		}
		if stage == 0 {
			v[24] += dv * dv / 20
		}
	}
	w := 1 / n
	if stage > 0 {
		w *= devDiscount
	}
	for i := range allNames {
		if j := devSlot[i]; j >= 0 {
			features[j] += v[i] * w
		}
	}
}
