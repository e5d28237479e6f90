package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/plotter"

	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/irl"
)

// score is an error in metres, NaN where it does not apply.
type score struct {
	name string
	of   func(irl.Scores) float64
	// ofSegments marks an error that depends on the length of a segment.
	ofSegments bool
}

func (p errorPart) in(e *irl.PathError) float64 {
	if e == nil {
		return math.NaN()
	}
	return p.of(*e)
}

var (
	expectedX  = score{"Expected error in x", func(s irl.Scores) float64 { return xError.in(s.ExpectedError) }, true}
	forecastX  = score{"Forecast error in x", func(s irl.Scores) float64 { return xError.in(s.ForecastError) }, true}
	forecastY  = score{"Forecast error in y", func(s irl.Scores) float64 { return yError.in(s.ForecastError) }, true}
	closedLoop = score{"Closed-loop RMSE", func(s irl.Scores) float64 {
		if s.ClosedLoop == nil {
			return math.NaN()
		}
		return s.ClosedLoop.XRelRMSEM
	}, false}
	allScores = []score{forecastX, forecastY, closedLoop, expectedX}
	// sharedScores are those that a baseline has too.
	sharedScores = allScores[:3]
)

// alike keeps the subjects over whom a score can be averaged.
func (s sample) alike(sc score) sample {
	if !sc.ofSegments {
		return s
	}
	var lengths []int
	for _, e := range s.scored() {
		lengths = append(lengths, e.segmentSteps)
	}
	usual := analysis.UsualSegmentSteps(lengths)
	return s.where(func(e *entry) bool { return e.segmentSteps == usual })
}

func (s sample) scored() sample {
	return s.counted().where(func(e *entry) bool { return e.scores != nil })
}

func (s sample) mean(sc score, name string) estimate {
	return s.alike(sc).estimate(func(e *entry) float64 { return sc.of(e.scores[name]) })
}

// difference is paired: each participant's model less their own baseline.
func (s sample) difference(sc score, model, baseline string) estimate {
	return s.alike(sc).estimate(func(e *entry) float64 { return sc.of(e.scores[model]) - sc.of(e.scores[baseline]) })
}

// having keeps the models or baselines for which the study has a score.
func (s sample) having(sc score, names ...[]string) []string {
	return slices.DeleteFunc(slices.Concat(names...), func(name string) bool { return !s.mean(sc, name).known() })
}

func (s sample) bestBaseline(sc score) (best string, found bool) {
	for _, name := range s.having(sc, irl.BaselineNames()) {
		if !found || s.mean(sc, name).mean < s.mean(sc, best).mean {
			best, found = name, true
		}
	}
	return best, found
}

func (s sample) comparisonBlocks() []figure.Block {
	if len(s.having(closedLoop, irl.ModelNames())) == 0 {
		return []figure.Block{figure.Paragraph("No participant who counts toward the study has both a fit and a test phase, so there is nothing to compare.")}
	}
	return slices.Concat([]figure.Block{
		figure.Paragraph("Each model is fitted to a participant's train phase and scored on their test phase. " +
			"rs is risk-sensitive and rn is its risk-neutral twin; paper-rs and paper-rn are the same pair as first published. " +
			"The baselines are coast (no input), hold (keep the last acceleration), linear and nonlinear (ridge regressions) and idm (the Intelligent Driver Model)."),
		figure.Paragraph(s.standing()),
	}, s.untouchedBlocks(), []figure.Block{s.scoresFigure(), s.differencesFigure(), s.scoresTable(), s.differencesTable()}, s.rankBlocks())
}

// standing says in words how rs fares against the best baseline, and claims a difference only where the interval shows one.
func (s sample) standing() string {
	const leastShownM = 0.005 // less than this is printed as 0.00
	var sentences []string
	for _, sc := range sharedScores {
		best, _ := s.bestBaseline(sc)
		d := s.difference(sc, irl.RS, best)
		finding := "cannot be told from"
		switch {
		case math.IsNaN(d.low):
			continue
		case max(-d.low, d.high) < leastShownM:
			finding = "is level with"
		case d.high < 0:
			finding = "does better than"
		case d.low > 0:
			finding = "does worse than"
		}
		sentences = append(sentences, fmt.Sprintf("On %s, %s %s %s (%s m, 95 %% interval %s to %s).",
			strings.ToLower(sc.name[:1])+sc.name[1:], irl.RS, finding, best, signed(2)(d.mean), signed(2)(d.low), signed(2)(d.high)))
	}
	if len(sentences) == 0 {
		return "One participant gives no interval, so nothing can be said here of which model is better in general."
	}
	return strings.Join(sentences, " ")
}

// forest draws a row for each name: a tick for each participant, and the mean with its interval.
func forest(title, axis string, names []string, of func(name string) estimate) *figure.Chart {
	c := figure.NewChart(title, axis, "")
	for i, name := range names {
		e, row := of(name), float64(i)
		var ticks []figure.Stroke
		for _, v := range e.values {
			ticks = append(ticks, figure.Stroke{From: plotter.XY{X: v, Y: row + 0.14}, To: plotter.XY{X: v, Y: row + 0.38}})
		}
		style, kind := figure.Series(0), "model"
		if slices.Contains(irl.BaselineNames(), name) {
			style, kind = figure.Series(1), "baseline"
		}
		c.Strokes("", style.Weighted(0.8).Faded(0.6), ticks...)
		c.Strokes("", style.Weighted(2), figure.Stroke{From: plotter.XY{X: e.low, Y: row}, To: plotter.XY{X: e.high, Y: row}})
		c.Points(kind, style, plotter.XYs{{X: e.mean, Y: row}})
	}
	c.Key("one participant", figure.TickKey{})
	c.Rows(names...)
	figure.Loosen(&c.Plot.X)
	return c
}

func (s sample) scoresFigure() figure.Figure {
	f := figure.Figure{Title: "Every model and baseline", HowToRead: "Further left is better. Each mark is the mean over participants, " +
		"its line the 95 % confidence interval (Student's t), and each small tick one participant. Forecast error is that of the mean prediction over a segment, " +
		"along (x) or across (y) the road. Closed-loop RMSE is the error in x_rel when the model drives the whole test phase by itself. " +
		"Expected error weights each action's error by its probability."}
	for _, sc := range allScores {
		if names := s.having(sc, irl.ModelNames(), irl.BaselineNames()); len(names) > 0 {
			c := forest(sc.name, "error (m)", names, func(name string) estimate { return s.mean(sc, name) })
			c.Plot.X.Min = min(c.Plot.X.Min, 0)
			f.Charts = append(f.Charts, c)
		}
	}
	for pair := range slices.Chunk(f.Charts, 2) {
		pair[len(pair)-1].Height = pair[0].Height
	}
	return f
}

func (s sample) differencesFigure() figure.Figure {
	f := figure.Figure{Title: "Against the best baseline", HowToRead: "Each participant's model is set against their own baseline, the one with the lowest mean in this study. " +
		"Left of the dotted line the model wins. An interval that crosses the line leaves the matter open."}
	for _, sc := range []score{forecastX, closedLoop} {
		best, _ := s.bestBaseline(sc)
		if names := s.having(sc, irl.ModelNames()); len(names) > 0 {
			c := forest(sc.name, "model less "+best+" (m)", names, func(name string) estimate { return s.difference(sc, name, best) })
			c.Upright("equal to "+best, 0)
			f.Charts = append(f.Charts, c)
		}
	}
	return f
}

func (s sample) scoresTable() figure.Table {
	t := figure.Table{Caption: "Mean scores", Header: []string{"Model", "n"}, TextColumns: 1,
		HowToRead: "Lower is better. The small figures are " + intervalMethod + ". A dash marks a score that does not apply, " +
			"or needs data that were not recorded. Errors are averaged only over fits with the study's usual segment length. " + accelSpreadHelp}
	for _, sc := range allScores {
		t.Header = append(t.Header, withUnit(sc.name, "m"))
	}
	t.Header = append(t.Header, accelSpreadHeader)
	for _, name := range slices.Concat(irl.ModelNames(), irl.BaselineNames()) {
		n := s.counted().where(func(e *entry) bool { _, scored := e.scores[name]; return scored }).people()
		if n == 0 {
			continue
		}
		row := []string{name, strconv.Itoa(n)}
		for _, sc := range allScores {
			mean := s.mean(sc, name)
			row = append(row, mean.cell(decimals(2))+fewer(mean, n))
		}
		spread := s.estimate(func(e *entry) float64 { return accelSpread(e.scores[name], e.human) })
		t.Rows = append(t.Rows, append(row, spread.cell(decimals(2))))
	}
	return t
}

// fewer is a line for a cell whose estimate rests on fewer participants than the rest of its table.
func fewer(e estimate, than int) string {
	if n := len(e.values); n > 0 && n < than {
		return fmt.Sprintf("\nn = %d", n)
	}
	return ""
}

func (s sample) differencesTable() figure.Table {
	models := s.having(closedLoop, irl.ModelNames())
	t := figure.Table{Caption: "Every model against every baseline", Header: append([]string{"Baseline"}, models...), TextColumns: 1,
		HowToRead: "Each cell is the mean of the paired differences, model less baseline, so a negative one favours the model. " +
			"The intervals are not corrected for the number of comparisons."}
	for _, sc := range sharedScores {
		for _, baseline := range s.having(sc, irl.BaselineNames()) {
			row := []string{baseline + "\n" + withUnit(sc.name, "m")}
			for _, model := range models {
				d := s.difference(sc, model, baseline)
				row = append(row, d.cell(signed(2))+fewer(d, len(s.mean(sc, baseline).values)))
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

func (s sample) improvementBlocks() []figure.Block {
	var blocks []figure.Block
	for _, pair := range twins {
		scored := s.where(func(e *entry) bool { return e.scores != nil })
		if len(scored) == 0 {
			break
		}
		value := func(e *entry, column int) float64 {
			if g, alike := e.gains[pair.sensitive]; alike {
				return append(slices.Clip(g.percent), g.logLikelihood)[column]
			}
			return math.NaN()
		}
		t := figure.Table{Caption: fmt.Sprintf("Improvement of %s over %s", pair.sensitive, pair.neutral), Footer: []string{"Mean"},
			HowToRead: fmt.Sprintf("Positive favours %[1]s. Each percentage is the mean over test segments of 1 − %[1]s/%[2]s in expected error, "+
				"with both models scored by one rule, probabilities in proportion to exp(−β cost). The last column is the gain in log-likelihood a segment. "+
				"A dash means that the two fits differ in their segments or libraries. The small figures are %[3]s.", pair.sensitive, pair.neutral, intervalMethod)}
		var formats []func(float64) string
		for _, part := range errorParts {
			t.Header, formats = append(t.Header, withUnit(part.name, "%")), append(formats, signed(1))
		}
		t.Header, formats = append(t.Header, "Log-likelihood (nats)"), append(formats, signed(3))
		for column, format := range formats {
			t.Footer = append(t.Footer, s.estimate(func(e *entry) float64 { return value(e, column) }).cell(format))
		}
		blocks = append(blocks, scored.table(t, func(e *entry) (cells []string) {
			for column, format := range formats {
				cells = append(cells, format(value(e, column)))
			}
			return cells
		}))
	}
	return blocks
}
