package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/model"
	"tailgate/render/internal/paint"
	"tailgate/sim"
)

// Where the cameras are.
const (
	seatBehindNoseM = 2.1
	seatHeightM     = 1.25

	chaseBehindTailM = 8.0
	chaseHeightM     = 4.1
	// The horizon, and the lowest that the car's tail may be, as shares of the window's height.
	chaseHorizon = 0.27
	chaseTailRow = 0.96

	// From topHeightM a roof is enlarged by less than one part in ten thousand.
	topHeightM = 20000.0
	topAheadM  = 52.0
	topBehindM = 10.0
	topMinSpan = 20.0 // metres across the window
)

const (
	// defaultFOVRad holds at defaultAspect. A wider window sees more to the sides, and a taller one more sky.
	defaultFOVRad = 68 * math.Pi / 180
	defaultAspect = 16.0 / 9
	maxFOVRad     = 175 * math.Pi / 180
	nearM         = 0.1
)

// camera is a pinhole. Those on the ground look level, so that verticals stay upright and sizes go as 1/depth.
type camera struct {
	eye, right, down, forward r3.Vec
	focalPx                   float64
	centre                    paint.Point
	window                    paint.Rect
	kind                      snapshot.Camera
}

func newCamera(view snapshot.View, car sim.Follower, window paint.Rect) camera {
	width, height := window.Width(), window.Height()
	c := camera{window: window, centre: window.Centre(), kind: view.Camera}
	if view.Camera == snapshot.Top {
		pxPerM := min(height/(max(topAheadM, view.TopReachM)+topBehindM), width/topMinSpan)
		freeM := width / pxPerM / 4 // the road stays put until the car is this far from it
		c.eye = r3.Vec{X: car.XM + height/pxPerM/2 - topBehindM, Y: car.YM - paint.Clamp(car.YM, -freeM, freeM), Z: topHeightM}
		c.right, c.down, c.forward = r3.Vec{Y: 1}, r3.Vec{X: -1}, r3.Vec{Z: -1}
		c.focalPx = pxPerM * topHeightM
		return c
	}
	c.focalPx = min(width, height*defaultAspect) / 2 / math.Tan(defaultFOVRad/2)
	if view.HorizontalFOVRad > 0 {
		c.focalPx = width / 2 / math.Tan(min(view.HorizontalFOVRad, maxFOVRad)/2)
	}
	p := followerPose(car)
	c.forward, c.right, c.down = p.turn(r3.Vec{X: 1}), p.turn(r3.Vec{Y: 1}), r3.Vec{Z: -1}
	if view.Camera == snapshot.DriverSeat {
		c.eye = p.place(r3.Vec{X: sim.CarLengthM - seatBehindNoseM, Z: seatHeightM})
		return c
	}
	c.centre.Y = chaseHorizon * height
	behindM := max(chaseBehindTailM, chaseHeightM*c.focalPx/((chaseTailRow-chaseHorizon)*height))
	c.eye = p.place(r3.Vec{X: -behindM, Z: chaseHeightM})
	return c
}

// see returns a point as the camera has it: x to the right, y down and z its depth.
func (c *camera) see(p r3.Vec) r3.Vec {
	d := r3.Sub(p, c.eye)
	return r3.Vec{X: r3.Dot(d, c.right), Y: r3.Dot(d, c.down), Z: r3.Dot(d, c.forward)}
}

// pixel projects a point that see returned.
func (c *camera) pixel(seen r3.Vec) paint.Point {
	scale := c.focalPx / seen.Z
	return paint.Point{X: c.centre.X + seen.X*scale, Y: c.centre.Y + seen.Y*scale}
}

// ray is the direction that a pixel looks in. It is linear in the pixel, so a shader may interpolate it.
func (c *camera) ray(p paint.Point) r3.Vec {
	return r3.Add(c.forward, r3.Add(r3.Scale((p.X-c.centre.X)/c.focalPx, c.right), r3.Scale((p.Y-c.centre.Y)/c.focalPx, c.down)))
}

// distanceM is measured along the ground.
func (c *camera) distanceM(p r3.Vec) float64 {
	dx, dy := p.X-c.eye.X, p.Y-c.eye.Y
	return math.Sqrt(dx*dx + dy*dy)
}

// clipSegment cuts a line between seen points to what is in front of the camera.
func clipSegment(a, b r3.Vec) (from, to r3.Vec, visible bool) {
	switch {
	case a.Z >= nearM && b.Z >= nearM:
		return a, b, true
	case a.Z >= nearM:
		return a, model.Between(a, b, (a.Z-nearM)/(a.Z-b.Z)), true
	case b.Z >= nearM:
		return model.Between(b, a, (b.Z-nearM)/(b.Z-a.Z)), b, true
	}
	return a, b, false
}

// pose places a car's model, whose origin is under the middle of its tail.
type pose struct {
	tail     r3.Vec
	sin, cos float64
}

func followerPose(f sim.Follower) pose {
	sin, cos := math.Sincos(f.HeadingRad)
	const backM = sim.CarLengthM - sim.FollowerNoseM
	return pose{r3.Vec{X: f.XM - backM*cos, Y: f.YM - backM*sin}, sin, cos}
}

// leaderPose points the leader the way that it moves, turning it about its tail so that the gap stays true.
func leaderPose(l sim.Leader) pose {
	const slowestMps = 15 // below this the simulated leader slides sideways more than a car could turn
	sin, cos := math.Sincos(math.Atan2(l.VyMps, max(l.VxMps, slowestMps)))
	return pose{r3.Vec{X: l.XM - sim.LeaderTailM, Y: l.YM}, sin, cos}
}

func (p pose) turn(v r3.Vec) r3.Vec {
	return r3.Vec{X: v.X*p.cos - v.Y*p.sin, Y: v.X*p.sin + v.Y*p.cos, Z: v.Z}
}

func (p pose) place(v r3.Vec) r3.Vec { return r3.Add(p.tail, p.turn(v)) }

// local undoes place.
func (p pose) local(v r3.Vec) r3.Vec { return pose{sin: -p.sin, cos: p.cos}.turn(r3.Sub(v, p.tail)) }

func (p pose) middle() r3.Vec { return p.place(r3.Vec{X: sim.CarLengthM / 2}) }

// reachM is how far the car extends from its middle in a level direction.
func (p pose) reachM(axis r3.Vec) float64 {
	return (sim.CarLengthM*math.Abs(r3.Dot(axis, p.turn(r3.Vec{X: 1}))) + sim.CarWidthM*math.Abs(r3.Dot(axis, p.turn(r3.Vec{Y: 1})))) / 2
}

// inFrontOf reports whether p is on the eye's side of the plane that best separates two cars.
// Comparing distances gets cars that are side by side wrong.
func (p pose) inFrontOf(other pose, eye r3.Vec) bool {
	widestM, inFront := math.Inf(-1), false
	for _, axis := range [...]r3.Vec{p.turn(r3.Vec{X: 1}), p.turn(r3.Vec{Y: 1}), other.turn(r3.Vec{X: 1}), other.turn(r3.Vec{Y: 1})} {
		apartM := r3.Dot(axis, r3.Sub(other.middle(), p.middle()))
		if gapM := math.Abs(apartM) - p.reachM(axis) - other.reachM(axis); gapM > widestM {
			widestM = gapM
			inFront = math.Copysign(1, apartM)*r3.Dot(axis, r3.Sub(eye, p.middle())) < p.reachM(axis)+gapM/2
		}
	}
	return inFront
}

// bounds returns a rectangle round a car, which may be outside the window.
func (c *camera) bounds(p pose) paint.Rect {
	r := paint.Rect{Left: math.Inf(1), Top: math.Inf(1), Right: math.Inf(-1), Bottom: math.Inf(-1)}
	const side = sim.CarWidthM / 2
	for _, corner := range [...]r3.Vec{
		{}, {X: sim.CarLengthM}, {Z: 1}, {X: sim.CarLengthM, Z: 0.8}, {X: 1.2, Z: model.HeightM}, {X: 2.5, Z: model.HeightM},
	} {
		for _, corner.Y = range [...]float64{-side, side} {
			seen := c.see(p.place(corner))
			seen.Z = max(seen.Z, nearM)
			at := c.pixel(seen)
			r = paint.Rect{Left: min(r.Left, at.X), Top: min(r.Top, at.Y), Right: max(r.Right, at.X), Bottom: max(r.Bottom, at.Y)}
		}
	}
	return r
}
