package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/data"
)

func init() { commands = append(commands, newRenameCommand) }

func newRenameCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:               "rename ID NEW_ID",
		GroupID:           groupRecords,
		Short:             "Correct a participant's ID",
		Long:              "Correct a participant's ID. Their attempts, notes, attributes and fits follow. An ID that is taken is refused.",
		Example:           `  tailgate rename p1 p01`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completeFirstParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			newID, err := data.ParseID(args[1])
			if err != nil {
				return usageError{err}
			}
			return a.withStudy(cmd.Context(), func(store *data.Store) error {
				if err := store.Rename(cmd.Context(), args[0], newID); err != nil {
					return err
				}
				fmt.Fprintf(a.stdout, "%s is now %s.\n", args[0], newID)
				if warning := store.NumberWarning(cmd.Context(), newID); warning != "" {
					a.warnf("warning: %s", warning)
				}
				return nil
			})
		},
	}
}
