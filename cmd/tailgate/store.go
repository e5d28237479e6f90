package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"tailgate/data"
)

// withStudy runs work on the study, which must exist.
func (a *app) withStudy(ctx context.Context, work func(*data.Store) error) error {
	store, err := data.Open(ctx, a.dbPath)
	if err != nil {
		return err
	}
	return errors.Join(work(store), store.Close())
}

// completeParticipant offers the stored IDs.
func (a *app) completeParticipant(cmd *cobra.Command, _ []string, _ string) (ids []cobra.Completion, _ cobra.ShellCompDirective) {
	err := a.withStudy(cmd.Context(), func(store *data.Store) error {
		subjects, err := store.Subjects(cmd.Context())
		for i, subject := range subjects {
			if i == 0 || subject.Participant != subjects[i-1].Participant {
				ids = append(ids, subject.Participant)
			}
		}
		return err
	})
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	return ids, cobra.ShellCompDirectiveNoFileComp
}

// completeFirstParticipant is for a command whose later arguments are not IDs.
func (a *app) completeFirstParticipant(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return a.completeParticipant(cmd, args, typed)
}
