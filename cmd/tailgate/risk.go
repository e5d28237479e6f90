package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/progress"
	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/printout"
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
		Short:   "Test how people weigh risk",
		Long: `Test each train phase, and the study as a whole.

Where the odds were announced, as in the protocol cued, the test rests on their random draw. It says
that a participant did not use the cues, shows no evidence of caution, or is cautious and by how much.

Without cues it can only say whether an envelope fits better than the true probabilities (p_neutral)
and than any one set of probabilities (p_belief), each by a seeded bootstrap. Drivers who only react
can get that result too.

A test that does not reject is no evidence of neutrality: 'tailgate power' says how much driving it
takes to tell. Results are stored, and used again unless --force, or another --seed or --draws, is given.`,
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
	cmd.Flags().IntVar(&request.Draws, "draws", 0, "without cues, make `N` bootstrap draws for each test (default up to 199, fewer when the answer is plain)")
	cmd.Flags().Uint64Var(&seed, "seed", analysis.DefaultRiskSeed, "seed the bootstrap with `N`")
	cmd.Flags().BoolVar(&request.Force, "force", false, "compute again what is stored")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

type riskJSON struct {
	Participants []assessedJSON  `json:"participants"`
	Pooled       *irl.PooledRisk `json:"pooled,omitempty"`
	// Uncued pools those who had no cues, in a study where others had.
	Uncued *irl.PooledRisk `json:"pooled_without_cues,omitempty"`
	// NotFollowing names those whose train phase was not car following.
	NotFollowing []string      `json:"not_following,omitempty"`
	Failed       []failureJSON `json:"failed,omitempty"`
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
		refits := progress.New(a.stderr, fmt.Sprintf("testing %s (%d of %d), refits", subject.Label(), i+1, len(subjects)), progress.UnknownTotal)
		request.Progress = refits.Advance
		assessment, err := study.Risk(ctx, subject, request)
		refits.Finish()
		if failures[i] = err; err == nil {
			assessed = append(assessed, analysis.Assessed{Subject: subject, RiskAssessment: assessment})
		}
		if ctx.Err() != nil {
			return errInterrupted
		}
	}
	failed := a.reportFailures(subjects, failures)
	result := riskJSON{Participants: []assessedJSON{}, Failed: newFailuresJSON(subjects, failures)}
	var subjectsAssessed []data.Subject
	for _, one := range assessed {
		result.Participants = append(result.Participants, assessedJSON{newSubjectJSON(one.Subject), one.RiskAssessment})
		subjectsAssessed = append(subjectsAssessed, one.Subject)
		session, err := study.Store.Session(ctx, one.Subject.Participant)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(session.Attempts, func(at data.Attempt) bool {
			return at.Used && at.Role == data.RoleTrain && at.Condition == one.Subject.Condition && at.NotFollowing()
		}) {
			result.NotFollowing = append(result.NotFollowing, one.Subject.Label())
		}
	}
	var pools []irl.PooledRisk
	if pooled, ok := analysis.PoolRisk(assessed); ok {
		result.Pooled, pools = &pooled, append(pools, pooled)
		counted := analysis.Counted(subjectsAssessed)
		uncued := slices.DeleteFunc(slices.Clone(assessed), func(one analysis.Assessed) bool { return one.Cues != nil || !slices.Contains(counted, one.Subject) })
		if rest, ok := analysis.PoolRisk(uncued); ok && pooled.Cues != nil {
			result.Uncued, pools = &rest, append(pools, rest)
		}
	}
	if asJSON {
		return cmp.Or(printJSON(a.stdout, result), failed)
	}
	return cmp.Or(printout.Risk(a.stdout, assessed, pools, result.NotFollowing), failed)
}
