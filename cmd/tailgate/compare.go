package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/compare"
	"tailgate/internal/printout"
)

func init() { commands = append(commands, newCompareCommand) }

func newCompareCommand(a *app) *cobra.Command {
	var request compare.Request
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "compare [ID...]",
		GroupID: groupAnalysis,
		Short:   "Test whether a condition or an attribute made a difference",
		Long: `Compare conditions or groups in the driving measures, ratings, cost weights, and the cue effect and caution.

Conditions that each participant drove get a paired t test, groups get Welch's, and an attribute that is a
number gets a correlation. With more than two levels, every pair is compared. '--by condition --by group'
asks whether the difference between conditions differs between the groups.

Each difference is a minus b, with the levels in alphabetical order. Holm's correction runs over every row,
so name the measures that you planned. They are the columns of the export's measures.csv, rating_QUESTION,
cue_effect, caution and weight_FEATURE. Weights are those of rs, which is fitted first where it is missing.
They are relative to each person's own gaps and pedals, so close following shows in the gaps, not in a weight.`,
		Example: `  tailgate compare --by condition
  tailgate compare --by age --phase train
  tailgate compare --by condition --by group --measure mean_time_gap,rating_risk`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			return a.withStudy(cmd.Context(), func(store *data.Store) error {
				return a.analyse(store, func(study analysis.Study) error { return a.compare(cmd.Context(), study, ids, request, asJSON) })
			})
		},
	}
	addCompareFlags(cmd, &request)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func (a *app) compare(ctx context.Context, study analysis.Study, ids []string, request compare.Request, asJSON bool) error {
	subjects, err := study.Store.Subjects(ctx, ids...)
	if err != nil {
		return err
	}
	if len(analysis.Counted(subjects)) == 0 {
		return fmt.Errorf("%s has nobody to compare who is not excluded; see 'tailgate list'", a.dbPath)
	}
	observed, failed := a.observe(ctx, study, subjects, request)
	if observed == nil {
		return failed
	}
	result, err := observed.Compare()
	if err != nil {
		return err
	}
	if asJSON {
		return cmp.Or(printJSON(a.stdout, result), failed)
	}
	return cmp.Or(printout.Comparisons(a.stdout, result), failed)
}

func addCompareFlags(cmd *cobra.Command, request *compare.Request) {
	cmd.Flags().StringSliceVar(&request.By, "by", nil, "compare by condition, by an `ATTRIBUTE`, or by both (default condition)")
	cmd.Flags().StringSliceVar(&request.Measures, "measure", nil, "compare only the planned `MEASURES` (default all)")
	cmd.Flags().StringVar(&request.Phase, "phase", "", "compare the driving of the phases with this role or `NAME` (default test)")
}

// observe gathers what is to be compared. It returns the study even when some subjects could not be read.
func (a *app) observe(ctx context.Context, study analysis.Study, subjects []data.Subject, request compare.Request) (*compare.Study, error) {
	// An empty value, as from an unset shell variable, must not pass for the default.
	if request.By != nil && len(request.By) == 0 || request.Measures != nil && len(request.Measures) == 0 {
		return nil, usageError{errors.New("--by or --measure is empty; give it a name, or leave it out")}
	}
	observed, err := compare.New(ctx, study, subjects, request)
	if err != nil {
		return nil, err
	}
	_, err = a.eachSubject(ctx, "comparing", observed.Subjects(), func(_ int, subject data.Subject) error { return observed.Observe(ctx, subject) })
	if ctx.Err() != nil {
		return nil, err
	}
	return observed, err
}

// comparisonsFor returns those of a report or an export: the ones asked for, or else by condition, if the study has conditions.
func (a *app) comparisonsFor(ctx context.Context, study analysis.Study, subjects []data.Subject, request compare.Request) ([]compare.Result, error) {
	observed, err := a.observe(ctx, study, subjects, request)
	if _, nothing := errors.AsType[compare.NothingAskedError](err); nothing && request.Measures == nil && request.Phase == "" {
		return nil, nil
	}
	if observed == nil {
		return nil, err
	}
	return observed.CompareWithParts()
}
