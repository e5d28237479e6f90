package wheeltest

import (
	"math"
	"runtime"
	"time"

	"tailgate/input"
)

// G29 is a virtual Logitech G29.
type G29 struct {
	*Joystick
	layout input.Calibration
}

// AttachG29 plugs in a G29 that, like a real one on Linux, reads full lock and floored pedals until it is moved.
func AttachG29() (*G29, error) {
	spec := Spec{
		Name: "Logitech G29 Driving Force Racing Wheel", Vendor: 0x046d, Product: 0xc24f,
		Axes: []int16{math.MinInt16, math.MinInt16, math.MinInt16, math.MinInt16}, Buttons: 25,
	}
	joystick, err := Attach(spec)
	if err != nil {
		return nil, err
	}
	layout, _ := input.Profile(input.Device{USB: input.NewUSBID(spec.Vendor, spec.Product)}, runtime.GOOS)
	return &G29{joystick, layout}, nil
}

// Wake does what a participant is asked to do before driving: it presses and releases each pedal, turns
// the wheel and centres it, and lets the pedals rest. The wheel must be open to see this.
func (g *G29) Wake() {
	start := time.Now()
	for _, pedals := range [][2]float64{{0, 0}, {1, 0}, {0, 1}, {0, 0}} {
		g.Pedals(pedals[0], pedals[1])
	}
	for _, angleRad := range []float64{0, 0.2, -0.2, 0} {
		g.Steer(angleRad)
	}
	// A pedal must rest for half a second, or for as long as it was down.
	time.Sleep(max(time.Second/2, time.Since(start)))
	g.Steer(0)
}

// Steer turns the wheel to an angle, positive to the right.
func (g *G29) Steer(angleRad float64) {
	steering := g.layout.Steering
	g.SetAxis(steering.Index, axisValue(angleRad*180/math.Pi/steering.RangeDeg*math.MaxUint16))
}

// Pedals moves the pedals to where they read as this, from 0 (released) to 1 (floored).
func (g *G29) Pedals(throttle, brake float64) {
	g.pedal(g.layout.Throttle, throttle)
	g.pedal(g.layout.Brake, brake)
}

func (g *G29) pedal(p input.Pedal, travel float64) {
	if travel > 0 {
		travel = p.DeadZone + travel*(1-p.DeadZone)
	}
	g.SetAxis(p.Index, axisValue(float64(p.Released)+travel*(float64(p.Floored)-float64(p.Released))))
}

// Press taps the button that has this meaning.
func (g *G29) Press(button input.Button) {
	b := g.layout.Buttons
	g.Tap(map[input.Button][]int{input.Confirm: b.Confirm, input.Back: b.Back, input.Left: b.Left, input.Right: b.Right, input.Pause: b.Pause}[button][0])
}

func axisValue(value float64) int16 {
	return int16(min(max(math.Round(value), math.MinInt16), math.MaxInt16))
}
