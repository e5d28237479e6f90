package envelopeview

import (
	"strings"
	"testing"

	"tailgate/irl/singlestep"
)

func must[Value any](value Value, err error) Value {
	if err != nil {
		panic(err)
	}
	return value
}

func TestPageHasTheFiguresThatApply(t *testing.T) {
	for _, c := range []struct {
		outcomes, features, demos int
		own                       bool
		want, absent              string
	}{
		{3, 1, 20, false, "After 5 ;After 10 ;After 15 ;After 20 ;>Action error<;true envelope", "Recovered weights"},
		{3, 3, 12, false, "After 12 ;Recovered weights;Vertex by vertex;true weights;On the simplex", "After 15 "},
		{5, 1, 25, true, "outcomes 3 to 5 together;After 25 ;Size of the envelope", ">Action error<"},
		{2, 2, 1, true, "After 1 demonstration<;By feature", "true weights"},
		{1, 2, 3, true, "1 outcome,;By feature", "Vertex by vertex"},
	} {
		lq := must(singlestep.NewLinearQuadratic(t.Context(), c.outcomes, c.features, c.demos, 1))
		summary := must(Analyse(t.Context(), "<b>.json", lq.Problem, singlestep.Tolerances{}))
		if !c.own {
			summary = must(AnalyseExample(t.Context(), "<b>.json", lq, 1, singlestep.Tolerances{}))
		}
		var page strings.Builder
		if err := must(summary.Page(t.Context())).Write(&page); err != nil {
			t.Fatal(err)
		}
		for want := range strings.SplitSeq(c.want, ";") {
			if !strings.Contains(page.String(), want) {
				t.Errorf("%+v lacks %q", c, want)
			}
		}
		for _, absent := range []string{c.absent, "<b>", "NaN"} {
			if strings.Contains(page.String(), absent) {
				t.Errorf("%+v has %q", c, absent)
			}
		}
	}
}

func TestTextPrintsBothEstimatesOfTheWeights(t *testing.T) {
	lq := must(singlestep.NewLinearQuadratic(t.Context(), 3, 2, 10, 1))
	summary := must(Analyse(t.Context(), "demos.json", lq.Problem, singlestep.Tolerances{}))
	var text strings.Builder
	if err := summary.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	words := strings.Join(strings.Fields(text.String()), " ")
	for _, want := range []string{"feature 1 " + decimal(lq.Weights[0]) + " " + decimal(summary.Paper.Weights[0]), "residual", "distance from rank one"} {
		if !strings.Contains(words, want) {
			t.Errorf("%q is not in %s", want, text.String())
		}
	}
}
