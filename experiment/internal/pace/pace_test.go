package pace

import (
	"math/rand/v2"
	"testing"
	"time"

	"tailgate/sim"
)

func TestTheClockDoesNotDriftAtAnyFrameRate(t *testing.T) {
	jitter := rand.New(rand.NewPCG(1, 2))
	for _, hz := range []time.Duration{7, 30, 60, 75, 144, 240} {
		var clock Clock
		clock.Advance(0)
		total := 0
		for now := time.Duration(0); now < time.Hour; {
			now += time.Second/hz + time.Duration(jitter.IntN(int(time.Millisecond)))
			ticks, _, stalled := clock.Advance(now)
			total += ticks
			if want := int(now * sim.TicksPerSecond / time.Second); total != want || stalled || clock.Fraction() >= 1 {
				t.Fatalf("%d Hz: %d ticks after %v, want %d", hz, total, now, want)
			}
		}
	}
}

func TestTimeLostToAStallOrAPauseIsNotMadeUp(t *testing.T) {
	var clock Clock
	clock.Advance(0)
	if ticks, interval, stalled := clock.Advance(3 * time.Second); ticks != 0 || !stalled || interval != 3*time.Second {
		t.Errorf("a stall gave %d ticks, %v, %v", ticks, interval, stalled)
	}
	clock.Stop()
	if ticks, _, stalled := clock.Advance(time.Minute); ticks != 0 || stalled {
		t.Errorf("the end of a pause gave %d ticks, %v", ticks, stalled)
	}
	if ticks, _, _ := clock.Advance(time.Minute + 50*time.Millisecond); ticks != 3 {
		t.Errorf("50 ms gave %d ticks", ticks)
	}
}

func TestAnUnfocusedWindowIsJudgedByItsCap(t *testing.T) {
	var meter Meter
	for _, meter.Unfocused = range []bool{false, true} {
		for _, interval := range []time.Duration{7 * time.Millisecond, 17 * time.Millisecond, 34 * time.Millisecond} {
			meter.Add(interval, 0)
		}
	}
	if got := meter.Timing(time.Second / 144).DroppedFrames; got != 3 {
		t.Errorf("%d frames dropped, want both of 34 ms and the focused one of 17 ms", got)
	}
}

func TestDroppedFramesAndPoorTiming(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		usual, odd, inputAge time.Duration
		refresh              time.Duration
		odds, dropped        int
		poor                 bool
	}{
		"steady 60 Hz":          {usual: time.Second / 60},
		"just within 1.2":       {usual: 10 * ms, odd: 12 * ms, odds: 100},
		"a few dropped":         {usual: time.Second / 60, odd: 33 * ms, odds: 10, dropped: 10},
		"many dropped":          {usual: time.Second / 60, odd: 33 * ms, odds: 100, dropped: 100, poor: true},
		"dropped at 144 Hz":     {usual: time.Second / 144, odd: 14 * ms, odds: 100, dropped: 100},
		"a slow renderer":       {usual: 50 * ms, dropped: 1000, poor: true},
		"half of 144 Hz":        {usual: time.Second / 72, refresh: time.Second / 144, dropped: 1000},
		"a 30 Hz display":       {usual: time.Second / 30, refresh: time.Second / 30, poor: true},
		"one freeze":            {usual: time.Second / 75, odd: 300 * ms, odds: 1, dropped: 1, poor: true},
		"a wheel that lags far": {usual: time.Second / 60, inputAge: 40 * ms, poor: true},
	} {
		var meter Meter
		for i := range 1000 {
			if i < c.odds {
				meter.Add(c.odd, c.inputAge)
			} else {
				meter.Add(c.usual, c.inputAge)
			}
		}
		if got := meter.Timing(c.refresh); got.RefreshPeriodS != c.refresh.Seconds() || got.Frames != 1000 || got.DroppedFrames != c.dropped || got.Poor != c.poor {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
