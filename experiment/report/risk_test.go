package report

import (
	"testing"

	"tailgate/experiment/figure"
	"tailgate/internal/repeat"
	"tailgate/irl"
)

const cuedProtocol = `
task = { cued_maneuver = "brake", cue_chances = [0, 0.15, 0.85, 1], speed_ceiling_mps = 60, warm_up_maneuvers = 1, maneuvers = [
	{ name = "accelerate", probability = 0.5, peak_accel_mps2 = 5 }, { name = "brake", probability = 0.5, peak_accel_mps2 = -5 }] }
model = { horizon = 1, library_sizes = [8] }
phases = [{ role = "train", duration_s = 90 }, { role = "test", duration_s = 90 }]
`

func TestACuedStudyOfEightShowsWeightsAndWhetherTheyRepeat(t *testing.T) {
	l := newLab(t)
	l.drive(cuedProtocol, "a", "b", "c", "d", "e", "f", "g", "h")
	r, failed := l.report(quick)
	if len(failed) > 0 {
		t.Fatal(failed)
	}
	// The drivers are all sim:cautious, so whatever tells them apart in one phase is noise.
	wantText(t, l.page(r), "Across 8 participants: cautious, by 0.", "Weight given to each cue: ", "The CVaR level of rs is ", "Fieller",
		"Does it repeat?", "mean time gap", "weight of too_far", "caution, as its contrast", "What does not repeat from one phase to the next",
		"not: p neutral", "not: greatest chance of")
}

func TestOnlyFiguresOfWhatDoesNotRepeatSaySo(t *testing.T) {
	r := repeatability{correlations: []repeat.Correlation{
		{Quantity: repeat.Quantity{Kind: repeat.CVaRLevel, Name: "CVaR level"}, R: 0.03, Low: -0.6},
		{Quantity: repeat.Quantity{Kind: repeat.Weight, Name: "weight of jerk"}, R: 0.9, Low: 0.6},
	}}
	blocks := r.qualify([]figure.Block{figure.Figure{Title: "Risk envelope of rs"}, figure.Figure{Title: "Cost weights"}})
	wantText(t, blocks[0].(figure.Figure).HowToRead, "does not repeat", "CVaR level.")
	wantText(t, blocks[1].(figure.Figure).HowToRead, "not: repeat")
}

func TestNobodyIsCalledRiskSensitiveWithoutCues(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol, "a")
	r, _ := l.report(Options{})
	r.entries[0].risk.Verdict = irl.RiskSensitive
	wantText(t, l.page(r), "an envelope fits better than any one set of probabilities", "only react", "not measured: that takes announced odds",
		"not: >risk-sensitive<", "not: Risk-sensitive</dt>", "not: Does it repeat?")
}
