package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// unknownTotal makes a progress bar only count.
const unknownTotal = -1

// progress is a bar on a terminal, and an occasional line in a log.
type progress struct {
	bar *progressbar.ProgressBar

	log         io.Writer
	doing       string
	mu          sync.Mutex
	done, total int
	loggedAt    time.Time
}

func (a *app) newProgress(doing string, total int) *progress {
	if file, ok := a.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &progress{bar: progressbar.NewOptions(total,
			progressbar.OptionSetWriter(file), progressbar.OptionSetDescription(doing), progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())}
	}
	return &progress{log: a.stderr, doing: doing, total: total, loggedAt: time.Now()}
}

// advance is safe for concurrent use.
func (p *progress) advance() {
	const logEvery = 2 * time.Second
	if p.bar != nil {
		_ = p.bar.Add(1) // a bar that cannot be drawn must not stop the work
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done++; time.Since(p.loggedAt) >= logEvery {
		line := fmt.Sprintf("%s: %d", p.doing, p.done)
		if p.total != unknownTotal {
			line += fmt.Sprintf(" of %d", p.total)
		}
		fmt.Fprintln(p.log, line)
		p.loggedAt = time.Now()
	}
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
