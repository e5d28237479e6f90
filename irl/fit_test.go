package irl

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"tailgate/irl/core"
	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

func TestAFitIsTheSameOnAnyNumberOfCoresAndSurvivesItsFile(t *testing.T) {
	train := []sim.Trace{driveDrawn(t, builtIn(t, SimCautious), 1, 30)}
	for _, name := range ModelNames() {
		file := func(cores int) []byte {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			return must(json.Marshal(must(Fit(name, train, Options{}))(t)))(t)
		}
		first := file(1)
		if !bytes.Equal(first, file(8)) {
			t.Errorf("%s differs between runs", name)
		}
		var m Model
		if err := errors.Join(json.Unmarshal(first, &m), m.Validate()); err != nil || !m.Training.Converged {
			t.Fatalf("%s: %v, %+v", name, err, m.Training)
		}
		near(t, name+"'s likelihood from its file", *must(ScoreModel(m, train[0]))(t).LogLikelihood, m.Training.LogLikelihood, 1e-12)
	}
}

func TestTwinsDifferOnlyInWhatTheyFit(t *testing.T) {
	train := []sim.Trace{driveDrawn(t, builtIn(t, SimCautious), 2, 40)}
	for _, twins := range [][2]string{{RS, RN}, {PaperRS, PaperRN}} {
		sensitive, neutral := must(Fit(twins[0], train, Options{}))(t), must(Fit(twins[1], train, Options{}))(t)
		if !reflect.DeepEqual(sensitive.Libraries, neutral.Libraries) || *sensitive.Steering != *neutral.Steering {
			t.Errorf("%v have different libraries or steering", twins)
		}
		if !reflect.DeepEqual(neutral.Envelope, core.Point(train[0].Task.Probabilities())) {
			t.Errorf("%s has the envelope %v", twins[1], neutral.Envelope)
		}
	}
}

func TestFitRecoversASimulatedDriver(t *testing.T) {
	truth := builtIn(t, SimCautious)
	train := []sim.Trace{driveDrawn(t, truth, 1, 900)}
	d := must(newPlainDraft(RS, train, Options{Envelope: cvarEnvelope}))(t)
	// Weights are relative to the libraries, so they can be recovered only with the driver's own.
	d.Features, d.Libraries = truth.Features, truth.Libraries
	m := d.fitted(must(core.Fit(must(d.demonstrations(d.cut().across(train, 0)))(t), d.fitSettings()))(t))
	near(t, "the CVaR level", m.CVaRLevel, SimCautiousLevel, 0.1)
	for _, name := range []string{"opening_speed", "jerk", "pedal_change"} {
		want := truth.Beta * truth.Weights[name]
		near(t, name, m.Beta*m.Weights[name], want, 0.3*want)
	}
	// The four gap features can stand in for one another, so they are judged by the gap that they give.
	gapOf := func(m Model) float64 { return must(ScoreModel(m, train[0]))(t).ClosedLoop.MeanXRelM }
	near(t, "the ghost's mean x_rel", gapOf(m), gapOf(truth), 1)
	steering := fitSteering(*truth.Task, d.cut(), train)
	near(t, "the lane share", steering.LaneShare, truth.Steering.LaneShare, 0.02)
	near(t, "the frequency", steering.FrequencyRadps, truth.Steering.FrequencyRadps, 0.15)
}

func TestTheReactiveLikelihoodRecoversAReactiveChooser(t *testing.T) {
	train := []sim.Trace{driveDrawn(t, builtIn(t, SimClose), 1, 700)}
	d := must(newDraft(ReactRS, train, Options{LibrarySizes: []int{6}, Horizon: 1, Envelope: cvarEnvelope}))(t)
	segments := d.cut().across(train, 0)
	demos := must(d.demonstrations(segments))(t)
	truth := core.Agent{Beta: paperBeta, Weights: []float64{0.2, 0.25, 0.4, 0.1, 0.03, 0.02}, Envelope: core.CVaR(d.Task.Probabilities(), 0.5)}
	planner, random := must(core.NewPlanner(d.shape(), truth))(t), rand.New(rand.NewPCG(1, 1))
	for i, demo := range demos {
		if demo.Outcomes[0] != int(segments[i].next) {
			t.Fatalf("segment %d is not conditioned on the maneuver that came", i)
		}
		planner.Solve(demo.Tree)
		demo.Actions[0] = attitude.Draw(planner.Policy(0, 0), random)
		demo.Actions[1] = attitude.Draw(planner.Policy(1, d.shape().Edge(0, 0, demo.Actions[0], demo.Outcomes[0])), random)
	}
	got := must(core.Fit(demos, d.fitSettings()))(t)
	near(t, "the CVaR level", got.Level, 0.5, 0.2)
	near(t, "relative_speed over jerk", got.Weights[paperRelativeSpeed]/got.Weights[paperJerk], 4, 0.8)
}

func TestTheReactLengthIsLearned(t *testing.T) {
	for _, want := range []int{3, 5, 8, 11} {
		truth := builtIn(t, SimNeutral)
		truth.ReactSteps = want
		for seed := range uint64(3) {
			m := must(Fit(PaperRN, []sim.Trace{driveDrawn(t, truth, seed, 120)}, Options{LearnReact: true, LibrarySizes: []int{3}, Horizon: 1}))(t)
			near(t, "the react length", float64(m.ReactSteps), float64(want), 1)
		}
	}
}

type steadyDriver sim.Controls

func (d steadyDriver) Drive(sim.State) sim.Controls { return sim.Controls(d) }

func TestFitSaysWhyItCannot(t *testing.T) {
	task := sim.StudyTask()
	course, good := sim.NewCourse(task, task.DrawScript(1, 30)), driveDrawn(t, builtIn(t, SimNeutral), 1, 30)
	other := good
	other.Task.StartSpeedMps = 40
	for want, c := range map[string]struct {
		train   []sim.Trace
		options Options
	}{
		"no complete train phase": {},
		"too short":               {train: []sim.Trace{{Task: task, States: good.States[:900]}}},
		"car never moved":         {train: []sim.Trace{course.Run(steadyDriver{Brake: 1})}},
		"pedals never moved":      {train: []sim.Trace{course.Run(steadyDriver{})}},
		"different task settings": {train: []sim.Trace{good, other}},
		"over the memory limit":   {[]sim.Trace{good}, Options{Horizon: 6, LibrarySizes: []int{200}}},
		"limit of 1 MB":           {[]sim.Trace{good}, Options{MemoryLimitMB: 1}},
		"react_steps":             {[]sim.Trace{good}, Options{ReactSteps: 15}},
		"one for each of the 4":   {[]sim.Trace{good}, Options{Normals: [][]float64{{1, 0}}}},
	} {
		if _, err := Fit(PaperRS, c.train, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnOverrideDropsWhatItRulesOut(t *testing.T) {
	base := Options{LibrarySizes: []int{9, 4, 2}, Beta: 2, ReactSteps: 5, Normals: [][]float64{{1, 0, 0, 0}}, Envelope: "normals", Jerk: "squared"}
	got := base.With(Options{Horizon: 2, FitBeta: true, LearnReact: true, Envelope: "cvar"})
	want := Options{Horizon: 2, LibrarySizes: []int{9, 4}, FitBeta: true, LearnReact: true, Envelope: "cvar", Jerk: "squared"}
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(base.With(Options{}), base) {
		t.Errorf("got %+v", got)
	}
}

func TestEasingCanBeUndone(t *testing.T) {
	last := Control{AccelMps2: 3}
	for _, action := range builtIn(t, SimNeutral).Libraries[0] {
		near(t, "distance", action.easedFrom(last).uneased(last).squaredDistance(action), 0, 1e-20)
	}
}

func TestTheRiskTestsLibraryHoldsOnlyActionsThatWereChosen(t *testing.T) {
	truth := builtIn(t, SimNeutral)
	for _, action := range must(newRepertoire(cut{15, 8}.segments(driveDrawn(t, truth, 1, 60)), 30))(t) {
		if !slices.ContainsFunc(truth.Libraries[0], func(a Action) bool { return a.squaredDistance(action) < 0.5 }) {
			t.Errorf("the driver has no action like %v", action)
		}
	}
}
