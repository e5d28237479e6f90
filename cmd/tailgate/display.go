package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/cmd/internal/launch"
	"tailgate/experiment"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
)

// addWindowFlags adds the flags of every command that shows the road.
func addWindowFlags(cmd *cobra.Command, window *launch.Window, display *experiment.Display) {
	*window = launch.DefaultWindow()
	flags := cmd.Flags()
	flags.Var(&window.Size, "size", "the picture's size in pixels")
	flags.BoolVar(&window.Fullscreen, "fullscreen", false, "fill the screen")
	flags.UintVar(&window.Monitor, "monitor", 0, "open on monitor `N`, counted from 1")
	flags.StringVar((*string)(&display.Camera), "view", "", "look from this `CAMERA`: driver, chase or top (default: the protocol's)")
	flags.Float64Var(&display.ScreenWidthCm, "screen-width", 0, "the picture's width in `CM`, for a true field of view")
	flags.Float64Var(&display.ViewingDistanceCm, "viewing-distance", 0, "the distance from eyes to screen in `CM`")
	flags.Float64Var(&display.RenderScale, "render-scale", 0,
		"draw the road at this `SHARE` of the window's resolution, 0.25 to 1; text stays sharp (default: the protocol's, or measured)")
	cmd.MarkFlagsRequiredTogether("screen-width", "viewing-distance")
	offerChoices(cmd, "view", snapshot.DriverSeat, snapshot.Chase, snapshot.Top)
}

func addGhostFlags(cmd *cobra.Command, display *experiment.Display) {
	cmd.Flags().StringArrayVar(&display.Ghosts, "ghost", nil, "show the ghost of `ID`, ID:condition, ID@MODEL or a model file; repeat for several")
	cmd.Flags().StringVar((*string)(&display.GhostMode), "ghost-mode", "", "ghosts' `MODE`: free (they drive on their own, the default) or predict (they show likely paths)")
	offerChoices(cmd, "ghost-mode", protocol.Free, protocol.Predict)
}

// offerChoices gives the shell a flag's values to complete.
func offerChoices[Choice ~string](cmd *cobra.Command, flag string, choices ...Choice) {
	words := make([]cobra.Completion, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	completeFlag(cmd, flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func completeFlag(cmd *cobra.Command, flag string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, complete); err != nil {
		panic(fmt.Sprintf("%s: %v", cmd.Name(), err)) // a misspelt flag in our own code
	}
}
