package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/internal/words"
)

func init() { commands = append(commands, newRemoveCommand) }

func newRemoveCommand(a *app) *cobra.Command {
	var confirmed bool
	cmd := &cobra.Command{
		Use:     "remove ID",
		GroupID: groupRecords,
		Short:   "Erase a participant who has withdrawn",
		Long: `Erase a participant's attempts, answers, notes, attributes and results, after confirmation. The study, its
rolling backups and its rescue files are rewritten so that nothing of them can be recovered, and no merge
brings them back. Your own copies, other laptops, exports and reports are not touched.

To keep the data but leave it out of analyses, use exclude.`,
		Example: `  tailgate remove p07
  tailgate remove p07 --yes`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeFirstParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withStudy(cmd.Context(), func(store *data.Store) error { return a.remove(cmd.Context(), store, args[0], confirmed) })
		},
	}
	cmd.Flags().BoolVarP(&confirmed, "yes", "y", false, "do not ask for confirmation")
	return cmd
}

func (a *app) remove(ctx context.Context, store *data.Store, typed string, confirmed bool) error {
	session, err := store.Session(ctx, typed)
	if err = errors.Join(err, store.Writable()); err != nil {
		return err
	}
	if !confirmed {
		if err := a.confirmRemoval(ctx, session); err != nil {
			return err
		}
	}
	mentionedBy, err := store.Remove(ctx, session.Participant)
	if err != nil {
		return err
	}
	fmt.Fprintf(a.stdout, "%s is erased from %s, its backups and its rescue files. Remove them from your own copies, exports and reports too.\n", session.Participant, a.dbPath)
	if len(mentionedBy) > 0 {
		a.warnf("warning: your notes on %s still mention that ID", strings.Join(mentionedBy, ", "))
	}
	return nil
}

func (a *app) confirmRemoval(ctx context.Context, session data.Session) error {
	fmt.Fprintf(a.stderr, "This erases %s, with %s and all their notes, attributes and results. It cannot be undone.\nType the ID, or yes, to go on: ",
		session.Participant, words.Count(len(session.Attempts), "attempt"))
	// Reading cannot be cancelled, and Ctrl-C must still work.
	answers := make(chan string, 1)
	go func() {
		lines := bufio.NewScanner(a.stdin)
		lines.Scan()
		answers <- strings.TrimSpace(lines.Text())
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case answer := <-answers:
		if id, _ := data.ParseID(answer); id == session.Participant || slices.Contains([]string{"y", "yes"}, strings.ToLower(answer)) {
			return nil
		}
		return errors.New("not confirmed, so nothing was removed; in a script, give --yes")
	}
}
