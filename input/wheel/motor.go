package wheel

import (
	"math"
	"time"

	"github.com/veandco/go-sdl2/sdl"
)

const (
	// effectLength is how long the kernel keeps a force that is not renewed, as when this process hangs.
	effectLength = 150 * time.Millisecond
	// sendInterval caps the rate of commands, which a G920 would queue without limit.
	sendInterval = 15 * time.Millisecond
	// renewInterval is how often an unchanged force is sent again.
	renewInterval = effectLength / 3
	// steeringAxis is SDL_HAPTIC_STEERING_AXIS. A direction left at zero gives no force and no error.
	steeringAxis = 3
	fullGain     = 100
)

// constantEffect is padded because go-sdl2 hands SDL this 40-byte struct as a 72-byte union.
type constantEffect struct {
	sdl.HapticConstant
	_ [64]byte
}

// motor plays one short constant force. Its methods run on SDL's thread.
type motor struct {
	haptic *sdl.Haptic
	id     int
	effect *constantEffect
	sentAt time.Time
	// failing is set while the device refuses commands.
	failing bool
}

// openMotor returns nil for a joystick that takes no constant force. It judges by results, because
// go-sdl2 can fail with a nil error.
func openMotor(joystick *sdl.Joystick) *motor {
	haptic, _ := sdl.HapticOpenFromJoystick(joystick)
	if haptic == nil {
		return nil
	}
	m := &motor{haptic: haptic, effect: &constantEffect{HapticConstant: sdl.HapticConstant{
		Type:      sdl.HAPTIC_CONSTANT,
		Direction: sdl.HapticDirection{Type: steeringAxis},
		Length:    uint32(effectLength.Milliseconds()),
	}}}
	if m.id, _ = haptic.NewEffect(&m.effect.HapticConstant); m.id < 0 {
		haptic.Close()
		return nil
	}
	// Whatever another program left behind, every participant gets the same force. Not every driver has these settings.
	_, _ = haptic.SetGain(fullGain), haptic.SetAutocenter(0)
	return m
}

// set asks for a level from -1 to 1. Zero takes effect at once; others are dropped if they come too fast.
func (m *motor) set(now time.Time, level float64) {
	wanted := int16(math.Round(level * math.MaxInt16))
	since := now.Sub(m.sentAt)
	switch {
	case wanted == 0 && m.effect.Level == 0:
	case wanted == 0:
		m.effect.Level, m.sentAt = 0, now
		_ = m.haptic.StopEffect(m.id) // if this fails, the effect runs out
	case since >= renewInterval || since >= sendInterval && wanted != m.effect.Level:
		m.effect.Level, m.sentAt = wanted, now
		m.failing = m.haptic.UpdateEffect(m.id, &m.effect.HapticConstant) != nil || m.haptic.RunEffect(m.id, 1) != nil
	}
}

func (m *motor) close() {
	m.set(time.Now(), 0)
	m.haptic.Close()
}
