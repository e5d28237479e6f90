package envelopeview

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"

	"tailgate/experiment/figure"
	"tailgate/irl/singlestep"
)

const (
	inferredLabel = "inferred envelope"
	trueLabel     = "true envelope"
	paperLabel    = "product polytope (guaranteed)"
)

// Page returns the summary with the figures that apply to it.
func (s *Summary) Page(ctx context.Context) (figure.Page, error) {
	stages, err := s.Stages(ctx, s.problem, s.curveCounts())
	if err != nil {
		return figure.Page{}, err
	}
	result := []figure.Block{figure.Paragraph(s.Guarantee)}
	for _, caution := range s.Cautions() {
		result = append(result, figure.Note(strings.ToUpper(caution[:1])+caution[1:]+"."))
	}
	result = append(result, s.rangeTable())
	if len(s.Vertices) > 0 {
		result = append(result, figure.Fold{Summary: "Vertices of the envelope", Blocks: []figure.Block{s.vertexTable()}})
	}
	page := figure.Page{Title: "Risk envelope from single decisions", Subtitle: s.overview(), Sections: []figure.Section{
		{Heading: "Result", Blocks: result},
		{Heading: "Convergence", Blocks: []figure.Block{s.closingIn(stages), s.convergence(stages)}},
	}}
	if s.RankOne != nil {
		page.Sections = append(page.Sections, figure.Section{Heading: "The unknown cost", Blocks: []figure.Block{
			s.weightTable(), figure.Paragraph(s.weightChecks()), s.weightFigure(), s.finalEnvelope(stages[len(stages)-1]),
		}})
	}
	return page, nil
}

// ternary places probability vectors in a triangle whose top corner stands for all entries after the second.
func ternary(points ...[]float64) plotter.XYs {
	placed := make(plotter.XYs, len(points))
	for i, p := range points {
		placed[i] = figure.Ternary(p[0], p[1], floats.Sum(p[2:]))
	}
	return placed
}

func newTriangle(title, kind string, count int) *figure.Chart {
	top := kind + " 3"
	if count > 3 {
		top = fmt.Sprintf("%ss 3 to %d together", kind, count)
	}
	return figure.NewTernaryChart(title, kind+" 1", kind+" 2", top)
}

func newShareChart(title, xLabel string, rows []string) *figure.Chart {
	c := figure.NewChart(title, xLabel, "")
	c.Rows(rows...)
	c.Plot.X.Min, c.Plot.X.Max = 0, 1
	return c
}

func addRange(c *figure.Chart, label string, style figure.Style, row int, r singlestep.Range, halfHeight float64) {
	c.Box(label, style, r.Low, r.High, float64(row)-halfHeight, float64(row)+halfHeight)
}

func (s *Summary) envelopeTriangle(title string, stage singlestep.Stage, paper *singlestep.Recovery) *figure.Chart {
	c := newTriangle(title, "outcome", s.Outcomes)
	if paper != nil {
		c.Region(paperLabel, figure.Series(1), ternary(paper.Vertices...))
	}
	c.Region(inferredLabel, figure.Series(0), ternary(stage.Vertices...))
	if s.Example != nil {
		c.Region(trueLabel, truthStyle(), ternary(s.Example.Envelope...))
	}
	return c
}

// truthStyle is dotted, so that an inferred outline that coincides with it shows through.
func truthStyle() figure.Style {
	style := figure.Reference()
	style.Dashes = figure.Series(2).Dashes
	return style
}

func (s *Summary) envelopeBars(title string, stage singlestep.Stage, paper *singlestep.Recovery) *figure.Chart {
	c := newShareChart(title, "probability", names(s.Outcomes, outcomeName))
	for j, r := range stage.Ranges {
		if paper != nil {
			addRange(c, paperLabel, figure.Series(1), j, paper.ProbabilityRanges[j], 0.36)
		}
		addRange(c, inferredLabel, figure.Series(0), j, r, 0.26)
		if s.Example != nil {
			addRange(c, trueLabel, truthStyle(), j, s.trueRange(j), 0.13)
		}
	}
	return c
}

func (s *Summary) closingIn(stages []singlestep.Stage) figure.Figure {
	f := figure.Figure{Title: "The envelope closing in"}
	draw := s.envelopeBars
	f.HowToRead = "Each bar spans the probabilities that the expert may give to an outcome. More demonstrations can only shorten it."
	if s.Outcomes >= 3 && len(s.Vertices) > 0 {
		draw = s.envelopeTriangle
		f.HowToRead = "The triangle holds every probability vector: a corner is certainty of its outcome, and grid lines are 0.2 apart. " +
			"Each demonstration can cut a piece off the inferred envelope. The larger what remains, the more risk-averse the expert may be."
	}
	if s.Outcomes > 3 && len(s.Vertices) > 0 {
		f.HowToRead += " Differences among the outcomes that share the top corner are not shown."
	}
	if s.RankOne != nil {
		f.HowToRead += " All panels use the weights fitted to the whole set of demonstrations."
	}
	shown := s.upToAll([]int{5, 10, 15, 20})
	for _, stage := range stages {
		// With an unknown cost the last stage has a figure of its own.
		if slices.Contains(shown, stage.Demos) && (stage.Demos <= 20 || s.RankOne == nil) {
			f.Charts = append(f.Charts, draw("After "+demonstrations(stage.Demos), stage, nil))
		}
	}
	return f
}

func (s *Summary) convergence(stages []singlestep.Stage) figure.Figure {
	var widths plotter.XYs
	for _, stage := range stages {
		width := 0.0
		for _, r := range stage.Ranges {
			width += (r.High - r.Low) / float64(s.Outcomes)
		}
		widths = append(widths, plotter.XY{X: float64(stage.Demos), Y: width})
	}
	size := figure.NewChart("Size of the envelope", "demonstrations", "mean range of a probability")
	addCurve(size, widths)
	size.Plot.Y.Min = 0
	f := figure.Figure{Title: "What more demonstrations bring", Charts: []*figure.Chart{size},
		HowToRead: "Where the envelope's size levels off, further demonstrations like these add little."}
	if s.Example == nil {
		size.Wide = true
		f.HowToRead += " Action error is not drawn: that needs the cost at other controls than those demonstrated."
		return f
	}
	var errors plotter.XYs
	for _, e := range s.Example.ActionErrors {
		errors = append(errors, plotter.XY{X: float64(e.Demos), Y: e.Error})
	}
	actions := figure.NewChart("Action error", "demonstrations", "mean squared error of the control")
	actions.LogY()
	addCurve(actions, errors)
	f.Charts = []*figure.Chart{actions, size}
	f.HowToRead = "Action error compares the simulated expert's control, at states not demonstrated, with the one predicted from that many " +
		"demonstrations; at 0 nothing is known, and the scale is logarithmic. " + f.HowToRead
	return f
}

func addCurve(c *figure.Chart, points plotter.XYs) {
	c.Line("", figure.Series(0), points)
	c.Points("", figure.Series(0), points)
}

func (s *Summary) weightFigure() figure.Figure {
	const fitLabel, meanLabel, truthLabel = "rank-one fit", "paper's estimate", "true weights"
	bars := newShareChart("By feature", "weight", names(len(s.Weights), featureName))
	byRow := func(weights []float64) (points plotter.XYs) {
		for h, weight := range weights {
			points = append(points, plotter.XY{X: weight, Y: float64(h)})
		}
		return points
	}
	for h, r := range s.Paper.WeightRanges {
		addRange(bars, "guaranteed range", figure.Series(4), h, r, 0.26)
	}
	markEstimates := func(c *figure.Chart, place func([]float64) plotter.XYs) {
		c.Points(meanLabel, figure.Series(1), place(s.Paper.Weights))
		c.Points(fitLabel, figure.Series(0), place(s.Weights))
		if s.Example != nil {
			c.Points(truthLabel, figure.Reference(), place(s.Example.Weights))
		}
	}
	markEstimates(bars, byRow)
	f := figure.Figure{Title: "Recovered weights", Charts: []*figure.Chart{bars},
		HowToRead: "Weights sum to one. Each bar spans the weights that the product polytope allows, so a long bar means that the paper's method leaves that weight open."}
	if len(s.Weights) >= 3 {
		cloud := newTriangle("Vertex by vertex", "feature", len(s.Weights))
		faint := figure.Series(4).Faded(0.3)
		faint.Glyph = figure.Series(0).Glyph
		cloud.Points("one vertex's weights", faint, ternary(s.Paper.Estimates...))
		markEstimates(cloud, func(weights []float64) plotter.XYs { return ternary(weights) })
		f.Charts = append(f.Charts, cloud)
		f.HowToRead += " In the triangle a corner puts all the weight on one feature; the paper's estimate can be trusted only if the dots cluster tightly."
	}
	return f
}

func (s *Summary) finalEnvelope(last singlestep.Stage) figure.Figure {
	f := figure.Figure{Title: "The envelope after " + demonstrations(s.Demos), Charts: []*figure.Chart{s.envelopeBars("By outcome", last, s.Paper)},
		HowToRead: "The product polytope's probabilities are the paper's estimate, and contain the true envelope whatever the weights. " +
			"The inferred envelope is tighter, and right if the fitted weights are."}
	if s.Outcomes == 3 {
		f.Charts = append(f.Charts, s.envelopeTriangle("On the simplex", last, s.Paper))
	}
	return f
}
