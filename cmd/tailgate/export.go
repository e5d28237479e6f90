package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/export"
	"tailgate/internal/compare"
)

func init() { commands = append(commands, newExportCommand) }

func newExportCommand(a *app) *cobra.Command {
	var folder string
	var request compare.Request
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "export [ID...]",
		GroupID: groupAnalysis,
		Short:   "Write tidy CSV tables and model files, for R or Python",
		Long: `Write ticks, events, answers, measures, fits, scores, risk tests and comparisons as CSV, with a data
dictionary, the protocol and a file for each model. Fits that are missing are computed and stored first.
load.R and load.py in the folder read every table with the right types.

An earlier export in the folder is replaced, and other files there are left alone.
'tailgate import' reads the folder back.`,
		Example: `  tailgate export -o results
  tailgate export -o results --by group
  tailgate export p01 p02 -o pilot`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			if folder == "" {
				return usageError{errors.New("-o is empty; name a folder")}
			}
			return a.withStudy(cmd.Context(), func(store *data.Store) error {
				return a.analyse(store, func(study analysis.Study) error { return a.export(cmd.Context(), study, ids, folder, request, asJSON) })
			})
		},
	}
	cmd.Flags().StringVarP(&folder, "output", "o", "export", "write to the folder `DIR`")
	addCompareFlags(cmd, &request)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func (a *app) export(ctx context.Context, study analysis.Study, ids []string, folder string, request compare.Request, asJSON bool) (err error) {
	subjects, err := study.Store.Subjects(ctx, ids...)
	if err != nil {
		return err
	}
	if len(subjects) == 0 {
		return fmt.Errorf("%s has no participants to export; add some with 'tailgate run' or 'tailgate import'", a.dbPath)
	}
	e, err := export.New(study, subjects, folder)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, e.Close()) }()
	comparisons, err := a.comparisonsFor(ctx, study, subjects, request)
	if err != nil {
		return err
	}
	if len(comparisons) > 0 {
		e.Add(comparisons[0])
	}
	analysed := slices.DeleteFunc(slices.Clone(subjects), func(s data.Subject) bool {
		leftOut := s.Excluded && len(ids) == 0
		if leftOut {
			a.warnf("%s is excluded, so their ticks and measures are exported, marked, but no fits", s.Label())
		}
		return leftOut
	})
	lacks := make([]data.Role, len(analysed))
	failures, failed := a.eachSubject(ctx, "scoring", analysed, func(i int, subject data.Subject) (err error) {
		lacks[i], err = e.Analyse(ctx, subject)
		return err
	})
	if ctx.Err() != nil {
		return failed
	}
	for i, role := range lacks {
		if role != "" {
			a.warnf("%s has no complete %s phase, so the results that need one are left out", analysed[i].Label(), role)
		}
	}
	a.warnf("writing the tables")
	if err := e.Finish(ctx); err != nil {
		return err
	}
	for _, script := range e.Spared() {
		a.warnf("%s is your own, so it was left as it is; move it to get the export's", script)
	}
	return cmp.Or(a.printWritten(writtenJSON{folder, newFailuresJSON(analysed, failures)}, asJSON), failed)
}
