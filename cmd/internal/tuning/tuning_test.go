package tuning

import (
	"strings"
	"testing"
	"time"
)

func TestTheFinestScaleThatHoldsTheRateIsChosen(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		fixed        float64
		floor, scene time.Duration // a frame costs floor + scene × scale²
		refresh      time.Duration
		want         float64
		warning      string
	}{
		"a graphics card":           {floor: ms, scene: 2 * ms, refresh: time.Second / 144, want: 1},
		"software":                  {floor: 11 * ms, scene: 20 * ms, want: 0.5},
		"software, waiting for 60":  {floor: 11 * ms, scene: 30 * ms, refresh: time.Second / 60, want: 0.4},
		"144 Hz in reach":           {floor: 2 * ms, scene: 9 * ms, refresh: time.Second / 144, want: 0.7},
		"144 Hz out of reach":       {floor: 8 * ms, scene: 10 * ms, refresh: time.Second / 144, want: 0.7},
		"too slow at any scale":     {floor: 60 * ms, scene: 30 * ms, want: 0.4, warning: "19 frames a second at render scale 0.4; close other programs, or lower the display's"},
		"fixed, and fast enough":    {fixed: 0.6, floor: ms, want: 0.6},
		"fixed, and too slow":       {fixed: 1, floor: 11 * ms, scene: 25 * ms, want: 1, warning: "lower --render-scale"},
		"a display that is too old": {floor: ms, refresh: time.Second / 30, want: 1, warning: "30 Hz"},
	} {
		search := New(c.fixed)
		for frame := 0; !search.Done(); frame++ {
			interval := c.floor + time.Duration(float64(c.scene)*search.Scale()*search.Scale())
			if !search.Timing() || frame%9 == 4 { // a warm-up, or a hiccup
				interval += 300 * ms
			}
			if c.refresh > 0 {
				interval = (interval + c.refresh).Truncate(c.refresh)
			}
			search.Add(interval, c.refresh)
		}
		if warning := search.Warning(c.refresh); search.Scale() != c.want || !strings.Contains(warning, c.warning) || c.warning == "" && warning != "" {
			t.Errorf("%s: scale %v and %q, want %v and %q", name, search.Scale(), warning, c.want, c.warning)
		}
	}
}
