package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
)

func init() { commands = append(commands, newExcludeCommand) }

func newExcludeCommand(a *app) *cobra.Command {
	var reason string
	var undo bool
	cmd := &cobra.Command{
		Use:     "exclude ID REASON...",
		GroupID: groupRecords,
		Short:   "Leave a participant out of analyses, reversibly",
		Long:    "Leave a participant out of analyses, with a reason. Their data stays, and --undo brings them back.",
		Example: `  tailgate exclude p07 "felt sick and looked away"
  tailgate exclude p07 --undo`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completeFirstParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			id, because := args[0], strings.TrimSpace(reason+" "+strings.Join(args[1:], " "))
			if undo == (because != "") {
				return usageError{errors.New("give either a reason after the ID or --undo")}
			}
			return a.withStudy(cmd.Context(), func(store *data.Store) (err error) {
				outcome := "%s is in the analyses.\n"
				if undo {
					err = store.Include(cmd.Context(), id)
				} else {
					outcome = "%s is left out of analyses; --undo brings them back.\n"
					err = store.Exclude(cmd.Context(), id, because)
				}
				if err == nil {
					fmt.Fprintf(a.stdout, outcome, id)
				}
				return err
			})
		},
	}
	cmd.Flags().StringVar(&reason, "reason", "", "the reason as `TEXT`, in place of the words after the ID")
	cmd.Flags().BoolVar(&undo, "undo", false, "bring the participant back")
	return cmd
}
