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
	"time"

	"tailgate/cmd/internal/version"
)

// modes is filled by the init function of each mode's file. A mode runs on the main goroutine, as Ebiten needs.
var modes = map[string]func(ctx context.Context, args []string) error{
	// Reaching main at all proves that the display works.
	"probe": func(context.Context, []string) error {
		_, err := fmt.Print(version.String())
		return err
	},
}

func main() { os.Exit(execute(os.Args[1:])) }

func execute(args []string) int {
	if len(args) == 0 || modes[args[0]] == nil {
		warnf("tailgate-sim is started by tailgate; see 'tailgate --help'")
		return 2
	}
	// One Ctrl-C arrives twice, from the terminal and from tailgate, so a second signal must not cut the saving short.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	// Nor must a session die because whatever read its messages has gone.
	signal.Ignore(syscall.SIGPIPE)
	err := modes[args[0]](untilOrphaned(ctx), args[1:])
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		warnf("interrupted")
	default:
		warnf("%v", err)
	}
	return 1
}

// withRequest makes a mode of a function that takes a request of package launch.
func withRequest[Request any](run func(context.Context, Request) error) func(context.Context, []string) error {
	return func(ctx context.Context, _ []string) error {
		var request Request
		if err := json.NewDecoder(os.Stdin).Decode(&request); err != nil {
			return fmt.Errorf("reading tailgate's request: %w", err)
		}
		return run(ctx, request)
	}
}

// untilOrphaned also ends when tailgate is killed, so that no window or wheel force outlives it.
func untilOrphaned(parent context.Context) context.Context {
	ctx, cancel := context.WithCancel(parent)
	launcher := os.Getppid()
	go func() {
		defer cancel()
		for ctx.Err() == nil && os.Getppid() == launcher {
			time.Sleep(100 * time.Millisecond)
		}
	}()
	return ctx
}

// warnf writes one line to standard error.
func warnf(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "tailgate: "+format+"\n", args...)
}
