package experiment

import (
	"cmp"
	"context"
	"time"

	"tailgate/data"
	"tailgate/sim"
)

// headlessPoll is the wait between frames in real time, and while a session waits for the disk or a fit.
const headlessPoll = 4 * time.Millisecond

// RunHeadless takes a simulated participant through a session, in real time or as fast as it can.
// At full speed the session's clock counts simulated time.
func RunHeadless(ctx context.Context, store *data.Store, r Request, realtime bool) error {
	r.Headless = true
	s, err := Start(ctx, store, r)
	if err != nil {
		return err
	}
	const tick = time.Second/sim.TicksPerSecond + 1 // rounded up, so that every frame has its tick
	now := time.Now()
	for !s.Over() && ctx.Err() == nil {
		s.Update(now, Input{})
		if realtime || s.stage != driving {
			time.Sleep(headlessPoll)
		}
		if now = now.Add(tick); realtime {
			now = time.Now()
		}
	}
	if s.Over() {
		return s.Close()
	}
	return cmp.Or(s.Close(), ctx.Err())
}
