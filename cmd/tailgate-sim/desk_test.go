//go:build window

package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jezek/xgb"
	"github.com/jezek/xgb/randr"
	"github.com/jezek/xgb/xproto"

	"tailgate/data"
)

// programs is a folder with the real tailgate and, as tailgate-sim, this test binary: see [actAsWindowProgram].
var programs string

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "tailgate-sim" {
		os.Exit(actAsWindowProgram())
	}
	programs = must(os.MkdirTemp("", "tailgate-test"))
	status := m.Run()
	_ = os.RemoveAll(programs)
	os.Exit(status)
}

var buildPrograms = sync.OnceValue(func() error {
	output, err := exec.Command("go", "build", "-o", programs, "../tailgate").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return os.Symlink(must(os.Executable()), filepath.Join(programs, "tailgate-sim"))
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// desk is a computer with a display of its own, so that keys reach no other test's window.
type desk struct {
	t        testing.TB
	dir      string
	display  string
	server   int // the X server's process
	programs string
	env      []string
}

func newDesk(t testing.TB) *desk {
	t.Helper()
	if err := buildPrograms(); err != nil {
		t.Fatal(err)
	}
	server := exec.Command("Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset")
	number := must(server.StdoutPipe())
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = errors.Join(server.Process.Signal(syscall.SIGTERM), server.Wait()) })
	d := &desk{t: t, dir: t.TempDir(), programs: programs, server: server.Process.Pid}
	d.display = ":" + strings.TrimSpace(must(bufio.NewReader(number).ReadString('\n')))
	d.env = append(os.Environ(), "DISPLAY="+d.display, "XDG_CONFIG_HOME="+d.dir, "TAILGATE_DB=", "DBUS_SESSION_BUS_ADDRESS=", "SDL_AUDIODRIVER=dummy")
	return d
}

func (d *desk) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = d.dir, d.env
	return cmd
}

func (d *desk) run(name string, args ...string) {
	d.t.Helper()
	output, err := d.command(name, args...).CombinedOutput()
	if err != nil {
		d.t.Fatalf("%s %q: %v\n%s", name, args, err, output)
	}
}

func (d *desk) tailgate(args ...string) {
	d.t.Helper()
	d.run(filepath.Join(d.programs, "tailgate"), args...)
}

func (d *desk) write(name, text string) {
	d.t.Helper()
	if err := os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o600); err != nil {
		d.t.Fatal(err)
	}
}

// setRefreshRate gives the display a mode that reports this rate. Its frames come no more evenly for that.
func (d *desk) setRefreshRate(hz uint32) {
	x := must(xgb.NewConnDisplay(d.display))
	d.t.Cleanup(x.Close)
	check := func(err error) {
		if err != nil {
			d.t.Fatal(err)
		}
	}
	check(randr.Init(x))
	root := xproto.Setup(x).DefaultScreen(x).Root
	screen := must(randr.GetScreenResources(x, root).Reply())
	const name, columns, rows = "fast", 1400, 750
	timing := randr.ModeInfo{Width: 1280, Height: 720, Htotal: columns, Vtotal: rows, DotClock: hz * columns * rows, NameLen: uint16(len(name))}
	mode := must(randr.CreateMode(x, root, timing, name).Reply()).Mode
	check(randr.AddOutputModeChecked(x, screen.Outputs[0], mode).Check())
	must(randr.SetCrtcConfig(x, screen.Crtcs[0], xproto.TimeCurrentTime, screen.ConfigTimestamp, 0, 0, mode, randr.RotationRotate0, screen.Outputs[:1]).Reply())
}

// program is tailgate with its window open.
type program struct {
	*desk
	cmd    *exec.Cmd
	window string
	output strings.Builder // may be read once ended is closed
	ended  chan struct{}
}

func (d *desk) open(args ...string) *program {
	d.t.Helper()
	p := &program{desk: d, cmd: d.command(filepath.Join(d.programs, "tailgate"), args...), ended: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &p.output, &p.output
	if err := p.cmd.Start(); err != nil {
		d.t.Fatal(err)
	}
	go func() { _ = p.cmd.Wait(); close(p.ended) }()
	d.t.Cleanup(func() {
		_ = p.cmd.Process.Kill()
		<-p.ended
		if d.t.Failed() {
			d.t.Log(p.output.String())
		}
	})
	p.until("the window", func() bool {
		found, _ := d.command("xdotool", "search", "--onlyvisible", "--name", "^tailgate").Output()
		p.window = strings.TrimSpace(string(found))
		return p.window != "" && d.command("xdotool", "windowfocus", p.window).Run() == nil
	})
	return p
}

func (p *program) over() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *program) until(what string, done func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
		over := p.over()
		if done() {
			return
		}
		if over || time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s", what)
		}
	}
}

// exits waits for the program's end.
func (p *program) exits(status int) {
	p.t.Helper()
	p.until("the end", p.over)
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.t.Errorf("exit status %d, want %d", got, status)
	}
}

func (p *program) key(names ...string) {
	p.run("xdotool", append([]string{"key", "--delay", "100"}, names...)...)
}

func (p *program) windowID() xproto.Window { return xproto.Window(must(strconv.Atoi(p.window))) }

func (p *program) windowPID() int {
	return must(strconv.Atoi(strings.TrimSpace(string(must(p.command("xdotool", "getwindowpid", p.window).Output())))))
}

// closeWindow does what a window manager does when the close button is clicked.
func (p *program) closeWindow() {
	x := must(xgb.NewConnDisplay(p.display))
	defer x.Close()
	atom := func(name string) xproto.Atom {
		return must(xproto.InternAtom(x, false, uint16(len(name)), name).Reply()).Atom
	}
	window := p.windowID()
	message := xproto.ClientMessageEvent{Format: 32, Window: window, Type: atom("WM_PROTOCOLS"),
		Data: xproto.ClientMessageDataUnionData32New([]uint32{uint32(atom("WM_DELETE_WINDOW")), 0, 0, 0, 0})}
	if err := xproto.SendEventChecked(x, false, window, 0, string(message.Bytes())).Check(); err != nil {
		p.t.Fatal(err)
	}
}

// recording is what the database holds of participant "p" just now.
type recording struct {
	data.Session
	ticks  []data.Tick // of all attempts
	events []data.Event
}

func (d *desk) recording() (r recording) {
	ctx := d.t.Context()
	store := must(data.Open(ctx, filepath.Join(d.dir, "study.db")))
	defer func() { _ = store.Close() }()
	r.Session, r.events = must(store.Session(ctx, "p")), must(store.Events(ctx, "p"))
	for _, attempt := range r.Attempts {
		r.ticks = append(r.ticks, must(store.Ticks(ctx, attempt.ID))...)
	}
	return r
}

func (r recording) event(kind data.EventKind) (data.Event, bool) {
	for _, e := range r.events {
		if e.Kind == kind {
			return e, true
		}
	}
	return data.Event{}, false
}

func (r recording) statuses() string {
	var all []string
	for _, attempt := range r.Attempts {
		all = append(all, attempt.Phase+" "+string(attempt.Status))
	}
	return strings.Join(all, ", ")
}
