package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/launch"
	"tailgate/cmd/internal/version"
	"tailgate/cmd/tailgate/internal/demo"
	"tailgate/experiment"
)

func init() { commands = append(commands, newDemoCommand) }

func newDemoCommand(a *app) *cobra.Command {
	var run launch.Run
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "demo",
		GroupID: groupSessions,
		Short:   "Try the whole loop: drive, get fitted, drive beside your ghost",
		Long: `Drive a short session, get fitted, drive beside your ghost, and get the report. With no display,
simulated participants do it for you.

Each demo makes a new database in the folder ` + demo.Folder + `, unless --db is typed.`,
		Example: `  tailgate demo
  tailgate demo --headless    simulated participants, even with a display`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			run.Participant = "you"
			if err := run.Validate(); err != nil {
				return usageError{err}
			}
			if err := a.settleDemoDisplay(ctx, &run); err != nil {
				return err
			}
			if cmd.Flags().Changed("db") {
				run.DB = a.dbPath
			}
			return a.newDemo(run, asJSON).Play(ctx)
		},
	}
	cmd.Flags().BoolVar(&run.Headless, "headless", false, "let simulated participants drive, with no window")
	addDriverFlag(cmd, &run.Driver)
	addWindowFlags(cmd, &run.Window, &run.Display)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func (a *app) newDemo(run launch.Run, asJSON bool) demo.Demo {
	run.Version, run.Say = version.String(), a.warnf
	d := demo.Demo{Run: run, Summary: a.stdout}
	if asJSON {
		d.Summary = a.stderr
	}
	d.Drive = func(ctx context.Context, run launch.Run) error {
		a.dbPath = run.DB // for the commands that follow, too
		return a.runSession(ctx, run, false)
	}
	d.Score = func(ctx context.Context, ids []string) error { return a.evaluate(ctx, ids, nil, asJSON) }
	d.Report = func(ctx context.Context, ids []string) error { return a.showDemoReport(ctx, ids, !run.Headless) }
	return d
}

// settleDemoDisplay hands the demo to simulated participants where there is no display, unless a person asked to drive.
func (a *app) settleDemoDisplay(ctx context.Context, run *launch.Run) error {
	if run.Headless {
		a.warnf("simulated participants drive this demo")
		return nil
	}
	_, err := findWindow(ctx)
	if errors.Is(err, errNoDisplay) && (run.Driver == experiment.Auto || run.Driver.Simulated()) {
		a.warnf("%v, so simulated participants drive this demo", errNoDisplay)
		run.Headless = true
		return nil
	}
	return err
}
