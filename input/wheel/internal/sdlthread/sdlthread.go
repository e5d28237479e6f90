// Package sdlthread runs every call to SDL's joysticks and haptics on one goroutine, locked to its thread.
package sdlthread

import (
	"fmt"
	"runtime"
	"sync"

	"github.com/veandco/go-sdl2/sdl"
)

var calls = sync.OnceValue(func() chan<- func() {
	queue := make(chan func())
	go func() {
		runtime.LockOSThread()
		for call := range queue {
			call()
		}
	}()
	return queue
})

// Do runs a function on SDL's thread and waits for it.
func Do(call func()) {
	done := make(chan struct{})
	calls() <- func() {
		defer close(done)
		call()
	}
	<-done
}

// These belong to SDL's thread.
var (
	users int
	// VirtualDevices counts the virtual devices of a test. While there are any, real ones are left alone.
	VirtualDevices int
	// Poll is the open wheel's poll, if one is open.
	Poll func()
)

// Start starts SDL's joysticks and haptics unless they are running. Call it on SDL's thread, and match it with [Stop].
func Start() error {
	if users == 0 {
		// Ctrl-C is ours to handle, and SDL has no window of its own that could have the focus.
		for _, hint := range []string{"SDL_NO_SIGNAL_HANDLERS", "SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", "SDL_JOYSTICK_THREAD"} {
			sdl.SetHintWithPriority(hint, "1", sdl.HINT_OVERRIDE)
		}
		// SDL 3, which some systems put behind SDL 2's interface, has a Logitech driver of its own. It times forces
		// inside this process, so a frozen or killed program would leave one on, and it ignores the kernel's steering range.
		sdl.SetHintWithPriority("SDL_JOYSTICK_HIDAPI_LG4FF", "0", sdl.HINT_OVERRIDE)
		if err := sdl.Init(sdl.INIT_JOYSTICK); err != nil {
			return fmt.Errorf("starting SDL's joysticks: %w", err)
		}
		// Without haptics a wheel still steers, and is diagnosed as having no force.
		_ = sdl.InitSubSystem(sdl.INIT_HAPTIC)
	}
	users++
	return nil
}

// Stop shuts the joysticks and haptics down once their last user has left. The sound goes on.
func Stop() {
	if users--; users == 0 {
		sdl.QuitSubSystem(sdl.INIT_JOYSTICK | sdl.INIT_HAPTIC)
	}
}
