package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/internal/people"
	"tailgate/internal/printout"
	"tailgate/internal/words"
)

func init() { commands = append(commands, newSetCommand) }

func newSetCommand(a *app) *cobra.Command {
	var sheetPath, codePage string
	cmd := &cobra.Command{
		Use:     "set {ID [NAME=VALUE...] | --from FILE}",
		GroupID: groupRecords,
		Short:   "Give participants attributes, such as age or group",
		Long: `Give a participant attributes, which compare, list, the report and the export then use. Names ignore
letter case. NAME= takes one away, and with only an ID they are shown.

--from reads a sheet with a participant column and a column for each attribute. An empty cell changes
nothing, and neither does a sheet with a fault.`,
		Example: `  tailgate set p01 age=34 group=older
  tailgate set --from people.csv`,
		ValidArgsFunction: a.completeFirstParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			if (sheetPath == "") == (len(args) == 0) {
				return usageError{errors.New("give either an ID with NAME=VALUE, or --from with a sheet")}
			}
			if sheetPath != "" {
				return a.setFromSheet(cmd.Context(), sheetPath, codePage)
			}
			attributes, err := people.ParseAssignments(args[1:])
			if err != nil {
				return usageError{err}
			}
			return a.withStudy(cmd.Context(), func(store *data.Store) error { return a.set(cmd.Context(), store, args[0], attributes) })
		},
	}
	cmd.Flags().StringVar(&sheetPath, "from", "", "read everybody's attributes from a CSV `FILE`")
	cmd.Flags().StringVar(&codePage, "encoding", "", "the code page `NAME` of a sheet that is neither Unicode nor Western European")
	return cmd
}

func (a *app) set(ctx context.Context, store *data.Store, id string, attributes []data.Attribute) error {
	session, err := store.Session(ctx, id)
	if err == nil && len(attributes) > 0 {
		if _, err = store.SetAttributes(ctx, map[string][]data.Attribute{id: attributes}); err == nil {
			session, err = store.Session(ctx, id)
		}
	}
	if err == nil {
		fmt.Fprintf(a.stdout, "%s: %s\n", session.Participant, cmp.Or(printout.Attributes(session.Attributes), "no attributes"))
	}
	return err
}

func (a *app) setFromSheet(ctx context.Context, path, codePage string) error {
	byID, err := people.ReadSheet(path, codePage, func(message string) { a.warnf("warning: %s: %s", path, message) })
	if err != nil {
		return fmt.Errorf("%w; nothing was changed", err)
	}
	return a.withStudy(ctx, func(store *data.Store) error {
		unknown, err := store.SetAttributes(ctx, byID)
		if err != nil {
			return err
		}
		fmt.Fprintf(a.stdout, "Set the attributes of %s.\n", words.Count(len(byID)-len(unknown), "participant"))
		if len(unknown) > 0 {
			a.warnf("warning: not yet recorded in %s, and so passed over: %s; check the spelling, or run this again once they have driven",
				a.dbPath, words.List(unknown))
		}
		return nil
	})
}
