package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"tailgate/cmd/internal/version"
)

const windowProgram = "tailgate-sim"

var errNoDisplay = errors.New("there is no display to open a window on")

// findWindow returns the window program's path, once it has shown that it can open the display.
func findWindow(ctx context.Context) (string, error) {
	display := os.Getenv("DISPLAY")
	if display == "" && runtime.GOOS != "windows" && runtime.GOOS != "darwin" {
		return "", fmt.Errorf("%w (DISPLAY is not set); use a desktop session", errNoDisplay)
	}
	path, err := lookUpWindowProgram()
	if err != nil {
		return "", err
	}
	var complaint strings.Builder
	probe := exec.CommandContext(ctx, path, "probe")
	probe.Stderr = &complaint
	built, err := probe.Output()
	cause, _, _ := strings.Cut(complaint.String(), "\n")
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case err != nil && strings.Contains(cause, "glfw"):
		return "", fmt.Errorf("%w (DISPLAY is %q, which does not answer); use a desktop session", errNoDisplay, display)
	case err != nil:
		return "", fmt.Errorf("%s does not start (%w): %s", path, err, cause)
	case string(built) != version.String():
		return "", fmt.Errorf("%s is version %.40s and tailgate is %s; build or install the two together", path, built, version.String())
	}
	return path, nil
}

// lookUpWindowProgram looks in tailgate's own folder and then on the PATH.
func lookUpWindowProgram() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), windowProgram)); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath(windowProgram)
	if err != nil {
		return "", fmt.Errorf("%s, which opens the window, is neither beside tailgate nor on the PATH; `make build` and `make install` put the two together", windowProgram)
	}
	return path, nil
}

// askWindow is openWindow for a mode that takes a request of package launch.
func askWindow[Request any](ctx context.Context, a *app, mode string, request Request) error {
	encoded, err := json.Marshal(request)
	if err != nil {
		return err
	}
	asking := *a
	asking.stdin = bytes.NewReader(encoded)
	return asking.openWindow(ctx, mode)
}

// openWindow runs a mode of the window program to its end. That program reports its own failures.
func (a *app) openWindow(ctx context.Context, mode string, args ...string) error {
	path, err := findWindow(ctx)
	if err != nil {
		return err
	}
	window := exec.CommandContext(ctx, path, append([]string{mode}, args...)...)
	window.Stdin, window.Stdout, window.Stderr = a.stdin, a.stdout, a.stderr
	// Asked, never killed: it may have a recording to save.
	window.Cancel = func() error { return window.Process.Signal(os.Interrupt) }
	err = window.Run()
	if state := window.ProcessState; state != nil && state.Success() {
		return nil
	} else if state != nil && state.ExitCode() == exitFailed {
		return exitStatus(exitFailed)
	}
	return fmt.Errorf("%s ended unexpectedly: %w", windowProgram, err)
}
