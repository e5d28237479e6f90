package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"tailgate/internal/words"
)

// Places is how many decimals show the difference: the measure's own, or more if its interval needs them for two digits.
func (c Comparison) Places() int {
	const mostPlaces = 6
	half := float64(c.High-c.Low) / 2
	if !(half > 0) {
		return c.Decimals
	}
	return min(mostPlaces, max(c.Decimals, 1-int(math.Floor(math.Log10(half)))))
}

// MeanPlaces is how many decimals show the means. They match the difference's, unless that is a slope.
func (c Comparison) MeanPlaces() int {
	if c.Per != "" {
		return c.Decimals
	}
	return c.Places()
}

// Text writes the number, or a dash.
func (n Number) Text(places int) string { return words.Decimal(float64(n), places) }

// Label says briefly what is set against what, as in "dark − lit".
func (c Comparison) Label() string {
	switch {
	case c.B == "":
		return "per unit of " + c.Per
	case c.Per != "":
		return fmt.Sprintf("%s − %s, per unit of %s", c.A, c.B, c.Per)
	case c.ConditionA != "":
		return fmt.Sprintf("%s − %s, in %s − %s", c.A, c.B, c.ConditionA, c.ConditionB)
	}
	return c.A + " − " + c.B
}

// Counts writes the numbers of people: one number, or one for each side if those are different people.
func (c Comparison) Counts() string {
	if c.NA == c.N && (c.Within || c.B == "") && c.ConditionA == "" {
		return fmt.Sprint(c.N)
	}
	return fmt.Sprintf("%d, %d", c.NA, c.NB)
}

// Interval writes the difference's 95 % interval.
func (c Comparison) Interval() string {
	if !c.Low.Known() {
		return words.Undefined
	}
	return c.Low.Text(c.Places()) + " to " + c.High.Text(c.Places())
}

// Effect writes the effect size with its name.
func (c Comparison) Effect() string {
	if !c.EffectSize.Known() {
		return words.Undefined
	}
	return c.EffectSizeName + " = " + c.EffectSize.Text(2)
}

func (c Comparison) quantity(n Number, places int) string {
	return strings.TrimSpace(n.Text(places) + " " + c.Unit)
}

// sentence reports a comparison as a paper would. It calls a difference one only after Holm's correction, and never claims that there is none.
func (r Result) sentence(c Comparison) string {
	subject := c.inWords()
	if c.ConditionA != "" || c.Per != "" && c.B != "" {
		conditions := c.Cells[0].Condition + " minus " + c.Cells[1].Condition
		subject = fmt.Sprintf("The difference between conditions (%s) in %s", conditions, lowerFirst(subject))
	}
	if r.Simulated {
		subject = "In simulated participants, " + lowerFirst(subject)
	}
	if c.Untested != "" {
		return fmt.Sprintf("%s was not tested (%s; n = %s): %s.", subject, c.Label(), c.Counts(), c.Untested)
	}
	var claim, estimate string
	if c.Per != "" {
		claim = c.choose("rose with", "fell with", "was not significantly related to") + " " + c.Per
		estimate = "slope " + c.quantity(c.Difference, c.Places()) + " per unit of " + c.Per
	} else {
		a, b := r.side(c, c.A, c.MeanA, c.SDA, c.NA), r.side(c, c.B, c.MeanB, c.SDB, c.NB)
		claim = fmt.Sprintf(c.choose("was higher in %s than in %s", "was lower in %s than in %s", "did not differ significantly between %s and %s"), a, b)
		estimate = "difference " + c.quantity(c.Difference, c.Places())
	}
	test := map[Test]string{Paired: "paired t", Welch: "Welch's t", Correlation: "t"}[c.Test]
	if c.Resampled() {
		test = "jackknife t"
	}
	parts := []string{
		estimate, "95 % CI " + c.Interval(),
		fmt.Sprintf("%s(%s) = %s", test, strings.TrimSuffix(c.DegreesOfFreedom.Text(1), ".0"), c.T.Text(2)), pClause("p", c.P),
	}
	if tests := r.Tests(); tests > 1 {
		parts = append(parts, pClause("Holm-adjusted p", c.PAdjusted)+" over "+words.Count(tests, "test"))
	}
	parts = append(parts, c.Effect())
	if c.Test != Welch || c.Per != "" {
		parts = append(parts, fmt.Sprintf("n = %d", c.N))
	}
	text := fmt.Sprintf("%s %s: %s.", subject, claim, strings.Join(parts, ", "))
	if len(c.NotFollowing) > 0 {
		text += fmt.Sprintf(" This includes driving that was not car following, by %s.", words.List(c.NotFollowing))
	}
	return text
}

func (c Comparison) choose(positive, negative, neither string) string {
	switch {
	case !c.Differs():
		return neither
	case c.Difference > 0:
		return positive
	}
	return negative
}

// side writes, for example, "the condition dark (M = 1.52 s, SD = 0.31)".
func (r Result) side(c Comparison, level string, mean, sd Number, n int) string {
	details := []string{"M = " + c.quantity(mean, c.Places())}
	if c.Resampled() {
		details[0] = mean.Text(c.Places())
	}
	if sd.Known() {
		details = append(details, "SD = "+sd.Text(c.Places()))
	}
	if c.Test == Welch {
		details = append(details, fmt.Sprintf("n = %d", n))
	}
	name := "the condition " + level
	if factor := r.By[len(r.By)-1]; strings.EqualFold(factor, "group") {
		name = "the group " + level
	} else if factor != Condition {
		name = fmt.Sprintf("those with %s “%s”", factor, level)
	}
	return fmt.Sprintf("%s (%s)", name, strings.Join(details, ", "))
}

func pClause(name string, p Number) string {
	if text := words.PValue(float64(p)); strings.HasPrefix(text, "<") {
		return name + " " + text
	}
	return name + " = " + words.PValue(float64(p))
}

// lowerFirst leaves an abbreviation such as "SD" as it is.
func lowerFirst(name string) string {
	if name[1:2] == strings.ToUpper(name[1:2]) {
		return name
	}
	return strings.ToLower(name[:1]) + name[1:]
}

// Headlines are the comparisons to put into words: all that were planned, or else those that differ.
func (r Result) Headlines() []Comparison {
	return slices.DeleteFunc(slices.Clone(r.Comparisons), func(c Comparison) bool { return !r.Planned && !c.Differs() })
}

// Omissions says who was left out and why, a line for each reason, with the measures concerned unless that is all of them.
func (r Result) Omissions() []string {
	var omissions []LeftOut
	var all []string
	keys := map[LeftOut][]string{}
	for _, c := range r.Comparisons {
		all = append(all, c.Key)
		for _, left := range c.LeftOut {
			if keys[left] == nil {
				omissions = append(omissions, left)
			}
			keys[left] = slices.Compact(append(keys[left], c.Key))
		}
	}
	all = slices.Compact(all)
	var reasons []string
	who := map[string][]string{}
	for _, left := range slices.Concat(r.LeftOut, omissions) {
		reason := left.Reason
		if concerned := keys[left]; len(concerned) > 0 && len(concerned) < len(all) {
			reason += " (only from " + strings.Join(concerned, ", ") + ")"
		}
		if who[reason] == nil {
			reasons = append(reasons, reason)
		}
		who[reason] = append(who[reason], left.Participant)
	}
	for i, reason := range reasons {
		reasons[i] = strings.Join(who[reason], ", ") + ": " + reason
	}
	return reasons
}

// Method says how comparisons were made, for a paper's methods. It is empty if none was tested.
func Method(results ...Result) string {
	var sentences, families []string
	say := func(applies bool, sentence string) {
		if applies && !slices.Contains(sentences, sentence) {
			sentences = append(sentences, sentence)
		}
	}
	for _, r := range results {
		for _, c := range r.Comparisons {
			if !c.P.Known() {
				continue
			}
			say(true, r.describeTest(c))
			say(r.averaged, "For that, a participant's conditions were averaged, so that each person counts once.")
			say(c.Kind == Weight, "Cost weights are those of the model rs, whose features are scaled to each person's own gaps and pedals.")
			say(c.Resampled(), "Caution is a ratio of means, so its standard error came from resampling participants by the jackknife.")
		}
		if r.Tests() > 1 {
			families = append(families, fmt.Sprintf("the %d tests by %s", r.Tests(), r.Title()))
		}
	}
	say(len(sentences) > 0, fmt.Sprintf("Tests were two-sided, at the %g %% level.", 100*Level))
	say(len(families) > 0, "Holm's method adjusted the p values, but not the intervals, over "+strings.Join(families, ", and separately over ")+".")
	return strings.Join(sentences, " ")
}

func (r Result) describeTest(c Comparison) string {
	switch {
	case c.Test == Paired:
		return "Conditions were compared within participants by paired t tests, with Cohen's dz as the effect size."
	case c.Test == Correlation && c.Within:
		return fmt.Sprintf("Each participant's difference between conditions was related to %s by Pearson's correlation and the least-squares slope.", c.Per)
	case c.Test == Correlation:
		return fmt.Sprintf("Measures were related to %s by Pearson's correlation and the least-squares slope.", c.Per)
	case c.Per != "":
		return fmt.Sprintf("The conditions' least-squares slopes on %s were compared with Welch's degrees of freedom, with Cohen's q as the effect size.", c.Per)
	case c.Within:
		return "Each participant's difference between conditions was compared between groups by Welch's t tests, with Cohen's d as the effect size."
	case c.ConditionA != "":
		return "The difference between conditions was compared between groups by a contrast of four means, with Welch's degrees of freedom and Cohen's d."
	}
	return fmt.Sprintf("Participants were compared by %s with Welch's t tests, with Cohen's d as the effect size.", r.Title())
}
