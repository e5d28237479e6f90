package irl

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"tailgate/sim"
)

func fittedTo(t *testing.T, name, driver string) (Model, sim.Trace) {
	t.Helper()
	train := driveDrawn(t, builtIn(t, driver), 1, 60)
	return must(Fit(name, []sim.Trace{train}, Options{}))(t), train
}

func TestGhostsStayOnTheRoadAndBehindTheLeaderForTenMinutes(t *testing.T) {
	for _, driver := range SimulatedDriverNames() {
		m, train := fittedTo(t, RS, driver)
		unseen := sim.NewCourse(train.Task, train.Task.DrawScript(77, 400))
		if f := DescribeFollowing(unseen.Run(must(NewGhost(m, train.Task))(t)).States); f.MinXRelM < sim.ContactXRelM || f.MaxAbsYM > sim.RoadEdgeM {
			t.Errorf("the ghost of %s: %+v", driver, f)
		}
	}
}

func TestSimulatedDriversFollowAtHumanGaps(t *testing.T) {
	gaps := map[string]float64{}
	for _, driver := range SimulatedDriverNames() {
		f := DescribeFollowing(driveDrawn(t, builtIn(t, driver), 5, 200).AfterWarmUp())
		if gaps[driver] = f.MeanXRelM; f.MeanXRelM < 10 || f.MeanXRelM > 40 || f.Collisions > 0 || f.MaxAbsYM > sim.RoadEdgeM {
			t.Errorf("%s: %+v", driver, f)
		}
	}
	if gaps[SimClose] >= gaps[SimNeutral] || gaps[SimNeutral] >= gaps[SimCautious] {
		t.Errorf("the gaps are out of order: %v", gaps)
	}
}

func TestGhostsRecoverFromABadStart(t *testing.T) {
	m, _ := fittedTo(t, RS, SimClose)
	checkRecovery(t, m)
}

// checkRecovery wants a ghost to drive the fourth minute as it would have from a good start.
func checkRecovery(t *testing.T, m Model) {
	const fourthMinute = 3 * 60 * sim.TicksPerSecond
	task := *m.Task
	good := sim.NewCourse(task, task.DrawScript(9, 160)).Run(must(NewGhost(m, task))(t)).States
	want := DescribeFollowing(good[fourthMinute:])
	for name, spoil := range map[string]func(*sim.Follower){
		"far behind":   func(f *sim.Follower) { f.XM -= 300 },
		"standing":     func(f *sim.Follower) { f.SpeedMps = 0 },
		"ahead":        func(f *sim.Follower) { f.XM += 80 },
		"off the road": func(f *sim.Follower) { f.YM, f.HeadingRad = -25, -0.3 },
		"swerving":     func(f *sim.Follower) { f.SteerRad, f.HeadingRad = 0.05, 0.5 },
	} {
		recorded := slices.Clone(good)
		spoil(&recorded[0].Follower)
		driven := sim.Follow(task.Vehicle, recorded, must(NewGhost(m, task))(t))
		f := DescribeFollowing(driven[fourthMinute:])
		if f.MinXRelM < sim.ContactXRelM || math.Abs(f.MeanXRelM-want.MeanXRelM) > 1 || f.MaxAbsYM > sim.RoadEdgeM || name != "ahead" && sim.Collisions(driven) > 0 {
			t.Errorf("%s: %+v, %d collisions", name, f, sim.Collisions(driven))
		}
	}
}

// steeringOnly holds its speed.
type steeringOnly struct {
	Steering
	vehicle sim.Vehicle
}

func (d *steeringOnly) Drive(s sim.State) sim.Controls {
	return d.vehicle.ControlsFor(0, d.nextSteerRad(s))
}

func TestNoSteeringLawThatCanBeFittedLeavesTheShoulder(t *testing.T) {
	task := sim.StudyTask()
	course := sim.NewCourse(task, must(task.ParseScript("ssssssss scscscsc sccsccscc cccccccc"))(t))
	for corner := range 1 << len(typicalSteering.vector()) {
		x := leastSteering.vector()
		for i, most := range mostSteering.vector() {
			if corner>>i&1 == 1 {
				x[i] = most
			}
		}
		if f := DescribeFollowing(course.Run(&steeringOnly{steeringFrom(x), task.Vehicle}).States); f.MaxAbsYM > 3.5 {
			t.Errorf("%+v reaches %.2f m", steeringFrom(x), f.MaxAbsYM)
		}
	}
}

func TestAlteringLaterDataChangesNoEarlierPrediction(t *testing.T) {
	const from = 20*90 + 8*sim.TicksPerStep // where a segment starts
	for i, name := range []string{RS, PaperRS, ReactRS, RS} {
		m, trace := fittedTo(t, name, SimCautious)
		if i == 3 {
			trace = unscripted(trace)
			m = must(m.In(trace.Task))(t)
		}
		altered := sim.Trace{Task: trace.Task, States: slices.Clone(trace.States)}
		for i := from + 1; i < len(altered.States); i++ {
			s := &altered.States[i]
			s.Follower.SpeedMps, s.Follower.YM, s.Leader.XM, s.Leader.YM, s.Maneuver = 9, 2, s.Leader.XM-5, 0, (s.Maneuver+1)%4
		}
		outlooks := func(trace sim.Trace) (all []Outlook) {
			predictor := must(NewPredictor(m))(t)
			for _, s := range (cut{15, 8}).segments(trace)[:15] {
				predictor.solve(s.Situation)
				all = append(all, predictor.outlook(s.Situation))
			}
			return all
		}
		drive := func(trace sim.Trace) []sim.State {
			return sim.Follow(trace.Task.Vehicle, trace.States, must(NewGhost(m, trace.Task))(t))
		}
		a, b := drive(trace), drive(altered)
		if !reflect.DeepEqual(outlooks(trace), outlooks(altered)) || !slices.Equal(a[:from+1], b[:from+1]) || a[from+200].Follower == b[from+200].Follower {
			t.Errorf("%s must depend on the past and not on the future", name)
		}
	}
}

// unscripted is a trace as a real road would give it.
func unscripted(trace sim.Trace) sim.Trace {
	trace.Task.Unscripted, trace.Task.AlongRoadOnly = true, true
	return trace
}

func TestNoForecastOrGhostReadsALabelGivenInHindsight(t *testing.T) {
	train, test := unscripted(driveDrawn(t, builtIn(t, SimNeutral), 1, 25)), unscripted(driveDrawn(t, builtIn(t, SimNeutral), 2, 15))
	relabelled := sim.Trace{Task: test.Task, States: slices.Clone(test.States)}
	for i := range relabelled.States {
		relabelled.States[i].Maneuver = (test.States[i].Maneuver + 1) % 4
	}
	models := []Model{must(Fit(RS, []sim.Trace{train}, Options{}))(t), must(Fit(PaperRN, []sim.Trace{train}, Options{}))(t), builtIn(t, SimCautious)}
	scores := func(test sim.Trace) string {
		all := must(ScoreBaselines([]sim.Trace{train}, test, Options{}))(t)
		for _, m := range models {
			all = append(all, must(ScoreModel(m, test))(t))
		}
		return string(must(json.Marshal(all))(t))
	}
	got := scores(test)
	if relabelled := scores(relabelled); got != relabelled {
		t.Errorf("other labels changed the scores from\n%s\nto\n%s", got, relabelled)
	}
	if strings.Contains(got, `y":`) || !strings.Contains(got, `"x_rel_rmse"`) || !strings.Contains(got, `"accel_sd"`) {
		t.Errorf("the scores should have all that is along the road, and nothing across it: %s", got)
	}
}

func TestAlteringLaterDataChangesNoEarlierBaselineForecast(t *testing.T) {
	const from = 10*90 + 8*sim.TicksPerStep // where a segment starts
	scripted := driveDrawn(t, builtIn(t, SimNeutral), 1, 25)
	for _, trace := range []sim.Trace{scripted, unscripted(scripted)} {
		altered := sim.Trace{Task: trace.Task, States: slices.Clone(trace.States)}
		for i := from + 1; i < len(altered.States); i++ {
			altered.States[i].Leader.VxMps, altered.States[i].Leader.XM = 3, altered.States[i].Leader.XM+9
		}
		train := []sim.Trace{trace}
		before, after := must(ScoreBaselines(train, trace, Options{}))(t), must(ScoreBaselines(train, altered, Options{}))(t)
		for i, scores := range before {
			for k, segment := range scores.Segments {
				same := segment.ForecastError.XM == after[i].Segments[k].ForecastError.XM
				if watchesLeader := scores.Name == Linear || scores.Name == Nonlinear; watchesLeader && same != (segment.StartTick <= from) {
					t.Errorf("%s at tick %d must depend on the past and not on the future", scores.Name, segment.StartTick)
				}
			}
		}
	}
}

func TestAnUnscriptedLeaderIsImaginedToKeepBrakingUntilItStops(t *testing.T) {
	task := sim.StudyTask()
	task.Unscripted = true
	plan := newLeaderPlan(&task, Situation{Leader: sim.Leader{VxMps: 1}, LeaderAccelMps2: -2, StepsDone: 8, Maneuver: 1})
	plan.next = 2
	for range 15 {
		plan.step(&task)
	}
	near(t, "its speed", plan.VxMps, 0, 1e-12)
	near(t, "the distance, 1² / (2 × 2)", plan.XM, 0.25, 1e-12)
}

func TestGhostsDoNotKnowAManeuverBeforeTheReactTime(t *testing.T) {
	m, trace := fittedTo(t, RS, SimCautious)
	mislabelled := slices.Clone(trace.States)
	for i := range mislabelled {
		if i%90 < m.ReactSteps*sim.TicksPerStep {
			mislabelled[i].Maneuver = (mislabelled[i].Maneuver + 1) % 4
		}
	}
	a := sim.Follow(trace.Task.Vehicle, trace.States, must(NewGhost(m, trace.Task))(t))
	b := sim.Follow(trace.Task.Vehicle, mislabelled, must(NewGhost(m, trace.Task))(t))
	if !slices.EqualFunc(a, b, func(a, b sim.State) bool { return a.Follower == b.Follower }) {
		t.Error("the ghost used a maneuver's name too early")
	}
}

func TestOutlookNamesTheManeuverGuardedAgainst(t *testing.T) {
	for _, c := range []struct {
		driver          string
		xRelM, speedMps float64
		want            string
	}{{SimCautious, 12, 47, "brake"}, {SimCautious, 70, 35, "accelerate"}, {SimNeutral, 12, 47, ""}} {
		now := sim.State{Tick: 48, Follower: sim.Follower{SpeedMps: c.speedMps}, Leader: sim.Leader{XM: c.xRelM, VxMps: 35}}
		outlook := must(NewPredictor(builtIn(t, c.driver)))(t).Outlook(now, now)
		total := 0.0
		for _, path := range outlook.Paths {
			total += path.Probability
		}
		if outlook.Guarding != c.want || math.Abs(total-1) > 1e-12 || len(outlook.Mean) != 16 {
			t.Errorf("%+v: guarding %q, with probabilities adding up to %v", c, outlook.Guarding, total)
		}
	}
}

func TestAGhostIsRefusedInATaskWithOtherManeuvers(t *testing.T) {
	if _, err := NewGhost(builtIn(t, SimNeutral), otherTask()); err == nil || !strings.Contains(err.Error(), "surge") {
		t.Errorf("got %v", err)
	}
}
