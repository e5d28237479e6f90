package main

import (
	"errors"
	"runtime"

	"github.com/spf13/cobra"

	"tailgate/input"
)

func init() { commands = append(commands, newWheelCommand) }

// systemRoot is where sys/ and dev/ are. Tests put a tree of their own here.
var systemRoot = "/"

func newWheelCommand(a *app) *cobra.Command {
	var calibrate, check, asJSON bool
	cmd := &cobra.Command{
		Use:     "wheel",
		GroupID: groupSessions,
		Short:   "Try, diagnose and calibrate the wheel and pedals",
		Long: `Opens a window with the wheel's live axes, buttons and force, and says what is wrong with it and what to do.

A Logitech G29, G27, G25, G920 or G923 drives as it is; calibrate it once so that the direction of its
force is checked. Any other wheel or pad, and pedals with a USB cable of their own, must be calibrated.
The calibration is saved for your user account and stored with each session.

With --check or --json, or with no display, it prints the diagnosis and ends. The exit status is then 1
unless a session could be driven.`,
		Example: `  tailgate wheel               live axes, buttons and force
  tailgate wheel --calibrate   asks for each movement, and saves the result
  tailgate wheel --check       the diagnosis alone; works over SSH`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			task := "show"
			switch {
			case calibrate:
				return a.openWindow(cmd.Context(), findWindow, "wheel", "calibrate")
			case asJSON:
				task = "json"
			case check:
				task = "check"
			}
			err := a.openWindow(cmd.Context(), findWindow, "wheel", task)
			if !errors.Is(err, errNoDisplay) || runtime.GOOS != "linux" {
				return err
			}
			if task == "show" {
				a.warnf("there is no display for the live readout, so this is the diagnosis alone")
			}
			return input.InspectSystem(systemRoot).Status(input.LoadSaved()).Report(a.stdout, asJSON)
		},
	}
	cmd.Flags().BoolVar(&calibrate, "calibrate", false, "calibrate a wheel or pad by asking for each movement")
	cmd.Flags().BoolVar(&check, "check", false, "print the diagnosis and end")
	addJSONFlag(cmd, &asJSON)
	cmd.MarkFlagsMutuallyExclusive("calibrate", "check")
	cmd.MarkFlagsMutuallyExclusive("calibrate", "json")
	return cmd
}
