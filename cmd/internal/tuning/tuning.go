// Package tuning chooses the scene's render scale from the times that trial frames take.
package tuning

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

const (
	// The first frames at a scale are not timed, because they compile shaders and allocate images.
	warmUpFrames = 3
	timedFrames  = 7
	// A scale is given up early once hopelessFrames in a row have each taken hopeless times the period.
	hopelessFrames = 3
	hopeless       = 1.5
	// tolerance is the ratio within which two frame times count as the same.
	tolerance = 1.05
	// From a median of poorFrom ticks, the slower frames are late often enough to flag a phase.
	poorFrom = 1.1
	// headroom is about how much longer a trial frame takes than a real one.
	headroom = 1.2
	tick     = time.Second / sim.TicksPerSecond
)

// Search tries render scales from the finest down, until one holds the display's rate.
type Search struct {
	scales    []float64
	medians   []time.Duration // of the scales tried
	intervals []time.Duration // of the scale on trial
	chosen    int             // an index into scales, or -1
}

// New starts a search. With a fixed scale other than 0, it only times that one.
func New(fixed float64) *Search {
	if fixed != 0 {
		return &Search{scales: []float64{fixed}, chosen: -1}
	}
	return &Search{scales: []float64{1, 0.7, 0.5, 0.4, 0.33, snapshot.MinRenderScale}, chosen: -1}
}

// Done reports whether a scale has been chosen.
func (s *Search) Done() bool { return s.chosen >= 0 }

// Scale is the one chosen, or else the one on trial.
func (s *Search) Scale() float64 {
	if s.Done() {
		return s.scales[s.chosen]
	}
	return s.scales[len(s.medians)]
}

// Timing reports whether the scale on trial is past its first frame, so that extra work would count against it.
func (s *Search) Timing() bool { return len(s.intervals) > 0 }

// Add notes how long a trial frame took. The refresh period is 0 if it is unknown.
func (s *Search) Add(interval, refresh time.Duration) {
	period := cmp.Or(refresh, tick)
	s.intervals = append(s.intervals, interval)
	timed := s.intervals[min(warmUpFrames, len(s.intervals)):]
	if len(timed) < timedFrames && (len(timed) < hopelessFrames || float64(slices.Min(timed)) < hopeless*float64(period)) {
		return
	}
	slices.Sort(timed)
	s.medians, s.intervals = append(s.medians, timed[len(timed)/2]), nil
	if s.chosen = s.finestWithin(period); !s.Done() && len(s.medians) == len(s.scales) {
		// No scale holds the display's rate. Hold the simulation's, or else give up sharpness only where that gains time.
		s.chosen = s.finestWithin(max(tick, slices.Min(s.medians)))
	}
}

func (s *Search) finestWithin(period time.Duration) int {
	return slices.IndexFunc(s.medians, func(median time.Duration) bool { return float64(median) <= tolerance*float64(period) })
}

// Warning says why the timing will be poor at the chosen scale, and what to do. It is empty if there is no such sign.
func (s *Search) Warning(refresh time.Duration) string {
	if float64(refresh) > poorFrom*float64(tick) {
		return fmt.Sprintf("the display runs at %.0f Hz; set it to 60 or more", 1/refresh.Seconds())
	}
	expectedS := s.medians[s.chosen].Seconds() / headroom
	if expectedS <= poorFrom*tick.Seconds() {
		return ""
	}
	cure := "lower the display's resolution or shrink the window"
	if len(s.scales) == 1 && s.Scale() > snapshot.MinRenderScale {
		cure = "give a lower --render-scale"
	}
	return fmt.Sprintf("this computer draws about %.0f frames a second at render scale %g; close other programs, or %s", 1/expectedS, s.Scale(), cure)
}
