package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/version"
)

const (
	exitFailed = 1
	exitUsage  = 2
)

// The headings under which --help lists the commands.
const (
	groupSessions = "sessions"
	groupRecords  = "records"
	groupAnalysis = "analysis"
)

// app is what every command shares.
type app struct {
	dbPath string
	stdin  io.Reader
	stdout io.Writer
	stderr io.Writer
}

// commands is filled by the init function of each command's file.
var commands []func(*app) *cobra.Command

// usageError is a mistake in the command line, as opposed to a failure of the work.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// exitStatus ends the program with a status and no further message.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := newRootCommand(a)
	// Whatever cobra refuses before a command's own work starts is a mistake in the command line.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if errors.Is(err, context.Canceled) {
		a.warnf("interrupted")
		return exitFailed
	}
	a.warnf("%v", err)
	if _, wrongUsage := errors.AsType[usageError](err); wrongUsage || !started {
		fmt.Fprintf(stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailed
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "tailgate",
		Short: "A driving simulator for studying how people weigh risk",
		Example: `  tailgate demo          try the whole loop
  tailgate run p01       take a participant through a session
  tailgate report        see the study`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().StringVar(&a.dbPath, "db", cmp.Or(os.Getenv("TAILGATE_DB"), "study.db"), "the study's SQLite `FILE` (or set TAILGATE_DB)")
	root.AddGroup(
		&cobra.Group{ID: groupSessions, Title: "Running sessions:"},
		&cobra.Group{ID: groupRecords, Title: "Keeping records:"},
		&cobra.Group{ID: groupAnalysis, Title: "Analysis:"},
	)
	for _, newCommand := range commands {
		root.AddCommand(newCommand(a))
	}
	return root
}

// warnf writes one line to standard error.
func (a *app) warnf(format string, args ...any) {
	fmt.Fprintf(a.stderr, "tailgate: "+format+"\n", args...)
}

func addJSONFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print the result as JSON")
}

func printJSON[Result any](w io.Writer, result Result) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}
