// Package sound synthesises what the participant hears: engine, wind, the road's edge and collisions.
// It reads no clock and opens no device. Package speaker plays it.
package sound

import (
	"math"
	"math/rand/v2"

	"tailgate/sim"
)

// SamplesPerSecond is the rate of the one channel.
const SamplesPerSecond = 48000

// The engine has one gear, so its pitch always tells the speed.
const (
	idleHz          = 40.0
	engineHzPerMps  = 2.0
	engineHarmonics = 10
)

// The largest amplitude of each voice, as a share of full scale. They add up to 1, so nothing clips.
const (
	engineLevel    = 0.3
	windLevel      = 0.15
	rumbleLevel    = 0.2
	collisionLevel = 0.35
)

const (
	fullWindMps = 55.0
	// ridgeSpacingM is the distance between the ridges at the road's edge.
	ridgeSpacingM = 1.5
	fullRumbleMps = 10.0
	buzzHz        = 210.0
	thumpHz       = 62.0
	noiseCutoffHz = 900.0

	// Any sudden change would click, so each is spread over one of these times.
	fadeS           = 0.05
	glideS          = 0.03
	collisionRiseS  = 0.003
	collisionDecayS = 0.15
)

// Car is all that can be heard. It holds nothing of the leader, so the sound cannot give its next move away.
type Car struct {
	volume     float64 // 0 for silence
	speedMps   float64
	throttle   float64
	overEdge   bool
	touching   bool
	collisions int // counted, so that a touch between two batches of samples is still heard
}

// Next returns the car as it is heard in the next frame. The volume is from 0 to 1.
func (c Car) Next(s sim.State, controls sim.Controls, volume float64) Car {
	if volume == 0 {
		return c.Silenced()
	}
	if s.InContact() && !c.touching {
		c.collisions++
	}
	return Car{volume, s.Follower.SpeedMps, controls.Throttle, s.OverEdge(), s.InContact(), c.collisions}
}

// Silenced returns the car at volume 0. It fades out at the pitch that it had.
func (c Car) Silenced() Car {
	c.volume = 0
	return c
}

// Synth turns a [Car] into a continuous waveform. The zero value is ready, and silent.
type Synth struct {
	// These move toward the car's values a little with each sample.
	gain, speedMps, throttle, edge float64

	collisions        int
	impact, thumpGain float64 // impact is 1 at a collision and decays; thumpGain follows it without the jump

	engine, ridge, buzz, thump oscillator
	random                     rand.PCG
	noise                      [2]float64 // white noise after one low-pass filter, and after two
}

// Fill writes the next samples.
func (s *Synth) Fill(samples []int16, car Car) {
	if s.gain == 0 { // nothing is sounding, so nothing needs to glide
		s.speedMps, s.throttle, s.collisions = car.speedMps, car.throttle, car.collisions
		s.impact, s.thumpGain = 0, 0
	}
	if car.collisions != s.collisions {
		s.collisions, s.impact = car.collisions, 1
	}
	edge := 0.0
	if car.overEdge {
		edge = 1
	}
	for i := range samples {
		// The fade is linear, so that it ends in exact silence.
		const fadeStep = 1 / (fadeS * SamplesPerSecond)
		s.gain = min(max(car.volume, s.gain-fadeStep), s.gain+fadeStep)
		approach(&s.speedMps, car.speedMps, glideS)
		approach(&s.throttle, car.throttle, glideS)
		approach(&s.edge, edge, glideS)
		approach(&s.impact, 0, collisionDecayS)
		approach(&s.thumpGain, s.impact, collisionRiseS)
		samples[i] = int16(math.MaxInt16 * s.gain * s.mix())
	}
}

// approach is one sample of a first-order low-pass filter with the time constant lagS.
func approach(value *float64, target, lagS float64) {
	const inaudible = 1e-9 // a value left to decay further turns denormal, which is slow
	if *value += (target - *value) / (lagS * SamplesPerSecond); math.Abs(target-*value) < inaudible {
		*value = target
	}
}

// mix returns the next sample, from -1 to 1. Each voice is in that range too, before its level.
func (s *Synth) mix() float64 {
	noise := s.nextNoise()
	airspeed := min(s.speedMps/fullWindMps, 1)
	wind := airspeed * airspeed * noise
	// The edge is a buzz that swells as each ridge passes under the tyre.
	onRidge := (1 + math.Sin(s.ridge.advance(s.speedMps/ridgeSpacingM))) / 2
	rumble := s.edge * min(s.speedMps/fullRumbleMps, 1) * onRidge * (3*math.Sin(s.buzz.advance(buzzHz)) + noise) / 4
	collision := s.thumpGain * (math.Sin(s.thump.advance(thumpHz)) + noise) / 2
	return engineLevel*s.nextEngine() + windLevel*wind + rumbleLevel*rumble + collisionLevel*collision
}

// nextEngine is the sum over harmonics k of b^(k-1) sin(kφ) / k. The throttle raises the loudness and the
// brightness b. At b = 1 the sum would be a sawtooth, which stays below sawtoothPeak.
func (s *Synth) nextEngine() float64 {
	const sawtoothPeak = 1.86
	loudness, brightness := 0.55+0.45*s.throttle, 0.7+0.25*s.throttle
	sin, cos := math.Sincos(s.engine.advance(idleHz + engineHzPerMps*s.speedMps))
	sum, weight, previous := 0.0, 1.0, 0.0
	for k := 1.0; k <= engineHarmonics; k++ {
		sum += weight * sin / k
		weight *= brightness
		sin, previous = 2*cos*sin-previous, sin // sin((k+1)φ) from the two before it
	}
	return loudness * sum / sawtoothPeak
}

func (s *Synth) nextNoise() float64 {
	const (
		lagS = 1 / (2 * math.Pi * noiseCutoffHz)
		// makeUp gives back the loudness that the filters take.
		makeUp = 6
	)
	white := float64(int64(s.random.Uint64())) / math.MaxInt64
	approach(&s.noise[0], white, lagS)
	approach(&s.noise[1], s.noise[0], lagS)
	return math.Tanh(makeUp * s.noise[1])
}

// oscillator is a phase in radians. Adding to it keeps a waveform continuous while its pitch changes.
type oscillator float64

func (o *oscillator) advance(hz float64) float64 {
	if *o += oscillator(2 * math.Pi * hz / SamplesPerSecond); *o > 2*math.Pi {
		*o -= 2 * math.Pi
	}
	return float64(*o)
}
