package wheeltest

import (
	"runtime"
	"testing"

	"tailgate/input"
	"tailgate/input/wheel"
)

func TestG29MovesAsOnLinuxWhenPluggedIntoAnOpenWheel(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("expects Linux's axes")
	}
	t.Setenv("XDG_CONFIG_HOME", t.TempDir())
	g, err := AttachG29()
	if err != nil {
		t.Fatal(err)
	}
	defer g.Close()
	g.Unplug()
	g.Steer(1) // does nothing
	w, err := wheel.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if err := g.Replug(); err != nil {
		t.Fatal(err)
	}
	g.Steer(100)
	g.Pedals(0, 1)
	if got, want := w.Reading().Raw, (input.RawAxes{Steer: 32767, Throttle: 32767, Brake: -32768}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
