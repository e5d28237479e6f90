// Package wheeltest plugs SDL's virtual joysticks into the calling process, for tests. They have no
// motor. Each method returns once an open wheel has seen its effect.
package wheeltest

/*
#cgo windows LDFLAGS: -lSDL2
#cgo !windows pkg-config: sdl2
#include <stdlib.h>
#include <SDL2/SDL.h>

static SDL_Joystick *attach(const char *name, int vendor, int product, int axes, int buttons) {
#if SDL_VERSION_ATLEAST(2, 24, 0)
	SDL_VirtualJoystickDesc desc;
	SDL_zero(desc);
	desc.version = SDL_VIRTUAL_JOYSTICK_DESC_VERSION;
	desc.type = SDL_JOYSTICK_TYPE_WHEEL;
	desc.name = name;
	desc.vendor_id = vendor;
	desc.product_id = product;
	desc.naxes = axes;
	desc.nbuttons = buttons;
	desc.nhats = 1;
	int index = SDL_JoystickAttachVirtualEx(&desc);
	return index < 0 ? NULL : SDL_JoystickOpen(index);
#else
	SDL_SetError("a virtual joystick with USB ids needs SDL 2.24 or later");
	return NULL;
#endif
}

static void detach(SDL_Joystick *joystick) {
	for (int index = 0; index < SDL_NumJoysticks(); index++) {
		if (SDL_JoystickGetDeviceInstanceID(index) == SDL_JoystickInstanceID(joystick)) {
			SDL_JoystickDetachVirtual(index);
			break;
		}
	}
	SDL_JoystickClose(joystick);
}
*/
import "C"

import (
	"fmt"
	"unsafe"

	"tailgate/input/wheel/internal/sdlthread"
)

// Spec describes a virtual device.
type Spec struct {
	Name            string
	Vendor, Product int
	// Axes holds the value of each axis when the device is plugged in.
	Axes    []int16
	Buttons int
}

// Joystick is a virtual device. While it is unplugged, moving it does nothing.
type Joystick struct {
	spec   Spec
	handle *C.SDL_Joystick // nil while unplugged
}

// Attach plugs in a virtual device. Real devices are hidden until it is closed.
func Attach(spec Spec) (*Joystick, error) {
	var err error
	sdlthread.Do(func() {
		if err = sdlthread.Start(); err == nil {
			sdlthread.VirtualDevices++
		}
	})
	if err != nil {
		return nil, err
	}
	j := &Joystick{spec: spec}
	if err := j.Replug(); err != nil {
		j.Close()
		return nil, err
	}
	return j, nil
}

// Replug plugs the device in again, with its start-up values.
func (j *Joystick) Replug() (err error) {
	j.Unplug()
	name := C.CString(j.spec.Name)
	defer C.free(unsafe.Pointer(name))
	thenPoll(func() {
		j.handle = C.attach(name, C.int(j.spec.Vendor), C.int(j.spec.Product), C.int(len(j.spec.Axes)), C.int(j.spec.Buttons))
		if j.handle == nil {
			err = fmt.Errorf("attaching a virtual %s: %s", j.spec.Name, C.GoString(C.SDL_GetError()))
			return
		}
		for axis, value := range j.spec.Axes {
			C.SDL_JoystickSetVirtualAxis(j.handle, C.int(axis), C.Sint16(value))
		}
	})
	return err
}

// Unplug pulls the device's cable.
func (j *Joystick) Unplug() {
	j.change(func() {
		C.detach(j.handle)
		j.handle = nil
	})
}

// Close unplugs the device for good. Call it once.
func (j *Joystick) Close() {
	j.Unplug()
	sdlthread.Do(func() {
		sdlthread.VirtualDevices--
		sdlthread.Stop()
	})
}

// SetAxis moves an axis.
func (j *Joystick) SetAxis(axis int, value int16) {
	j.change(func() { C.SDL_JoystickSetVirtualAxis(j.handle, C.int(axis), C.Sint16(value)) })
}

// Tap presses and releases a button.
func (j *Joystick) Tap(button int) {
	for _, state := range []C.Uint8{C.SDL_PRESSED, C.SDL_RELEASED} {
		j.change(func() { C.SDL_JoystickSetVirtualButton(j.handle, C.int(button), state) })
	}
}

// TapDPadLeft presses and releases the left side of the direction pad.
func (j *Joystick) TapDPadLeft() {
	for _, state := range []C.Uint8{C.SDL_HAT_LEFT, C.SDL_HAT_CENTERED} {
		j.change(func() { C.SDL_JoystickSetVirtualHat(j.handle, 0, state) })
	}
}

func (j *Joystick) change(change func()) {
	thenPoll(func() {
		if j.handle != nil {
			change()
		}
	})
}

func thenPoll(change func()) {
	sdlthread.Do(func() {
		change()
		if sdlthread.Poll != nil {
			sdlthread.Poll()
		}
	})
}
