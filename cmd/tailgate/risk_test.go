package main

import (
	"math"
	"strings"
	"testing"

	"tailgate/internal/cues"
	"tailgate/internal/printout"
	"tailgate/irl"
)

func TestRiskWithoutCuesIsSeededStoredAndModest(t *testing.T) {
	l := newLab(t)
	l.simulate("", "a", "b")
	first := l.run("risk", "--json", "--draws", "45")
	if result := decoded[riskJSON](t, first); len(result.Participants[0].Belief.Drawn) != 45 || result.Pooled.Participants != 2 ||
		result.Participants[0].Basis != "model" || result.Pooled.Basis != "model" {
		t.Errorf("got %+v", result)
	}
	if l.run("risk", "--json").stdout != first.stdout || l.run("risk", "--json", "--draws", "45", "--force").stdout != first.stdout {
		t.Error("the stored result, or the same seed, gave another answer")
	}
	if l.run("risk", "--json", "--draws", "45", "--seed", "2").stdout == first.stdout {
		t.Error("another seed gave the same draws")
	}
	for _, phrase := range []string{"Pooled over 2 simulated participants, without cues", cues.WithoutCues, cues.PooledWithoutCues} {
		l.wantPrinted(phrase, "risk")
	}
}

const cuedTwice = `
task = { cued_maneuver = "brake", cue_chances = [0, 0.15, 0.85, 1], speed_ceiling_mps = 60, maneuvers = [
	{ name = "accelerate", probability = 0.5, peak_accel_mps2 = 5 }, { name = "brake", probability = 0.5, peak_accel_mps2 = -5 }] }
phases = [{ role = "train", duration_s = 90 }]
conditions = [{ name = "day" }, { name = "night" }]
`

func TestRiskWithCuesRestsOnThemAndCountsEachPersonOnce(t *testing.T) {
	l := newLab(t)
	path := l.protocolFile(cuedTwice)
	for id, driver := range map[string]string{"a": "sim:cautious", "b": "sim:neutral", "c": "sim:reflex"} {
		l.run("run", id, "--headless", "--no-fit", "--protocol", path, "--driver", driver)
	}
	printed := l.run("risk", "a", "b", "c", "--json")
	result := decoded[riskJSON](t, printed)
	var effect float64
	for _, p := range result.Participants {
		effect += *p.Cues.Effect.Value / 6
		if ignores := strings.HasPrefix(p.ID, "c"); p.Basis != "cues" || ignores != (p.Verdict == "did not use the cues") || ignores && p.Cues.Caution.Determined {
			t.Errorf("%s: %s, %+v", p.ID, p.Verdict, p.Cues)
		}
	}
	if pooled := result.Pooled; pooled.Participants != 3 || pooled.Basis != "cues" || math.Abs(*pooled.Cues.Effect.Value-effect) > 1e-12 {
		t.Errorf("pooled %+v, with a mean effect of %v", pooled, effect)
	}
	for _, notMeasured := range []string{"p_neutral", "drawn", "rejections", "worst_case"} {
		if strings.Contains(printed.stdout, notMeasured) {
			t.Errorf("the JSON has %s", notMeasured)
		}
	}
	l.wantPrinted("c:day (simulated): did not use the cues", "risk")

	l.simulate("", "d")
	if mixed := decoded[riskJSON](t, l.run("risk", "--json")); mixed.Pooled.Participants != 3 || mixed.Uncued.Participants != 1 || mixed.Uncued.Basis != "model" {
		t.Errorf("a mixed study pooled %+v and %+v", mixed.Pooled, mixed.Uncued)
	}
}

func TestPowerRisesWithTheAttitude(t *testing.T) {
	l := newLab(t)
	path := l.protocolFile("model.horizon = 1\n")
	chance := func(level string) irl.Chance {
		printed := l.run("power", "--json", "--steady", "--protocol", path, "--minutes", "4", "--drivers", "40", "--cvar", level)
		return decoded[printout.PowerAnalysis](t, printed).Lengths[0].RejectNeutral
	}
	if neutral, fearful := chance("1"), chance("0.2"); neutral.Value > 0.2 || fearful.Value < 0.4 || fearful.StandardError == 0 {
		t.Errorf("neutral %+v, fearful %+v", neutral, fearful)
	}
	l.simulate("", "a")
	l.wantPrinted("like a (simulated)", "power", "--like", "a", "--protocol", path, "--minutes", "1", "--drivers", "40")
}

func TestCuedPowerRisesWithTheNumberOfParticipants(t *testing.T) {
	l := newLab(t)
	question := []string{"power", "--protocol", "cued", "--minutes", "2.5", "--drivers", "40", "--participants", "5,60"}
	studies := decoded[printout.PowerAnalysis](t, l.run(append(question, "--json")...)).Lengths[0].Cues.Studies
	if len(studies) != 3 || studies[0].Cautious > 0.4 || studies[1].Cautious > 0.7 || studies[2].Cautious < 0.8 {
		t.Errorf("got %+v", studies)
	}
	l.wantPrinted("n = 60", question...)
	l.refused(exitUsage, "--participants", "power", "--participants", "0")
}
