package printout

import (
	"fmt"
	"io"
	"slices"

	"tailgate/internal/compare"
	"tailgate/internal/words"
)

// Comparisons writes a table for each pair of levels, who was left out, and the findings as sentences.
func Comparisons(w io.Writer, r compare.Result) error {
	var labels []string
	for _, c := range r.Comparisons {
		if !slices.Contains(labels, c.Label()) {
			labels = append(labels, c.Label())
		}
	}
	if r.Simulated {
		fmt.Fprint(w, "Every participant here is simulated.\n\n")
	}
	for _, label := range labels {
		rows := slices.DeleteFunc(slices.Clone(r.Comparisons), func(c compare.Comparison) bool { return c.Label() != label })
		fmt.Fprintf(w, "By %s: %s (%s)\n", OneLine(r.Title()), OneLine(label), rows[0].Test)
		if err := Table(w, comparisonRows(rows)); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	if omissions := r.Omissions(); len(omissions) > 0 {
		fmt.Fprintln(w, "Left out:")
		for _, line := range omissions {
			fmt.Fprintln(w, "  "+OneLine(line))
		}
		fmt.Fprintln(w)
	}
	for _, c := range r.Headlines() {
		fmt.Fprintln(w, OneLine(c.Sentence))
	}
	switch {
	case r.Tests() == 0:
		fmt.Fprintln(w, "Nothing could be tested.")
	case r.Planned:
	case len(r.Headlines()) == 0:
		fmt.Fprintf(w, "Nothing differs significantly after Holm's correction over %s. That does not show that there is no difference: see the intervals.\n",
			words.Count(r.Tests(), "test"))
		fallthrough
	default:
		fmt.Fprintln(w, "If you chose your measures before seeing the data, name them with --measure, and only those are corrected for.")
	}
	return nil
}

func comparisonRows(comparisons []compare.Comparison) [][]string {
	first := comparisons[0]
	header := []string{"measure", "n", OneLine(first.A), OneLine(first.B), "difference", "95 % interval", "effect size", "p", "p (Holm)", ""}
	if first.Per != "" {
		header[4] = "slope"
	}
	rows := [][]string{header}
	for _, c := range comparisons {
		name, remark := c.Key, c.Untested
		if c.Unit != "" {
			name += " (" + c.Unit + ")"
		}
		if len(c.NotFollowing) > 0 && remark != "" {
			remark += "; "
		}
		if len(c.NotFollowing) > 0 {
			remark += "includes " + words.List(c.NotFollowing) + ", flagged not_following"
		}
		rows = append(rows, []string{
			OneLine(name), c.Counts(), c.MeanA.Text(c.MeanPlaces()), c.MeanB.Text(c.MeanPlaces()), c.Difference.Text(c.Places()), c.Interval(), c.Effect(),
			words.PValue(float64(c.P)), words.PValue(float64(c.PAdjusted)), OneLine(remark),
		})
	}
	// A plain correlation has one mean.
	if first.B == "" {
		header[2] = "mean"
		for i, row := range rows {
			rows[i] = slices.Delete(row, 3, 4)
		}
	}
	return rows
}
