// Command tailgate runs driving sessions, fits risk-sensitive models to them and reports the results.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"tailgate/internal/console"
)

func main() {
	ctx, stop := console.UntilStopped()
	// The first signal lets a command save its work; a second one ends the program. One hang-up may come
	// twice, from the system and from the shell, so that signal does not count again.
	context.AfterFunc(ctx, func() {
		signal.Ignore(syscall.SIGHUP)
		stop()
	})
	cobra.MousetrapHelpText = "" // or cobra would turn away whoever double-clicks
	args := console.Arguments()
	run := func(args []string) int { return execute(ctx, args, os.Stdin, os.Stdout, os.Stderr) }
	if console.ClosesOnExit() {
		os.Exit(runInOwnConsole(run, args))
	}
	os.Exit(run(args))
}

// runInOwnConsole serves a double-click, which starts the demo, and a shortcut. It keeps the console open until its messages are read.
func runInOwnConsole(run func([]string) int, args []string) int {
	dismissed := make(chan os.Signal, 1)
	signal.Notify(dismissed, syscall.SIGTERM) // the console's close button
	if len(args) == 0 {
		args = []string{"demo"}
	}
	status := run(args)
	fmt.Fprint(os.Stderr, "\nFor the other commands, open a terminal in tailgate's folder and type .\\tailgate --help\nPress Enter to close this window.")
	go func() {
		_, _ = fmt.Scanln() // whatever was typed
		dismissed <- os.Interrupt
	}()
	<-dismissed
	return status
}
