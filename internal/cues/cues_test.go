package cues

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"tailgate/sim"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

func cuedTask(chances ...float64) sim.Task {
	task := sim.StudyTask()
	task.CuedManeuver, task.CueChances, task.SpeedCeilingMps = "brake", chances, 65
	task.Maneuvers[0].Probability, task.Maneuvers[1].Probability, task.Maneuvers[3].Probability = 0, 0.7, 0
	task.Maneuvers[1].PeakAccelMps2, task.Maneuvers[2].PeakAccelMps2 = 3, -3
	return task
}

// planted follows by feedback, copies the leader at once, and in the last 0.7 s of a cue adds what respond says.
// It sets its speed itself, so that no pedal's limit bends what was planted.
func planted(task sim.Task, seed uint64, maneuvers int, noiseMps2 float64, respond func(chance float64) float64) []sim.Trace {
	random, course := rand.New(rand.NewPCG(seed, 1)), task.DrawCourse(seed, maneuvers)
	trace := sim.Trace{Task: task, States: make([]sim.State, 0, course.Ticks())}
	var strayMps2, feedbackMps2 float64
	for s := course.Start(); s.Tick < course.Ticks(); {
		if s.Tick%90 == 0 {
			strayMps2, feedbackMps2 = noiseMps2*random.NormFloat64(), 0.1*(s.GapM()-30)+0.4*s.RelativeSpeedMps()
		}
		next := course.Step(s, sim.Controls{})
		accelMps2 := feedbackMps2 + strayMps2 + (next.Leader.VxMps-s.Leader.VxMps)/sim.TickS
		if s.Cue.Shown && s.Tick%90 >= 48 {
			accelMps2 += respond(s.Cue.Chance)
		}
		next.Follower = s.Follower.Advance(accelMps2, 0, sim.TickS)
		trace.States, s = append(trace.States, s), next
	}
	return []sim.Trace{trace}
}

func assess(t *testing.T, traces []sim.Trace) Result {
	t.Helper()
	r, err := Assess(traces)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func neutral(chance float64) float64 { return -1.2 * chance }

// halfCautious draws the inner chances halfway to the middle.
func halfCautious(chance float64) float64 {
	if chance > 0 && chance < 1 {
		chance = (chance + 0.5) / 2
	}
	return neutral(chance)
}

func TestPlantedResponsesAreRecovered(t *testing.T) {
	for _, c := range []struct {
		name            string
		chances         []float64
		respond         func(float64) float64
		caution, weight float64
		verdict         string
	}{
		{"neutral", []float64{0, 0.15, 0.85, 1}, neutral, 0, 0.15, NoEvidence},
		{"half cautious", []float64{0, 0.15, 0.85, 1}, halfCautious, 0.5, 0.325, Cautious},
		{"with five chances", []float64{0, 0.2, 0.4, 0.9, 1}, halfCautious, 0.5, 0.35, Cautious},
		{"short of certainty", []float64{0.1, 0.3, 0.7, 0.9}, neutral, 0, 0.3, NoEvidence},
	} {
		r := assess(t, planted(cuedTask(c.chances...), 1, 200, 0, c.respond))
		near(t, c.name+": the effect", *r.Effect.Value, -1.2, 1e-6)
		near(t, c.name+": caution", *r.Caution.Value, c.caution, 1e-6)
		near(t, c.name+": the second cue's weight", *r.Weights[1].Weight.Value, c.weight, 1e-6)
		if r.Verdict() != c.verdict {
			t.Errorf("%s: %s", c.name, r.Finding())
		}
	}
}

func TestAnInstantReflexToTheManeuverIsNoUseOfTheCue(t *testing.T) {
	r := assess(t, planted(cuedTask(0, 0.15, 0.85, 1), 1, 200, 0, func(float64) float64 { return 0 }))
	near(t, "the effect", *r.Effect.Value, 0, 1e-6)
	if r.Verdict() != NotUsed || r.Caution.Determined || r.Weights[1].Weight.Determined {
		t.Errorf("got %+v", r)
	}
}

func TestCautionHasTheSameSignWhenAccelerationIsCued(t *testing.T) {
	task := cuedTask(0, 0.15, 0.85, 1)
	task.CuedManeuver = "accelerate"
	r := assess(t, planted(task, 1, 200, 0.1, func(chance float64) float64 { return -halfCautious(chance) }))
	if near(t, "caution", *r.Caution.Value, 0.5, 0.1); r.Verdict() != Cautious {
		t.Error(r.Finding())
	}
}

func TestSpeedingUpForALikelyBrakeHasNoCaution(t *testing.T) {
	r := assess(t, planted(cuedTask(0, 0.15, 0.85, 1), 1, 200, 0.1, func(chance float64) float64 { return -halfCautious(chance) }))
	near(t, "the effect", *r.Effect.Value, 1.2, 0.1)
	if r.Caution.Determined || r.Weights[1].Weight.Determined || r.Verdict() != NoEvidence || !strings.Contains(r.Finding(), "wrong way round") {
		t.Errorf("%s: %+v", r.Finding(), r)
	}
	if Heeded([]Person{r.Person, r.Person, r.Person}) {
		t.Error("a group of such people has a caution")
	}
}

func TestTooFewCuesOrChancesAreSaidToBe(t *testing.T) {
	if _, err := Assess(planted(cuedTask(0, 1), 1, 10, 1, neutral)); err == nil || !strings.Contains(err.Error(), "too few cues") {
		t.Errorf("got %v", err)
	}
	r := assess(t, planted(cuedTask(0, 0.5, 1), 1, 100, 0.1, halfCautious))
	if r.PCaution != nil || r.Caution.Determined || r.Verdict() != NoEvidence {
		t.Errorf("three chances gave %+v", r)
	}
}

func TestTestsKeepTheirLevelAndIntervalsCover(t *testing.T) {
	const sessions = 300
	var used, covered float64
	for seed := range uint64(sessions) {
		if assess(t, planted(cuedTask(0, 0.15, 0.85, 1), seed, 60, 1, func(float64) float64 { return 0 })).PUsed <= Level {
			used++
		}
		if c := assess(t, planted(cuedTask(0, 0.15, 0.85, 1), seed, 60, 0.4, halfCautious)).Caution; c.Determined && *c.Low <= 0.5 && 0.5 <= *c.High {
			covered++
		}
	}
	near(t, "the share said to use cues that they ignore", used/sessions, Level, 0.03)
	near(t, "the share of intervals that cover", covered/sessions, 0.9, 0.05)
}

// With three degrees of freedom, t is 2.3534 at 95 %.
func TestAStudyByHand(t *testing.T) {
	var people []Result
	for _, p := range [][2]float64{{-1, 0.3}, {-2, 1.1}, {-1, 0.5}, {-2, 1.1}} {
		people = append(people, Result{PCaution: new(0.5), Person: Person{Effect: p[0], Contrast: p[1], Direction: -1, Cues: 10}})
	}
	r, err := Pool(people)
	if err != nil {
		t.Fatal(err)
	}
	// The effects' standard error is √(1/12), so t is -5.196.
	near(t, "the effect's lower bound", *r.Effect.Low, -1.5-2.3534*math.Sqrt(1.0/12), 1e-4)
	near(t, "p_used", r.PUsed, 0.01385, 1e-5)
	near(t, "caution", *r.Caution.Value, 0.5, 1e-12)
	// At either bound ρ, the contrasts plus ρ times the effects have a t of ±2.3534.
	for _, bound := range []float64{*r.Caution.Low, *r.Caution.High} {
		variance := (0.51 - 2*0.7*bound + bound*bound) / 3
		near(t, "t at a bound", math.Abs(0.75-1.5*bound)/math.Sqrt(variance/4), 2.3534, 1e-3)
	}
	// Less the neutral margin the contrasts are 0.22, 0.94, 0.42 and 0.94, with a t of 3.433.
	near(t, "p_caution", *r.PCaution, 0.02072, 1e-4)
	if r.Finding() != "cautious, by "+r.Caution.String() || r.Person.Cues != 40 {
		t.Errorf("%s, from %d cues", r.Finding(), r.Person.Cues)
	}
	people[0].Person.Direction = 1
	if _, err := Pool(people); err == nil {
		t.Error("opposite tasks were pooled")
	}
}

func TestARatioWhoseDenominatorMayBeZeroIsUndetermined(t *testing.T) {
	s := sample{[]float64{1, 1}, mat.NewSymDense(2, []float64{1, 0, 0, 1}), 100}
	if s.ratio([]float64{1, 0}, []float64{0, 1}).Determined {
		t.Error("it has bounds")
	}
}

func TestPowerForAStudyMatchesCountingStudies(t *testing.T) {
	const size, studies = 12, 1000
	random := rand.New(rand.NewPCG(1, 2))
	people, cautious := make([]Result, size*studies), 0.0
	for i := range people {
		people[i] = Result{PCaution: new(0.5), Person: Person{Effect: -1 + 0.2*random.NormFloat64(), Contrast: 0.3 + 0.4*random.NormFloat64(), Direction: -1}}
		if (i+1)%size == 0 {
			if study, _ := Pool(people[i+1-size : i+1]); study.Verdict() == Cautious {
				cautious++
			}
		}
	}
	near(t, "the power", PowerOf(people, []int{size}).Studies[1].Cautious, cautious/studies, 0.03)
}

// The target is 50 ms for the ten minutes of the protocol cued.
func BenchmarkCuedTest(b *testing.B) {
	traces := planted(cuedTask(0, 0.2, 0.8, 1), 1, 400, 1, neutral)
	for b.Loop() {
		if _, err := Assess(traces); err != nil {
			b.Fatal(err)
		}
	}
}
