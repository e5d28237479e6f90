package launch

import (
	"context"
	"io"
	"os"
	"os/exec"
)

// The window program's exit statuses. They are not 0 and 1, because on Windows a killed process ends with one of those.
const (
	ExitReported = 3 // it failed, and has said why
	ExitDone     = 4
)

// tetherVariable tells the window program that tailgate holds its standard input open.
const tetherVariable = "TAILGATE_TETHERED"

// RunTethered runs the window program, sends it a request, and holds its standard input open. Closing that pipe asks the program to
// save and end. Unlike a signal this works on Windows too, and the system does it for a tailgate that is killed.
func RunTethered(window *exec.Cmd, request []byte) error {
	tether, err := window.StdinPipe()
	if err != nil {
		return err
	}
	window.Env, window.Cancel = append(window.Environ(), tetherVariable+"=1"), tether.Close
	if err := window.Start(); err != nil {
		return err
	}
	_, _ = tether.Write(request) // this fails only if the program has ended, which Wait reports
	return window.Wait()
}

// Tethered reports whether this program was started by [RunTethered].
func Tethered() bool { return os.Getenv(tetherVariable) != "" }

// WhileTethered is the window program's side of [RunTethered], called once the request is read.
// The context ends when tailgate lets go or dies, so that no window or wheel force outlives it.
func WhileTethered(parent context.Context) context.Context {
	if !Tethered() {
		return parent
	}
	ctx, cancel := context.WithCancel(parent)
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, os.Stdin)
	}()
	return ctx
}
