package main

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"tailgate/data"
	"tailgate/irl"
)

// simulate records simulated participants under a short protocol, to which more lines may be added.
func (l *lab) simulate(moreProtocol string, ids ...string) {
	l.t.Helper()
	path := l.protocolFile(exportedProtocol + moreProtocol)
	for _, id := range ids {
		l.run("run", id, "--headless", "--no-fit", "--protocol", path)
	}
}

func (l *lab) fitted(args ...string) fitJSON {
	l.t.Helper()
	return decoded[fitJSON](l.t, l.run(append([]string{"fit", "--json"}, args...)...))
}

func TestFitStoresAndRepeatsOnlyWhatChanged(t *testing.T) {
	l := newLab(t)
	l.simulate("", "a")
	if models := l.fitted().Participants[0].Models; len(models) != 4 || models["rs"].AlreadyStored || !models["paper-rs"].Converged {
		t.Fatalf("got %+v", models)
	}
	for _, c := range []struct {
		args   string
		stored bool
	}{{"", true}, {"--beta 3 --horizon 2 --memory-limit-mb 500", true}, {"--force", false}, {"--jerk squared", false}, {"--jerk squared", true}, {"", false}} {
		if got := l.fitted(strings.Fields("--model paper-rs " + c.args)...).Participants[0].Models["paper-rs"]; got.AlreadyStored != c.stored {
			t.Errorf("with %q, already stored is %v", c.args, got.AlreadyStored)
		}
	}
	l.wantPrinted("a (simulated)", "fit")
}

func TestFlagsReplaceTheProtocolsSettingsAndAreStored(t *testing.T) {
	l := newLab(t)
	l.simulate("model.softmin = \"logsumexp\"\nmodel.beta = 2.0\n", "a")
	l.run("fit", "--model", "react-rs", "--horizon", "1", "--fit-beta", "--envelope", "cvar", "--react-steps", "6")
	got := l.fitted("--model", "react-rs", "--horizon", "1", "--fit-beta", "--envelope", "cvar", "--react-steps", "6").Participants[0].Models["react-rs"]
	if s := got.Settings; !got.AlreadyStored || s.Softmin != "logsumexp" || !s.FitBeta || !slices.Equal(s.LibrarySizes, []int{6}) || got.ReactSteps != 6 || got.CVaRLevel == 0 {
		t.Errorf("got %+v", got)
	}
	l.wantPrinted("(on its own segments: 15 steps, from step 6", "eval")
	if faces := l.fitted("--model", "rs", "--normal", "0,0,1,0", "--normal", "0,-1,1,0").Participants[0].Models["rs"].Envelope; len(faces.Offsets) != 2 {
		t.Errorf("got %+v", faces)
	}
}

func TestWrongAnalysisFlagsAreUsageErrors(t *testing.T) {
	for args, message := range map[string]string{
		"fit --model best":           `no model "best"`,
		"fit --horizon 0":            "--horizon: 0 is out of range",
		"fit --library-sizes 15,0":   "--library-sizes",
		"fit --beta 2 --fit-beta":    "both fixed and fitted",
		"fit --softmin mean":         "use boltzmann, logsumexp",
		"fit --normal 1,x":           `"x" is not a number`,
		"eval --model best":          `no model "best"`,
		"risk --draws 5":             "--draws",
		"power --cvar 1.5":           "--cvar",
		"power --minutes 0":          "--minutes",
		"power --cvar 0.5 --like p1": "cvar",
	} {
		newLab(t).refused(exitUsage, message, strings.Fields(args)...)
	}
}

func TestOneParticipantWhoCannotBeFittedDoesNotStopTheRest(t *testing.T) {
	l := newLab(t)
	l.run("import", cruisingCSV(t, "brief"))
	l.simulate("", "good")
	for _, command := range []string{"fit", "eval", "risk"} {
		got := l.try(command, "--json")
		result := decoded[struct {
			Participants []subjectJSON
			Failed       []failureJSON
		}](t, got)
		if got.status != exitFailed || !strings.Contains(got.stderr, "brief: ") || len(result.Participants) != 1 || len(result.Failed) != 1 {
			t.Errorf("%s: %+v", command, got)
		}
	}
	l.refused(exitFailed, "too short", "fit", "brief")
	l.refused(exitFailed, "over the memory limit", "fit", "good", "--horizon", "6", "--library-sizes", "20")
}

func TestAnInterruptedRefitGoesOnWhereItStopped(t *testing.T) {
	l := newLab(t)
	l.simulate("", "a", "b", "c", "d", "e", "f", "g", "h")
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		defer interrupt()
		_ = (&app{dbPath: l.db}).withStudy(ctx, func(store *data.Store) (err error) {
			for found := false; !found && err == nil; {
				_, found, err = store.LatestResult(ctx, data.Subject{Participant: "a"}, data.KindFit, irl.RS)
			}
			return err
		})
	}()
	var stdout, stderr strings.Builder
	status := execute(ctx, []string{"--db", l.db, "fit", "--library-sizes", "30,5"}, nil, &stdout, &stderr)
	again := l.fitted("--library-sizes", "30,5").Participants
	if finishedFirst := status == 0; !finishedFirst && !strings.Contains(stderr.String(), "goes on from there") {
		t.Errorf("status %d: %s", status, stderr.String())
	}
	if len(again) != 8 || !again[0].Models[irl.RS].AlreadyStored || len(again[7].Models) != 4 {
		t.Errorf("got %+v", again)
	}
}

func TestExcludedParticipantsStayOutOfMeans(t *testing.T) {
	l := newLab(t)
	l.simulate("", "a", "b")
	l.run("exclude", "b", "asleep")
	if all := decoded[evalJSON](t, l.run("eval", "--json")); len(all.Participants) != 1 {
		t.Errorf("got %+v", all)
	}
	named := decoded[evalJSON](t, l.run("eval", "a", "b", "--json"))
	if !named.Participants[1].Excluded || named.Mean.Participants != 1 || named.Mean.Human != named.Participants[0].Human {
		t.Errorf("got %+v", named)
	}
}

func TestATaskWithNothingToFearCanStillBeAnalysed(t *testing.T) {
	l := newLab(t)
	l.simulate(`task.maneuvers = [{ name = "cruise", letter = "c", probability = 1.0 }]`, "a")
	l.run("eval")
	if got := decoded[riskJSON](t, l.run("risk", "--json")).Participants[0]; got.PNeutral != 1 || got.Verdict != irl.NoEvidence {
		t.Errorf("got %+v", got.RiskTests)
	}
}

const studyFolder = "../../../shared/study2017"

func needStudy(t *testing.T) {
	t.Helper()
	if _, err := os.Stat(studyFolder); err != nil {
		t.Skip("the 2017 study is not in " + studyFolder)
	}
}

func TestTheStudyScoresAsItShould(t *testing.T) {
	needStudy(t)
	l := newLab(t)
	l.run("import", filepath.Join(studyFolder, "recordings"))
	l.simulate("", "simulated")
	result := decoded[evalJSON](t, l.run("eval", "--json"))
	mean := result.Mean.Models
	if result.Mean.Participants != 6 || result.Participants[0].Segments != 53 {
		t.Fatalf("got %+v", result.Mean)
	}
	// The figures are those of an independent implementation, whose k-means libraries differ by chance.
	for what, c := range map[string]struct{ got, want, tolerance float64 }{
		"coast":                {mean["coast"].ForecastError.XM, 5.02, 0.02},
		"hold":                 {mean["hold"].ForecastError.XM, 3.82, 0.02},
		"linear x":             {mean["linear"].ForecastError.XM, 1.54, 0.02},
		"linear y":             {mean["linear"].ForecastError.YM, 0.20, 0.01},
		"idm":                  {mean["idm"].ClosedLoop.XRelRMSEM, 3.68, 0.1},
		"paper-rs, loglik":     {*mean["paper-rs"].LogLikelihood, -1.70, 0.1},
		"paper-rs, expected x": {mean["paper-rs"].ExpectedError.XM, 3.25, 0.15},
		"paper-rs, forecast x": {mean["paper-rs"].ForecastError.XM, 2.20, 0.15},
		"paper-rn, expected x": {mean["paper-rn"].ExpectedError.XM, 3.28, 0.15},
	} {
		if math.Abs(c.got-c.want) > c.tolerance {
			t.Errorf("%s is %.3f, want %v", what, c.got, c.want)
		}
	}
	rs := mean["rs"]
	for what, c := range map[string]struct{ got, most float64 }{
		"expected x":         {rs.ExpectedError.XM, 2.25},
		"forecast x":         {rs.ForecastError.XM, 1.40},
		"baseline nonlinear": {mean["nonlinear"].ForecastError.XM, 1.42},
		"smoothness":         {0.8 * result.Mean.Human.AccelSDMps2, rs.ClosedLoop.AccelSDMps2},
		"forecast y":         {rs.ForecastError.YM, 1.15 * mean["linear"].ForecastError.YM},
		"closed-loop RMSE":   {rs.ClosedLoop.XRelRMSEM, mean["idm"].ClosedLoop.XRelRMSEM},
		"1 - correlation":    {1 - *rs.XRelCorrelation, 0.1},
		"collisions":         {float64(rs.ClosedLoop.Collisions), float64(result.Mean.Human.Collisions)},
		"max |y|":            {rs.ClosedLoop.MaxAbsYM, 3.5},
	} {
		if !(c.got <= c.most) {
			t.Errorf("rs's %s is %.3f, want at most %.3f", what, c.got, c.most)
		}
	}
}

func TestPredictGivesTheAuthorsProbabilities(t *testing.T) {
	needStudy(t)
	for _, participant := range []string{"p1", "p2", "p3", "p4", "p5", "p9"} {
		folder := filepath.Join(studyFolder, "published", participant)
		var published struct {
			RS, RN struct{ Probabilities [][]float64 }
		}
		if err := json.Unmarshal([]byte(fileText(t, folder, "results.json")), &published); err != nil {
			t.Fatal(err)
		}
		predict := func(model string) []irl.Prediction {
			return decoded[predictJSON](t, newLab(t).run("predict", filepath.Join(folder, model), filepath.Join(folder, "test.json"))).Predictions
		}
		var model irl.Model
		if err := json.Unmarshal([]byte(fileText(t, folder, "rs.json")), &model); err != nil {
			t.Fatal(err)
		}
		neutral, sensitive := predict("rn.json"), predict("rs.json")
		for i, want := range published.RS.Probabilities {
			// The authors scored their risk-sensitive model with exp(-β² cost).
			squared := floats.ScaleTo(make([]float64, len(want)), -model.Beta*model.Beta, sensitive[i].Costs)
			total := floats.LogSumExp(squared)
			for a := range squared {
				squared[a] = math.Exp(squared[a] - total)
			}
			if !floats.EqualApprox(squared, want, 1e-3) || !floats.EqualApprox(neutral[i].Probabilities, published.RN.Probabilities[i], 1e-3) {
				t.Fatalf("%s, situation %d: got %.4f and %.4f", participant, i, squared, neutral[i].Probabilities)
			}
		}
	}
}
