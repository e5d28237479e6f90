package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/internal/cues"
	"tailgate/internal/words"
	"tailgate/irl"
)

const modelTestTitle = "Test of the envelope"

// assessment is a subject's verdict, beside the CVaR level of their model if it has one, and otherwise NaN.
type assessment struct {
	irl.RiskAssessment
	cvarLevel float64
}

func (r *Report) loadRisk(ctx context.Context, e *entry) error {
	stored, found, err := r.study.StoredRisk(ctx, e.Subject)
	// The test of cues takes no time, so even a quick report has it.
	if train, _ := e.last(data.RoleTrain); err == nil && !found && (!r.options.Quick || train.Task.Cued()) {
		r.assessing.Lock()
		defer r.assessing.Unlock()
		stored, err = r.study.Risk(ctx, e.Subject, analysis.RiskRequest{})
		found = err == nil
	}
	if !found {
		return err
	}
	e.risk = &assessment{stored, math.NaN()}
	m, err := r.study.Model(ctx, e.Subject, irl.RS)
	if err == nil && m.CVaRLevel > 0 && !analysis.EnvelopeUndetermined(m) {
		e.risk.cvarLevel = m.CVaRLevel
	}
	return err
}

func (s sample) assessed() sample { return s.where(func(e *entry) bool { return e.risk != nil }) }

func (s sample) uncued() sample {
	return s.assessed().where(func(e *entry) bool { return e.risk.Cues == nil })
}

func (s sample) pooledRisk() (irl.PooledRisk, bool) {
	var assessed []analysis.Assessed
	for _, e := range s {
		assessed = append(assessed, analysis.Assessed{Subject: e.Subject, RiskAssessment: e.risk.RiskAssessment})
	}
	return analysis.PoolRisk(assessed)
}

// eachPool pools the counted members of one condition at a time, where there are two or more.
func (s sample) eachPool(show func(who string, members sample, pooled irl.PooledRisk)) {
	for _, condition := range distinct(s.counted(), func(e *entry) []string { return []string{e.Condition} }) {
		members := s.counted().where(func(e *entry) bool { return e.Condition == condition })
		if pooled, ok := members.pooledRisk(); ok && len(members) > 1 {
			who := words.Count(len(members), "participant")
			if condition != "" {
				who += " in the condition " + condition
			}
			show(who, members, pooled)
		}
	}
}

// riskFact counts nobody as cautious without cues.
func (s sample) riskFact() figure.Fact {
	fact := figure.Fact{Name: "Caution", Value: words.Undefined, Detail: "not measured: that takes announced odds, as in the protocol “cued”"}
	if pooled, ok := s.counted().cued().pooledRisk(); ok {
		fact.Detail = fmt.Sprintf("%s, across %s", pooled.Verdict, words.Count(pooled.Participants, "participant"))
		if caution := pooled.Cues.Caution; caution.Determined {
			fact.Value, fact.Detail = words.Decimal(*caution.Value, 2), fmt.Sprintf("%s; 90 %% interval %s to %s", fact.Detail, words.Decimal(*caution.Low, 2), words.Decimal(*caution.High, 2))
		}
	}
	return fact
}

func (s sample) riskBlocks(quick bool) (blocks []figure.Block) {
	if missing := s.where(func(e *entry) bool { return e.risk == nil && e.methods != methods{} && quick }); len(missing) > 0 {
		blocks = append(blocks, figure.Note(fmt.Sprintf("This report leaves out %s that had not been computed. To add what is missing, run “tailgate report” on this database without --quick.",
			words.Count(len(missing), "verdict"))))
	}
	return slices.Concat(blocks, s.cued().cueBlocks(), s.uncued().modelTestBlocks())
}

func (s sample) modelTestBlocks() []figure.Block {
	if len(s) == 0 {
		return nil
	}
	blocks := []figure.Block{figure.Paragraph("A fitted envelope may be noise, or a wrong belief about the leader. So it is tested against the true probabilities (p neutral) " +
		"and against any one set of probabilities (p belief). No result shows that a person is neutral. " + cues.WithoutCues)}
	s.eachPool(func(who string, _ sample, pooled irl.PooledRisk) {
		blocks = append(blocks, figure.Paragraph(fmt.Sprintf("Pooled over %s, p neutral is %s and p belief is %s: %s. "+
			"Taken one by one, the first test rejects for %d and the second for %d, where the model's own noise would give %.2g. %s",
			who, words.PValue(pooled.PNeutral), words.PValue(pooled.PBelief), pooled.Verdict.Plain(), pooled.NeutralRejections, pooled.BeliefRejections, pooled.ExpectedByChance, cues.PooledWithoutCues)))
	})
	return append(blocks, s.table(figure.Table{
		Caption: "Tests of the envelope", Header: []string{"Result", "Segments", "p neutral", "p belief"}, TextColumns: 1,
		HowToRead: fmt.Sprintf("A test rejects at p ≤ %g. Each is a parametric bootstrap on the train phase, and none is corrected for the number of participants.", irl.TestLevel),
	}, func(e *entry) []string {
		return []string{e.risk.Verdict.Plain(), fmt.Sprint(e.risk.Segments), words.PValue(e.risk.PNeutral), words.PValue(e.risk.PBelief)}
	}))
}

func (s sample) describeRiskTests() string {
	var draws []float64
	for _, e := range s.uncued() {
		draws = append(draws, float64(len(e.risk.Neutral.Drawn)), float64(len(e.risk.Belief.Drawn)))
	}
	described := s.cued().describeCueTests()
	if len(draws) > 0 {
		described += fmt.Sprintf(" For %s, a box envelope was tested against the nominal probabilities and against one freely fitted probability vector, "+
			"each with two features for habit, by likelihood ratio with a parametric bootstrap (%s draws, level %g).",
			words.Count(s.uncued().people(), "participant"), span(draws, decimals(0)), irl.TestLevel)
	}
	return strings.TrimSpace(described)
}

const undetermined = "undetermined"

func (e *entry) riskFigure() figure.Figure {
	if r := e.risk.Cues; r != nil {
		drawn := cueFigure(*r, sample{e}, words.Decimal(e.risk.cvarLevel, 2))
		drawn.HowToRead = cueFigures(*r) + " " + drawn.HowToRead
		return drawn
	}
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
		Title: modelTestTitle + ": " + e.risk.Verdict.Plain(), Charts: []*figure.Chart{guarded, weights},
		HowToRead: fmt.Sprintf("p neutral is %s and p belief is %s. Lines are 90 %% intervals. A worst case to the right of the cross is a maneuver that got more weight than its chance. "+
			"These come from a plain likelihood fit with features for habit, so they may differ from those of %s.", words.PValue(e.risk.PNeutral), words.PValue(e.risk.PBelief), irl.RS),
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
