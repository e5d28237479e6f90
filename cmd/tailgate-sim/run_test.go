//go:build window && unix

package main

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"tailgate/data"
	"tailgate/input"
	"tailgate/sim"
)

// The test's hands react to what reaches the database, which on a busy machine takes a while.
const shortSession = `
countdown_s = 0
[[phases]]
role = "train"
duration_s = 9
questions = [{name = "risk", text = "How risky did that feel?"}]
[[phases]]
role = "test"
duration_s = 1.5
rest_s = 0.5
`

func (d *desk) runArgs(more ...string) []string {
	d.write("short.toml", shortSession)
	return append([]string{"run", "p", "--protocol", "short.toml", "--size", "320x180", "--no-fit"}, more...)
}

// untilRecorded goes on past screens, and past any stall of a busy machine, until such a tick is stored.
func (p *program) untilRecorded(what string, goOn func(), wanted func(sim.Controls) bool) {
	p.t.Helper()
	p.until(what, func() bool {
		goOn()
		return slices.ContainsFunc(p.recording().ticks, func(tick data.Tick) bool { return wanted(tick.Controls) })
	})
}

func (p *program) wantComplete(source data.Source) recording {
	p.t.Helper()
	p.exits(0)
	r := p.recording()
	if r.statuses() != "train complete, test complete" || len(r.ticks) != 630 || !r.Finished || r.Source != source || r.Attempts[0].Timing.Frames == 0 {
		p.t.Errorf("stored %d ticks of %s: %+v", len(r.ticks), r.Source, r.Attempts)
	}
	if answer, ok := r.event(data.EventAnswer); !ok || answer.Value < 4 {
		p.t.Errorf("answer %+v", answer)
	}
	p.tailgate("check")
	return r
}

func TestAWholeSessionIsDrivenWithTheWheelAlone(t *testing.T) {
	d := newDesk(t)
	p, do := d.openWithWheel(d.runArgs()...)
	confirm := func() { do(movement{Press: []input.Button{input.Confirm}}) }
	hold := func(held sim.Controls) {
		do(movement{Hold: &held})
		p.untilRecorded("the wheel and pedals", confirm, func(c sim.Controls) bool {
			return math.Abs(c.WheelRad-held.WheelRad) < 0.001 && math.Abs(c.Throttle-held.Throttle) < 0.01 && math.Abs(c.Brake-held.Brake) < 0.01
		})
	}
	do(movement{Wake: true})
	hold(sim.Controls{WheelRad: 0.02, Throttle: 0.5})

	do(movement{Unplug: true})
	p.until("the pause", func() bool { _, ok := p.recording().event(data.EventDisconnect); return ok })
	pausedAt := len(p.recording().ticks)
	do(movement{Replug: true})
	p.until("the wheel", func() bool { confirm(); _, ok := p.recording().event(data.EventReconnect); return ok })
	confirm()
	if driven := len(p.recording().ticks); driven != pausedAt {
		t.Errorf("%d ticks were driven before the replugged pedals were checked", driven-pausedAt)
	}
	do(movement{Wake: true})
	hold(sim.Controls{WheelRad: -0.03, Brake: 0.25})
	p.until("the end", func() bool { do(movement{Press: []input.Button{input.Right, input.Confirm}}); return p.over() })

	r := p.wantComplete(data.SourceWheel)
	if train := r.Attempts[0]; !strings.Contains(train.Device, "G29") || !strings.Contains(train.Calibration, "046d:c24f") {
		t.Errorf("device %q, calibration %q", train.Device, train.Calibration)
	}
	for _, tick := range r.ticks {
		if c := tick.Controls; !tick.Raw.Present || math.Abs(c.WheelRad) > 1 || c.Throttle > 0.9 && c.Brake > 0.9 {
			t.Fatalf("start-up values reached the car: %+v", tick)
		}
	}
}

func TestAWholeSessionIsDrivenByKeyboard(t *testing.T) {
	d := newDesk(t)
	p := d.open(d.runArgs("--driver", "keyboard")...)
	enter := func() { p.key("Return") }
	p.run("xdotool", "keydown", "Up", "keydown", "Right")
	p.untilRecorded("the arrows", enter, func(c sim.Controls) bool { return c.Throttle > 0.5 })
	p.run("xdotool", "keyup", "Up", "keyup", "Right", "keydown", "s", "keydown", "a")
	p.untilRecorded("S and A", enter, func(c sim.Controls) bool { return c.Brake > 0.5 })
	p.run("xdotool", "keyup", "s", "keyup", "a")
	p.until("the pause", func() bool {
		p.key("p")
		return slices.ContainsFunc(p.recording().events, func(e data.Event) bool { return e.Kind == data.EventPause && e.Detail == "button" })
	})
	p.until("the end", func() bool { p.key("Right", "Return"); return p.over() })

	r := p.wantComplete(data.SourceKeyboard)
	if !slices.ContainsFunc(r.ticks, func(tick data.Tick) bool { return tick.Controls.Throttle > 0 && tick.Controls.WheelRad > 0 }) ||
		!slices.ContainsFunc(r.ticks, func(tick data.Tick) bool { return tick.Controls.Brake > 0 && tick.State.Follower.HeadingRad < 0 }) {
		t.Error("the car did not go right and then left")
	}
}

func TestEveryWayOfEndingSavesAndCanBeResumed(t *testing.T) {
	d := newDesk(t)
	args := d.runArgs("--driver", "keyboard")
	for i, ending := range []struct {
		end    func(*program)
		status int
	}{
		{(*program).closeWindow, 0},
		{func(p *program) { p.key("Escape", "Right", "Return") }, 0},
		{func(p *program) { _ = p.cmd.Process.Signal(os.Interrupt) }, 1},
		// Only tailgate is killed. Its window notices.
		{func(p *program) { _ = p.cmd.Process.Kill() }, -1},
	} {
		p := d.open(args...)
		p.until("the phase", func() bool {
			p.key("Return")
			r := p.recording()
			return len(r.Attempts) > i && r.Attempts[i].Ticks > 0
		})
		ending.end(p)
		p.exits(ending.status)
		attempt := d.recording().Attempts[i]
		if attempt.Status != data.StatusInterrupted || attempt.Timing.Frames == 0 || attempt.ScriptSeenBefore != (i > 0) {
			t.Errorf("ending %d left %+v", i, attempt)
		}
		if said := p.output.String(); strings.Contains(said, "XGB") || ending.status >= 0 && !strings.Contains(said, "--resume") {
			t.Errorf("ending %d said %s", i, said)
		}
		args = []string{"run", "p", "--resume", "--size", "320x180"}
	}
}

func TestAKilledWindowLeavesASoundStudyAndSaysHowToGoOn(t *testing.T) {
	d := newDesk(t)
	p := d.open(d.runArgs("--driver", "keyboard")...)
	p.untilRecorded("a tick", func() { p.key("Return") }, func(sim.Controls) bool { return true })
	if err := syscall.Kill(p.windowPID(), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.exits(1)
	if got := d.recording().statuses(); got != "train interrupted" || !strings.Contains(p.output.String(), "--resume") {
		t.Errorf("stored %q", got)
	}
	d.tailgate("check")
}

func TestARigThatIsNotThereIsRefusedAtOnce(t *testing.T) {
	d := newDesk(t)
	refused := func(want string, args ...string) {
		t.Helper()
		output, err := d.command(programs+"/tailgate", args...).CombinedOutput()
		if err == nil || !strings.Contains(string(output), want) || strings.Contains(string(output), "goroutine") {
			t.Errorf("%q: %v and %s, want %q", args, err, output, want)
		}
	}
	refused("there is no monitor 7", "run", "p", "--monitor", "7")
	d.env = append(d.env, "DISPLAY="+d.display+".9")
	refused("no display", "run", "p")
}

func TestFramesAreJudgedByTheMonitorsOwnRate(t *testing.T) {
	d := newDesk(t)
	d.setRefreshRate(144)
	d.write("brief.toml", "countdown_s = 0\nphases = [{role = 'test', duration_s = 1.5}]")
	p := d.open("run", "p", "--protocol", "brief.toml", "--size", "320x180", "--driver", "keyboard")
	p.until("the end", func() bool { p.key("Return"); return p.over() })
	if got := 1 / d.recording().Attempts[0].Timing.RefreshPeriodS; math.Abs(got-144) > 0.001 {
		t.Errorf("the stored rate is %g Hz", got)
	}
}

func TestTheRenderScaleIsStoredAndOutlastsAResume(t *testing.T) {
	for asked, flags := range map[float64][]string{0: nil, 0.6: {"--render-scale", "0.6"}} {
		d := newDesk(t)
		var scales []float64
		// The second window has sixteen times the pixels, so measuring again would give another scale.
		for i, args := range [][]string{d.runArgs(append(flags, "--driver", "keyboard")...), {"run", "p", "--resume", "--size", "1280x720"}} {
			p := d.open(args...)
			p.until("the phase", func() bool {
				p.key("Return")
				r := p.recording()
				return len(r.Attempts) > i && r.Attempts[i].Ticks > 0
			})
			p.closeWindow()
			p.exits(0)
			scales = append(scales, d.recording().Attempts[i].Timing.RenderScale)
		}
		if scales[0] < 0.25 || scales[0] > 1 || scales[1] != scales[0] || asked != 0 && scales[0] != asked {
			t.Errorf("asked for %v, and stored %v", asked, scales)
		}
	}
}

func TestPoorTimingIsForetoldBeforeAnyoneDrives(t *testing.T) {
	d := newDesk(t)
	d.setRefreshRate(30)
	p := d.open(d.runArgs("--driver", "keyboard")...)
	amber := []byte{0x33, 0xc2, 0xff}
	p.until("the warning on the briefing", func() bool { return bytes.Count(p.screenshot(), amber) > 500 })
	p.closeWindow()
	p.exits(0)
	if said := p.output.String(); !strings.Contains(said, "the display runs at 30 Hz") || len(d.recording().Attempts) > 0 {
		t.Errorf("it said %s", said)
	}
}
