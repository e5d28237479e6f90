package experiment

import (
	"fmt"
	"slices"

	"tailgate/experiment/protocol"
	"tailgate/sim"
)

// Sound returns the car that is heard, its controls and the volume from 0 to 1. There must be silence when on is false.
func (s *Session) Sound() (car sim.State, controls sim.Controls, volume float64, on bool) {
	a := s.attempt
	return a.state, a.controls, a.Settings.Sound.Volume, s.stage == driving && a.Settings.Sound.Volume > 0
}

// openSound opens the audio device if any phase that is left needs it. Without one only the demo goes on, and then silent is true.
func (s *Session) openSound() (silent bool, err error) {
	r := s.request
	if r.OpenSound == nil || r.Headless || !slices.ContainsFunc(s.agenda, func(left step) bool { return left.Settings.Sound.Volume > 0 }) {
		return false, nil
	}
	if err = r.OpenSound(); err == nil {
		return false, nil
	}
	if demo, demoErr := protocol.Load(protocol.Demo); demoErr == nil && demo.TOML() == r.Protocol {
		r.Say("the demo goes on in silence: %v", err)
		return true, nil
	}
	advice := "connect speakers or headphones"
	if !r.Resume {
		advice += ", or set sound.volume = 0 in the protocol"
	}
	return false, fmt.Errorf("the protocol asks for sound, but %w; %s", err, advice)
}

// watchSound records the loss and the return of the audio device. The phase goes on.
func (s *Session) watchSound(wasLost bool) {
	switch lost := s.input.SoundLost; {
	case lost && !wasLost:
		s.record(eventSoundLost, "")
		s.request.Say("warning: the audio device was lost, so the session goes on in silence; that is recorded")
	case wasLost && !lost:
		s.record(eventSoundRestored, "")
		s.request.Say("the sound is back")
	}
}
