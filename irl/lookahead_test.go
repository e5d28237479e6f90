package irl

import (
	"math"
	"slices"
	"testing"

	"tailgate/irl/core"
	"tailgate/sim"
)

// bruteForce plans with the paper's features by simulating every branch a step at a time, sharing nothing.
type bruteForce struct{ Model }

type bruteWorld struct {
	car       sim.Follower
	leader    sim.Leader
	maneuver  sim.ManeuverID
	next      sim.ManeuverID
	stepsDone int
	lane      sim.Lane
	lastMps2  float64
}

func (b bruteForce) costs(w bruteWorld, stage int) []float64 {
	var costs []float64
	for _, action := range b.Libraries[stage] {
		if b.Reactive && stage%2 == 1 {
			costs = append(costs, b.branchCost(w, stage, action))
			continue
		}
		var outcomeCosts []float64
		for next := range b.Task.Maneuvers {
			w.next = sim.ManeuverID(next)
			outcomeCosts = append(outcomeCosts, b.branchCost(w, stage, action))
		}
		worst, _ := b.Envelope.WorstCase(outcomeCosts)
		costs = append(costs, worst)
	}
	return costs
}

func (b bruteForce) branchCost(w bruteWorld, stage int, action Action) float64 {
	ramp := func(x float64) float64 { return math.Log(1+math.Exp(max(x, 0))) - math.Log(2) }
	cost := 0.0
	for k, c := range action {
		if w.stepsDone == b.Task.ManeuverSteps {
			if w.maneuver, w.stepsDone = w.next, 0; b.Task.Maneuvers[w.next].SwapsLane {
				w.lane = -w.lane
			}
		}
		w.leader = w.leader.Advance(b.Task.LeaderInput(w.maneuver, w.stepsDone, w.lane), 0.1)
		w.car, w.stepsDone = w.car.Advance(c.AccelMps2, c.SteerRateRadps, 0.1), w.stepsDone+1
		s := sim.State{Follower: w.car, Leader: w.leader}
		cost += b.Weights["too_close"]*ramp(2.5-s.XRelM()) + b.Weights["too_far"]*ramp(0.05*(s.XRelM()-2.5)) +
			b.Weights["relative_speed"]*ramp(0.1*math.Abs(s.RelativeSpeedMps())) +
			b.Weights["lateral_offset"]*ramp(0.1*math.Abs(s.YRelM())) + b.Weights["off_road"]*ramp(0.5*(math.Abs(w.car.YM)-2))
		if k > 0 || b.Reactive && stage%2 == 1 {
			cost += b.Weights["jerk"] * math.Pow(math.Abs(c.AccelMps2-w.lastMps2), map[string]float64{"absolute": 1, "squared": 2}[b.Jerk])
		}
		w.lastMps2 = c.AccelMps2
	}
	if stage+1 == len(b.Libraries) {
		return cost
	}
	later := b.costs(w, stage+1)
	least, total, weighted := slices.Min(later), 0.0, 0.0
	for _, c := range later {
		total, weighted = total+math.Exp(b.Beta*(least-c)), weighted+c*math.Exp(b.Beta*(least-c))
	}
	if b.Softmin == "logsumexp" {
		return cost + least - math.Log(total)/b.Beta
	}
	return cost + weighted/total
}

func otherTask() sim.Task {
	task := sim.StudyTask()
	task.ManeuverSteps = 10
	task.Maneuvers = []sim.Maneuver{
		{Name: "surge", Letter: "u", Probability: 0.3, PeakAccelMps2: 3.5},
		{Name: "ease", Letter: "e", Probability: 0.2, PeakAccelMps2: -1},
		{Name: "slam", Letter: "x", Probability: 0.15, PeakAccelMps2: -7},
		{Name: "dodge", Letter: "d", Probability: 0.15, PeakAccelMps2: -2, SwapsLane: true},
		{Name: "creep", Letter: "c", Probability: 0.2, PeakAccelMps2: 1},
	}
	return task
}

func TestEveryOptionGivesTheCostsOfABruteForceTree(t *testing.T) {
	study := sim.StudyTask()
	for name, c := range map[string]struct {
		model   string
		task    sim.Task
		options Options
	}{
		"horizon 1":         {PaperRS, study, Options{Horizon: 1, Jerk: "squared"}},
		"horizon 3":         {PaperRS, study, Options{LibrarySizes: []int{4, 3, 2}, Softmin: "logsumexp", Beta: 2}},
		"short segments":    {PaperRS, study, Options{SegmentSteps: 6, ReactSteps: 4, LibrarySizes: []int{3, 2, 2}}},
		"long segments":     {PaperRS, study, Options{SegmentSteps: 24, LibrarySizes: []int{4, 2}}},
		"other maneuvers":   {PaperRS, otherTask(), Options{LibrarySizes: []int{5, 2}, FitBeta: true}},
		"normals":           {PaperRS, study, Options{LibrarySizes: []int{3, 2}, Normals: [][]float64{{0, -1, 1, 0}, {1, 0, 0, 1}}}},
		"prepare and react": {ReactRS, study, Options{LibrarySizes: []int{3, 2}}},
	} {
		t.Run(name, func(t *testing.T) {
			train := driveDrawn(t, must(SimulatedModel(SimClose, c.task))(t), 3, 24)
			m := must(Fit(c.model, []sim.Trace{train}, c.options))(t)
			m.Weights = m.named([]float64{0.3, 0.1, 0.2, 0.1, 0.2, 0.1})
			if len(c.options.Normals) == 0 {
				m.Envelope = core.CVaR(c.task.Probabilities(), 0.5)
			}
			predictor := must(NewPredictor(m))(t)
			for i, segment := range (cut{m.SegmentSteps(), m.ReactSteps}).segments(train)[:8] {
				s := segment.Situation
				// Some are about to touch, off the road, or so far behind that the products overflow.
				s.Follower.XM += []float64{0, s.Leader.XM - s.Follower.XM - 3, -3000, 0}[i%4]
				s.Follower.YM += []float64{0, 0, 0, 2}[i%4]
				want := bruteForce{m}.costs(bruteWorld{car: s.Follower, leader: s.Leader, maneuver: s.Maneuver, stepsDone: s.StepsDone, lane: s.Lane}, 0)
				for a, cost := range predictor.Predict(s).Costs {
					near(t, "cost", cost, want[a], 1e-8*(1+math.Abs(want[a])))
				}
			}
		})
	}
}

func TestTheImaginedLeaderIsTheRealOne(t *testing.T) {
	task := sim.StudyTask()
	trace := sim.NewCourse(task, must(task.ParseScript("ccccccsbssasc"))(t)).Run(&idmDriver{idm: idmFrom([]float64{0.3, 0.1, 0.5, 0.5}), steering: typicalSteering, vehicle: task.Vehicle})
	for reactSteps := 1; reactSteps < task.ManeuverSteps; reactSteps++ {
		for _, s := range (cut{15, reactSteps}).segments(trace) {
			plan := newLeaderPlan(&task, s.Situation)
			plan.next = s.next
			for range 15 {
				plan.step(&task)
			}
			end, _ := trace.At(s.tick + 15*sim.TicksPerStep)
			near(t, "x", plan.XM, end.Leader.XM, 1e-8)
			near(t, "y", plan.YM, end.Leader.YM, 1e-8)
		}
	}
}

func TestMergingCruiseAndSwapChangesNoCost(t *testing.T) {
	merged := builtIn(t, SimCautious)
	apart := merged
	apart.Envelope.Normals, apart.Envelope.Offsets = [][]float64{{1, 0, 0, 0}}, []float64{1}
	if len(merged.outcomes()) != 3 || len(apart.outcomes()) != 4 {
		t.Fatalf("outcomes %v and %v", merged.outcomes(), apart.outcomes())
	}
	a, b := must(NewPredictor(merged))(t), must(NewPredictor(apart))(t)
	for _, s := range (cut{15, 8}).segments(driveDrawn(t, merged, 1, 20)) {
		want := b.Predict(s.Situation).Costs
		for i, cost := range a.Predict(s.Situation).Costs {
			near(t, "cost", cost, want[i], 1e-9)
		}
	}
}
