package irl

import (
	"cmp"
	"math"
	"slices"

	"tailgate/irl/internal/boxmin"
	"tailgate/sim"
)

// Law is a feedback law for the pedals that shares a ghost's driving with the model's plan. A likelihood of single
// segments says little about where a car settles over minutes, so the law is fitted in closed loop. It asks for
//
//	GapGain (gap − wanted gap) / room + SpeedGain Δv + (RateGain Δv + ClosingGain min(Δv, 0)) / room
//	  + LeaderGain × the leader's acceleration + CueGain × the acceleration that the cue foretells,
//
// where Δv is the relative speed, room is the gap plus 2 m, and the wanted gap is StandstillGapM + HeadwayS × speed.
// The foot starts to follow 0.4 s later, and covers FootShare of the remaining way in each step.
type Law struct {
	// Share is the law's part of the ghost's acceleration, from 0 to 1. The plan has the rest.
	Share          float64 `json:"share"`
	StandstillGapM float64 `json:"standstill_gap_m"`
	HeadwayS       float64 `json:"headway_s"`
	GapGainMps2    float64 `json:"gap_gain_mps2"`
	SpeedGainPerS  float64 `json:"speed_gain_per_s"`
	RateGainMps    float64 `json:"rate_gain_mps"`
	ClosingGainMps float64 `json:"closing_gain_mps"`
	LeaderGain     float64 `json:"leader_gain"`
	CueGain        float64 `json:"cue_gain"`
	FootShare      float64 `json:"foot_share"`
	// IDM, if there is one, is the baseline of that name. The law then gives the mean of its own acceleration and the IDM's.
	IDM *idm `json:"idm,omitempty"`
}

const (
	lawDelaySteps = 4
	lawRoomM      = 2
)

func (l *Law) validate() error {
	if l == nil {
		return nil
	}
	return cmp.Or(
		sim.Within("law.share", l.Share, 0, 1),
		sim.Within("law.standstill_gap_m", l.StandstillGapM, 0, maxParameter),
		sim.Within("law.headway_s", l.HeadwayS, 0, maxParameter),
		sim.Within("law.gap_gain_mps2", l.GapGainMps2, 0, maxParameter),
		sim.Within("law.speed_gain_per_s", l.SpeedGainPerS, 0, maxParameter),
		sim.Within("law.rate_gain_mps", l.RateGainMps, 0, maxParameter),
		sim.Within("law.closing_gain_mps", l.ClosingGainMps, 0, maxParameter),
		sim.Within("law.leader_gain", l.LeaderGain, 0, 1),
		sim.Within("law.cue_gain", l.CueGain, 0, 1),
		sim.Within("law.foot_share", l.FootShare, 0.01, 1),
		l.IDM.validate(),
	)
}

// leaderView is what the law sees of the leader at one step.
type leaderView struct{ xM, vxMps, accelMps2, foretoldMps2 float64 }

func viewOfLeader(task *sim.Task, now, stepBefore *sim.State) leaderView {
	return leaderView{now.Leader.XM, now.Leader.VxMps, (now.Leader.VxMps - stepBefore.Leader.VxMps) / sim.StepS, foretoldMps2(task, now.Cue)}
}

// foretoldMps2 is how far a cue moves the expected peak acceleration of the coming maneuver.
func foretoldMps2(task *sim.Task, cue sim.Cue) float64 {
	if !cue.Shown {
		return 0
	}
	return expectedPeakMps2(*task, cue) - expectedPeakMps2(*task, sim.Cue{})
}

// foot is the law's memory during one run. Its zero value starts one.
type foot struct {
	steps     int
	askedMps2 [lawDelaySteps]float64
	accelMps2 float64
}

// step returns the law's acceleration for the coming step of a car.
func (f *foot) step(l *Law, vehicle *sim.Vehicle, xM, speedMps float64, leader *leaderView) float64 {
	gapM, openingMps := positivePart(leader.xM-xM-sim.ContactXRelM), leader.vxMps-speedMps
	wantedM := l.StandstillGapM + l.HeadwayS*speedMps
	asked := (l.GapGainMps2*(gapM-wantedM)+l.RateGainMps*openingMps-l.ClosingGainMps*positivePart(-openingMps))/(gapM+lawRoomM) +
		l.SpeedGainPerS*openingMps + l.LeaderGain*leader.accelMps2 + l.CueGain*leader.foretoldMps2
	asked = withinPedals(vehicle, asked)
	if f.steps == 0 {
		f.accelMps2 = asked
		for i := range f.askedMps2 {
			f.askedMps2[i] = asked
		}
	}
	due := &f.askedMps2[f.steps%lawDelaySteps]
	f.accelMps2 += l.FootShare * (*due - f.accelMps2)
	*due = asked
	f.steps++
	return f.accelMps2
}

func withinPedals(vehicle *sim.Vehicle, accelMps2 float64) float64 {
	return min(max(accelMps2, vehicle.FullBrakeMps2), vehicle.FullThrottleMps2)
}

// lawVariables are what fitLaw searches. They are in the person's own units, so that one prior serves every task.
// Each is held near its typical value by a Gaussian prior with the stated pull.
var lawVariables = [...]struct{ low, typical, high, pull float64 }{
	{-1, 0, 1, 7.5},     // the log of the wanted gap at the mean speed, over the mean gap
	{0, 0.8, 0.95, 25},  // the part of that gap which is in proportion to speed
	{-2, -0.3, 2, 12.5}, // the log of the gap's gain
	{0, 0.2, 3, 25},     // the speed's gain
	{0.2, 0.5, 3, 25},   // the rate's gain, without which nothing would damp an opening gap
	{0, 0.3, 3, 25},     // the closing gain
	{0, 0.2, 1, 25},     // the leader's gain
	{0, 0, 1, 5},        // the cue's gain
	{0.08, 0.35, 1, 25}, // the foot's share
}

func lawFrom(x []float64, scale Scale) Law {
	// Behind a steady leader a person hardly uses the pedals, yet would use them behind a livelier one.
	// Gains are therefore measured in units no smaller than those of ordinary traffic.
	const ordinaryAccelSDMps2, ordinaryRelativeSpeedSDMps = 0.5, 1
	accelMps2 := max(scale.AccelSDMps2, ordinaryAccelSDMps2)
	gapM, perS := scale.MeanGapM*math.Exp(x[0]), accelMps2/max(scale.RelativeSpeedSDMps, ordinaryRelativeSpeedSDMps)
	roomM := scale.MeanGapM + lawRoomM
	return Law{
		StandstillGapM: gapM * (1 - x[1]), HeadwayS: gapM * x[1] / scale.MeanSpeedMps, GapGainMps2: accelMps2 * math.Exp(x[2]),
		SpeedGainPerS: perS * x[3], RateGainMps: perS * roomM * x[4], ClosingGainMps: perS * roomM * x[5],
		LeaderGain: x[6], CueGain: x[7], FootShare: x[8],
	}
}

// fitLaw lets the law drive the train phase by itself, and minimises its squared errors in gap and acceleration together.
// The second keeps it from following the gap more smoothly than a person does.
func fitLaw(task *sim.Task, runs [][]sim.State, scale Scale) Law {
	// An error of gapUnitM in the gap counts as much as one of a standard deviation in acceleration.
	gapUnitM := (scale.MeanGapM + 5) / 4
	views := make([][]leaderView, len(runs))
	for i, run := range runs {
		for k := 0; k+1 < len(run); k++ {
			views[i] = append(views[i], viewOfLeader(task, &run[k], &run[max(k-1, 0)]))
		}
	}
	problem := boxmin.LeastSquares{Step: 1e-5, Rounds: 20}
	var typical []float64
	for _, v := range lawVariables {
		problem.Low, typical, problem.High = append(problem.Low, v.low), append(typical, v.typical), append(problem.High, v.high)
	}
	problem.Residuals = func(x, out []float64) []float64 {
		law := lawFrom(x, scale)
		for i, run := range runs {
			var f foot
			var xM, speedMps float64
			for k := range views[i] {
				person, next := &run[k].Follower, &run[k+1].Follower
				if k == 0 {
					xM, speedMps = person.XM, person.VxMps()
				}
				beforeMps := speedMps
				xM, speedMps = stepStraight(xM, speedMps, f.step(&law, &task.Vehicle, xM, speedMps, &views[i][k]))
				accelErrorMps2 := (speedMps - beforeMps - (next.SpeedMps - person.SpeedMps)) / sim.StepS
				out = append(out, (xM-next.XM)/gapUnitM, accelErrorMps2/scale.AccelSDMps2)
			}
		}
		for i, v := range lawVariables {
			out = append(out, v.pull*(x[i]-v.typical))
		}
		return out
	}
	law := lawFrom(problem.Minimise(typical), scale)
	// On roads and in gentle tasks the mean of the two follows new driving better than the law alone. In a violent task it follows worse.
	const gentleAccelSDMps2 = 1.5
	if task.Unscripted || scale.AccelSDMps2 < gentleAccelSDMps2 {
		law.IDM = new(fitIDM(task.Vehicle, runs))
	}
	return law
}

// lawShares are those that a fit tries, in order of preference.
var lawShares = [...]float64{0.5, 0.25, 0.75, 0, 1}

// chooseLawShare returns the first share with which the ghost follows the train phase nearly as well as with the best.
// A small lead does not hold on new driving, where an even mix tends to beat both of its parts.
func chooseLawShare(predictor *Predictor, law Law, runs [][]sim.State) float64 {
	// Each try plans every segment, and the own ghost is awaited, so only the last four minutes are driven.
	const tolerance, mostSteps = 1.1, 2400
	runs = slices.Clone(runs)
	for i, left := len(runs)-1, mostSteps; i >= 0; i-- {
		runs[i] = runs[i][max(len(runs[i])-left, 0):]
		left -= len(runs[i])
	}
	var errorsM [len(lawShares)]float64
	for i, share := range lawShares {
		law.Share = share
		errorsM[i] = followingErrorM(predictor, &law, runs)
	}
	least := slices.Min(errorsM[:])
	return lawShares[max(0, slices.IndexFunc(errorsM[:], func(errorM float64) bool { return errorM <= tolerance*least }))]
}

// keepClear returns the acceleration given, unless only hard braking can still stop the car 1 m short of the leader.
// Shedding a closing speed v within a distance d takes v²/2d, on top of whatever braking the leader does.
func keepClear(task *sim.Task, accelMps2 float64, now *sim.State, leader *leaderView) float64 {
	const (
		clearanceM = 1
		// Braking starts when it would take this much, or half of what the car has beyond the leader's hardest maneuver.
		mostNeededMps2, leastNeededMps2 = 2, 0.5
		// Braking harder than needed brings the need down again.
		margin        = 1.5
		leastDistance = 0.01
	)
	// The decision holds for a step, so it is made for the end of that step.
	closingMps := -now.RelativeSpeedMps() + (accelMps2-leader.accelMps2)*sim.StepS
	if closingMps <= 0 {
		return accelMps2
	}
	neededMps2 := square(closingMps) / (2 * max(now.GapM()-clearanceM-closingMps*sim.StepS, leastDistance))
	hardest := slices.MinFunc(task.Maneuvers, func(a, b sim.Maneuver) int { return cmp.Compare(a.PeakAccelMps2, b.PeakAccelMps2) })
	spareMps2 := hardest.PeakAccelMps2 - task.Vehicle.FullBrakeMps2
	if neededMps2 < min(max(spareMps2/2, leastNeededMps2), mostNeededMps2) {
		return accelMps2
	}
	return min(accelMps2, min(leader.accelMps2, 0)-margin*neededMps2)
}
