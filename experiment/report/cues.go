package report

import (
	"fmt"

	"gonum.org/v1/plot/plotter"

	"tailgate/experiment/figure"
	"tailgate/internal/cues"
	"tailgate/internal/words"
	"tailgate/irl"
)

const cueTestTitle = "Weight given to each cue"

func (s sample) cued() sample {
	return s.assessed().where(func(e *entry) bool { return e.risk.Cues != nil })
}

func (s sample) cueBlocks() []figure.Block {
	if len(s) == 0 {
		return nil
	}
	blocks := []figure.Block{figure.Paragraph("Before each maneuver, participants were shown its true odds, drawn at random. " +
		"These tests rest on that draw, and on no model. " + cues.HowToRead + " No result shows that a person is neutral.")}
	s.eachPool(func(who string, members sample, pooled irl.PooledRisk) {
		drawn := cueFigure(*pooled.Cues, members, words.Decimal(members.estimate(func(e *entry) float64 { return e.risk.cvarLevel }).mean, 2)+" on average")
		drawn.Of = "the study, " + who
		blocks = append(blocks, figure.Paragraph(fmt.Sprintf("Across %s: %s. %s", who, pooled.Cues.Finding(), cueFigures(*pooled.Cues))), drawn)
	})
	return append(blocks, s.table(figure.Table{
		Caption: "Use of the cues", Header: []string{"Verdict", "Cues", "Effect (m/s²)", "p used", "Caution", "p caution", "Model's CVaR level"}, TextColumns: 1,
		HowToRead: fmt.Sprintf("Under each value is its 90 %% interval. A test rejects at p ≤ %g, and none is corrected for the number of participants. "+
			"The CVaR level is that of %s, where 1 is neutral. The verdict does not use it, since ignoring the cues gives a low level too.", irl.TestLevel, irl.RS),
	}, func(e *entry) []string {
		r := e.risk.Cues
		return []string{r.Verdict(), fmt.Sprint(r.Person.Cues), intervalCell(r.Effect), words.PValue(r.PUsed), intervalCell(r.Caution), pCaution(*r), words.Decimal(e.risk.cvarLevel, 2)}
	}))
}

func intervalCell(i cues.Interval) string {
	if !i.Determined {
		return undetermined
	}
	return estimate{mean: *i.Value, low: *i.Low, high: *i.High}.cell(decimals(2))
}

func pCaution(r cues.Result) string {
	if r.PCaution == nil {
		return words.Undefined
	}
	return words.PValue(*r.PCaution)
}

func cueFigures(r cues.Result) string {
	return fmt.Sprintf("The effect in m/s² is %s, p used %s. Caution is %s, p caution %s. Brackets hold 90 %% intervals.", r.Effect, words.PValue(r.PUsed), r.Caution, pCaution(r))
}

// cueFigure draws one person's result, or a study's over the results of its members.
func cueFigure(r cues.Result, members sample, cvarLevel string) figure.Figure {
	weights := figure.NewChart("Against the true chance", "chance shown", "weight given")
	weights.Line("neutral", figure.Muted(), plotter.XYs{{}, {X: 1, Y: 1}})
	levels := figure.NewChart("Model's CVaR level", "CVaR level (1 is neutral)", "caution")
	for _, e := range members {
		if len(members) > 1 {
			weights.Line("each participant", figure.Series(2).Weighted(0.8).Faded(0.5), weightPoints(*e.risk.Cues))
		}
		if caution := e.risk.Cues.Caution; caution.Determined {
			levels.Points("", figure.Series(2), plotter.XYs{{X: e.risk.cvarLevel, Y: *caution.Value}})
		}
	}
	for _, w := range r.Weights {
		if w.Weight.Determined {
			weights.Strokes("", figure.Series(0).Weighted(2), figure.Stroke{From: plotter.XY{X: w.Chance, Y: *w.Weight.Low}, To: plotter.XY{X: w.Chance, Y: *w.Weight.High}})
		}
	}
	weights.Line("", figure.Series(0).Weighted(2), weightPoints(r))
	weights.Points("measured", figure.Series(0), weightPoints(r))
	if !r.Heeded() {
		weights.Remark(undetermined+": the cues were not clearly heeded", 0.9)
	}
	weights.Plot.X.Min, weights.Plot.X.Max = -0.04, 1.04
	figure.Loosen(&weights.Plot.Y)
	levels.Level("", 0)
	levels.Plot.X.Min, levels.Plot.X.Max, levels.Plot.Y.Max = 0, 1.04, max(levels.Plot.Y.Max, 1)
	figure.Loosen(&levels.Plot.Y)
	return figure.Figure{
		Title: cueTestTitle + ": " + r.Finding(), Charts: []*figure.Chart{weights, levels},
		HowToRead: "A cue's weight is the chance at which a neutral driver would have responded as much; the outer two are fixed. Upright lines are 90 % intervals. " +
			"A curve that is flatter in the middle than the diagonal is caution. The CVaR level of " + irl.RS + " is " + cvarLevel + ". " +
			"It is drawn against each determined caution, and the verdict does not use it, since ignoring the cues gives a low level too.",
	}
}

func weightPoints(r cues.Result) (points plotter.XYs) {
	for _, w := range r.Weights {
		if w.Weight.Determined {
			points = append(points, plotter.XY{X: w.Chance, Y: *w.Weight.Value})
		}
	}
	return points
}

func (s sample) describeCueTests() string {
	if len(s) == 0 {
		return ""
	}
	return fmt.Sprintf("For %s, mean acceleration in the last 47 %% of each cue's display in the train phase was regressed on the cue, adjusting for the situation as it appeared "+
		"(HC3 standard errors). The cue effect is the slope between the lowest and the highest chance, and caution is 1 less the slope over the inner chances divided by that effect. "+
		"Across participants the effect was tested against 0 (two-sided t test) and caution, as a ratio of means with Fieller's interval, against %g (one-sided), at level %g.",
		words.Count(s.people(), "participant"), cues.NeutralCaution, irl.TestLevel)
}
