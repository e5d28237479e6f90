//go:build window

package main

import (
	"strings"
	"testing"
	"time"

	"tailgate/experiment/snapshot"
	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/input/wheel/wheeltest"
)

func wheelPanelFor(t *testing.T, out *strings.Builder) *wheelPanel {
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	t.Setenv("AppData", t.TempDir())
	w, err := wheel.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Close)
	return &wheelPanel{wheel: w, out: out}
}

// wheelScreen draws frames until one passes a test, and does something before each.
func wheelScreen(t *testing.T, p *wheelPanel, each func(), passes func(*snapshot.Screen) bool) *snapshot.Screen {
	t.Helper()
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		each()
		screen := p.update(time.Now(), nil).Screen
		if passes(screen) {
			return screen
		}
		if time.Since(start) > 20*time.Second {
			t.Fatalf("stuck at %+v", screen)
		}
	}
}

func TestWheelReadoutShowsAxesButtonsAndForce(t *testing.T) {
	g, err := wheeltest.AttachG29()
	if err != nil {
		t.Fatal(err)
	}
	defer g.Close()
	p := wheelPanelFor(t, new(strings.Builder))
	if s := p.update(time.Now(), nil).Screen; s.Gauges[2].Value != 0 || !strings.Contains(s.Body, "Press the accelerator") {
		t.Fatalf("at start-up: %+v", s)
	}
	g.Wake()
	g.Steer(0.3)
	g.Pedals(0.5, 0)
	g.Press(input.Right)
	s := wheelScreen(t, p, func() {}, func(s *snapshot.Screen) bool { return s.Gauges[3].Value < -0.05 })
	if !strings.HasPrefix(s.Gauges[0].Reading, "17.2°") || !strings.HasPrefix(s.Gauges[1].Reading, "50 %") || !strings.Contains(s.Body, "Last meaning: right") {
		t.Errorf("%+v", s)
	}
	g.Unplug()
	if s := p.update(time.Now(), nil).Screen; !s.Alert || !strings.Contains(s.Body, "is unplugged") {
		t.Errorf("unplugged: %+v", s)
	}
}

func TestWheelOfUnknownMakeIsCalibratedSavedAndUsed(t *testing.T) {
	j, err := wheeltest.Attach(wheeltest.Spec{Name: "Other wheel", Vendor: 0x1234, Product: 1, Axes: []int16{-32768, -32768, 0}, Buttons: 8})
	if err != nil {
		t.Fatal(err)
	}
	defer j.Close()
	var out strings.Builder
	p := wheelPanelFor(t, &out)
	if s := p.update(time.Now(), []input.Button{input.Right, input.Right, input.Right, input.Right, input.Confirm}).Screen; !strings.Contains(s.Body, "no profile") {
		t.Fatalf("%+v", s)
	}
	move := func(axis int, values ...int16) {
		for _, value := range values {
			j.SetAxis(axis, value)
		}
	}
	until := func(title string, each func()) {
		t.Helper()
		wheelScreen(t, p, each, func(s *snapshot.Screen) bool { return s.Title == title })
	}
	move(2, 0, 3000, 0)
	move(0, 0, -32768)
	until("Steering", func() { j.Tap(0) })
	move(2, 11000)
	for _, button := range []int{0, 0, 1, 2, 3, 4} {
		j.Tap(button)
	}
	move(1, 32767, -32768)
	until("Brake", func() {})
	move(0, 32767, -32768)
	until("Other wheel", func() {})

	saved, _ := p.wheel.Calibration()
	if saved.Steering.RangeDeg != 540 || saved.Throttle.Index != 1 || !strings.Contains(out.String(), "1234-0001.json") || !p.wheel.Status().Usable {
		t.Errorf("%+v after %q", saved, out.String())
	}
}
