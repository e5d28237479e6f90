// Package sdlthread runs every SDL call of the process on one goroutine, locked to its thread.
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
		if err := sdl.Init(sdl.INIT_JOYSTICK); err != nil {
			return fmt.Errorf("starting SDL's joysticks: %w", err)
		}
		// Without haptics a wheel still steers, and is diagnosed as having no force.
		_ = sdl.InitSubSystem(sdl.INIT_HAPTIC)
	}
	users++
	return nil
}

// Stop shuts SDL down once its last user has left.
func Stop() {
	if users--; users == 0 {
		sdl.Quit()
	}
}
