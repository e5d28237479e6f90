package irl

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"tailgate/irl/core"
	"tailgate/sim"
)

const publishedFolder = "../../shared/study2017/published"

var publishedParticipants = []string{"p1", "p2", "p3", "p4", "p5", "p9"}

type publishedSituation struct {
	Follower sim.Follower
	Leader   sim.Leader
	Maneuver string
	Lane     sim.Lane
	Chosen   int
	Observed [][5]float64
}

type publishedResult struct {
	Probabilities [][]float64
	ExpectedError struct{ X, Y, Vx, Vy []float64 } `json:"expected_error"`
	Published     float64                          `json:"train_loglik_published"`
	BestKnown     float64                          `json:"train_loglik_best_known"`
}

type publishedResults struct{ RS, RN publishedResult }

func (r publishedResults) of(model string) publishedResult {
	if model == "rs" {
		return r.RS
	}
	return r.RN
}

func needPublished(t testing.TB) {
	t.Helper()
	if _, err := os.Stat(publishedFolder); err != nil {
		t.Skip("the 2017 study is not in " + publishedFolder)
	}
}

func readPublished[Value any](t testing.TB, participant, name string) Value {
	t.Helper()
	needPublished(t)
	var value Value
	text, err := os.ReadFile(filepath.Join(publishedFolder, participant, name+".json"))
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func (p publishedSituation) situation(m Model) Situation {
	maneuver, _ := m.Task.ManeuverNamed(p.Maneuver)
	return Situation{Follower: p.Follower, Leader: p.Leader, Maneuver: maneuver, Lane: p.Lane, StepsDone: m.ReactSteps}
}

func publishedDemonstrations(t testing.TB, participant string, m Model) []core.Demonstration {
	var demos []core.Demonstration
	lookahead := newLookahead(m)
	for _, s := range readPublished[[]publishedSituation](t, participant, "train") {
		demos = append(demos, core.Demonstration{Tree: lookahead.newTree(s.situation(m)), Actions: []int{s.Chosen}})
	}
	return demos
}

func eachPublishedModel(t *testing.T, check func(t *testing.T, participant, name string, m Model, want publishedResult)) {
	needPublished(t)
	for _, participant := range publishedParticipants {
		for _, name := range []string{"rs", "rn"} {
			t.Run(participant+"/"+name, func(t *testing.T) {
				check(t, participant, name, readPublished[Model](t, participant, name).Resolved(), readPublished[publishedResults](t, participant, "results").of(name))
			})
		}
	}
}

func TestTheAuthorsExpectedErrorsFollowFromOurRollouts(t *testing.T) {
	eachPublishedModel(t, func(t *testing.T, participant, name string, m Model, want publishedResult) {
		predictor := must(NewPredictor(m))(t)
		for i, s := range readPublished[[]publishedSituation](t, participant, "test") {
			predictor.solve(s.situation(m))
			paths := predictor.outlook(s.situation(m)).Paths
			if name == "rs" {
				raiseToPower(paths, m.Beta) // the authors scored it with exp(-β² cost)
			}
			var observed []sim.Follower
			for _, o := range s.Observed {
				observed = append(observed, sim.Follower{XM: o[0], YM: o[1], HeadingRad: o[2], SpeedMps: o[3], SteerRad: o[4]})
			}
			got := expectedError(paths, observed)
			near(t, "x", got.XM, want.ExpectedError.X[i], 2e-3)
			near(t, "y", got.YM, want.ExpectedError.Y[i], 2e-3)
			near(t, "vx", got.VxMps, want.ExpectedError.Vx[i], 2e-3)
			near(t, "vy", got.VyMps, want.ExpectedError.Vy[i], 2e-3)
		}
	})
}

func raiseToPower(paths []Path, power float64) {
	total := 0.0
	for i := range paths {
		paths[i].Probability = math.Pow(paths[i].Probability, power)
		total += paths[i].Probability
	}
	for i := range paths {
		paths[i].Probability /= total
	}
}

func TestFitsReachTheBestKnownLikelihoods(t *testing.T) {
	eachPublishedModel(t, func(t *testing.T, participant, name string, m Model, want publishedResult) {
		demos := publishedDemonstrations(t, participant, m)
		near(t, "the likelihood of the authors' parameters", must(core.LogLikelihood(demos, m.agent()))(t), want.Published, 1e-3)
		settings := core.FitSettings{Nominal: m.Task.Probabilities(), Beta: m.Beta}
		if name == "rs" {
			settings.Family = core.Box
		}
		result := must(core.Fit(demos, settings))(t)
		t.Logf("%+.4f on the best known, in %d evaluations", result.LogLikelihood-want.BestKnown, result.Evaluations)
		if result.LogLikelihood < want.BestKnown-0.005 || result.Status != core.Converged {
			t.Errorf("reached %.4f with status %v; the best known is %.4f", result.LogLikelihood, result.Status, want.BestKnown)
		}
		near(t, "the likelihood of the fitted agent", must(core.LogLikelihood(demos, result.Agent))(t), result.LogLikelihood, 1e-9)
	})
}
