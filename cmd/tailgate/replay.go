package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/launch"
	"tailgate/cmd/internal/version"
)

func init() { commands = append(commands, newReplayCommand) }

func newReplayCommand(a *app) *cobra.Command {
	var (
		replay launch.Replay
		atS    float64
	)
	cmd := &cobra.Command{
		Use:     "replay ID[:condition]",
		GroupID: groupSessions,
		Short:   "Play a recorded phase back, or save one frame of it",
		Long: `Play a recorded phase back.

Space pauses. Left and Right skip a second, or five with Shift, and the mouse scrubs along the bar.
Comma and full stop step one frame. Up and Down change the speed. V changes the view. Esc ends.`,
		Example: `  tailgate replay p01 --ghost p01
  tailgate replay p01 --phase train --ghost p01 --ghost p01@rn
  tailgate replay p01 --ghost p01 --ghost-mode predict --at 30 -o frame.png`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			replay.DB, replay.Subject, replay.Version = a.dbPath, args[0], version.String()
			if cmd.Flags().Changed("at") {
				replay.AtS = &atS
			}
			switch err := replay.Validate(); {
			case err != nil:
				return usageError{err}
			case !(atS >= 0) || math.IsInf(atS, 0):
				return usageError{errors.New("--at takes seconds from the start of the phase, 0 or more")}
			case replay.PNG != "" && !strings.EqualFold(filepath.Ext(replay.PNG), ".png"):
				return usageError{fmt.Errorf("a frame is saved as PNG; end the name %q in .png", replay.PNG)}
			}
			find := findWindow
			if replay.PNG != "" {
				find = findHiddenWindow
			}
			return askWindow(cmd.Context(), a, find, "replay", replay)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&replay.Phase, "phase", "", "the phase's `NAME` (default: the test phase, or else the last one driven)")
	flags.IntVar(&replay.Attempt, "attempt", 0, "attempt `N` at the phase (default: the last complete one)")
	flags.Float64Var(&atS, "at", 0, "start paused at this time, in `SECONDS`")
	flags.StringVarP(&replay.PNG, "output", "o", "", "save that one frame to `FILE.png` and end")
	addGhostFlags(cmd, &replay.Display)
	addWindowFlags(cmd, &replay.Window, &replay.Display)
	return cmd
}
