package main

import (
	"errors"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/launch"
	"tailgate/input"
)

func init() { commands = append(commands, newWheelCommand) }

// systemRoot is where sys/ and dev/ are. Tests put a tree of their own here.
var systemRoot = "/"

func newWheelCommand(a *app) *cobra.Command {
	var request launch.Wheel
	cmd := &cobra.Command{
		Use:     "wheel",
		GroupID: groupSessions,
		Short:   "Try, diagnose and calibrate the wheel and pedals",
		Long: `Opens a window with the wheel's live axes, buttons and force, and says what is wrong with it and what to do.

A Logitech G29 drives as it is, and on Linux so do the G27, G25, G920 and G923; calibrate it once so that the
direction of its force is checked. Any other wheel or pad, and pedals with a USB cable of their own, must be calibrated.
The calibration is saved for your user account and stored with each session.

With --check or --json, or with no display, it prints the diagnosis and ends. The exit status is then 1
unless a session could be driven.`,
		Example: `  tailgate wheel               live axes, buttons and force
  tailgate wheel --calibrate   asks for each movement, and saves the result
  tailgate wheel --check       the diagnosis alone; works over SSH`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := askWindow(cmd.Context(), a, findWindow, "wheel", request)
			if !errors.Is(err, errNoDisplay) || request.Calibrate {
				return err
			}
			if !request.Check && !request.JSON {
				a.warnf("there is no display for the live readout, so this is the diagnosis alone")
			}
			return input.InspectSystem(systemRoot).Status(input.LoadSaved()).Report(a.stdout, request.JSON)
		},
	}
	cmd.Flags().BoolVar(&request.Calibrate, "calibrate", false, "calibrate a wheel or pad by asking for each movement")
	cmd.Flags().BoolVar(&request.Check, "check", false, "print the diagnosis and end")
	addJSONFlag(cmd, &request.JSON)
	cmd.MarkFlagsMutuallyExclusive("calibrate", "check")
	cmd.MarkFlagsMutuallyExclusive("calibrate", "json")
	return cmd
}
