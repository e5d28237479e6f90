package speaker

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"tailgate/internal/sound"
	"tailgate/sim"
)

// toFile makes SDL's disk driver the audio device. It writes the samples that a sound card would get.
func toFile(t *testing.T) (path string) {
	path = filepath.Join(t.TempDir(), "sound.raw")
	t.Setenv("SDL_AUDIODRIVER", "disk")
	t.Setenv("SDL_DISKAUDIOFILE", path)
	// On Windows, SDL reads every variable into one buffer, so this one would overwrite the file's name.
	if runtime.GOOS != "windows" {
		t.Setenv("SDL_DISKAUDIODELAY", "5") // milliseconds a batch, which is faster than real time
	}
	return path
}

func open(t *testing.T) *Speaker {
	t.Helper()
	var s Speaker
	if err := s.Open(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return &s
}

func until(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting for %s", what)
		}
	}
}

func written(t *testing.T, path string) []int16 {
	t.Helper()
	raw, err := os.ReadFile(path)
	samples := make([]int16, len(raw)/2)
	if err == nil {
		_, err = binary.Decode(raw, binary.NativeEndian, samples)
	}
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

// listen returns a second of what is played from now on, once any change has settled.
func listen(t *testing.T, path string) []int16 {
	t.Helper()
	from := len(written(t, path)) + sound.SamplesPerSecond/2
	until(t, "a second of sound", func() bool { return len(written(t, path)) >= from+sound.SamplesPerSecond })
	return written(t, path)[from:][:sound.SamplesPerSecond]
}

// pitchHz is the strongest frequency in a second of sound.
func pitchHz(second []int16) int {
	signal := make([]float64, len(second))
	for i, sample := range second {
		signal[i] = float64(sample)
	}
	spectrum := fourier.NewFFT(len(signal)).Coefficients(nil, signal)
	strongest := 0
	for hz := range spectrum {
		if cmplx.Abs(spectrum[hz]) > cmplx.Abs(spectrum[strongest]) {
			strongest = hz
		}
	}
	return strongest
}

func at(speedMps float64) sim.State {
	return sim.State{Follower: sim.Follower{SpeedMps: speedMps}, Leader: sim.Leader{XM: 30}}
}

func silent(samples []int16) bool { return slices.Min(samples) == 0 && slices.Max(samples) == 0 }

func TestThePitchThatIsPlayedFollowsTheSpeed(t *testing.T) {
	path := toFile(t)
	s := open(t)
	if !silent(listen(t, path)) {
		t.Error("there is sound before the drive")
	}
	for _, c := range []struct {
		speedMps, throttle float64
		wantHz             int
	}{{0, 0, 40}, {10, 1, 60}, {25, 0, 90}, {45, 0.5, 130}, {60, 0, 160}} {
		s.Play(at(c.speedMps), sim.Controls{Throttle: c.throttle}, 0.5, true)
		if got := pitchHz(listen(t, path)); got != c.wantHz {
			t.Errorf("the pitch at %g m/s is %d Hz, want %d", c.speedMps, got, c.wantHz)
		}
	}
	s.Play(at(60), sim.Controls{}, 0.5, false)
	if !silent(listen(t, path)) {
		t.Error("there is sound in a pause")
	}
	s.Close()
	all := written(t, path)
	for i := 1; i < len(all); i++ {
		if step := math.Abs(float64(all[i])-float64(all[i-1])) / math.MaxInt16; step > 0.025 {
			t.Fatalf("a click of %.3f of full scale at sample %d", step, i)
		}
	}
}

func TestWithoutADeviceItSaysSoAndStaysSilent(t *testing.T) {
	t.Setenv("SDL_AUDIODRIVER", "none")
	var s Speaker
	if err := s.Open(); err == nil || !strings.Contains(err.Error(), "there is no audio device") {
		t.Fatalf("got %v", err)
	}
	s.Play(at(30), sim.Controls{}, 1, true)
	if s.Lost() {
		t.Error("a device that was never there counts as lost")
	}
	s.Close()
	toFile(t)
	open(t)
}

func TestADeviceThatFailsIsLostUntilOneWorksAgain(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs /dev/full")
	}
	path := toFile(t)
	if err := os.Symlink("/dev/full", path); err != nil {
		t.Fatal(err)
	}
	s := open(t)
	s.Play(at(25), sim.Controls{}, 1, true)
	until(t, "the loss", s.Lost)
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	until(t, "the device's return", func() bool { return !s.Lost() })
	if got := pitchHz(listen(t, path)); got != 90 {
		t.Errorf("the pitch is %d Hz, want 90", got)
	}
}
