package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/internal/release"
)

// roadCSV writes a simulated follower with some time gap, behind a leader whose speed wanders. Only the spans, in seconds, are recorded.
func roadCSV(t testing.TB, name string, headwayS float64, spans ...[2]int) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("time,follower_speed,leader_speed,gap\n")
	random, speedMps, gapM, noiseMps2 := rand.New(rand.NewPCG(1, 2)), 15.0, 2+15*headwayS, 0.0
	for step := range 10 * spans[len(spans)-1][1] {
		timeS := float64(step) / 10
		leaderMps := 15 + 3*math.Sin(timeS/5) + math.Sin(timeS/1.7)
		if slices.ContainsFunc(spans, func(span [2]int) bool { return step >= 10*span[0] && step < 10*span[1] }) {
			fmt.Fprintf(&text, "%.1f,%.4f,%.4f,%.4f\n", timeS, speedMps, leaderMps, gapM)
		}
		noiseMps2 = 0.9*noiseMps2 + 0.05*random.NormFloat64()
		speedMps, gapM = speedMps+(0.1*(gapM-2-headwayS*speedMps)+0.6*(leaderMps-speedMps)+noiseMps2)/10, gapM+(leaderMps-speedMps)/10
	}
	path := filepath.Join(t.TempDir(), name+".csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRoadDataIsScoredInEveryBlockAndEachGhostIsKnownByItsGap(t *testing.T) {
	l, whole := newLab(t), [2]int{0, 80}
	l.run("import", roadCSV(t, "near", 0.6, whole), roadCSV(t, "far", 2.4, whole))
	if pair := decoded[evalJSON](t, l.run("eval", "--model", "rs", "--json")); pair.Mean.Ranks != nil {
		t.Errorf("two people gave %+v", pair.Mean.Ranks)
	}
	l.run("import", roadCSV(t, "broken", 1.3, [2]int{0, 55}, [2]int{60, 61}, [2]int{66, 86}))
	printed := l.run("eval", "--model", "rs", "--json")
	got := decoded[evalJSON](t, printed)
	if r := got.Mean.Ranks; r == nil || r.First != 3 || r.FirstByChance != 1 || got.Participants[0].Rank.Among != 3 {
		t.Errorf("got the ranks %+v", r)
	}
	if broken := got.Participants[2]; broken.Blocks < 2 || broken.Segments < 18 || strings.Contains(printed.stdout, `y":`) {
		t.Errorf("every block should count, and nothing across the road: %s", printed.stdout)
	}
	text := l.run("eval", "--model", "rs").stdout
	for _, want := range []string{"  untouched", "a feedback law has a share of", "nonlinear has 0.95", " - ", "ranks 1 among 3"} {
		if !strings.Contains(text, want) || strings.Contains(text, "NaN") {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestOnlyLikeIsAveragedWithLike(t *testing.T) {
	l := newLab(t)
	l.simulate("", "a", "b")
	l.run("fit", "a", "--model", "paper-rn", "--segment-steps", "4")
	l.run("fit", "a", "--model", "rs", "--library-sizes", "3,3")
	got := decoded[evalJSON](t, l.run("eval", "--json"))
	a, b, mean := got.Participants[0].Models, got.Participants[1].Models, got.Mean.Models
	if short := mean["paper-rn"]; *short.ForecastError != *b["paper-rn"].ForecastError || short.ErrorSubjects != 1 || short.Subjects != 2 ||
		a["paper-rn"].ErrorsComparable || !short.ErrorsComparable {
		t.Errorf("the mean of paper-rn is %+v", short)
	}
	if len(a["rs"].LogLikelihoodPeers) != 0 || !slices.Equal(b["rs"].LogLikelihoodPeers, []string{"rn"}) ||
		*mean["rs"].LogLikelihood != *b["rs"].LogLikelihood || len(mean["rs"].LogLikelihoodPeers) != 0 || mean["rs"].ErrorSubjects != 2 {
		t.Errorf("the mean of rs is %+v", mean["rs"])
	}
	text := l.run("eval").stdout
	for _, want := range []string{"errors not comparable: segments of 0.4 s", "loglik not comparable", "leave out 1 with another segment length", "leaves out 1 with another library size"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestAnEnvelopeThatTheTreeNeverReachesIsUndetermined(t *testing.T) {
	l := newLab(t)
	l.simulate("", "a")
	// From step 7 of 15, a plan of 8 steps ends with the maneuver, and one of 9 reaches the next.
	for flags, want := range map[string]bool{"--segment-steps 4": false, "--horizon 1 --react-steps 7 --segment-steps 8": false, "--horizon 1 --react-steps 7 --segment-steps 9": true} {
		args := strings.Fields("--model paper-rs " + flags)
		if got := l.fitted(args...).Participants[0].Models["paper-rs"].EnvelopeDetermined; got != want ||
			strings.Contains(l.run(append([]string{"fit"}, args...)...).stdout, "undetermined") == want {
			t.Errorf("with %v, determined is %v", args, got)
		}
	}
}

func TestFitsByAnEarlierMethodAreRecomputedWithAWord(t *testing.T) {
	l := newLab(t)
	l.db = filepath.Join(release.Unpack(t), "study.db")
	first := l.run("fit", "s01", "--model", "rs,paper-rs", "--json")
	if models := decoded[fitJSON](t, first).Participants[0].Models; models["rs"].AlreadyStored || !models["paper-rs"].AlreadyStored ||
		!strings.Contains(first.stderr, "stored fits of rs came from another revision") {
		t.Errorf("got %+v", first)
	}
	if again := l.run("eval", "s01", "--model", "rs"); strings.Contains(again.stderr, "revision") {
		t.Errorf("got %s", again.stderr)
	}
	// One with settings of its own keeps them.
	l.run("fit", "s01", "--model", "rn", "--library-sizes", "4,2")
	err := (&app{dbPath: l.db}).withStudy(t.Context(), func(store *data.Store) error {
		subject := data.Subject{Participant: "s01"}
		result, _, err := store.LatestResult(t.Context(), subject, data.KindFit, "rn")
		result.Revision = 1
		return cmp.Or(err, store.AddResults(t.Context(), subject, result))
	})
	if scored := l.run("eval", "s01", "--model", "rn"); err != nil || !strings.Contains(scored.stderr, "stored fits of rn") ||
		!l.fitted("s01", "--model", "rn", "--library-sizes", "4,2").Participants[0].Models["rn"].AlreadyStored {
		t.Errorf("%v: %s", err, scored.stderr)
	}
}

func TestTheRoadsScoreAsTheyShould(t *testing.T) {
	const folder = "../../../shared/roads"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the recordings from real roads are not in " + folder)
	}
	for set, columns := range map[string]string{
		"jiang":   "",
		"openacc": "--column time=t --column leader_speed=v_leader --column follower_speed=v_follower --column gap=spacing",
	} {
		l := newLab(t)
		l.run(append([]string{"import", filepath.Join(folder, set)}, strings.Fields(columns)...)...)
		mean := decoded[evalJSON](t, l.run("eval", "--model", "rs", "--json")).Mean.Models
		rs, best := mean["rs"], min(mean["hold"].ForecastError.XM, mean["linear"].ForecastError.XM, mean["nonlinear"].ForecastError.XM)
		if rs.ClosedLoop.XRelRMSEM > 1.1*mean["idm"].ClosedLoop.XRelRMSEM || rs.ClosedLoop.Collisions > 0 || rs.ForecastError.XM > 1.05*best {
			t.Errorf("%s: rs has %+v and %+v, idm %+v, and the best forecast %.4f", set, rs.ClosedLoop, rs.ForecastError, mean["idm"].ClosedLoop, best)
		}
	}
}
