package scene

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/sim"
)

// PathWeight is how strongly a path is drawn, from 0 for one too unlikely to show to 1 for a certain one.
func PathWeight(p snapshot.Path) float64 {
	const leastShown = 0.01
	if p.Probability >= leastShown && len(p.Points) >= 2 {
		return math.Sqrt(min(p.Probability, 1))
	}
	return 0
}

func nose(f sim.Follower) r3.Vec { return followerPose(f).place(r3.Vec{X: sim.CarLengthM}) }

// drawPaths lays each path on the road, as the track of the car's nose, with a bar across its end.
func (s *Scene) drawPaths(g snapshot.Ghost, color paint.Color) {
	if len(g.Paths) > 0 { // the histogram's zero
		s.drawRung(nose(g.Car), -sim.CarWidthM, sim.CarWidthM, 0.25, paint.Hex(0xffffff))
	}
	for _, path := range g.Paths {
		weight := PathWeight(path)
		if weight == 0 {
			continue
		}
		s.knots = s.knots[:0]
		from := nose(path.Points[0])
		for _, point := range path.Points[1:] {
			to := nose(point)
			s.addKnots(from, to, 0.25+0.5*weight)
			from = to
		}
		s.list.Stroke(s.knots, color.Faded(0.03+0.6*weight*weight))
		s.drawRung(from, -0.4-weight, 0.4+weight, weight, color)
		s.drawGain(g.Car, path, weight, color)
	}
}

// drawGain marks, on both sides of the ghost, how far a path ends ahead of or behind where steady speed would
// take it. The paths' own ends are far off, often behind the leader, but these rungs make a histogram close by.
func (s *Scene) drawGain(car sim.Follower, path snapshot.Path, weight float64, color paint.Color) {
	const innerM = sim.CarWidthM/2 + 0.15
	first, last := path.Points[0], path.Points[len(path.Points)-1]
	at := nose(car)
	at.X += last.XM - first.XM - first.VxMps()*float64(len(path.Points)-1)*sim.StepS
	outerM := innerM + 2.2*weight
	s.drawRung(at, innerM, outerM, weight, color)
	s.drawRung(at, -outerM, -innerM, weight, color)
}

// drawRung draws a line across the road, between two offsets from a point.
func (s *Scene) drawRung(at r3.Vec, leftM, rightM, weight float64, color paint.Color) {
	c := &s.camera
	a, b := c.see(r3.Add(at, r3.Vec{Y: leftM})), c.see(r3.Add(at, r3.Vec{Y: rightM}))
	if a, b, visible := clipSegment(a, b); visible {
		width := min(c.window.Height()/720*(1+5*weight), 0.2*c.focalPx/max(a.Z, b.Z))
		s.list.Line(c.pixel(a), c.pixel(b), width, color.Faded(min(0.3+1.4*weight, 1)))
	}
}

// addKnots extends the ribbon by the visible part of one step.
func (s *Scene) addKnots(from, to r3.Vec, widthM float64) {
	c := &s.camera
	a, b, visible := clipSegment(c.see(from), c.see(to))
	if !visible || a == b {
		return
	}
	// The ribbon's width is known along a row of pixels, but a stroke's is measured at right angles to its direction.
	pa, pb := c.pixel(a), c.pixel(b)
	upright := math.Abs(pb.Y-pa.Y) / max(math.Hypot(pb.X-pa.X, pb.Y-pa.Y), 1e-9)
	if len(s.knots) == 0 {
		s.knots = append(s.knots, paint.Knot{Point: pa, Width: upright * widthM * c.focalPx / a.Z})
	}
	s.knots = append(s.knots, paint.Knot{Point: pb, Width: upright * widthM * c.focalPx / b.Z})
}
