package pace

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"tailgate/data"
	"tailgate/experiment/snapshot"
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
	// Unfocused says that the frames now being added belong to a window without the focus.
	Unfocused bool

	intervals []time.Duration
	oldInputs int
	capped    []time.Duration // the intervals of an unfocused window, again
}

// Add notes a frame: the time since the one before, and the age of the input that it used.
func (m *Meter) Add(interval, inputAge time.Duration) {
	m.intervals = append(m.intervals, interval)
	if m.Unfocused {
		m.capped = append(m.capped, interval)
	}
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
	// Ebiten holds an unfocused window to 60 frames a second, so on a faster display its frames are judged by that.
	dropped := missed(m.intervals, period) - missed(m.capped, period) + missed(m.capped, max(period, slowestRefresh))
	// A frame dropped at 144 Hz is still sooner than any at 60 Hz, so it does not make the timing poor.
	late := missed(m.intervals, slowestRefresh)
	return data.Timing{
		RefreshPeriodS: refresh.Seconds(),
		Frames:         frames,
		DroppedFrames:  dropped,
		Poor:           float64(max(late, m.oldInputs)) > poorShare*float64(frames) || m.intervals[frames-1] > frozen,
	}
}

// missed counts the frames that missed a refresh of this period.
func missed(intervals []time.Duration, period time.Duration) int {
	count := 0
	for _, interval := range intervals {
		if float64(interval) > droppedAfter*float64(period) {
			count++
		}
	}
	return count
}

// Advice says what to do about poor timing, given the display's refresh period and the scene's render scale.
func Advice(refresh time.Duration, renderScale float64) string {
	switch {
	case TooSlow(refresh):
		return fmt.Sprintf("the display runs at %.0f Hz, so set it to 60 or more", 1/refresh.Seconds())
	case renderScale == 0 || renderScale > snapshot.MinRenderScale:
		return "close other programs, and give a lower --render-scale or lower the display's resolution"
	}
	return "close other programs, and lower the display's resolution or use a computer with a graphics card"
}

// TooSlow reports whether a display's refresh period alone makes the timing poor.
func TooSlow(refresh time.Duration) bool {
	return float64(refresh) > droppedAfter*float64(slowestRefresh)
}
