// Package speaker plays a session's sound through SDL. SDL's own thread asks for the samples, so no frame waits for them.
package speaker

// extern void tailgateFillSamples(void *, unsigned char *, int);
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/veandco/go-sdl2/sdl"

	"tailgate/internal/sound"
	"tailgate/sim"
)

const (
	// batchSamples is 43 ms, which outlasts the wait for a core while models are being fitted.
	batchSamples  = 2048
	watchInterval = 100 * time.Millisecond
	retryInterval = time.Second
	// fadeOutTime lets the last batches and the fade be played.
	fadeOutTime = 200 * time.Millisecond
	// placeholder is the device that PulseAudio and PipeWire offer when there is none.
	placeholder = "Dummy Output"
)

// playing is the open Speaker, for SDL's callback.
var playing atomic.Pointer[Speaker]

// Speaker is the computer's default audio device. The zero value is silent until it is opened, and only one may be
// open at a time. Its methods belong to one goroutine.
type Speaker struct {
	car   atomic.Pointer[sound.Car]
	synth sound.Synth // belongs to SDL's audio thread
	lost  atomic.Bool

	closing, closed chan struct{}
}

// Open starts the device, in silence.
func (s *Speaker) Open() error {
	s.car.Store(new(sound.Car))
	if !playing.CompareAndSwap(nil, s) {
		return errors.New("the audio device is already open")
	}
	s.closing, s.closed = make(chan struct{}), make(chan struct{})
	opened := make(chan error)
	go s.keepOpen(opened)
	err := <-opened
	if err != nil {
		s.Close()
	}
	return err
}

// Play sets what is heard from now on, and never waits. It takes what Session.Sound returns.
func (s *Speaker) Play(car sim.State, controls sim.Controls, volume float64, on bool) {
	if s.closing == nil {
		return
	}
	if !on {
		volume = 0
	}
	s.car.Store(new(s.car.Load().Next(car, controls, volume)))
}

// Lost reports whether the device has gone since it was opened, and no other has taken its place yet.
func (s *Speaker) Lost() bool { return s.lost.Load() }

// Close fades the sound out and lets go of the device.
func (s *Speaker) Close() {
	if s.closing == nil {
		return
	}
	s.car.Store(new(s.car.Load().Silenced()))
	close(s.closing)
	<-s.closed
	s.closing = nil
	playing.Store(nil)
}

// keepOpen opens the device, and again whenever it is lost. It has a thread of its own, since
// opening can take long enough to make the wheel's readings stale.
func (s *Speaker) keepOpen(opened chan<- error) {
	runtime.LockOSThread()
	defer close(s.closed)
	device, err := openDevice()
	if opened <- err; err != nil {
		return
	}
	for !s.watch(device) {
		s.lost.Store(true)
		closeDevice(device)
		for {
			if s.closedWithin(retryInterval) {
				return
			}
			s.synth = sound.Synth{} // so that it fades in
			if device, err = openDevice(); err == nil {
				break
			}
		}
	}
	time.Sleep(fadeOutTime)
	closeDevice(device)
}

// watch returns when the device fails or the speaker is closed.
func (s *Speaker) watch(device sdl.AudioDeviceID) (closed bool) {
	for since := time.Now(); !s.closedWithin(watchInterval); {
		if sdl.GetAudioDeviceStatus(device) != sdl.AUDIO_PLAYING || !anyDevice() {
			return false
		}
		// A device that opens and fails at once has not come back.
		if time.Since(since) > retryInterval {
			s.lost.Store(false)
		}
	}
	return true
}

func (s *Speaker) closedWithin(wait time.Duration) bool {
	select {
	case <-s.closing:
		return true
	case <-time.After(wait):
		return false
	}
}

// openDevice starts SDL's audio afresh, since a sound server that was restarted needs a new connection.
func openDevice() (sdl.AudioDeviceID, error) {
	sdl.SetHintWithPriority("SDL_NO_SIGNAL_HANDLERS", "1", sdl.HINT_OVERRIDE) // Ctrl-C is ours to handle
	if err := sdl.InitSubSystem(sdl.INIT_AUDIO); err != nil {
		return 0, fmt.Errorf("there is no audio device (%w)", err)
	}
	if !anyDevice() {
		sdl.QuitSubSystem(sdl.INIT_AUDIO)
		return 0, errors.New("there is no audio device")
	}
	device, err := sdl.OpenAudioDevice("", false, &sdl.AudioSpec{
		Freq: sound.SamplesPerSecond, Format: sdl.AUDIO_S16SYS, Channels: 1, Samples: batchSamples,
		Callback: sdl.AudioCallback(C.tailgateFillSamples),
	}, nil, 0)
	if device == 0 {
		sdl.QuitSubSystem(sdl.INIT_AUDIO)
		return 0, fmt.Errorf("the audio device does not open (%w)", err)
	}
	sdl.PauseAudioDevice(device, false)
	return device, nil
}

func closeDevice(device sdl.AudioDeviceID) {
	sdl.CloseAudioDevice(device)
	sdl.QuitSubSystem(sdl.INIT_AUDIO)
}

func anyDevice() bool {
	count := sdl.GetNumAudioDevices(false) // negative if SDL cannot tell
	return count != 0 && (count != 1 || sdl.GetAudioDeviceName(0, false) != placeholder)
}

//export tailgateFillSamples
func tailgateFillSamples(_ unsafe.Pointer, buffer *C.uchar, bytes C.int) {
	s := playing.Load()
	s.synth.Fill(unsafe.Slice((*int16)(unsafe.Pointer(buffer)), bytes/2), *s.car.Load())
}
