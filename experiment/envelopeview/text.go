package envelopeview

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"tailgate/experiment/figure"
	"tailgate/internal/words"
	"tailgate/irl/singlestep"
)

const (
	// listedRows is the longest list that a reader is shown in full. The JSON always has everything.
	listedRows = 30
	// detailedDemos is how many left-out demonstrations get a reason of their own.
	detailedDemos = 10
	lineWidth     = 100
)

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', 4, 64) }

func demonstrations(count int) string { return words.Count(count, "demonstration") }
func outcomeName(j int) string        { return fmt.Sprintf("outcome %d", j+1) }
func featureName(h int) string        { return fmt.Sprintf("feature %d", h+1) }

func names(count int, name func(int) string) []string {
	all := make([]string, count)
	for i := range all {
		all[i] = name(i)
	}
	return all
}

func (s *Summary) overview() string {
	cost, space := "known cost", "probabilities"
	if s.RankOne != nil {
		cost, space = fmt.Sprintf("unknown cost of %d features", len(s.Weights)), "products of probabilities and weights"
	}
	return fmt.Sprintf("%s: %s, %s, %s. The %d explained leave %s over the %s.", s.source, demonstrations(s.Demos),
		words.Count(s.Outcomes, "outcome"), cost, s.Demos-len(s.Unexplained), words.Count(len(s.Halfspaces), "halfspace"), space)
}

// Cautions lists what was left out and why, the tolerance that would help, and the result's warnings.
func (s *Summary) Cautions() []string {
	cautions := leftOut(s.Unexplained, "left out")
	cautions = append(cautions, leftOut(s.UnexplainedByWeights, "left out of the envelope under the fitted weights")...)
	if s.Suggestion != nil {
		cautions = append(cautions, fmt.Sprintf("many demonstrations are unexplained; if the data are rounded or noisy, --tolerance %g explains %d of the %d",
			s.Suggestion.Tolerance, s.Suggestion.Explained, s.Demos))
	}
	return append(cautions, s.Warnings...)
}

func leftOut(demos []singlestep.Unexplained, how string) []string {
	var lines, others []string
	for i, u := range demos {
		if i < detailedDemos {
			lines = append(lines, fmt.Sprintf("demonstration %d (counted from 0) is %s: %s", u.Index, how, u.Reason))
		} else {
			others = append(others, strconv.Itoa(u.Index))
		}
	}
	if len(others) > 0 {
		lines = append(lines, fmt.Sprintf("also %s: %s", how, strings.Join(others, ", ")))
	}
	return lines
}

func (s *Summary) trueRange(j int) singlestep.Range {
	probabilities := make([]float64, len(s.Example.Envelope))
	for i, point := range s.Example.Envelope {
		probabilities[i] = point[j]
	}
	return singlestep.Range{Low: floats.Min(probabilities), High: floats.Max(probabilities)}
}

func interval(r singlestep.Range) string { return decimal(r.Low) + " to " + decimal(r.High) }

func (s *Summary) rangeTable() figure.Table {
	t := figure.Table{Caption: "Range of each outcome's probability", Header: []string{"", "envelope"}, TextColumns: 1}
	if s.Paper != nil {
		t.Header = []string{"", "under the fitted weights", "product polytope (guaranteed)"}
	}
	if s.Example != nil {
		t.Header = append(t.Header, "true")
	}
	for j, r := range s.Ranges {
		row := []string{outcomeName(j), interval(r)}
		if s.Paper != nil {
			row = append(row, interval(s.Paper.ProbabilityRanges[j]))
		}
		if s.Example != nil {
			row = append(row, interval(s.trueRange(j)))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (s *Summary) vertexTable() figure.Table {
	t := figure.Table{Caption: fmt.Sprintf("Vertices: %d", len(s.Vertices)), Header: names(s.Outcomes, outcomeName)}
	for _, vertex := range s.Vertices {
		t.Rows = append(t.Rows, names(len(vertex), func(j int) string { return decimal(vertex[j]) }))
	}
	slices.SortFunc(t.Rows, slices.Compare)
	if t.Rows = slices.CompactFunc(t.Rows, slices.Equal); len(t.Rows) < len(s.Vertices) {
		t.Caption += fmt.Sprintf(", or %d at four decimals", len(t.Rows))
	}
	if len(t.Rows) > listedRows {
		t.Caption, t.Rows = fmt.Sprintf("%s; the first %d (--json gives all)", t.Caption, listedRows), t.Rows[:listedRows]
	}
	return t
}

func (s *Summary) weightTable() figure.Table {
	t := figure.Table{Caption: "Feature weights", Header: []string{"", "rank-one fit", "paper's estimate", "its spread", "guaranteed range"}, TextColumns: 1}
	if s.Example != nil {
		t.Header = append(t.Header, "true")
	}
	for h, weight := range s.Weights {
		row := []string{featureName(h), decimal(weight), decimal(s.Paper.Weights[h]), decimal(s.Paper.Spread[h]), interval(s.Paper.WeightRanges[h])}
		if s.Example != nil {
			row = append(row, decimal(s.Example.Weights[h]))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (s *Summary) weightChecks() string {
	vertices := fmt.Sprintf("the product polytope's %d vertices", s.Paper.Count)
	if s.Paper.Sampled {
		vertices = fmt.Sprintf("%d steps of a random walk over the product polytope's vertices", s.Paper.Count)
	}
	fit := fmt.Sprintf("The rank-one fit has a residual of %.2g", s.RankOne.Residual)
	if outliers := len(s.RankOne.Outliers); outliers > 0 {
		fit += fmt.Sprintf(" without %s that it could not fit", demonstrations(outliers))
	}
	if !s.RankOne.Determined {
		fit += ", but its weights are not determined by the data"
	}
	return fmt.Sprintf("%s. The paper's estimate is the mean over %s. Their distance from rank one is %.3f on average and %.3f at most; "+
		"trust that estimate only if this and its spread are near 0.", fit, vertices, s.Paper.RankOneDistance, s.Paper.MaxRankOneDistance)
}

func (s *Summary) actionTable() figure.Table {
	t := figure.Table{Caption: "Squared error of predicted actions, on fresh states", Header: []string{"demonstrations", "error", "of knowing nothing"}}
	shown := s.upToAll([]int{0, 5, 10, 15, 20})
	for _, e := range s.Example.ActionErrors {
		if !slices.Contains(shown, e.Demos) {
			continue
		}
		share := "-"
		if nothing := s.Example.ActionErrors[0].Error; nothing > 0 {
			share = fmt.Sprintf("%.3g %%", 100*e.Error/nothing)
		}
		t.Rows = append(t.Rows, []string{strconv.Itoa(e.Demos), fmt.Sprintf("%.2e", e.Error), share})
	}
	return t
}

// WriteText writes the summary for a terminal. It leaves out the [Summary.Cautions] but for the indices of unexplained demonstrations.
func (s *Summary) WriteText(w io.Writer) error {
	parts := []string{wrapped(s.overview())}
	if len(s.Unexplained) > 0 {
		indices := names(len(s.Unexplained), func(i int) string { return strconv.Itoa(s.Unexplained[i].Index) })
		parts = append(parts, wrapped("Unexplained and left out, counted from 0: "+strings.Join(indices, ", ")))
	}
	if s.RankOne != nil {
		parts = append(parts, aligned(s.weightTable()), wrapped(s.weightChecks()))
	}
	parts = append(parts, aligned(s.rangeTable()))
	if len(s.Vertices) > 0 {
		parts = append(parts, aligned(s.vertexTable()))
	}
	if s.Example != nil {
		parts = append(parts, aligned(s.actionTable()))
	}
	_, err := io.WriteString(w, strings.Join(append(parts, wrapped(s.Guarantee)), "\n"))
	return err
}

func aligned(t figure.Table) string {
	var out strings.Builder
	fmt.Fprintln(&out, t.Caption)
	columns := tabwriter.NewWriter(&out, 0, 0, 3, ' ', tabwriter.AlignRight)
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		fmt.Fprintln(columns, strings.Join(row, "\t")+"\t")
	}
	// A strings.Builder does not fail.
	_ = columns.Flush()
	return out.String()
}

func wrapped(text string) string {
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		if last := &lines[len(lines)-1]; *last == "" || len(*last)+len(word) < lineWidth {
			*last = strings.TrimPrefix(*last+" "+word, " ")
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}
