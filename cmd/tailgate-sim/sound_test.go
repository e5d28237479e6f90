//go:build window && linux

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// soundDesk has a protocol with sound, and SDL's driver of this name for its audio device.
func soundDesk(t *testing.T, audioDriver, file string) (d *desk, run []string) {
	d = newDesk(t)
	d.env = append(d.env, "SDL_AUDIODRIVER="+audioDriver, "SDL_DISKAUDIOFILE="+file)
	d.write("sound.toml", "countdown_s = 0\nsound.volume = 0.5\n[[phases]]\nrole = 'train'\nduration_s = 1.5\n")
	return d, []string{"run", "p", "--protocol", "sound.toml", "--size", "320x180", "--no-fit", "--driver", "sim:neutral"}
}

// Package speaker measures the pitch.
func TestTheDriveIsHeardAndTheScreensAroundItAreSilent(t *testing.T) {
	d, run := soundDesk(t, "disk", "sound.raw")
	d.tailgate(run...)
	played := must(os.ReadFile(filepath.Join(d.dir, "sound.raw")))
	silence := make([]byte, 8192)
	if !bytes.HasPrefix(played, silence) || !bytes.HasSuffix(played, silence) || len(bytes.Trim(played, "\x00")) < len(silence) {
		t.Errorf("of %d bytes played, %d lie between the silences", len(played), len(bytes.Trim(played, "\x00")))
	}
}

func TestASessionThatAsksForSoundIsRefusedWithoutADevice(t *testing.T) {
	d, run := soundDesk(t, "none", "")
	said, err := d.command(filepath.Join(programs, "tailgate"), run...).CombinedOutput()
	if err == nil || !strings.Contains(string(said), "there is no audio device") {
		t.Errorf("got %v: %s", err, said)
	}
	// The ID is still free, and a headless session needs no device.
	d.tailgate("run", "p", "--protocol", "sound.toml", "--no-fit", "--headless")
}

func TestALostAudioDeviceIsRecordedAndTheSessionGoesOn(t *testing.T) {
	d, run := soundDesk(t, "disk", "/dev/full")
	d.tailgate(run...)
	r := d.recording()
	if _, lost := r.event("sound_lost"); !lost || !r.Finished {
		t.Errorf("finished: %v, with the events %+v", r.Finished, r.events)
	}
}
