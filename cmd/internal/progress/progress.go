// Package progress shows how far a long job has come.
package progress

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"tailgate/internal/console"
)

// UnknownTotal makes a progress bar only count.
const UnknownTotal = -1

// Bar is a bar on a terminal, and an occasional line in a log.
type Bar struct {
	bar *progressbar.ProgressBar

	log         io.Writer
	doing       string
	mu          sync.Mutex
	done, total int
	loggedAt    time.Time
}

// New starts a bar of so many steps.
func New(w io.Writer, doing string, total int) *Bar {
	if console.Width(w) > 0 {
		return &Bar{bar: progressbar.NewOptions(total,
			progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(doing), progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())}
	}
	return &Bar{log: w, doing: doing, total: total, loggedAt: time.Now()}
}

// Advance counts a step. It is safe for concurrent use.
func (p *Bar) Advance() {
	const logEvery = 2 * time.Second
	if p.bar != nil {
		_ = p.bar.Add(1) // a bar that cannot be drawn must not stop the work
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done++; time.Since(p.loggedAt) >= logEvery {
		line := fmt.Sprintf("%s: %d", p.doing, p.done)
		if p.total != UnknownTotal {
			line += fmt.Sprintf(" of %d", p.total)
		}
		fmt.Fprintln(p.log, line)
		p.loggedAt = time.Now()
	}
}

// Finish clears the bar.
func (p *Bar) Finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
