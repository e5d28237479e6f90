package export

import (
	"slices"
	"strings"

	"tailgate/data/tidy"
	"tailgate/internal/compare"
)

type comparisonRow struct {
	compare.Comparison
	of *compare.Result
}

func comparisonRows(result compare.Result, add func(comparisonRow)) {
	for _, c := range result.Comparisons {
		add(comparisonRow{c, &result})
	}
}

func statistic(name, description string, value func(comparisonRow) compare.Number) tidy.Column[comparisonRow] {
	return tidy.Number(name, "", description, func(r comparisonRow) float64 { return float64(value(r)) })
}

var comparisonsTable = tidy.Table[comparisonRow]{File: "comparisons.csv", Columns: []tidy.Column[comparisonRow]{
	tidy.Text("by", "What the study is split by: condition, an attribute, or both", func(r comparisonRow) string { return r.of.Title() }),
	tidy.Text("measure", "A column of measures.csv, rating_QUESTION_PHASE, cue_effect, caution or weight_FEATURE", func(r comparisonRow) string { return r.Key }),
	tidy.Text("kind", "driving, rating, cue or weight", func(r comparisonRow) string { return string(r.Kind) }),
	tidy.Text("unit", "The unit of the means and the difference", func(r comparisonRow) string { return r.Unit }),
	tidy.Text("phase", "The phase that was measured, or that the rating followed", func(r comparisonRow) string { return r.Phase }),
	tidy.Text("a", "The first condition or group; in a plain correlation, the attribute", func(r comparisonRow) string { return r.A }),
	tidy.Text("b", "The second condition or group", func(r comparisonRow) string { return r.B }),
	tidy.Text("condition_a", "If given, the groups are compared in this condition less condition_b", func(r comparisonRow) string { return r.ConditionA }),
	tidy.Text("condition_b", "See condition_a", func(r comparisonRow) string { return r.ConditionB }),
	tidy.Text("per", "A numeric attribute; if given, difference is a slope for each unit of it", func(r comparisonRow) string { return r.Per }),
	tidy.Text("test", "paired t, Welch's t or correlation", func(r comparisonRow) string { return string(r.Test) }),
	tidy.Integer("n", "The participants compared", func(r comparisonRow) int { return r.N }),
	tidy.Integer("n_a", "Those in a", func(r comparisonRow) int { return r.NA }),
	tidy.Integer("n_b", "Those in b", func(r comparisonRow) int { return r.NB }),
	statistic("mean_a", "The mean in a", func(r comparisonRow) compare.Number { return r.MeanA }),
	statistic("mean_b", "The mean in b", func(r comparisonRow) compare.Number { return r.MeanB }),
	statistic("sd_a", "The standard deviation between participants in a", func(r comparisonRow) compare.Number { return r.SDA }),
	statistic("sd_b", "The same in b", func(r comparisonRow) compare.Number { return r.SDB }),
	statistic("difference", "a less b, or the slope", func(r comparisonRow) compare.Number { return r.Difference }),
	statistic("low", "The lower end of its 95 % interval", func(r comparisonRow) compare.Number { return r.Low }),
	statistic("high", "The upper end", func(r comparisonRow) compare.Number { return r.High }),
	statistic("effect_size", "The standardised effect", func(r comparisonRow) compare.Number { return r.EffectSize }),
	tidy.Text("effect_size_name", "Cohen's d, dz or q, or Pearson's r", func(r comparisonRow) string { return r.EffectSizeName }),
	statistic("effect_size_low", "The lower end of the 95 % interval of r", func(r comparisonRow) compare.Number { return r.EffectSizeLow }),
	statistic("effect_size_high", "The upper end", func(r comparisonRow) compare.Number { return r.EffectSizeHigh }),
	statistic("t", "The test statistic", func(r comparisonRow) compare.Number { return r.T }),
	statistic("df", "Its degrees of freedom", func(r comparisonRow) compare.Number { return r.DegreesOfFreedom }),
	statistic("p", "The two-sided p value", func(r comparisonRow) compare.Number { return r.P }),
	statistic("p_adjusted", "The same after Holm's correction over this table's rows", func(r comparisonRow) compare.Number { return r.PAdjusted }),
	tidy.Text("untested", "Why there is no p value", func(r comparisonRow) string { return r.Untested }),
	tidy.Bool("simulated", "Whether the participants are simulated drivers", func(r comparisonRow) bool { return r.of.Simulated }),
	tidy.Text("not_following", "Who counts although their driving has that flag", func(r comparisonRow) string { return strings.Join(r.NotFollowing, "; ") }),
	tidy.Text("left_out", "Who does not count, and why", func(r comparisonRow) string {
		var reasons []string
		for _, left := range slices.Concat(r.of.LeftOut, r.LeftOut) {
			reasons = append(reasons, left.Participant+": "+left.Reason)
		}
		return strings.Join(reasons, "; ")
	}),
	tidy.Text("sentence", "The comparison in words", func(r comparisonRow) string { return r.Sentence }),
}}
