package sample

import (
	"testing"
	"time"
)

func TestPercentileIsAnObservedTime(t *testing.T) {
	var times []time.Duration
	for ms := 200; ms > 0; ms-- {
		times = append(times, time.Duration(ms)*time.Millisecond)
	}
	if p50, p99, only := PercentileMs(times, 50), PercentileMs(times, 99), PercentileMs(times[:1], 99); p50 != 100 || p99 != 198 || only != 1 {
		t.Errorf("%v, %v and %v, want 100, 198 and 1", p50, p99, only)
	}
}
