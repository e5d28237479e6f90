package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/version"
	"tailgate/data"
	"tailgate/data/importer"
	"tailgate/data/textfile"
	"tailgate/experiment/protocol"
	"tailgate/sim"
)

func init() { commands = append(commands, newImportCommand) }

type importedRecording struct {
	Participant string `json:"participant"`
	Condition   string `json:"condition,omitempty"`
	Phase       string `json:"phase"`
	Attempt     int    `json:"attempt"`
	Ticks       int    `json:"ticks"`
	Added       bool   `json:"added"`
	File        string `json:"file"`
}

type importOutcome struct {
	Recordings []importedRecording `json:"recordings"`
	Errors     []string            `json:"errors"`
}

func newImportCommand(a *app) *cobra.Command {
	var asJSON bool
	var protocolName, codePage string
	cmd := &cobra.Command{
		Use:     "import PATH...",
		GroupID: groupRecords,
		Short:   "Read recordings from the 2017 study's MAT-files, an export, or CSV",
		Long: `Read recordings from files or folders: the 2017 study's MAT-files, what 'tailgate export' wrote,
or CSV from another simulator that ran the same task.

CSV needs the columns participant, phase, time, follower_x, follower_y, follower_speed, leader_x,
leader_y, leader_speed and maneuver, in SI units, at 10 Hz or faster.

Importing again adds nothing. A faulty recording is reported and left out, and the rest go on.`,
		Example: `  tailgate import RSIRL/Data
  tailgate import exported/ticks.csv
  tailgate import --protocol mine.toml other-simulator.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			options := importer.Options{Override: cmd.Flags().Changed("protocol"), LoadProtocol: importProtocol, CodePage: codePage,
				Version: version.String(), Warn: func(message string) { a.warnf("warning: %s", message) }}
			if _, err := textfile.CodePage(codePage); codePage != "" && err != nil {
				return usageError{err}
			}
			if options.Protocol, err = importProtocol(protocolName); err != nil {
				return err
			}
			outcome, err := a.importAll(cmd.Context(), paths, options, !asJSON)
			if err != nil {
				return err
			}
			return a.printImport(outcome, asJSON)
		},
	}
	cmd.Flags().StringVar(&protocolName, "protocol", protocol.Default, "the `NAME|FILE` of the task's protocol, in place of one exported beside the file")
	cmd.Flags().StringVar(&codePage, "encoding", "", "the code page `NAME` of CSV that is neither Unicode nor Western European, such as windows-1251")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("protocol", completeProtocol))
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func importProtocol(nameOrFile string) (importer.Protocol, error) {
	p, err := protocol.Load(nameOrFile)
	if err != nil {
		return importer.Protocol{}, err
	}
	conditions := map[string]importer.Condition{}
	for _, c := range append([]protocol.Condition{{Settings: p.Settings}}, p.Conditions...) {
		roles := map[string]data.Role{}
		for _, phase := range c.Phases {
			roles[phase.Name] = data.Role(phase.Role)
		}
		conditions[c.Name] = importer.Condition{Task: c.Task, Roles: roles}
	}
	return importer.Protocol{Text: p.TOML(), Conditions: conditions}, nil
}

// importAll creates the database only once there is something to put in it.
func (a *app) importAll(ctx context.Context, paths []string, options importer.Options, showEach bool) (outcome importOutcome, err error) {
	outcome = importOutcome{Recordings: []importedRecording{}, Errors: []string{}}
	refuse := func(err error) {
		a.warnf("%v", err)
		outcome.Errors = append(outcome.Errors, err.Error())
	}
	var store *data.Store
	defer func() {
		if store != nil {
			err = errors.Join(err, store.Close())
		}
	}()
	for item, err := range importer.Read(ctx, paths, options) {
		if err != nil {
			refuse(err)
			continue
		}
		if store == nil {
			if store, err = data.Create(ctx, a.dbPath); err != nil {
				return outcome, err
			}
		}
		added, err := store.Import(ctx, item.Imported)
		if errors.Is(err, data.ErrHasData) {
			refuse(textfile.Describe(item.Path, err))
			continue
		} else if err != nil {
			return outcome, err
		}
		for i, r := range item.Recordings {
			id := item.Session.Participant
			outcome.Recordings = append(outcome.Recordings, importedRecording{id, r.Attempt.Condition, r.Attempt.Phase, r.Attempt.Number, len(r.Ticks), added[i], item.Path})
			if showEach && added[i] {
				fmt.Fprintf(a.stdout, "%s %s: %.1f s\n", id, r.Attempt.Name(), float64(len(r.Ticks))*sim.TickS)
			}
		}
	}
	return outcome, ctx.Err()
}

func (a *app) printImport(outcome importOutcome, asJSON bool) error {
	if asJSON {
		if err := printJSON(a.stdout, outcome); err != nil {
			return err
		}
	} else if len(outcome.Recordings) > 0 {
		added := 0
		for _, r := range outcome.Recordings {
			if r.Added {
				added++
			}
		}
		fmt.Fprintf(a.stdout, "Imported %s", counted(added, "recording"))
		if known := len(outcome.Recordings) - added; known > 0 {
			fmt.Fprintf(a.stdout, "; %d already stored", known)
		}
		fmt.Fprintln(a.stdout, ".")
	}
	if len(outcome.Errors) > 0 {
		return exitStatus(exitFailed)
	}
	return nil
}
