// Package wheel reads wheels, pedals and pads through SDL, and drives their motors.
package wheel

import (
	"errors"
	"slices"
	"sync"
	"time"

	"tailgate/input"
	"tailgate/input/wheel/internal/sdlthread"
	"tailgate/sim"
)

const (
	pollInterval = 2 * time.Millisecond
	// idleInterval is the pace while nothing is plugged in.
	idleInterval    = 50 * time.Millisecond
	inspectInterval = time.Second
	// modeSwitchTime is ample for a G29 to leave the compatibility mode in which it starts.
	modeSwitchTime = 3 * time.Second
)

// Wheel is the wheel and pedals, whether or not they are plugged in just now. Its methods may be
// called from any goroutine, and never wait for a device.
type Wheel struct {
	devices devices // belongs to SDL's thread
	closing chan struct{}
	running sync.WaitGroup
	closed  sync.Once

	mu       sync.Mutex
	rig      *input.Rig
	law      input.ForceLaw
	system   input.System
	fuzzy    []input.Problem // the devices whose fuzz could not be cleared
	attached []input.DeviceState
	reading  input.Reading
	guide    *input.Guide // while calibrating
}

// Open starts polling, and succeeds with nothing plugged in. Only one Wheel may be open at a time.
func Open() (*Wheel, error) {
	w := &Wheel{rig: input.NewRig(input.LoadSaved()), closing: make(chan struct{})}
	var err error
	sdlthread.Do(func() {
		if sdlthread.Poll != nil {
			err = errors.New("the wheel is already open")
		} else if err = sdlthread.Start(); err == nil {
			sdlthread.Poll = w.poll
			w.poll()
		}
	})
	if err != nil {
		return nil, err
	}
	w.inspect()
	w.running.Go(func() { w.repeat(w.pollPace, func() { sdlthread.Do(w.poll) }) })
	w.running.Go(func() { w.repeat(func() time.Duration { return inspectInterval }, w.inspect) })
	w.awaitModeSwitch()
	return w, nil
}

// awaitModeSwitch keeps a wheel that was plugged in a moment ago from being taken for absent.
func (w *Wheel) awaitModeSwitch() {
	if !slices.ContainsFunc(w.Problems(), func(p input.Problem) bool { return p.Code == input.CompatibilityMode }) {
		return
	}
	for start := time.Now(); time.Since(start) < modeSwitchTime && !w.Reading().Connected; {
		time.Sleep(idleInterval)
	}
}

// Close ends the force and lets go of the devices.
func (w *Wheel) Close() {
	w.closed.Do(func() {
		close(w.closing)
		w.running.Wait()
		sdlthread.Do(func() {
			w.devices.close()
			sdlthread.Poll = nil
			sdlthread.Stop()
		})
		w.update(time.Now(), nil)
	})
}

// Reading returns the newest reading.
func (w *Wheel) Reading() input.Reading {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.reading
}

// Calibration returns the calibration in use, once a wheel has been connected.
func (w *Wheel) Calibration() (input.Calibration, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.rig.Calibration()
}

// Status returns the diagnosis, with every attached device as last polled.
func (w *Wheel) Status() input.Status {
	w.mu.Lock()
	defer w.mu.Unlock()
	status := w.rig.Status(copyStates(nil, w.attached), w.system)
	status.Problems = append(status.Problems, w.fuzzy...)
	return status
}

// Problems names what is wrong with the rig, the worst first.
func (w *Wheel) Problems() []input.Problem {
	w.mu.Lock()
	defer w.mu.Unlock()
	return append(w.rig.Problems(w.attached, w.system), w.fuzzy...)
}

// Feel gives the wheel the car's force, at a strength from 0 to 1. Call it every tick or frame while
// the car is driven: the force ends by itself a fifth of a second after the last call.
func (w *Wheel) Feel(car sim.State, strength float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.law.Feed(time.Now(), car, strength)
}

// Relax ends the force at once. The next [Wheel.Feel] ramps it in again.
func (w *Wheel) Relax() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.law.Stop()
	w.reading.Force = 0
}

// StartGuide begins a guided calibration, which has the motor to itself until [Wheel.EndGuide].
func (w *Wheel) StartGuide() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.guide = new(input.Guide)
}

// Guidance passes keys to the calibration under way, as [input.Guide.Key] does, and returns what to show.
func (w *Wheel) Guidance(keys ...input.Button) input.Guidance {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.guide == nil {
		return input.Guidance{}
	}
	for _, key := range keys {
		w.guide.Key(key)
	}
	return w.guide.Guidance()
}

// EndGuide ends a guided calibration, finished or not, and starts afresh with whatever is now saved.
func (w *Wheel) EndGuide() {
	rig := input.NewRig(input.LoadSaved())
	w.mu.Lock()
	defer w.mu.Unlock()
	w.guide, w.rig = nil, rig
	w.reading = rig.Update(time.Now(), w.attached)
}

func (w *Wheel) repeat(pace func() time.Duration, work func()) {
	timer := time.NewTimer(pace())
	defer timer.Stop()
	for {
		select {
		case <-w.closing:
			return
		case <-timer.C:
			work()
			timer.Reset(pace())
		}
	}
}

func (w *Wheel) pollPace() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.attached) == 0 {
		return idleInterval
	}
	return pollInterval
}

func (w *Wheel) inspect() {
	system := input.InspectSystem("/")
	w.mu.Lock()
	defer w.mu.Unlock()
	w.system = system
}

// prepareDevices follows each change of devices, because the driver's settings must be right from the first reading on.
func (w *Wheel) prepareDevices() {
	system := input.InspectSystem("/")
	var fuzzy []input.Problem
	if sdlthread.VirtualDevices == 0 {
		fuzzy = system.ClearFuzz()
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.system, w.fuzzy = system, fuzzy
}

// poll runs on SDL's thread. The lock is never held during a call to SDL, which may block on a device.
func (w *Wheel) poll() {
	if w.devices.poll() {
		w.prepareDevices()
	}
	now := time.Now()
	steering, level := w.update(now, w.devices.states)
	w.devices.turn(now, steering, level)
}

// update publishes a poll, and returns the steering device with the level for its motor.
func (w *Wheel) update(now time.Time, states []input.DeviceState) (input.USBID, float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.attached = copyStates(w.attached, states)
	for i := range w.attached {
		w.system.AddSettings(&w.attached[i])
	}
	w.reading = w.rig.Update(now, w.attached)
	if w.guide != nil {
		return w.guide.Update(now, w.attached)
	}
	calibration, _ := w.rig.Calibration()
	w.reading.Force = w.law.Force(w.reading, calibration)
	return calibration.Steering.Device.USB, calibration.Force.Level(w.reading.Force)
}

// copyStates copies deeply, into the memory of an earlier copy if there is one.
func copyStates(into, states []input.DeviceState) []input.DeviceState {
	into = slices.Grow(into[:0], len(states))[:len(states)]
	for i, s := range states {
		s.Axes = append(into[i].Axes[:0], s.Axes...)
		s.Held = append(into[i].Held[:0], s.Held...)
		s.Pressed = append(into[i].Pressed[:0], s.Pressed...)
		into[i] = s
	}
	return into
}
