package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"tailgate/cmd/internal/launch"
	"tailgate/cmd/internal/version"
	"tailgate/internal/console"
)

const (
	windowProgram = "tailgate-sim"
	usesX         = runtime.GOOS != "windows" && runtime.GOOS != "darwin"
)

var (
	errNoDisplay  = errors.New("there is no display to open a window on")
	errWindowDied = errors.New(windowProgram + " ended unexpectedly")
)

// commandLine is a program and its first arguments.
type commandLine []string

func (c commandLine) command(ctx context.Context, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, c[0], slices.Concat(c[1:], args)...)
}

// findWindow returns how to start the window program, once it has shown that it can open the display.
func findWindow(ctx context.Context) (commandLine, error) {
	if usesX && os.Getenv("DISPLAY") == "" {
		return nil, fmt.Errorf("%w (DISPLAY is not set); use a desktop session", errNoDisplay)
	}
	return probeWindow(ctx, nil)
}

// findHiddenWindow is findWindow for a mode that shows nothing, and so can do with a virtual display.
func findHiddenWindow(ctx context.Context) (commandLine, error) {
	window, err := findWindow(ctx)
	if !errors.Is(err, errNoDisplay) || !usesX {
		return window, err
	}
	xvfb, absent := exec.LookPath("xvfb-run")
	if absent != nil {
		return nil, fmt.Errorf("%w, or install xvfb-run (on Debian: xvfb xauth libgl1-mesa-dri)", err)
	}
	// In a session of its own, Ctrl-C cannot end the X server before the window program has tidied up.
	return probeWindow(ctx, commandLine{"setsid", "-w", xvfb, "-a", "-s", "-screen 0 64x64x24"})
}

func probeWindow(ctx context.Context, wrapper commandLine) (commandLine, error) {
	path, err := lookUpWindowProgram()
	if err != nil {
		return nil, err
	}
	var complaint strings.Builder
	window := slices.Concat(wrapper, commandLine{path})
	probe := window.command(ctx, "probe")
	probe.Stderr = &complaint
	built, err := probe.Output()
	cause, _, _ := strings.Cut(complaint.String(), "\n")
	noDisplay := err != nil && wrapper == nil && strings.Contains(complaint.String(), "glfw")
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case noDisplay && usesX:
		return nil, fmt.Errorf("%w (DISPLAY is %q, which does not answer); use a desktop session", errNoDisplay, os.Getenv("DISPLAY"))
	case noDisplay:
		return nil, fmt.Errorf("%w; use a desktop session", errNoDisplay)
	case err != nil:
		return nil, fmt.Errorf("%s does not start (%w): %s", path, err, cmp.Or(cause, howToGetBoth()))
	case string(built) != version.String():
		return nil, fmt.Errorf("%s is version %.40s and tailgate is %s; build or install the two together", path, built, version.String())
	}
	return window, nil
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
		return "", fmt.Errorf("%s, which opens the window, is neither beside tailgate nor on the PATH; %s", windowProgram, howToGetBoth())
	}
	return path, nil
}

func howToGetBoth() string {
	if runtime.GOOS == "windows" {
		// Explorer runs a program from inside a zip by unpacking that one file.
		return "unpack the whole zip, and keep tailgate-sim.exe and SDL2.dll beside tailgate.exe"
	}
	return "`make build` and `make install` put the two programs together"
}

// windowFinder is [findWindow] or [findHiddenWindow].
type windowFinder func(context.Context) (commandLine, error)

// askWindow runs a mode of the window program to its end, on a request of package launch. That program reports its own failures.
func askWindow[Request any](ctx context.Context, a *app, find windowFinder, mode string, request Request) error {
	encoded, err := json.Marshal(request)
	if err != nil {
		return err
	}
	program, err := find(ctx)
	if err != nil {
		return err
	}
	window := program.command(ctx, mode)
	window.Stdout, window.Stderr = a.stdout, withoutXChatter{a.stderr}
	window.Env = append(os.Environ(), console.WidthSetting(a.stderr))
	console.Shelter(window)
	err = launch.RunTethered(window, encoded)
	switch window.ProcessState.ExitCode() {
	case launch.ExitDone:
		return nil
	case launch.ExitReported:
		return exitStatus(exitFailed)
	}
	return fmt.Errorf("%w: %w", errWindowDied, cmp.Or(err, errors.New("it was killed")))
}

// withoutXChatter passes text on, but not the lines in which Ebiten's X library remarks that a display
// asks for no password. They come before the window program's main can silence them.
type withoutXChatter struct{ to io.Writer }

func (w withoutXChatter) Write(text []byte) (int, error) {
	for line := range bytes.Lines(text) {
		if !bytes.HasPrefix(line, []byte("XGB: ")) || !bytes.Contains(line, []byte("authority")) {
			fmt.Fprintf(w.to, "%s", line)
		}
	}
	return len(text), nil
}
