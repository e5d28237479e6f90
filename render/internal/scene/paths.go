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

// drawPaths lays each path on the road, as the track of the car's nose, with a bar across its end.
// Paths mostly lie along one another, so the ribbon thins out as the likelier ones end, and the bars tell them apart.
func (s *Scene) drawPaths(g snapshot.Ghost, color paint.Color) {
	nose := func(f sim.Follower) r3.Vec { return followerPose(f).place(r3.Vec{X: sim.CarLengthM}) }
	for _, path := range g.Paths {
		weight := PathWeight(path)
		if weight == 0 {
			continue
		}
		s.knots = s.knots[:0]
		from := nose(path.Points[0])
		for _, point := range path.Points[1:] {
			to := nose(point)
			s.addKnots(from, to, 0.15+0.75*weight)
			from = to
		}
		s.list.Stroke(s.knots, color.Faded(0.1+0.4*weight))

		c, across := &s.camera, r3.Vec{Y: 0.4 + 1.1*weight}
		if a, b, visible := clipSegment(c.see(r3.Sub(from, across)), c.see(r3.Add(from, across))); visible {
			s.list.Line(c.pixel(a), c.pixel(b), c.window.Height()/720*(1+2*weight), color.Faded(0.45+0.55*weight))
		}
	}
}

// addKnots extends the ribbon by the visible part of one step.
func (s *Scene) addKnots(from, to r3.Vec, widthM float64) {
	c := &s.camera
	a, b, visible := clipSegment(c.see(from), c.see(to))
	if !visible || a == b {
		return
	}
	// The ribbon's width lies level on the screen, and a stroke's is square to its course.
	pa, pb := c.pixel(a), c.pixel(b)
	upright := math.Abs(pb.Y-pa.Y) / max(math.Hypot(pb.X-pa.X, pb.Y-pa.Y), 1e-9)
	if len(s.knots) == 0 {
		s.knots = append(s.knots, paint.Knot{Point: pa, Width: upright * widthM * c.focalPx / a.Z})
	}
	s.knots = append(s.knots, paint.Knot{Point: pb, Width: upright * widthM * c.focalPx / b.Z})
}
