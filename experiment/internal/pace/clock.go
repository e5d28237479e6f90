// Package pace turns frames, which come when the display likes, into ticks at a fixed rate, and
// measures how well the frames kept time.
package pace

import (
	"time"

	"tailgate/sim"
)

// StallAfter is the longest wait for a frame that is made up for. After a longer one the driver has
// seen nothing for too long, so the phase pauses.
const StallAfter = 500 * time.Millisecond

// Clock counts the ticks that fall due. Its zero value starts at the first call of [Clock.Advance].
type Clock struct {
	running bool
	last    time.Duration
	// owed is the time not yet simulated, in nanoseconds times the tick rate. A tick is not a whole
	// number of nanoseconds, and in these units nothing is rounded, so nothing drifts.
	owed int64
}

// Advance takes a frame's time and returns the ticks due and the time since the frame before.
// After a stall no ticks are due.
func (c *Clock) Advance(now time.Duration) (ticks int, interval time.Duration, stalled bool) {
	if c.running {
		interval = max(now-c.last, 0)
	}
	c.running, c.last = true, now
	if interval > StallAfter {
		return 0, interval, true
	}
	c.owed += int64(interval) * sim.TicksPerSecond
	ticks = int(c.owed / int64(time.Second))
	c.owed %= int64(time.Second)
	return ticks, interval, false
}

// Stop makes the time until the next [Clock.Advance] count for nothing.
func (c *Clock) Stop() { c.running = false }

// Fraction is how far the last frame was into the next tick, from 0 to 1.
func (c *Clock) Fraction() float64 { return float64(c.owed) / float64(time.Second) }
