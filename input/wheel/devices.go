package wheel

import (
	"slices"
	"time"
	"unsafe"

	"github.com/veandco/go-sdl2/sdl"

	"tailgate/input"
	"tailgate/input/wheel/internal/sdlthread"
)

// device is an open joystick.
type device struct {
	joystick *sdl.Joystick
	motor    *motor // open only while the device steers
	hat      uint8
	state    input.DeviceState
}

// devices keeps every attached joystick open. Its methods run on SDL's thread.
type devices struct {
	open []*device
	// states are the open devices as last polled. The next poll overwrites them.
	states []input.DeviceState
}

// poll reads every device, and reports whether any came or went.
func (ds *devices) poll() (changed bool) {
	for _, d := range ds.open {
		d.state.Pressed = d.state.Pressed[:0]
	}
	ds.drainEvents()
	// SDL puts the start-up values back when a device is unplugged, and reads go on succeeding.
	// The old handles are closed before the replugged device is opened.
	ds.open = slices.DeleteFunc(ds.open, func(d *device) bool {
		gone := !d.joystick.Attached() || hidden(d.joystick.GUID())
		if gone {
			d.close()
			changed = true
		}
		return gone
	})
	if ds.openNew() {
		// A device has no values at all until the next update, and that update may find another one gone.
		ds.poll()
		return true
	}
	ds.states = ds.states[:0]
	for _, d := range ds.open {
		d.read()
		ds.states = append(ds.states, d.state)
	}
	return changed
}

// drainEvents updates the joysticks. Presses are taken from events, so that one shorter than a poll still counts.
func (ds *devices) drainEvents() {
	for event := sdl.PollEvent(); event != nil; event = sdl.PollEvent() {
		switch e := event.(type) {
		case *sdl.JoyButtonEvent:
			if d := ds.byInstance(e.Which); d != nil && e.State == sdl.PRESSED {
				d.state.Pressed = append(d.state.Pressed, int(e.Button))
			}
		case *sdl.JoyHatEvent:
			if d := ds.byInstance(e.Which); d != nil && e.Hat == 0 {
				d.moveHat(e.Value)
			}
		}
	}
}

func (ds *devices) byInstance(id sdl.JoystickID) *device {
	for _, d := range ds.open {
		if d.state.Instance == int(id) {
			return d
		}
	}
	return nil
}

func (ds *devices) openNew() (opened bool) {
	for index := range sdl.NumJoysticks() {
		if ds.byInstance(sdl.JoystickGetDeviceInstanceID(index)) != nil || hidden(sdl.JoystickGetDeviceGUID(index)) {
			continue
		}
		joystick := sdl.JoystickOpen(index)
		if joystick == nil {
			continue // the system's inspection says why
		}
		hasForce, _ := sdl.JoystickIsHaptic(joystick)
		ds.open = append(ds.open, &device{joystick: joystick, state: input.DeviceState{
			Device:   input.Device{USB: input.NewUSBID(joystick.Vendor(), joystick.Product()), Name: joystick.Name()},
			Instance: int(joystick.InstanceID()),
			Axes:     make([]int16, max(0, joystick.NumAxes())),
			Held:     make([]bool, max(0, joystick.NumButtons())),
			HasForce: hasForce,
		}})
		opened = true
	}
	return opened
}

// hidden keeps tests from reading or turning a real wheel that happens to be plugged in.
func hidden(guid sdl.JoystickGUID) bool {
	return sdlthread.VirtualDevices > 0 && !isVirtual(guid)
}

// isVirtual looks for the signature that SDL puts in a virtual device's GUID. It reads the bytes,
// because go-sdl2 cuts the text form short.
func isVirtual(guid sdl.JoystickGUID) bool {
	return (*[16]byte)(unsafe.Pointer(&guid))[14] == 'v'
}

func (ds *devices) close() {
	for _, d := range ds.open {
		d.close()
	}
	*ds = devices{}
}

func (d *device) moveHat(value uint8) {
	newly := value &^ d.hat
	d.hat = value
	if newly&sdl.HAT_LEFT != 0 {
		d.state.Pressed = append(d.state.Pressed, input.DPadLeft)
	}
	if newly&sdl.HAT_RIGHT != 0 {
		d.state.Pressed = append(d.state.Pressed, input.DPadRight)
	}
}

func (d *device) read() {
	for i := range d.state.Axes {
		d.state.Axes[i] = d.joystick.Axis(i)
	}
	for i := range d.state.Held {
		d.state.Held[i] = d.joystick.Button(i) != 0
	}
}

// turn sets the level of the steering device's motor. No other device's motor is kept open.
func (ds *devices) turn(now time.Time, steering input.USBID, level float64) {
	var wheel *device
	for _, d := range ds.open {
		if wheel == nil && d.state.USB == steering {
			wheel = d
		} else {
			d.closeMotor()
		}
	}
	if wheel == nil || wheel.motor == nil && !wheel.state.HasForce {
		return
	}
	if wheel.motor == nil {
		// Without udev, SDL lists motors only as it starts, and would miss a wheel plugged in since.
		sdl.QuitSubSystem(sdl.INIT_HAPTIC)
		_ = sdl.InitSubSystem(sdl.INIT_HAPTIC) // the motor then fails to open, which is diagnosed
		wheel.motor = openMotor(wheel.joystick)
	}
	if wheel.motor != nil {
		wheel.motor.set(now, level)
	}
	wheel.state.HasForce = wheel.motor != nil && !wheel.motor.failing
}

func (d *device) closeMotor() {
	if d.motor != nil {
		d.motor.close()
		d.motor = nil
	}
}

func (d *device) close() {
	d.closeMotor()
	d.joystick.Close()
}
