//go:build window && unix

package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"golang.org/x/sys/unix"

	"tailgate/cmd/internal/launch"
	"tailgate/input"
	"tailgate/input/wheel/wheeltest"
	"tailgate/sim"
)

// benchmarkFile names the variable that tells the window program to time its frames, and where to write the times.
const benchmarkFile = "TAILGATE_TEST_FRAME_TIMES"

// BenchmarkFrame times Update and Draw in a real session at 1280x720, with the wheel, a ghost and recording on.
// The target is 2 ms at the 99th percentile. Under Xvfb the software rasteriser competes for the same cores,
// so the time on the processor is given beside the time on the clock.
func BenchmarkFrame(b *testing.B) {
	for _, mode := range []string{"free", "predict"} {
		b.Run(mode, func(b *testing.B) {
			d := newDesk(b)
			d.tailgate("run", "ghost", "--headless")
			d.write("bench.toml", "phases = [{role = 'test', duration_s = 30}]")
			path := filepath.Join(d.dir, "times.json")
			d.env = append(d.env, benchmarkFile+"="+path)
			d.tailgate("run", "p", "--protocol", "bench.toml", "--driver", "wheel", "--ghost", "ghost", "--ghost-mode", mode)
			var times frameTimes
			if err := json.Unmarshal(must(os.ReadFile(path)), &times); err != nil || len(times.Clock) == 0 {
				b.Fatalf("no frame with a ghost was timed: %v", err)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(times.Clock)), "frames")
			b.ReportMetric(percentileMs(times.Clock, 50), "p50-ms")
			b.ReportMetric(percentileMs(times.Clock, 99), "p99-ms")
			b.ReportMetric(percentileMs(times.CPU, 99), "p99-cpu-ms")
		})
	}
}

func percentileMs(times []time.Duration, percent int) float64 {
	slices.Sort(times)
	return times[(len(times)-1)*percent/100].Seconds() * 1000
}

type frameTimes struct{ Clock, CPU []time.Duration }

// timedGame times the frames in which the car is driven beside a ghost.
type timedGame struct {
	*sessionGame
	clock, cpu time.Duration
	times      frameTimes
	car        atomic.Pointer[sim.State] // nil at a screen
}

func threadTime() time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now); err != nil {
		panic(err)
	}
	return time.Duration(now.Nano())
}

func (g *timedGame) timed(work func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	start, startCPU := time.Now(), threadTime()
	work()
	g.clock, g.cpu = g.clock+time.Since(start), g.cpu+threadTime()-startCPU
}

func (g *timedGame) Update() (err error) {
	g.clock, g.cpu = 0, 0
	g.timed(func() { err = g.sessionGame.Update() })
	return err
}

func (g *timedGame) Draw(screen *ebiten.Image) {
	g.timed(func() { g.sessionGame.Draw(screen) })
	car, _, driving := g.session.Force()
	if !driving {
		g.car.Store(nil)
		return
	}
	g.car.Store(&car)
	if len(g.session.Frame().Ghosts) > 0 {
		g.times.Clock, g.times.CPU = append(g.times.Clock, g.clock), append(g.times.CPU, g.cpu)
	}
}

// follow keeps the leader and the ghost in view, as a participant would.
func (g *timedGame) follow(g29 *wheeltest.G29) {
	g29.Wake()
	for range time.Tick(100 * time.Millisecond) {
		if car := g.car.Load(); car == nil {
			g29.Press(input.Confirm)
		} else {
			controls := sim.StudyTask().Vehicle.ControlsFor(0.3*(car.XRelM()-25)+car.RelativeSpeedMps(), 0)
			g29.Pedals(controls.Throttle, controls.Brake)
		}
	}
}

func measureFrames() int {
	g29, game := must(wheeltest.AttachG29()), &timedGame{}
	modes["run"] = withRequest(func(ctx context.Context, run launch.Run) error {
		return runSession(ctx, run, func(session *sessionGame) error {
			game.sessionGame = session
			go game.follow(g29)
			if err := ebiten.RunGame(direct{game}); err != nil {
				return err
			}
			return os.WriteFile(os.Getenv(benchmarkFile), must(json.Marshal(game.times)), 0o600)
		})
	})
	return execute(os.Args[1:])
}
