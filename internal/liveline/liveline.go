// Package liveline keeps one line of status at the foot of a terminal, below the messages that scroll past.
package liveline

import (
	"bytes"
	"io"
	"sync"
)

// Mark turns the rest of a line into the status. It is a control character that no message holds.
const Mark = "\x1f"

// ANSI codes. The status is cut off at the terminal's edge, since one that wrapped could not be erased.
const (
	eraseLine = "\r\x1b[K"
	wrapOff   = "\x1b[?7l"
	wrapOn    = "\x1b[?7h"
)

// Writer passes lines on to a terminal, except that one with a [Mark] replaces the status.
// Write never waits for the terminal, so one that is held by Ctrl-S or a selection cannot hold up a session.
type Writer struct {
	terminal io.Writer
	wake     chan struct{}
	done     chan struct{}

	mu       sync.Mutex
	partial  []byte // of a line
	messages []byte // whole lines that are not yet shown
	status   string
}

// New returns a writer to a terminal that takes ANSI codes. The caller must Close it.
func New(terminal io.Writer) *Writer {
	w := &Writer{terminal: terminal, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go w.keepDrawing()
	return w
}

func (w *Writer) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.partial = append(w.partial, text...)
	whole := bytes.LastIndexByte(w.partial, '\n') + 1
	for line := range bytes.Lines(w.partial[:whole]) {
		if _, status, marked := bytes.Cut(line, []byte(Mark)); marked {
			w.status = string(bytes.TrimSpace(status))
		} else {
			w.messages = append(w.messages, line...)
		}
	}
	w.partial = w.partial[whole:]
	select {
	case w.wake <- struct{}{}:
	default:
	}
	return len(text), nil
}

// Close shows the messages that are left, and erases the status. Nothing may be written afterwards.
func (w *Writer) Close() {
	w.mu.Lock()
	w.messages, w.status = append(w.messages, w.partial...), ""
	w.mu.Unlock()
	close(w.wake)
	<-w.done
}

func (w *Writer) keepDrawing() {
	defer close(w.done)
	erase := ""
	for open := true; open; {
		_, open = <-w.wake
		w.mu.Lock()
		text, status := erase+string(w.messages), w.status
		w.messages = nil
		w.mu.Unlock()
		if status != "" {
			text, erase = text+wrapOff+status+" "+wrapOn, eraseLine // what is cut off piles up in the last column, so that ends blank
		}
		_, _ = io.WriteString(w.terminal, text) // a terminal that has gone must not end the session
	}
}
