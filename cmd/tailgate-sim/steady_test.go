//go:build window && linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"tailgate/data"
)

// baselineVariable names a folder with another build of both programs, to be timed side by side with this one.
const baselineVariable = "TAILGATE_BASELINE"

// BenchmarkSteadyPicture has a simulated driver drive in a 1280x720 window under software OpenGL, and reports the frames that the session stored.
// The target is 60 frames a second at the render scale that the window chooses. cpu-ms is a frame's cost to the window and the X server together.
func BenchmarkSteadyPicture(b *testing.B) {
	b.Run("measured", func(b *testing.B) { timeSession(b, programs) })
	for _, scale := range []string{"1", "0.5", "0.25"} {
		b.Run("scale-"+scale, func(b *testing.B) { timeSession(b, programs, "--render-scale", scale) })
	}
	if dir := os.Getenv(baselineVariable); dir != "" {
		b.Run("baseline", func(b *testing.B) { timeSession(b, dir) })
	}
}

func timeSession(b *testing.B, dir string, flags ...string) {
	const length = 9 * time.Second
	d := newDesk(b)
	d.programs = dir
	d.write("bench.toml", fmt.Sprintf("countdown_s = 0\nphases = [{role = 'test', duration_s = %g}]", length.Seconds()))
	p := d.open(append([]string{"run", "p", "--protocol", "bench.toml", "--driver", "sim:cautious"}, flags...)...)
	// The study is not opened until the end, because that would bring an older build's file up to date under it.
	// Its log grows with each commit, and only ticks bring more than a few of those.
	logSizes := map[int64]bool{}
	p.until("the first ticks", func() bool {
		logSizes[must(os.Stat(filepath.Join(d.dir, "study.db-wal"))).Size()] = true
		return len(logSizes) > 5
	})
	window := p.windowPID()
	start, before := time.Now(), cpuTime(window)+cpuTime(d.server)
	time.Sleep(length / 2)
	busy := float64(cpuTime(window)+cpuTime(d.server)-before) / float64(time.Since(start))
	p.exits(0)

	attempt := d.recording().Attempts[0]
	store := must(data.Open(b.Context(), filepath.Join(d.dir, "study.db")))
	defer func() { _ = store.Close() }()
	var intervals []time.Duration
	late := 0
	for _, frame := range must(store.Frames(b.Context(), attempt.ID)) {
		intervals = append(intervals, time.Duration(frame.IntervalS*float64(time.Second)))
		if frame.IntervalS > 1.2/60 {
			late++
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(attempt.Timing.RenderScale, "scale")
	b.ReportMetric(percentileMs(intervals, 50), "p50-ms")
	b.ReportMetric(percentileMs(intervals, 99), "p99-ms")
	b.ReportMetric(100*float64(late)/float64(len(intervals)), "%-over-20ms")
	b.ReportMetric(busy*1000*length.Seconds()/float64(len(intervals)), "cpu-ms")
}

// cpuTime is what a process has used so far, in user and system mode.
func cpuTime(pid int) time.Duration {
	const clockTick = 10 * time.Millisecond
	fields := strings.Fields(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)))))
	return time.Duration(must(strconv.Atoi(fields[13]))+must(strconv.Atoi(fields[14]))) * clockTick
}
