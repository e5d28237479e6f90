// Package console is what both programs need to know of the terminal and desktop that they were started from.
package console

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"golang.org/x/term"
)

const (
	widthVariable = "TAILGATE_STDERR_COLUMNS"
	// usualWidth stands in for the width of a terminal that does not know its own, such as a serial line.
	usualWidth = 80
)

// Width returns the columns of a terminal, or 0 for anything else, such as a log.
func Width(w io.Writer) int {
	file, isFile := w.(*os.File)
	if columns, err := strconv.Atoi(os.Getenv(widthVariable)); err == nil && file == os.Stderr {
		return columns
	}
	if !isFile || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
		return columns
	}
	return usualWidth
}

// WidthSetting is the environment entry that gives a child process the [Width] of the writer to which its standard error is piped.
func WidthSetting(stderr io.Writer) string { return fmt.Sprintf("%s=%d", widthVariable, Width(stderr)) }

// UntilStopped returns a context that ends on Ctrl-C, on a request to terminate, or when the terminal closes.
// Windows gives a closing console as SIGTERM, and ends the process about five seconds later.
func UntilStopped() (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// Asking for a signal that nohup has set to be ignored would undo nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	return signal.NotifyContext(context.Background(), signals...)
}
