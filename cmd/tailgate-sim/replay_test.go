//go:build window

package main

import (
	"bytes"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestAReplaySavesFramesAndEndsOnEscape(t *testing.T) {
	d := newDesk(t)
	d.tailgate("run", "p", "--headless", "--protocol", "demo")
	frame := func(args ...string) []byte {
		d.tailgate(append([]string{"replay", "p", "--size", "400x300", "-o", "frame.png", "--at", "10"}, args...)...)
		return must(os.ReadFile(filepath.Join(d.dir, "frame.png")))
	}
	plain, predicted := frame(), frame("--ghost", "p", "--ghost-mode", "predict")
	if size := must(png.Decode(bytes.NewReader(plain))).Bounds().Size(); size.X != 400 || size.Y != 300 {
		t.Errorf("the picture is %v", size)
	}
	if !bytes.Equal(predicted, frame("--ghost", "p", "--ghost-mode", "predict")) {
		t.Error("one moment gave two pictures")
	}
	for what, other := range map[string][]byte{"a ghost": predicted, "the view": frame("--view", "top"), "the time": frame("--at", "11")} {
		if bytes.Equal(plain, other) {
			t.Errorf("%s changes nothing", what)
		}
	}
	desktop := d.env
	d.env = append(slices.Clone(desktop), "DISPLAY=")
	if !bytes.Equal(plain, frame()) {
		t.Error("the picture differs without a display")
	}
	d.env = desktop
	p := d.open("replay", "p", "--size", "320x180", "--ghost", "p")
	p.until("the end", func() bool { p.key("space", "Right", "period", "Up", "v", "Escape"); return p.over() })
	p.exits(0)
}
