package report

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/irl"
)

func (r *Report) loadRisk(ctx context.Context, e *entry) error {
	assessment, found, err := r.study.StoredRisk(ctx, e.Subject)
	if err == nil && !found && !r.options.Quick {
		r.assessing.Lock()
		defer r.assessing.Unlock()
		assessment, err = r.study.Risk(ctx, e.Subject, analysis.RiskRequest{})
		found = err == nil
	}
	if found {
		e.risk = &assessment
	}
	return err
}

func (s sample) assessed() sample { return s.where(func(e *entry) bool { return e.risk != nil }) }

func (s sample) judged(verdict irl.Verdict) sample {
	return s.assessed().where(func(e *entry) bool { return e.risk.Verdict == verdict })
}

func (s sample) riskFact() figure.Fact {
	assessed := s.counted().assessed()
	if len(assessed) == 0 {
		return figure.Fact{Name: "Risk-sensitive", Value: undefined, Detail: "no verdicts in this report"}
	}
	return figure.Fact{
		Name: "Risk-sensitive", Value: fmt.Sprintf("%d of %d", len(assessed.judged(irl.RiskSensitive)), len(assessed)),
		Detail: fmt.Sprintf("verdicts; in %d there is %s", len(assessed.judged(irl.NoEvidence)), irl.NoEvidence),
	}
}

// pValue keeps a third decimal, so that a value near the test's level shows on which side it lies.
func pValue(p float64) string {
	if p < 0.001 {
		return "< 0.001"
	}
	return decimals(3)(p)
}

func (s sample) riskBlocks(quick bool) []figure.Block {
	blocks := []figure.Block{figure.Paragraph("A fitted envelope may be noise, or a wrong belief about the leader in place of an attitude to risk. " +
		"So the envelope is tested against the true probabilities (p neutral) and against any one set of probabilities (p belief). " +
		"Only someone for whom both tests reject is called risk-sensitive. No result shows that a person is neutral. " + irl.RiskCaveat)}
	if missing := s.where(func(e *entry) bool { return e.risk == nil && e.methods != methods{} && quick }); len(missing) > 0 {
		blocks = append(blocks, figure.Note(fmt.Sprintf("This report leaves out %s that had not been computed. To add what is missing, run “tailgate report” on this database without --quick.",
			count(len(missing), "verdict"))))
	}
	assessed := s.assessed()
	if len(assessed) == 0 {
		return blocks
	}
	for _, condition := range distinct(assessed.counted(), func(e *entry) []string { return []string{e.Condition} }) {
		if pooled := assessed.counted().pooledRisk(condition); pooled != "" {
			blocks = append(blocks, pooled)
		}
	}
	return append(blocks, assessed.table(figure.Table{
		Caption: "Verdicts", Header: []string{"Verdict", "Segments", "p neutral", "p belief"}, TextColumns: 1,
		HowToRead: fmt.Sprintf("A test rejects at p ≤ %g. Each is a parametric bootstrap on the train phase, and none is corrected for the number of participants.", irl.TestLevel),
	}, func(e *entry) []string {
		return []string{string(e.risk.Verdict), fmt.Sprint(e.risk.Segments), pValue(e.risk.PNeutral), pValue(e.risk.PBelief)}
	}))
}

// pooledRisk pools one condition at a time, since the test takes its members to be different people.
func (s sample) pooledRisk(condition string) figure.Paragraph {
	var assessed []analysis.Assessed
	for _, e := range s.where(func(e *entry) bool { return e.Condition == condition }) {
		assessed = append(assessed, analysis.Assessed{Subject: e.Subject, RiskAssessment: *e.risk})
	}
	pooled, ok := analysis.PoolRisk(assessed)
	if !ok || pooled.Participants < 2 {
		return ""
	}
	who := count(pooled.Participants, "participant")
	if condition != "" {
		who += " in the condition " + condition
	}
	return figure.Paragraph(fmt.Sprintf("Pooled over %s, p neutral is %s and p belief is %s: “%s”. A pooled rejection speaks of somebody, not of everybody. "+
		"Taken one by one, the first test rejects for %d and the second for %d, where chance alone would give %.2g.",
		who, pValue(pooled.PNeutral), pValue(pooled.PBelief), pooled.Verdict, pooled.NeutralRejections, pooled.BeliefRejections, pooled.ExpectedByChance))
}

func (s sample) describeRiskTests() string {
	var draws []int
	for _, e := range s.assessed() {
		draws = append(draws, len(e.risk.Neutral.Drawn), len(e.risk.Belief.Drawn))
	}
	if len(draws) == 0 {
		return ""
	}
	span := slices.Compact([]string{fmt.Sprint(slices.Min(draws)), fmt.Sprint(slices.Max(draws))})
	return fmt.Sprintf("For %s, a box envelope was tested against the nominal probabilities and against one freely fitted probability vector, "+
		"by likelihood ratio with a parametric bootstrap (%s draws, level %g).", count(s.assessed().people(), "participant"), strings.Join(span, " to "), irl.TestLevel)
}

const undetermined = "undetermined"

func (e *entry) riskFigure() figure.Figure {
	var names []string
	guarded := figure.NewChart("Probability guarded against", "probability", "")
	for row, m := range e.risk.Maneuvers {
		names = append(names, m.Name)
		markEstimate(guarded, "worst case", row, m.WorstCase)
		guarded.Points("true", figure.Reference(), plotter.XYs{{X: m.Nominal, Y: float64(row) + 0.24}})
		guarded.Points("met in training", figure.Series(2), plotter.XYs{{X: m.Realised, Y: float64(row) + 0.24}})
	}
	guarded.Rows(names...)
	guarded.Plot.X.Min, guarded.Plot.X.Max = 0, 1

	names = nil
	weights := figure.NewChart("Cost weights", "β × weight", "")
	for row, w := range e.risk.Weights {
		names = append(names, w.Name)
		markEstimate(weights, "estimate", row, w.Estimate)
	}
	weights.Rows(names...)
	figure.Loosen(&weights.Plot.X)
	weights.Plot.X.Min, guarded.Height = 0, max(guarded.Height, weights.Height)
	return figure.Figure{
		Title: "Risk verdict: " + string(e.risk.Verdict), Charts: []*figure.Chart{guarded, weights},
		HowToRead: fmt.Sprintf("p neutral is %s and p belief is %s. Lines are 90 %% intervals. A worst case to the right of the cross is a maneuver that got more weight than its chance. "+
			"These come from a plain likelihood fit, so they may differ from those of %s.", pValue(e.risk.PNeutral), pValue(e.risk.PBelief), irl.RS),
	}
}

func markEstimate(c *figure.Chart, label string, row int, e irl.Estimate) {
	y := float64(row) - 0.08
	if !e.Determined {
		c.Remark(undetermined, y)
		return
	}
	c.Strokes("", figure.Series(0).Weighted(2), figure.Stroke{From: plotter.XY{X: *e.Low, Y: y}, To: plotter.XY{X: *e.High, Y: y}})
	c.Points(label, figure.Series(0), plotter.XYs{{X: *e.Value, Y: y}})
}
