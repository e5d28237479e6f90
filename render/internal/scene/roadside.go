package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
)

const (
	// Things fade in over the last part of sightM, so that none pops up.
	sightM      = 620.0
	fadeM       = 200.0
	slotM       = 12.0
	lampSlots   = 4
	markerSlots = 2
	lampHeightM = 8.0
	// thingReachM is the most that anything extends from its foot.
	thingReachM = 7.0
)

var (
	sceneryPass = paint.Pass{Material: paint.Scenery}
	steelColor  = paint.Hex(0xa3abb2)
	barkColor   = paint.Hex(0x4b3f33)
	leafColors  = [...]paint.Color{paint.Hex(0x4f7d3a), paint.Hex(0x3d6b3c), paint.Hex(0x688c3c), paint.Hex(0x467548)}
)

// random returns the nth number from 0 to 1 that belongs to a seed.
func random(seed, n int) float64 {
	x := uint64(seed)*0x9e3779b97f4a7c15 + uint64(n)*0xd1b54a32d192ed03
	for range 2 {
		x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	}
	return float64(x>>40) / (1 << 24)
}

// addRoadside finds what is in sight. The same things stand at the same x for every participant.
func (s *Scene) addRoadside() {
	eye := s.camera.eye
	for k, yM := range [...]float64{leftRail: -railYM, rightRail: railYM} {
		s.things = append(s.things, thing{kind: kind(k), layer: s.layer(yM+math.Copysign(0.1, yM-eye.Y)) - 1})
	}
	first := int(math.Floor((eye.X - sightM) / slotM))
	for i := range int(math.Ceil(2*sightM/slotM)) + 1 {
		slot := first + i
		xM := float64(slot) * slotM
		for n, side := range [...]float64{-1, 1} {
			seed := 2*slot + n
			if random(seed, 0) < 0.35+0.6*random(seed>>4, 1) { // groves and clearings
				away := random(seed, 2)
				s.addThing(tree, xM+slotM*random(seed, 3), side*(railYM+6.5+55*away*away*away), seed)
			}
			if (slot+n*lampSlots/2)%lampSlots == 0 {
				s.addThing(lampPost, xM, side*(railYM+0.9), seed)
			}
			if (slot+1)%markerSlots == 0 {
				s.addThing(markerPost, xM, side*(railYM+0.25), seed)
			}
		}
	}
}

func (s *Scene) addThing(k kind, xM, yM float64, seed int) {
	c, at := &s.camera, r3.Vec{X: xM, Y: yM}
	seen := c.see(at)
	if seen.Z < nearM || s.presence(at) == 0 {
		return
	}
	foot, reach := c.pixel(seen), thingReachM*c.focalPx/seen.Z
	covered := paint.Around(foot, reach, reach)
	covered.Top -= 2 * reach
	if covered.Overlaps(c.window) {
		s.things = append(s.things, thing{k, pose{tail: at}, seed, s.layer(yM), s.depthM(k, at)})
	}
}

// presence fades things in from afar, and out as the camera drives through them.
func (s *Scene) presence(at r3.Vec) float64 {
	distanceM := s.camera.distanceM(at)
	if s.camera.kind == snapshot.Top {
		return paint.Ramp(distanceM, sightM, sightM-fadeM)
	}
	return min(paint.Ramp(distanceM, sightM, sightM-fadeM), paint.Ramp(s.camera.see(at).Z, 0.5, 2.5))
}

// air is what distance does to the colours of one thing.
type air struct{ haze, presence float64 }

func (s *Scene) airAt(at r3.Vec) air { return air{s.hazeShare(at), s.presence(at)} }

func (a air) tint(c paint.Color) paint.Color { return c.Toward(hazeColor, a.haze).Faded(a.presence) }

// rod draws a straight piece between two offsets from a foot.
func (s *Scene) rod(foot, from, to r3.Vec, widthM float64, color paint.Color) {
	c := &s.camera
	if a, b, visible := clipSegment(c.see(r3.Add(foot, from)), c.see(r3.Add(foot, to))); visible {
		s.list.Bar(sceneryPass, c.pixel(a), c.pixel(b), widthM*c.focalPx/max(a.Z, b.Z), color, 0, 0)
	}
}

func (s *Scene) drawLampPost(foot r3.Vec) {
	air, inward := s.airAt(foot), -math.Copysign(1, foot.Y)
	top, elbow := r3.Vec{Z: lampHeightM - 0.5}, r3.Vec{Y: 0.6 * inward, Z: lampHeightM - 0.1}
	wrist, tip := r3.Vec{Y: 1.7 * inward, Z: lampHeightM}, r3.Vec{Y: 2.3 * inward, Z: lampHeightM}
	steel := air.tint(steelColor.Lit(0.85))
	s.rod(foot, r3.Vec{}, top, 0.15, steel)
	s.rod(foot, top, elbow, 0.1, steel)
	s.rod(foot, elbow, wrist, 0.09, steel)
	s.rod(foot, wrist, tip, 0.17, air.tint(steelColor.Lit(0.65)))
}

func (s *Scene) drawMarkerPost(foot r3.Vec) {
	air := s.airAt(foot)
	s.rod(foot, r3.Vec{}, r3.Vec{Z: 1.15}, 0.12, air.tint(paint.Hex(0xf4f4ee)))
	s.rod(foot, r3.Vec{Z: 0.92}, r3.Vec{Z: 1.02}, 0.12, air.tint(paint.Hex(0x25272b)))
}

// crown returns the radius of a tree's crown and how much taller than wide it is.
func crown(seed int) (radiusM, stretch float64) {
	if random(seed, 4) < 0.22 {
		return 1.5 + 0.5*random(seed, 5), 2.7
	}
	return 2.4 + 1.8*random(seed, 5), 1.05
}

// boughs are clumps of leaves in drawing order, in crown radii. x and y are as seen from the side, or from above.
var boughs = [...]struct{ x, y, size, light float64 }{
	{0.42, 0.3, 0.62, 0.78}, {-0.45, 0.32, 0.6, 0.88}, {0.2, -0.3, 0.68, 0.95}, {-0.25, -0.42, 0.58, 1.1}, {-0.05, 0.2, 0.6, 1},
}

func (s *Scene) drawTree(t thing) {
	c, foot, seed := &s.camera, t.pose.tail, t.index
	air := s.airAt(foot)
	radiusM, stretch := crown(seed)
	heart := r3.Vec{Z: 1.3 + 0.85*radiusM*stretch}
	s.rod(foot, r3.Vec{Z: 0.1}, heart, 0.12*radiusM, air.tint(barkColor))
	seen := c.see(r3.Add(foot, heart))
	centre, radius := c.pixel(seen), radiusM*c.focalPx/seen.Z
	if c.kind == snapshot.Top {
		stretch = 1
	}
	leaves := leafColors[int(random(seed, 6)*float64(len(leafColors)))]
	for i, b := range boughs {
		at := paint.Point{X: centre.X + radius*(b.x+0.3*(random(seed, 10+i)-0.5)), Y: centre.Y + radius*stretch*(b.y+0.2*(random(seed, 20+i)-0.5))}
		w, h := radius*b.size, radius*b.size*stretch
		s.list.Quad(sceneryPass, paint.Around(at, w+1, h+1), paint.Around(paint.Point{}, w+1, h+1),
			air.tint(leaves.Lit(b.light)), [4]float64{w, h, 1 + 50*random(seed, 30+i), 1 - air.haze})
	}
}

func (s *Scene) drawTreeShadow(t thing) {
	const farthestM = 200 // beyond it a shadow is thinner than a pixel
	c := &s.camera
	radiusM, _ := crown(t.index)
	at := r3.Add(t.pose.tail, r3.Vec{X: -sun.X * radiusM, Y: -sun.Y * radiusM})
	opacity := 0.4 * paint.Ramp(c.distanceM(at), farthestM, farthestM/3) * paint.Ramp(c.see(at).Z, 1.5*radiusM, 3*radiusM)
	if opacity == 0 {
		return
	}
	const unit = 100 // the shape is worked out as a disc of this radius, then laid on the ground
	var corners [4]paint.Vertex
	for i, k := range [4]paint.Point{{X: -1, Y: -1}, {X: 1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}} {
		corner := c.pixel(c.see(r3.Add(at, r3.Vec{X: k.X * radiusM, Y: k.Y * radiusM})))
		corners[i] = paint.NewVertex(corner, paint.Point{X: k.X * unit, Y: k.Y * unit}, paint.Hex(0x10240f).Faded(opacity),
			[4]float64{0.8 * unit, 0.8 * unit, 0.8 * unit, 0.4 * unit})
	}
	s.list.Polygon(paint.Pass{Material: paint.Shape}, corners[:]...)
}
