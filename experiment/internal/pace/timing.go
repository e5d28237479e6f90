package pace

import (
	"cmp"
	"slices"
	"time"

	"tailgate/data"
	"tailgate/sim"
)

const (
	// A frame that takes over droppedAfter refresh periods has missed a refresh.
	droppedAfter = 1.2
	// Timing is poor when more than poorShare of the frames were late or had old input, or when the picture froze.
	poorShare = 0.05
	oldInput  = 25 * time.Millisecond
	frozen    = 250 * time.Millisecond
	// slowestRefresh allows for displays that run at 59.94 Hz.
	slowestRefresh = time.Second * 1001 / (1000 * sim.TicksPerSecond)
)

// Meter collects one phase's frame timing.
type Meter struct {
	intervals []time.Duration
	oldInputs int
}

// Add notes a frame: the time since the one before, and the age of the input that it used.
func (m *Meter) Add(interval, inputAge time.Duration) {
	m.intervals = append(m.intervals, interval)
	if inputAge > oldInput {
		m.oldInputs++
	}
}

// Timing sums the frames up, given the display's refresh period. Where that is 0, for unknown, frames are judged by
// their median interval, but by no longer than a tick: a renderer that is steadily slow drops every frame.
func (m *Meter) Timing(refresh time.Duration) data.Timing {
	frames := len(m.intervals)
	if frames == 0 {
		return data.Timing{}
	}
	slices.Sort(m.intervals)
	period := cmp.Or(refresh, min(m.intervals[frames/2], slowestRefresh))
	longerThan := func(period time.Duration) int {
		within, _ := slices.BinarySearch(m.intervals, time.Duration(droppedAfter*float64(period))+1)
		return frames - within
	}
	// A frame dropped at 144 Hz is still sooner than any at 60 Hz, so it does not make the timing poor.
	late := longerThan(slowestRefresh)
	return data.Timing{
		RefreshPeriodS: refresh.Seconds(),
		Frames:         frames,
		DroppedFrames:  longerThan(period),
		Poor:           float64(max(late, m.oldInputs)) > poorShare*float64(frames) || m.intervals[frames-1] > frozen,
	}
}

// TooSlow reports whether a display's refresh period alone makes the timing poor.
func TooSlow(refresh time.Duration) bool {
	return float64(refresh) > droppedAfter*float64(slowestRefresh)
}
