package main

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/internal/files"
	"tailgate/internal/printout"
)

func init() { commands = append(commands, newMergeCommand) }

type mergeOutcome struct {
	Files []mergedFile `json:"files"`
}

type mergedFile struct {
	File     string         `json:"file"`
	Sessions []data.Arrival `json:"sessions"`
	Error    string         `json:"error,omitempty"`
}

func newMergeCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "merge OTHER.db...",
		GroupID: groupRecords,
		Short:   "Bring other studies into this one, as from other laptops",
		Long: `Bring every session of other studies into this one. They are never changed, and each arrives whole or not at all.

Merge again at any time: later notes, exclusions, attributes, renames and resumed phases arrive, and nobody is
there twice. Where both sides changed one thing, this study's is kept, with a warning. Two different people with
one ID are refused; --rename or --prefix gives the newcomer another, which later merges remember.`,
		Example: `  tailgate merge laptop-a.db laptop-b.db
  tailgate merge laptop-b.db --prefix b-
  tailgate merge laptop-b.db --rename p01=p21`,
		Args: cobra.MinimumNArgs(1),
	}
	naming := addNamingFlags(cmd)
	addJSONFlag(cmd, &asJSON)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error { return a.merge(cmd.Context(), paths, *naming, asJSON) }
	return cmd
}

// merge goes on to the next file after one is refused.
func (a *app) merge(ctx context.Context, paths []string, naming data.Naming, asJSON bool) error {
	var outcome mergeOutcome
	var status error
	unused := maps.Clone(naming.Renames)
	for _, path := range paths {
		arrivals, err := a.mergeFile(ctx, path, naming)
		if ctx.Err() != nil && err != nil {
			a.warnf("nothing was merged from %s", path)
			return ctx.Err()
		}
		file := mergedFile{File: path, Sessions: append([]data.Arrival{}, arrivals...)}
		if err != nil {
			file.Error, status = err.Error(), exitStatus(exitFailed)
			a.warnf("%s is not merged: %v", path, err)
		} else if !asJSON {
			printout.Merged(a.stdout, path, arrivals)
		}
		for _, arrival := range arrivals {
			maps.DeleteFunc(unused, func(_, newID string) bool { return newID == arrival.Participant })
			for _, warning := range arrival.Warnings {
				a.warnf("warning: %s: %s", path, printout.OneLine(warning))
			}
		}
		outcome.Files = append(outcome.Files, file)
	}
	for _, id := range slices.Sorted(maps.Keys(unused)) {
		if status == nil {
			a.warnf("warning: --rename %s=%s had no effect, since no newcomer has that ID; for someone already here, use 'tailgate rename'", id, unused[id])
		}
	}
	if asJSON {
		return cmp.Or(printJSON(a.stdout, outcome), status)
	}
	return status
}

func (a *app) mergeFile(ctx context.Context, path string, naming data.Naming) ([]data.Arrival, error) {
	// A mistyped name or a file of another kind makes no empty study.
	if _, err := os.Stat(path); err != nil {
		return nil, errors.Unwrap(err)
	} else if !files.Exists(a.dbPath) && !isDatabase(path) {
		return nil, errors.New("it is not a tailgate database that can be read; for an export or other CSV, use 'tailgate import'")
	}
	store, err := data.Create(ctx, a.dbPath)
	if err != nil {
		return nil, err
	}
	arrivals, err := store.Merge(ctx, path, naming)
	return arrivals, errors.Join(err, store.Close())
}

// addNamingFlags adds the flags that give newcomers other IDs.
func addNamingFlags(cmd *cobra.Command) *data.Naming {
	naming := &data.Naming{Renames: map[string]string{}}
	cmd.Flags().Func("prefix", "put `TEXT` before the ID of each newcomer", func(prefix string) error {
		naming.Prefix = prefix
		_, err := data.ParseID(prefix + "1")
		return err
	})
	cmd.Flags().Func("rename", "give the newcomer OLD the ID NEW (`OLD=NEW`; may be repeated)", func(pairs string) error {
		for pair := range strings.SplitSeq(pairs, ",") {
			typedOld, typedNew, found := strings.Cut(pair, "=")
			if !found {
				return errors.New("write the ID there and the one it is to have here, such as p01=p21")
			}
			oldID, oldErr := data.ParseID(typedOld)
			newID, newErr := data.ParseID(typedNew)
			if err := cmp.Or(oldErr, newErr); err != nil {
				return err
			}
			naming.Renames[oldID] = newID
		}
		return nil
	})
	return naming
}
