package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/internal/printout"
)

func init() { commands = append(commands, newNoteCommand) }

func newNoteCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "note ID [TEXT...]",
		GroupID: groupRecords,
		Short:   "Add a note to a participant, or show their notes",
		Long:    "Add a dated note to a participant, even during their session. With no text, show their notes.",
		Example: `  tailgate note p01 "the seat slid back during train"
  tailgate note p01 -- "-2 dioptres, no glasses"
  tailgate note p01`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completeFirstParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withStudy(cmd.Context(), func(store *data.Store) error {
				adding := len(args) > 1
				if adding {
					if err := store.AddNote(cmd.Context(), args[0], strings.Join(args[1:], " ")); err != nil {
						return err
					}
				}
				session, err := store.Session(cmd.Context(), args[0])
				switch {
				case err != nil:
					return err
				case asJSON:
					return printJSON(a.stdout, struct {
						Notes []data.Note `json:"notes"`
					}{append([]data.Note{}, session.Notes...)})
				case adding:
					fmt.Fprintf(a.stdout, "Noted for %s.\n", session.Participant)
					return nil
				case len(session.Notes) == 0:
					a.warnf("%s has no notes", session.Participant)
				}
				for _, note := range session.Notes {
					fmt.Fprintln(a.stdout, printout.Note(note))
				}
				return nil
			})
		},
	}
	addJSONFlag(cmd, &asJSON)
	return cmd
}
