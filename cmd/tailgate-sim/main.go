// Command tailgate-sim is tailgate's window. It is a program of its own because Ebiten cannot even be
// imported where there is no display. Users type tailgate, which starts it.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"tailgate/cmd/internal/launch"
	"tailgate/cmd/internal/version"
	"tailgate/internal/console"
)

// modes is filled by the init function of each mode's file. A mode runs on the main goroutine, as Ebiten needs.
var modes = map[string]func(context.Context) error{
	// Reaching main at all proves that the display works.
	"probe": func(context.Context) error {
		_, err := fmt.Print(version.String())
		return err
	},
}

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	if len(args) == 0 || modes[args[0]] == nil {
		warnf("tailgate-sim is started by tailgate; see 'tailgate --help'")
		console.TellDoubleClicker("Double-click tailgate.exe instead. It starts this program when it needs a window.")
		return 2
	}
	// Further signals stay caught, so that none cuts the saving short.
	ctx, stop := console.UntilStopped()
	defer stop()
	// Nor must a session die because whatever read its messages has gone.
	signal.Ignore(syscall.SIGPIPE)
	err := modes[args[0]](ctx)
	switch {
	case err == nil && launch.Tethered():
		return launch.ExitDone
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		warnf("interrupted")
	default:
		warnf("%v", err)
	}
	return launch.ExitReported
}

// withRequest makes a mode of a function that takes a request of package launch.
func withRequest[Request any](run func(context.Context, Request) error) func(context.Context) error {
	return func(ctx context.Context) error {
		var request Request
		if err := json.NewDecoder(os.Stdin).Decode(&request); err != nil {
			return fmt.Errorf("reading tailgate's request: %w", err)
		}
		return run(launch.WhileTethered(ctx), request)
	}
}

// warnf writes one line to standard error.
func warnf(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "tailgate: "+format+"\n", args...)
}
