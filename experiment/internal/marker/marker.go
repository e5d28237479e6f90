// Package marker announces a session's events over UDP, so that other recorders can line up with it.
package marker

import (
	"encoding/json"
	"fmt"
	"net"
)

// Marker is one datagram, sent as a line of JSON.
type Marker struct {
	// Sequence counts from 1, so that a receiver can tell when one was lost.
	Sequence  int    `json:"sequence"`
	Event     string `json:"event"`
	Detail    string `json:"detail,omitempty"`
	Condition string `json:"condition,omitempty"`
	Phase     string `json:"phase"`
	Tick      int    `json:"tick"`
	// ClockS is the session's clock, as stored with ticks and events.
	ClockS float64 `json:"clock_s"`
}

// backlog is hours of a live session. Only a headless run at full speed could fill it.
const backlog = 4096

// Sender sends markers without ever making its caller wait. A nil Sender sends nothing.
type Sender struct {
	queue    chan Marker
	done     chan error
	sequence int
}

// Dial returns a sender to host:port, or nil for an empty address.
func Dial(address string) (*Sender, error) {
	if address == "" {
		return nil, nil
	}
	conn, err := net.Dial("udp", address)
	if err != nil {
		return nil, fmt.Errorf("markers cannot be sent to %s (%w); correct markers.udp in the protocol", address, err)
	}
	s := &Sender{queue: make(chan Marker, backlog), done: make(chan error, 1)}
	go func() {
		var failure error
		for m := range s.queue {
			// A write reports that an earlier datagram found nobody listening, and is then not sent itself.
			if err := json.NewEncoder(conn).Encode(m); err != nil {
				failure = fmt.Errorf("not every marker reached %s: %w", address, err)
				_ = json.NewEncoder(conn).Encode(m)
			}
		}
		_ = conn.Close() // nothing is buffered
		s.done <- failure
	}()
	return s, nil
}

// Send numbers a marker and queues it.
func (s *Sender) Send(m Marker) {
	if s == nil {
		return
	}
	s.sequence++
	m.Sequence = s.sequence
	select {
	case s.queue <- m:
	default:
	}
}

// Close sends what is queued, and reports whether the network refused any marker.
func (s *Sender) Close() error {
	if s == nil {
		return nil
	}
	close(s.queue)
	return <-s.done
}
