//go:build window && wine

package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"tailgate/sim"
)

// underWine makes a test's desks run tailgate.exe from the unpacked zip.
// The script .ci/windows sets Wine up and names the zip.
func underWine(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "Zoë's 実験")
	if output, err := exec.Command("unzip", "-j", os.Getenv("TAILGATE_TEST_ZIP"), "*.exe", "*.dll", "-d", folder).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	t.Setenv("UNPACKED", folder)
	// Wine's desktop belongs to one display, so the next test needs a new one.
	t.Cleanup(func() { _, _ = exec.Command("wineserver", "--kill").Run(), exec.Command("wineserver", "--wait").Run() })
	wrapTailgate(t, `exec wine "$UNPACKED/tailgate.exe"`)
}

// says fails the test unless the Windows program ends with this status and prints this.
func (d *desk) says(status int, want string, args ...string) {
	d.t.Helper()
	cmd := d.command(filepath.Join(programs, "tailgate"), args...)
	if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != status || !strings.Contains(string(output), want) {
		d.t.Errorf("%q: status %d and %s, want %d and %q", args, cmd.ProcessState.ExitCode(), output, status, want)
	}
}

func TestWindowsSessionByKeyboard(t *testing.T) {
	underWine(t)
	TestAWholeSessionIsDrivenByKeyboard(t)
}

func TestWindowsSessionWithAVirtualG29(t *testing.T) {
	underWine(t)
	window := must(os.ReadFile(os.Getenv("TAILGATE_TEST_VIRTUAL_WHEEL")))
	if err := os.WriteFile(filepath.Join(os.Getenv("UNPACKED"), "tailgate-sim.exe"), window, 0o700); err != nil {
		t.Fatal(err)
	}
	TestAWholeSessionIsDrivenWithTheWheelAlone(t)
}

// Wine gives SIGINT to a program as Ctrl-C.
func TestWindowsEveryWayOfEnding(t *testing.T) {
	underWine(t)
	TestEveryWayOfEndingSavesAndCanBeResumed(t)
}

func TestWindowsSessionIsLockedWhileLiveAndResumedAfterAKill(t *testing.T) {
	underWine(t)
	d := newDesk(t)
	d.setRefreshRate(144)
	p := d.open(d.runArgs("--driver", "keyboard")...)
	p.untilRecorded("a tick", func() { p.key("Return") }, func(sim.Controls) bool { return true })
	d.says(1, "running now", "remove", "p", "--yes")
	window := must(strconv.Atoi(strings.TrimSpace(string(must(d.command("xdotool", "getwindowpid", p.window).Output())))))
	if err := syscall.Kill(window, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.exits(1)
	if !strings.Contains(p.output.String(), "--resume") {
		t.Error("nothing says how to go on")
	}
	p = d.open("run", "p", "--resume", "--size", "320x180")
	p.until("the end", func() bool { p.key("Right", "Return"); return p.over() })
	p.exits(0)
	r := d.recording()
	if !r.Finished || !strings.HasSuffix(r.statuses(), "test complete") {
		t.Errorf("stored %q", r.statuses())
	}
	if timing := r.Attempts[len(r.Attempts)-1].Timing; math.Abs(1/timing.RefreshPeriodS-144) > 1 || timing.RenderScale == 0 {
		t.Errorf("on a monitor of 144 Hz: %+v", timing)
	}
	d.tailgate("check")
}

func TestWindowsDemoRunsFromTheZipAndTheWheelIsDiagnosed(t *testing.T) {
	underWine(t)
	d := newDesk(t)
	d.says(1, "No wheel or pad is plugged in", "wheel", "--check")
	d.env = append(d.env, "DISPLAY=")
	d.says(1, "No wheel or pad is plugged in", "wheel", "--check")
	d.says(0, "the report is", "demo", "--headless")
	if report := must(os.ReadFile(filepath.Join(d.dir, "tailgate-demo", "demo-1.html"))); !strings.Contains(string(report), "<svg") {
		t.Error("the report has no figure")
	}
}

func TestWindowsAndLinuxShareAStudy(t *testing.T) {
	underWine(t)
	linux := os.Getenv("TAILGATE")
	d := newDesk(t)
	d.env = append(d.env, "TAILGATE_DB=étude #1 実験.db")
	d.write("brief.toml", "phases = [{role = 'train', duration_s = 30}, {role = 'test', duration_s = 15}]")
	record := func(id string) []string { return []string{"run", id, "--headless", "--protocol", "brief.toml"} }
	d.run(linux, record("CON")...)
	d.says(0, "Zoë", record("Zoë")...)
	d.run(linux, record("p1")...)
	d.tailgate(record("p1.")...)
	d.tailgate("check")
	d.run(linux, "check")
	d.tailgate("report", "-o", "résumé.html")
	// The second export replaces the first.
	d.tailgate("export", "-o", "données")
	d.tailgate("export", "-o", "données")
	d.run(linux, "export", "-o", "data")
	names := func(folder string) string {
		paths := append(must(filepath.Glob(filepath.Join(d.dir, folder, "*"))), must(filepath.Glob(filepath.Join(d.dir, folder, "*", "*")))...)
		return strings.ReplaceAll(strings.Join(paths, "\n"), filepath.Join(d.dir, folder), "")
	}
	if windows := names("données"); windows != names("data") || !strings.Contains(windows, "%43ON") {
		t.Errorf("Windows wrote\n%s\nand Linux\n%s", windows, names("data"))
	}
	d.tailgate("import", "data", "--db", "from-linux.db")
	d.run(linux, "import", "données", "--db", "from-windows.db")
	d.tailgate("merge", "*-windows.db", "--db", "from-linux.db")
	d.tailgate("remove", "CON", "--yes")
	d.run(linux, "check")
}
