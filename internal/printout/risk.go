package printout

import (
	"fmt"
	"io"
	"slices"

	"tailgate/experiment/analysis"
	"tailgate/internal/cues"
	"tailgate/internal/words"
	"tailgate/irl"
)

// Risk prints each verdict, then the study's, then how to read them. A study has two pools when only some were cued.
// notFollowing names those whose train phase has that flag.
func Risk(w io.Writer, assessed []analysis.Assessed, pools []irl.PooledRisk, notFollowing []string) error {
	anyCued, anyUncued, anyReal, leftOut := false, false, false, 0
	for _, one := range assessed {
		anyCued, anyUncued = anyCued || one.Cues != nil, anyUncued || one.Cues == nil
		anyReal = anyReal || !one.Subject.Simulated && !one.Subject.Excluded
		if err := assessment(w, analysis.Marked(one.Subject), one.RiskAssessment); err != nil {
			return err
		}
	}
	for _, one := range assessed {
		if one.Subject.Excluded || anyReal && one.Subject.Simulated {
			leftOut++
		}
	}
	who := "simulated participant"
	if anyReal {
		who = "participant"
	}
	for _, pool := range slices.DeleteFunc(slices.Clone(pools), func(p irl.PooledRisk) bool { return p.Participants < 2 }) {
		if err := pooled(w, "Pooled over "+words.Count(pool.Participants, who), pool); err != nil {
			return err
		}
		if leftOut > 0 {
			fmt.Fprintf(w, "  Left out as simulated or excluded: %d\n", leftOut)
		}
		fmt.Fprintln(w)
	}
	if len(notFollowing) > 0 {
		fmt.Fprintf(w, "These tests include driving that was not car following, by %s. 'tailgate exclude' leaves someone out.\n", words.List(notFollowing))
	}
	if len(assessed) > 0 {
		fmt.Fprintf(w, "Brackets hold 90 %% intervals. A test rejects at p ≤ %g; one that does not is no evidence of neutrality.\n", irl.TestLevel)
	}
	if anyCued {
		fmt.Fprintln(w, cues.HowToRead)
	}
	if anyUncued {
		fmt.Fprintln(w, cues.WithoutCues)
	}
	return nil
}

func assessment(w io.Writer, who string, a irl.RiskAssessment) error {
	defer fmt.Fprintln(w)
	if a.Cues != nil {
		return cueTests(w, who, *a.Cues)
	}
	fmt.Fprintf(w, "%s: %s\n  %s, from %s\n", who, a.Verdict.Plain(), modelTests(a.RiskTests), words.Count(a.Segments, "segment"))
	rows := [][]string{{"  maneuver", "worst-case probability", "nominal", "realised"}}
	for _, m := range a.Maneuvers {
		rows = append(rows, []string{"  " + m.Name, cues.Interval(m.WorstCase).String(), fmt.Sprintf("%.2f", m.Nominal), fmt.Sprintf("%.2f", m.Realised)})
	}
	rows = append(rows, []string{"  cost", "β × weight"})
	for _, weight := range a.Weights {
		rows = append(rows, []string{"  " + weight.Name, cues.Interval(weight.Estimate).String()})
	}
	return Table(w, rows)
}

func pooled(w io.Writer, who string, pool irl.PooledRisk) error {
	if pool.Cues != nil {
		return cueTests(w, who, *pool.Cues)
	}
	fmt.Fprintf(w, "%s, without cues: %s\n  %s\n", who, pool.Verdict.Plain(), modelTests(pool.RiskTests))
	fmt.Fprintf(w, "  p_neutral rejected for %d and p_belief for %d; the model's own noise would bring %.2g of each.\n  %s\n",
		pool.NeutralRejections, pool.BeliefRejections, pool.ExpectedByChance, cues.PooledWithoutCues)
	return nil
}

func modelTests(t irl.RiskTests) string {
	return fmt.Sprintf("p_neutral %.3g (%d draws), p_belief %.3g (%d draws)", t.PNeutral, len(t.Neutral.Drawn), t.PBelief, len(t.Belief.Drawn))
}

func cueTests(w io.Writer, who string, r cues.Result) error {
	fmt.Fprintf(w, "%s: %s\n", who, r.Finding())
	pCaution := "it takes four different chances to test"
	if r.PCaution != nil {
		pCaution = "p_caution " + words.PValue(*r.PCaution)
	}
	rows := [][]string{
		{fmt.Sprintf("  effect of %s (m/s²)", words.Count(r.Person.Cues, "cue")), r.Effect.String(), "p_used " + words.PValue(r.PUsed)},
		{"  caution", r.Caution.String(), pCaution},
	}
	// The outer two cues get their own chances by definition.
	for _, weight := range r.Weights[min(1, len(r.Weights)):max(1, len(r.Weights)-1)] {
		rows = append(rows, []string{fmt.Sprintf("  weight given to %g", weight.Chance), weight.Weight.String()})
	}
	return Table(w, rows)
}
