package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/version"
	"tailgate/data"
	"tailgate/data/importer"
	"tailgate/data/textfile"
	"tailgate/experiment/protocol"
	"tailgate/internal/importing"
)

func init() { commands = append(commands, newImportCommand) }

func newImportCommand(a *app) *cobra.Command {
	var asJSON bool
	var protocolName string
	var naming *data.Naming
	options := importer.Options{Version: version.String(),
		Warn: func(message string) { a.warnf("warning: %s", message) }, Inform: func(message string) { a.warnf("%s", message) }}
	cmd := &cobra.Command{
		Use:     "import PATH...",
		GroupID: groupRecords,
		Short:   "Read recordings from real roads, another simulator, an export or the 2017 study",
		Long: `Read recordings from files or folders: tables of car following (.csv, .tsv, .csv.gz, .xlsx, or - for
standard input), what 'tailgate export' wrote, or the 2017 study's MAT-files.

A table needs the columns time, follower_speed, leader_speed and gap (between the bumpers), or time,
follower_x and leader_x. Without a participant column the file's name is the ID. Without phase, the first
half is train and the second test. Without maneuver, the leader's maneuvers are learned from the train phase.
Units are SI unless a header, a row of units or --units says otherwise.

Importing again adds nothing. A faulty recording is reported and left out, and the rest go on.
One that cannot be right, as with a jump or wrong units, is stored with a warning and a flag.
An export is taken as 'tailgate merge' takes a study.`,
		Example: `  tailgate import drives/
  tailgate import road.csv --column time=t --column gap=spacing --units km/h
  tailgate import --protocol mine.toml other-simulator.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if _, err := textfile.CodePage(options.CodePage); options.CodePage != "" && err != nil {
				return usageError{err}
			}
			if err := options.Validate(); err != nil {
				return usageError{err}
			}
			options.Override = cmd.Flags().Changed("protocol")
			if options.Protocol, err = importing.LoadProtocol(protocolName); err != nil {
				return err
			}
			job := importing.Job{StudyPath: a.dbPath, Options: options, Naming: *naming, Refused: func(err error) { a.warnf("%v", err) }, Stored: func(line string) {
				if !asJSON {
					fmt.Fprintln(a.stdout, line)
				}
			}}
			outcome, err := job.Run(cmd.Context(), paths)
			if err == nil && asJSON {
				err = printJSON(a.stdout, outcome)
			} else if err == nil && len(outcome.Attempts) > 0 {
				fmt.Fprintln(a.stdout, outcome)
			}
			if err == nil && len(outcome.Errors) > 0 {
				return exitStatus(exitFailed)
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&protocolName, "protocol", protocol.Default, "the `NAME|FILE` of the task's protocol, in place of one exported beside the file")
	flags.StringVar(&options.CodePage, "encoding", "", "the code page `NAME` of CSV that is neither Unicode nor Western European, such as windows-1251")
	flags.StringArrayVar(&options.Columns, "column", nil, "read a column from another header, as `NAME=HEADER`, or pass it over, as NAME=; may be repeated")
	flags.StringSliceVar(&options.Units, "units", nil, "the `UNITS` that the file does not name: km/h, mph, ft/s, ft or ms, for all columns of the kind or as gap=ft")
	flags.BoolVar(&options.Replace, "replace", false, "let a corrected recording take the place of one imported before, and delete the results from that")
	naming = addNamingFlags(cmd)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("protocol", completeProtocol))
	addJSONFlag(cmd, &asJSON)
	return cmd
}
