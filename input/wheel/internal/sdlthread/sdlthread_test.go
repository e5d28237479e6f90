package sdlthread

import (
	"testing"

	"github.com/veandco/go-sdl2/sdl"
)

func TestEveryCallRunsOnOneThread(t *testing.T) {
	threads := map[uint]bool{}
	for range 100 {
		Do(func() { threads[sdl.CurrentThreadID()] = true })
	}
	if len(threads) != 1 {
		t.Errorf("ran on %d threads", len(threads))
	}
}

func TestSDLsOwnLogitechDriverIsOffWhateverTheEnvironmentSays(t *testing.T) {
	const hint = "SDL_JOYSTICK_HIDAPI_LG4FF"
	t.Setenv(hint, "1")
	Do(func() {
		if err := Start(); err != nil {
			t.Error(err)
			return
		}
		defer Stop()
		if got := sdl.GetHint(hint); got != "0" {
			t.Errorf("the hint is %q", got)
		}
	})
}

func TestSDLRunsUntilItsLastUserLeaves(t *testing.T) {
	Do(func() {
		for range 2 {
			if err := Start(); err != nil {
				t.Error(err)
			}
		}
		for _, want := range []bool{true, false} {
			Stop()
			if running := sdl.WasInit(sdl.INIT_JOYSTICK) != 0; running != want {
				t.Errorf("running is %t with %d users", running, users)
			}
		}
	})
}
