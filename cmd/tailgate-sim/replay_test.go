//go:build window && unix

package main

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"tailgate/data"
	"tailgate/sim"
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

func TestAReplayShowsTheCuesThatWereShown(t *testing.T) {
	d := newDesk(t)
	d.write("cued.toml", "task = {cued_maneuver = 'brake', cue_chances = [0, 1]}\nphases = [{role = 'test', duration_s = 45}]")
	d.tailgate("run", "p", "--headless", "--protocol", "cued.toml", "--no-fit")
	// The cue's plate is the only thing of its colour.
	platePixels := func(tick data.Tick) int {
		d.tailgate("replay", "p", "--size", "400x300", "-o", "frame.png", "--at", fmt.Sprint(tick.State.TimeS()))
		picture := must(png.Decode(bytes.NewReader(must(os.ReadFile(filepath.Join(d.dir, "frame.png"))))))
		return bytes.Count(picture.(*image.RGBA).Pix, []byte{0x0b, 0x10, 0x18, 0xff})
	}
	ticks := d.recording().ticks
	cued := func(chance float64) data.Tick {
		return ticks[slices.IndexFunc(ticks, func(tick data.Tick) bool { return tick.State.Cue == sim.Cue{Shown: true, Chance: chance} })+30]
	}
	if never, certain := platePixels(cued(0)), platePixels(cued(1)); certain < 500 || never < certain+300 {
		t.Errorf("%d dark pixels at a chance of 0, and %d at 1", never, certain)
	}
}

func TestAClipShowsWhatFramesSavedAtItsTimesShow(t *testing.T) {
	d := newDesk(t)
	d.tailgate("run", "p", "--headless", "--protocol", "demo", "--no-fit")
	save := func(name string, args ...string) {
		d.tailgate(append([]string{"replay", "p", "--size", "256x144", "-o", name}, args...)...)
	}
	const frameBytes = 256 * 144 * 3
	decode := func(name string) [][]byte {
		pixels := must(d.command("ffmpeg", "-v", "error", "-i", name, "-f", "rawvideo", "-pix_fmt", "rgb24", "-").Output())
		return slices.Collect(slices.Chunk(pixels, frameBytes))
	}
	save("frame.png", "--at", "10.3")
	still := decode("frame.png")[0]
	for name, rate := range map[string]int{"clip.mp4": 30, "clip.GIF": 20} {
		save(name, "--at", "10", "--for", "0.5")
		var distances []int
		for _, frame := range decode(name) {
			sum := 0
			for i := range frame {
				sum += (int(frame[i]) - int(still[i])) * (int(frame[i]) - int(still[i]))
			}
			distances = append(distances, sum/frameBytes)
		}
		if nearest := slices.Min(distances); len(distances) != rate/2 || slices.Index(distances, nearest) != rate*3/10 || nearest > 60 {
			t.Errorf("%s: its frames' mean squared distances from the frame at 10.3 s are %v", name, distances)
		}
	}
}

func TestAClipThatFailsLeavesTheOldFile(t *testing.T) {
	d := newDesk(t)
	d.tailgate("run", "p", "--headless", "--protocol", "demo", "--no-fit")
	d.write("clip.mp4", "the old clip")
	d.env = append(d.env, "PATH="+d.dir, "TMPDIR="+d.dir)
	refused := func(want string) {
		t.Helper()
		output, err := d.command(programs+"/tailgate", "replay", "p", "--size", "256x144", "--for", "1", "-o", "clip.mp4").CombinedOutput()
		drafts := must(filepath.Glob(filepath.Join(d.dir, "*tailgate-*")))
		if err == nil || !bytes.Contains(output, []byte(want)) || string(must(os.ReadFile(filepath.Join(d.dir, "clip.mp4")))) != "the old clip" || len(drafts) > 0 {
			t.Errorf("%v and %s, want %q; left behind: %q", err, output, want, drafts)
		}
	}
	refused("needs ffmpeg")
	if err := os.WriteFile(filepath.Join(d.dir, "ffmpeg"), []byte("#!/bin/sh\necho Unknown encoder >&2; exit 1"), 0o700); err != nil {
		t.Fatal(err)
	}
	refused("Unknown encoder")
}
