package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/launch"
	"tailgate/data"
	"tailgate/experiment"
)

func init() { commands = append(commands, newDemoCommand) }

const (
	demoProtocol = "demo"
	demoFolder   = "tailgate-demo"
)

func newDemoCommand(a *app) *cobra.Command {
	var run launch.Run
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "demo",
		GroupID: groupSessions,
		Short:   "Try the whole loop: drive, get fitted, drive beside your ghost",
		Long: `Drive a short session, get fitted, drive beside your ghost, and get the report. With no display,
simulated participants do it for you.

Each demo makes a new database in the folder ` + demoFolder + `, unless --db is typed.`,
		Example: `  tailgate demo
  tailgate demo --headless    simulated participants, even with a display`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			ctx := cmd.Context()
			run.Participant = "you"
			if err := run.Validate(); err != nil {
				return usageError{err}
			}
			if err := a.settleDemoDisplay(ctx, &run); err != nil {
				return err
			}
			if !cmd.Flags().Changed("db") {
				if a.dbPath, err = newDemoDatabase(); err != nil {
					return err
				}
			}
			ids, err := a.driveDemo(ctx, run)
			if err != nil {
				return err
			}
			return a.showDemoResults(ctx, ids, asJSON, !run.Headless)
		},
	}
	cmd.Flags().BoolVar(&run.Headless, "headless", false, "let simulated participants drive, with no window")
	addDriverFlag(cmd, &run.Driver)
	addWindowFlags(cmd, &run.Window, &run.Display)
	addJSONFlag(cmd, &asJSON)
	return cmd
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

// newDemoDatabase claims a new file, in the current folder if that can be written.
func newDemoDatabase() (string, error) {
	path, err := claimNumberedFile(demoFolder)
	if err == nil {
		return path, nil
	}
	folder, tempErr := os.MkdirTemp("", demoFolder+"-")
	if tempErr != nil {
		return "", fmt.Errorf("the demo has nowhere to keep its database (%w); name a file with --db", err)
	}
	return claimNumberedFile(folder)
}

func claimNumberedFile(folder string) (string, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return "", err
	}
	for number := 1; ; number++ {
		path := filepath.Join(folder, fmt.Sprintf("demo-%d.db", number))
		file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
		if err == nil {
			return path, file.Close()
		} else if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
	}
}

// driveDemo runs the demo's sessions and returns their IDs.
func (a *app) driveDemo(ctx context.Context, run launch.Run) (ids []string, err error) {
	p, err := a.loadProtocol(demoProtocol)
	if err != nil {
		return nil, err
	}
	run.Protocol = p.TOML()
	drivers := []experiment.Driver{run.Driver}
	if run.Headless && run.Driver == experiment.Auto {
		drivers = slices.DeleteFunc(experiment.Drivers(), func(d experiment.Driver) bool { return !d.Simulated() })
	}
	a.warnf("the demo's database is %s", a.dbPath)
	for _, run.Driver = range drivers {
		if run.Driver.Simulated() {
			run.Participant = strings.ReplaceAll(string(run.Driver), ":", "-")
		}
		if run.Participant, err = unusedID(ctx, a.dbPath, run.Participant); err != nil {
			return nil, err
		}
		if err := a.runSession(ctx, run, false); err != nil {
			return nil, err
		}
		ids = append(ids, run.Participant)
	}
	return ids, nil
}

// unusedID numbers an ID if need be, so that a second demo can share a database with the first.
func unusedID(ctx context.Context, dbPath, wanted string) (string, error) {
	store, err := data.Create(ctx, dbPath)
	if err != nil {
		return "", err
	}
	sessions, err := store.Sessions(ctx)
	id := wanted
	for number := 2; slices.ContainsFunc(sessions, func(s data.Session) bool { return strings.EqualFold(s.Participant, id) }); number++ {
		id = fmt.Sprintf("%s-%d", wanted, number)
	}
	return id, cmp.Or(store.Close(), err)
}

// showDemoResults ends the demo with the scores and the report, if it was driven far enough to have any.
func (a *app) showDemoResults(ctx context.Context, ids []string, asJSON, hasDisplay bool) error {
	var tested []data.AttemptID
	err := a.withStudy(ctx, func(store *data.Store) (err error) {
		tested, err = store.UsedAttempts(ctx, data.Subject{Participant: ids[0]}, data.RoleTest)
		return err
	})
	if err != nil {
		return err
	}
	if len(tested) == 0 {
		a.warnf("the demo was ended before its test drive was over, so there is nothing to score")
		return nil
	}
	if err := a.evaluate(ctx, ids, nil, asJSON); err != nil {
		return err
	}
	a.warnf("to watch it again: tailgate replay %s --ghost %[1]s --db %q", ids[0], a.dbPath)
	return a.showDemoReport(ctx, ids, hasDisplay)
}
