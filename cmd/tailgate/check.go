package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/internal/printout"
)

func init() { commands = append(commands, newCheckCommand) }

type checkOutcome struct {
	OK           bool                    `json:"ok"`
	FileProblems []string                `json:"file_problems"`
	Phases       []printout.CheckedPhase `json:"phases"`
}

func newCheckCommand(a *app) *cobra.Command {
	var asJSON, purge bool
	cmd := &cobra.Command{
		Use:     "check [ID...]",
		GroupID: groupRecords,
		Short:   "Check the database, and that the recorded controls give the recorded states",
		Long: `Check the file's integrity and that no tick is missing. For each phase driven here, simulate the
recorded controls again and compare every state exactly. The exit status is 1 if anything is wrong.`,
		Example: `  tailgate check
  tailgate check p01 --json`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			return a.withStudy(cmd.Context(), func(store *data.Store) error {
				outcome, err := checkStudy(cmd.Context(), store, ids)
				if err == nil && purge && len(outcome.FileProblems) == 0 {
					err = store.Purge(cmd.Context())
				}
				if err != nil {
					return err
				}
				if asJSON {
					err = printJSON(a.stdout, outcome)
				} else {
					printout.Check(a.stdout, a.dbPath, outcome.FileProblems, outcome.Phases)
				}
				if err == nil && !outcome.OK {
					err = fmt.Errorf("%s failed the check; keep a copy of it as it is, and compare with a backup", a.dbPath)
				}
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&purge, "purge", false, "also rewrite the file and its backups without traces of deleted rows, as remove does")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func checkStudy(ctx context.Context, store *data.Store, ids []string) (checkOutcome, error) {
	problems, err := store.CheckFile(ctx)
	outcome := checkOutcome{OK: len(problems) == 0, FileProblems: append([]string{}, problems...), Phases: []printout.CheckedPhase{}}
	if err != nil {
		return outcome, err
	}
	sessions, err := store.Sessions(ctx, ids...)
	for _, session := range sessions {
		for _, attempt := range session.Attempts {
			problem, err := store.Check(ctx, attempt)
			if ctx.Err() != nil {
				return outcome, ctx.Err()
			} else if err != nil {
				problem = err.Error()
			}
			outcome.OK = outcome.OK && problem == ""
			outcome.Phases = append(outcome.Phases, printout.CheckedPhase{Participant: session.Participant, Condition: attempt.Condition,
				Phase: attempt.Phase, Attempt: attempt.Number, Ticks: attempt.Ticks, Resimulated: !attempt.Imported, Problem: problem})
		}
	}
	return outcome, err
}
