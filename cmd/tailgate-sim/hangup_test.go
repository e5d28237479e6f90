//go:build window

package main

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"tailgate/sim"
)

// wrapTailgate makes a test's desks run a shell command in tailgate's place. The command has the real program's path as $TAILGATE.
func wrapTailgate(t *testing.T, command string) {
	if err := buildPrograms(); err != nil {
		t.Fatal(err)
	}
	built := programs
	programs = t.TempDir()
	t.Cleanup(func() { programs = built })
	t.Setenv("TAILGATE", filepath.Join(built, "tailgate"))
	if err := os.WriteFile(filepath.Join(programs, "tailgate"), []byte("#!/bin/sh\n"+command+` "$@"`), 0o700); err != nil {
		t.Fatal(err)
	}
}

// hangUpMidDrive does to both programs what a closing terminal does.
func hangUpMidDrive(t *testing.T) *program {
	d := newDesk(t)
	d.write("brief.toml", "countdown_s = 0\nphases = [{role = 'test', duration_s = 6}]")
	p := d.open("run", "p", "--protocol", "brief.toml", "--size", "320x180", "--driver", "keyboard")
	window := must(strconv.Atoi(strings.TrimSpace(string(must(d.command("xdotool", "getwindowpid", p.window).Output())))))
	p.untilRecorded("a tick", func() { p.key("Return") }, func(sim.Controls) bool { return true })
	if err := errors.Join(syscall.Kill(window, syscall.SIGHUP), p.cmd.Process.Signal(syscall.SIGHUP)); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestAHangUpSavesAndEnds(t *testing.T) {
	wrapTailgate(t, `exec env --default-signal=HUP "$TAILGATE"`) // the tests themselves may be under nohup
	p := hangUpMidDrive(t)
	p.exits(1)
	if got := p.recording().statuses(); got != "test interrupted" || !strings.Contains(p.output.String(), "--resume") {
		t.Errorf("stored %q", got)
	}
}

func TestUnderNohupASessionOutlivesAHangUp(t *testing.T) {
	wrapTailgate(t, `exec nohup "$TAILGATE"`)
	p := hangUpMidDrive(t)
	p.until("the end", func() bool { p.key("Return"); return p.over() })
	p.exits(0)
	if got := p.recording().statuses(); got != "test complete" {
		t.Errorf("stored %q", got)
	}
}
