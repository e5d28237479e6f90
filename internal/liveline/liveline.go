// Package liveline keeps one line of status at the foot of a terminal, below the messages that scroll past.
package liveline

import (
	"bytes"
	"io"
	"strings"
	"sync"
)

// Mark turns the rest of a line into the status. It is a control character that no message holds.
const Mark = "\x1f"

// Writer passes lines on to a terminal, except that one with a [Mark] replaces the status.
// Write never waits for the terminal, so one that is held by Ctrl-S or a selection cannot hold up a session.
type Writer struct {
	terminal io.Writer
	columns  func() int
	wake     chan struct{}
	done     chan struct{}

	mu       sync.Mutex
	partial  []byte // of a line
	messages []byte // whole lines that are not yet shown
	status   string
}

// New returns a writer to a terminal, whose width may change. It sends no ANSI codes, which not every
// console on Windows takes. The caller must Close it.
func New(terminal io.Writer, columns func() int) *Writer {
	w := &Writer{terminal: terminal, columns: columns, wake: make(chan struct{}, 1), done: make(chan struct{})}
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
		status, width := cutToFit(status, w.columns()-1) // one that wrapped could not be erased
		text, erase = text+status, "\r"+strings.Repeat(" ", width)+"\r"
		_, _ = io.WriteString(w.terminal, text) // a terminal that has gone must not end the session
	}
}

// cutToFit returns as much of a text as fits in so many columns, and the most columns that this takes.
func cutToFit(text string, columns int) (string, int) {
	const firstWide = 0x1100 // from here on, a character may take two columns
	width := 0
	for i, r := range text {
		next := width + 1
		if r >= firstWide {
			next++
		}
		if next > columns {
			return text[:i], width
		}
		width = next
	}
	return text, width
}
