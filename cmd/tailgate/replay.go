package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/clip"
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
		Short:   "Play a recorded phase back, or save a frame or a clip of it",
		Long: `Play a recorded phase back.

Space pauses. Left and Right skip a second, or five with Shift, and the mouse scrubs along the bar.
Comma and full stop step one frame. Up and Down change the speed. V changes the view. Esc ends.

With -o nothing is shown. A .png is the frame at --at. An .mp4 or .gif is a clip from there, and needs ffmpeg.
A GIF is 640x360 unless --size says otherwise.`,
		Example: `  tailgate replay p01 --ghost p01
  tailgate replay p01 --phase train --ghost p01 --ghost p01@rn
  tailgate replay p01 --ghost p01 --ghost-mode predict --at 30 -o frame.png
  tailgate replay p01 --ghost p01 --at 30 --for 10 -o clip.mp4`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, args []string) error {
			replay.DB, replay.Subject, replay.Version = a.dbPath, args[0], version.String()
			if cmd.Flags().Changed("at") {
				replay.AtS = &atS
			}
			format, isClip := clip.FormatOf(replay.Output)
			switch err := replay.Validate(); {
			case err != nil:
				return usageError{err}
			case !(atS >= 0) || math.IsInf(atS, 0):
				return usageError{errors.New("--at takes seconds from the start of the phase, 0 or more")}
			case replay.Output != "" && !isClip && format != ".png":
				return usageError{fmt.Errorf("end the name %q in .png for a frame, or in .mp4 or .gif for a clip", replay.Output)}
			case cmd.Flags().Changed("for") && !isClip:
				return usageError{errors.New("--for is the length of a clip; add -o with a name that ends in .mp4 or .gif")}
			case cmd.Flags().Changed("for") && (!(replay.ForS > 0) || math.IsInf(replay.ForS, 0)):
				return usageError{errors.New("--for takes the clip's length in seconds, more than 0")}
			}
			if _, err := clip.FindFFmpeg(); isClip && err != nil {
				return err
			}
			if format == clip.GIF && !cmd.Flags().Changed("size") {
				replay.Window.Size = launch.Size{Width: 640, Height: 360}
			}
			find := findWindow
			if replay.Output != "" {
				find = findHiddenWindow
			}
			return askWindow(cmd.Context(), a, find, "replay", replay)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&replay.Phase, "phase", "", "the phase's `NAME` (default: the test phase, or else the last one driven)")
	flags.IntVar(&replay.Attempt, "attempt", 0, "attempt `N` at the phase (default: the last complete one)")
	flags.Float64Var(&atS, "at", 0, "start at this time, in `SECONDS`; a window starts paused")
	flags.Float64Var(&replay.ForS, "for", 0, "a clip's length in `SECONDS` (default: to the end of the phase)")
	flags.StringVarP(&replay.Output, "output", "o", "", "save a frame or a clip to `FILE`, ending in .png, .mp4 or .gif")
	addGhostFlags(cmd, &replay.Display)
	addWindowFlags(cmd, &replay.Window, &replay.Display)
	return cmd
}
