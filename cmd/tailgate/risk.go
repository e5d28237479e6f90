package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/irl"
)

func init() { commands = append(commands, newRiskCommand) }

func newRiskCommand(a *app) *cobra.Command {
	var request analysis.RiskRequest
	var seed uint64
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "risk [ID...]",
		GroupID: groupAnalysis,
		Short:   "Test whether the data show risk sensitivity",
		Long: `Compare three accounts of each train phase: the maneuvers' nominal probabilities, one freely
fitted set of probabilities (a belief), and a risk envelope. p_neutral tests the first against the
envelope and p_belief the second, each by a seeded parametric bootstrap.

Only when both reject is a participant called risk-sensitive. A test that does not reject is no
evidence of neutrality: 'tailgate power' says how much driving it takes to tell.
Results are stored, and used again unless --force, or another --seed or --draws, is given.`,
		Example: `  tailgate risk
  tailgate risk p01 --draws 999`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			if cmd.Flags().Changed("seed") {
				request.Seed = &seed
			}
			if cmd.Flags().Changed("draws") && (request.Draws < irl.MinRiskDraws || request.Draws > irl.MaxRiskDraws) {
				return usageError{fmt.Errorf("--draws: give %d to %d; fewer could hardly reject", irl.MinRiskDraws, irl.MaxRiskDraws)}
			}
			return a.withSubjects(cmd.Context(), ids, func(study analysis.Study, subjects []data.Subject) error {
				return a.risk(cmd.Context(), study, subjects, request, asJSON)
			})
		},
	}
	cmd.Flags().IntVar(&request.Draws, "draws", 0, "make `N` bootstrap draws for each test (default up to 199, fewer when the answer is plain)")
	cmd.Flags().Uint64Var(&seed, "seed", analysis.DefaultRiskSeed, "seed the bootstrap with `N`")
	cmd.Flags().BoolVar(&request.Force, "force", false, "compute again what is stored")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

type riskJSON struct {
	Participants []assessedJSON  `json:"participants"`
	Pooled       *irl.PooledRisk `json:"pooled,omitempty"`
	Failed       []failureJSON   `json:"failed,omitempty"`
}

type assessedJSON struct {
	subjectJSON
	irl.RiskAssessment
}

func (a *app) risk(ctx context.Context, study analysis.Study, subjects []data.Subject, request analysis.RiskRequest, asJSON bool) error {
	var assessed []analysis.Assessed
	failures := make([]error, len(subjects))
	for i, subject := range subjects {
		// A test may stop early, so there is no total to count toward.
		refits := a.newProgress(fmt.Sprintf("testing %s (%d of %d), refits", subject.Label(), i+1, len(subjects)), unknownTotal)
		request.Progress = refits.advance
		assessment, err := study.Risk(ctx, subject, request)
		refits.finish()
		if failures[i] = err; err == nil {
			assessed = append(assessed, analysis.Assessed{Subject: subject, RiskAssessment: assessment})
		}
		if ctx.Err() != nil {
			return errInterrupted
		}
	}
	failed := a.reportFailures(subjects, failures)
	result := riskJSON{Participants: []assessedJSON{}, Failed: newFailuresJSON(subjects, failures)}
	for _, one := range assessed {
		result.Participants = append(result.Participants, assessedJSON{newSubjectJSON(one.Subject), one.RiskAssessment})
	}
	if pooled, ok := analysis.PoolRisk(assessed); ok {
		result.Pooled = &pooled
	}
	if asJSON {
		return cmp.Or(printJSON(a.stdout, result), failed)
	}
	return cmp.Or(printRisk(a.stdout, assessed, result.Pooled), failed)
}

func printRisk(w io.Writer, assessed []analysis.Assessed, pooled *irl.PooledRisk) error {
	for _, one := range assessed {
		fmt.Fprintf(w, "%s: %s\n  %s, from %s\n", analysis.Marked(one.Subject), one.Verdict, formatTests(one.RiskTests), counted(one.Segments, "segment"))
		rows := [][]string{{"  maneuver", "worst-case probability", "nominal", "realised"}}
		for _, m := range one.Maneuvers {
			rows = append(rows, []string{"  " + m.Name, formatEstimate(m.WorstCase), fmt.Sprintf("%.2f", m.Nominal), fmt.Sprintf("%.2f", m.Realised)})
		}
		rows = append(rows, []string{"  cost", "β × weight"})
		for _, weight := range one.Weights {
			rows = append(rows, []string{"  " + weight.Name, formatEstimate(weight.Estimate)})
		}
		if err := printTable(w, rows); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	if pooled != nil && pooled.Participants > 1 {
		who := "participants"
		if allSimulated(assessed) {
			who = "simulated participants"
		}
		fmt.Fprintf(w, "Pooled over %d %s: %s\n  %s\n", pooled.Participants, who, pooled.Verdict, formatTests(pooled.RiskTests))
		fmt.Fprintf(w, "  p_neutral rejected for %d and p_belief for %d; chance alone would bring %.2g of each.\n",
			pooled.NeutralRejections, pooled.BeliefRejections, pooled.ExpectedByChance)
		if left := len(assessed) - pooled.Participants; left > 0 {
			fmt.Fprintf(w, "  Left out as simulated or excluded: %d\n", left)
		}
		fmt.Fprintln(w)
	}
	if len(assessed) > 0 {
		fmt.Fprintf(w, "Brackets hold 90 %% intervals. A test rejects at p ≤ %g; one that does not is no evidence of neutrality.\n", irl.TestLevel)
		fmt.Fprintln(w, irl.RiskCaveat)
	}
	return nil
}

func allSimulated(assessed []analysis.Assessed) bool {
	for _, one := range assessed {
		if !one.Subject.Simulated && !one.Subject.Excluded {
			return false
		}
	}
	return true
}

func formatTests(t irl.RiskTests) string {
	return fmt.Sprintf("p_neutral %.3g (%d draws), p_belief %.3g (%d draws)", t.PNeutral, len(t.Neutral.Drawn), t.PBelief, len(t.Belief.Drawn))
}

func formatEstimate(e irl.Estimate) string {
	if !e.Determined {
		return "undetermined"
	}
	return fmt.Sprintf("%.2f [%.2f, %.2f]", *e.Value, *e.Low, *e.High)
}
