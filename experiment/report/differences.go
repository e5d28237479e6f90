package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"tailgate/experiment/figure"
	"tailgate/internal/compare"
	"tailgate/internal/words"
)

// differenceBlocks show whether conditions or groups made a difference.
func differenceBlocks(results []compare.Result) (blocks []figure.Block) {
	if results[0].Simulated {
		blocks = append(blocks, figure.Note("Every participant compared here is simulated, so this is a rehearsal, and says nothing of people."))
	}
	for _, r := range results {
		blocks = append(blocks, figure.Subheading("By "+r.Title()), figure.Paragraph(outcome(r)))
		// With nothing planned and nothing found, one measure stands for the rest.
		leading := r.Headlines()
		if len(leading) == 0 {
			leading = slices.DeleteFunc(slices.Clone(r.Comparisons), func(c compare.Comparison) bool { return c.Key != compare.Principal })
		}
		blocks = append(blocks, sentencesAndPlots(leading)...)
		if len(r.Comparisons) > 0 {
			blocks = append(blocks, comparisonsTable(r))
		}
		if omissions := r.Omissions(); len(omissions) > 0 {
			blocks = append(blocks, figure.Note("Left out:\n"+strings.Join(omissions, "\n")))
		}
		others := slices.DeleteFunc(slices.Clone(r.Comparisons), func(c compare.Comparison) bool {
			return slices.ContainsFunc(leading, func(l compare.Comparison) bool { return l.Sentence == c.Sentence })
		})
		if len(others) > 0 {
			const mostUnpackedPlots = 40
			blocks = append(blocks, figure.Fold{
				Summary: "Sentences and plots for the other comparisons", Blocks: sentencesAndPlots(others), Packed: len(others) > mostUnpackedPlots,
			})
		}
	}
	return blocks
}

// outcome counts the findings, and says how they were chosen.
func outcome(r compare.Result) string {
	differing := len(slices.DeleteFunc(slices.Clone(r.Comparisons), func(c compare.Comparison) bool { return !c.Differs() }))
	switch {
	case r.Tests() == 0:
		return "Nothing can be tested yet."
	case r.Planned:
		return fmt.Sprintf("Significant after Holm's correction: %d of %s.", differing, words.Count(r.Tests(), "planned test"))
	}
	return fmt.Sprintf("Significant after Holm's correction: %d of %s. No measures were named as planned (--measure), so the correction covers them all.",
		differing, words.Count(r.Tests(), "test"))
}

func sentencesAndPlots(comparisons []compare.Comparison) (blocks []figure.Block) {
	f := figure.Figure{}
	var hints []string
	for _, c := range comparisons {
		blocks = append(blocks, figure.Paragraph(c.Sentence))
		if c.N == 0 || c.Resampled() && c.Untested != "" {
			continue
		}
		draw, hint := dotPlot, "Each small mark is one participant. The black mark beside them is their mean, with its 95 % interval."
		switch {
		case c.Per != "":
			draw, hint = scatterPlot, "Each mark is one participant, and the line is the least-squares fit."
		case c.Resampled():
			hint = "Caution is a ratio of means over participants, so it has no mark for each."
		case c.Within:
			hints = append(hints, "A grey line joins one participant's two conditions.")
		}
		f.Charts, hints = append(f.Charts, draw(c)), append(hints, hint)
	}
	if len(f.Charts) == 0 {
		return blocks
	}
	slices.Sort(hints)
	slices.Reverse(hints)
	f.HowToRead = strings.Join(slices.Compact(hints), " ")
	return append(blocks, f)
}

func newComparisonChart(c compare.Comparison, xLabel, yLabel string) *figure.Chart {
	return figure.NewChart(withUnit(c.Name, c.Unit), xLabel, yLabel)
}

// dotPlot gives each cell a column of dots, with its mean and interval on the outer side.
func dotPlot(c compare.Comparison) *figure.Chart {
	const spread, meanOffset = 0.16, 0.24
	chart := newComparisonChart(c, "", "")
	var ticks plot.ConstantTicks
	var before plotter.XYs
	for i, cell := range c.Cells {
		column, side := float64(i), i%2
		dots := make(plotter.XYs, len(cell.Values))
		for k, value := range cell.Values {
			// Steps of the golden ratio spread equal values evenly, and put a person at the same place in both columns.
			_, fraction := math.Modf(0.5 + float64(k)*math.Phi)
			dots[k] = plotter.XY{X: column + spread*(fraction-0.5), Y: value}
		}
		if !c.Resampled() {
			for k := 0; c.Within && side == 1 && k < len(dots); k++ {
				chart.Strokes("", figure.Muted().Weighted(0.7).Faded(0.6), figure.Stroke{From: before[k], To: dots[k]})
			}
			chart.Points("", figure.Series(side).Faded(0.75), dots)
			column += meanOffset * float64(2*side-1)
		}
		mean, low, high := compare.MeanInterval(cell.Values)
		ink := figure.Reference().Weighted(2)
		chart.Strokes("", ink,
			figure.Stroke{From: plotter.XY{X: column, Y: low}, To: plotter.XY{X: column, Y: high}},
			figure.Stroke{From: plotter.XY{X: column - 0.06, Y: mean}, To: plotter.XY{X: column + 0.06, Y: mean}})
		before, ticks = dots, append(ticks, plot.Tick{Value: float64(i), Label: strings.TrimSpace(cell.Condition + "\n" + cell.Group)})
	}
	x := &chart.Plot.X
	x.Tick.Marker, x.Min, x.Max = ticks, -0.5, float64(len(c.Cells))-0.5
	figure.Loosen(&chart.Plot.Y)
	return chart
}

// scatterPlot sets the values against a numeric attribute. For conditions within participants, those are each person's difference.
func scatterPlot(c compare.Comparison) *figure.Chart {
	yLabel := ""
	if c.Within {
		yLabel = c.A + " − " + c.B
	}
	chart := newComparisonChart(c, c.Per, yLabel)
	for i, sample := range c.Samples() {
		if len(sample.Values) == 0 {
			continue
		}
		label := ""
		if !c.Within {
			label = sample.Condition
		}
		dots := make(plotter.XYs, len(sample.Values))
		for k := range dots {
			dots[k] = plotter.XY{X: sample.Attribute[k], Y: sample.Values[k]}
		}
		if !c.Resampled() {
			chart.Points(label, figure.Series(i).Faded(0.75), dots)
		}
		from, to := slices.Min(sample.Attribute), slices.Max(sample.Attribute)
		chart.Line(label, figure.Series(i), plotter.XYs{{X: from, Y: sample.Fitted(from)}, {X: to, Y: sample.Fitted(to)}})
	}
	figure.Loosen(&chart.Plot.X)
	figure.Loosen(&chart.Plot.Y)
	return chart
}

func comparisonsTable(r compare.Result) figure.Table {
	first := r.Comparisons[0]
	onePair := !slices.ContainsFunc(r.Comparisons, func(c compare.Comparison) bool { return c.Label() != first.Label() })
	t := figure.Table{Header: []string{"Measure", "n", "Means", "Difference", "Effect size", "p", "p (Holm)"}, TextColumns: 1, HowToRead: compare.Method(r) +
		" The small figures are 95 % intervals. A result that is not significant does not show that there is no difference."}
	if onePair {
		t.Header[3] = first.Label()
	}
	for _, c := range r.Comparisons {
		name := []string{withUnit(c.Name, c.Unit)}
		if !onePair {
			name = append(name, c.Label())
		}
		if c.Untested != "" {
			name = append(name, "not tested: "+c.Untested)
		}
		means := c.MeanA.Text(c.MeanPlaces())
		if c.B != "" {
			means += ", " + c.MeanB.Text(c.MeanPlaces())
		}
		difference := c.Difference.Text(c.Places())
		if c.Low.Known() {
			difference += "\n" + c.Interval()
		}
		t.Rows = append(t.Rows, []string{
			strings.Join(name, "\n") + notFollowingLine(c.NotFollowing), c.Counts(), means, difference, c.Effect(), words.PValue(float64(c.P)), words.PValue(float64(c.PAdjusted)),
		})
	}
	return t
}

// notFollowingLine is a line for a cell whose mean includes these participants' flagged attempts.
func notFollowingLine(labels []string) string {
	if len(labels) == 0 {
		return ""
	}
	return "\nincludes " + words.List(labels) + ", not following"
}
