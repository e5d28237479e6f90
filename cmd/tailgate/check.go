package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/data"
)

func init() { commands = append(commands, newCheckCommand) }

type checkOutcome struct {
	OK           bool           `json:"ok"`
	FileProblems []string       `json:"file_problems"`
	Phases       []checkedPhase `json:"phases"`
}

type checkedPhase struct {
	Participant string `json:"participant"`
	Condition   string `json:"condition,omitempty"`
	Phase       string `json:"phase"`
	Attempt     int    `json:"attempt"`
	Ticks       int    `json:"ticks"`
	Resimulated bool   `json:"resimulated"`
	Problem     string `json:"problem,omitempty"`
	title       string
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
					a.printCheck(outcome)
				}
				if err == nil && !outcome.OK {
					err = fmt.Errorf("%s failed the check; keep a copy of it as it is, and compare with a backup", a.dbPath)
				}
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&purge, "purge", false, "also rewrite the file without traces of deleted rows, as remove does")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func checkStudy(ctx context.Context, store *data.Store, ids []string) (checkOutcome, error) {
	problems, err := store.CheckFile(ctx)
	outcome := checkOutcome{OK: len(problems) == 0, FileProblems: append([]string{}, problems...), Phases: []checkedPhase{}}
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
			outcome.Phases = append(outcome.Phases, checkedPhase{session.Participant, attempt.Condition, attempt.Phase, attempt.Number,
				attempt.Ticks, !attempt.Imported, problem, attempt.Name()})
		}
	}
	return outcome, err
}

func (a *app) printCheck(outcome checkOutcome) {
	if len(outcome.FileProblems) == 0 {
		fmt.Fprintf(a.stdout, "%s: the file's structure is sound.\n", a.dbPath)
	}
	for _, problem := range outcome.FileProblems {
		fmt.Fprintf(a.stdout, "%s: %s\n", a.dbPath, problem)
	}
	var matched, states, imported int
	for _, p := range outcome.Phases {
		switch {
		case p.Problem != "":
			fmt.Fprintf(a.stdout, "%s %s: %s\n", p.Participant, oneLine(p.title), p.Problem)
		case p.Resimulated:
			matched, states = matched+1, states+p.Ticks
		default:
			imported++
		}
	}
	if matched > 0 {
		fmt.Fprintf(a.stdout, "%s simulated again: all %d states match.\n", counted(matched, "phase"), states)
	}
	if imported > 0 {
		fmt.Fprintf(a.stdout, "%s: no tick is missing. Imports are not simulated again.\n", counted(imported, "imported phase"))
	}
}
