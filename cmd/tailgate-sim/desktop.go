package main

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
)

const desktopPoll = 50 * time.Millisecond

// desktop is what only the window system knows. Each question waits on that system, so no frame asks one.
type desktop struct {
	watching      sync.Once
	unfocused     atomic.Bool
	refreshPeriod atomic.Int64
}

// watch keeps the answers up to date for as long as the program runs. The window must be open.
func (d *desktop) watch() {
	d.watching.Do(func() {
		var known *ebiten.MonitorType
		ask := func() {
			d.unfocused.Store(!ebiten.IsFocused())
			if monitor := ebiten.Monitor(); monitor != nil && monitor != known {
				known = monitor
				d.refreshPeriod.Store(int64(refreshPeriod(monitor.Name())))
			}
		}
		ask()
		go func() {
			for range time.Tick(desktopPoll) {
				ask()
			}
		}()
	})
}
