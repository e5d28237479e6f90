package pace

import (
	"testing"
	"time"
)

func TestAFrameIsDroppedFromOneAndAFifthRefreshPeriods(t *testing.T) {
	var m Meter
	for _, microseconds := range []time.Duration{10_000, 11_900, 12_100} {
		m.Add(microseconds*time.Microsecond, 0)
	}
	if got := m.Timing(10 * time.Millisecond).DroppedFrames; got != 1 {
		t.Errorf("%d frames were dropped, want 1", got)
	}
}
