package marker

import (
	"encoding/json"
	"net"
	"testing"
	"time"
)

func TestMarkersArriveNumberedAndInOrder(t *testing.T) {
	receiver, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = receiver.Close() }()
	sender, err := Dial(receiver.LocalAddr().String())
	if err != nil {
		t.Fatal(err)
	}
	for tick := range 3 {
		sender.Send(Marker{Event: "maneuver", Tick: tick})
	}
	if err := sender.Close(); err != nil {
		t.Fatal(err)
	}
	_ = receiver.SetDeadline(time.Now().Add(time.Minute))
	for tick := range 3 {
		datagram := make([]byte, 1024)
		n, _, err := receiver.ReadFrom(datagram)
		var got Marker
		if err != nil || json.Unmarshal(datagram[:n], &got) != nil || got != (Marker{Sequence: tick + 1, Event: "maneuver", Tick: tick}) {
			t.Fatalf("got %q, %v", datagram[:n], err)
		}
	}
}

func TestNoAddressSendsNothing(t *testing.T) {
	sender, err := Dial("")
	sender.Send(Marker{})
	if sender != nil || err != nil || sender.Close() != nil {
		t.Errorf("got %v, %v", sender, err)
	}
}
