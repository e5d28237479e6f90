package scene

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/sim"
)

const (
	// repeatM is the length after which the ground and rails repeat, so that shaders never see a large x.
	repeatM     = 2400.0
	dashM       = 3.0
	dashPeriodM = 12.0
	lineWidthM  = 0.15
	shoulderYM  = sim.RoadEdgeM + 1.6
	railYM      = shoulderYM + 0.5
	railHeightM = 0.75
	railPeriodM = 4.0
	railReachM  = 900.0
	hazeM       = 900.0
	// exposureS smears the ground along the road, so that fine grain streams past and does not strobe.
	exposureS = 1.0 / 120
)

var (
	hazeColor = paint.Hex(0xcfdde8)
	// sun is high and behind the driver's left shoulder, so that the leader's tail is lit.
	sun = r3.Unit(r3.Vec{X: -0.45, Y: -0.4, Z: 0.8})
)

// ShaderConstants returns, as Kage source, the numbers that the shaders share with the geometry.
func ShaderConstants() string {
	source := fmt.Sprintf("func hazeColor() vec3 { return vec3(%f, %f, %f) }\nfunc sun() vec3 { return vec3(%f, %f, %f) }\n",
		hazeColor.R, hazeColor.G, hazeColor.B, sun.X, sun.Y, sun.Z)
	for _, c := range []struct {
		name  string
		value float64
	}{
		{"repeatM", repeatM}, {"dashM", dashM}, {"dashPeriodM", dashPeriodM}, {"lineWidthM", lineWidthM},
		{"laneWidthM", sim.LaneWidthM}, {"roadEdgeM", sim.RoadEdgeM}, {"shoulderYM", shoulderYM}, {"railYM", railYM},
		{"railHeightM", railHeightM}, {"railPeriodM", railPeriodM}, {"railReachM", railReachM}, {"hazeM", hazeM},
	} {
		source += fmt.Sprintf("const %s = %f\n", c.name, c.value)
	}
	return source + fmt.Sprintf("const maxSamples = %d\n", maxSamples)
}

// traced adds a quadrilateral whose shader follows each pixel's ray from the eye.
func (s *Scene) traced(material paint.Material, corners [4]paint.Point, blurM, planeYM float64) {
	eye := s.camera.eye
	origin := [4]float64{eye.X - repeatM*math.Floor(eye.X/repeatM), eye.Y, eye.Z, blurM}
	var vertices [4]paint.Vertex
	for i, p := range corners {
		ray := s.camera.ray(p)
		vertices[i] = paint.NewVertex(p, paint.Point{X: planeYM}, paint.Color{R: ray.X, G: ray.Y, B: ray.Z}, origin)
	}
	s.list.Polygon(paint.Pass{Material: material}, vertices[:]...)
}

func (s *Scene) drawBackdrop(blurM float64) {
	w := s.camera.window
	rows := func(top, bottom float64) [4]paint.Point {
		return [4]paint.Point{{X: w.Left, Y: top}, {X: w.Right, Y: top}, {X: w.Right, Y: bottom}, {X: w.Left, Y: bottom}}
	}
	horizon := w.Top
	if s.camera.kind != snapshot.Top {
		horizon = math.Ceil(s.camera.centre.Y)
		s.traced(paint.Sky, rows(w.Top, horizon), 0, 0)
	}
	s.traced(paint.Ground, rows(horizon, w.Bottom), blurM, 0)
}

// drawRail covers the rail with a quadrilateral a little too large, inside which the shader finds beam and posts.
func (s *Scene) drawRail(yM, blurM float64) {
	c := &s.camera
	if c.kind == snapshot.Top {
		x, halfWidth := c.pixel(c.see(r3.Vec{Y: yM})).X, 0.09*c.focalPx/topHeightM
		s.list.Box(paint.Rect{Left: x - halfWidth, Top: c.window.Top - 1, Right: x + halfWidth, Bottom: c.window.Bottom + 1}, 0, steelColor.Lit(1.15))
		return
	}
	a, b, visible := clipSegment(c.see(r3.Vec{X: c.eye.X - railReachM, Y: yM}), c.see(r3.Vec{X: c.eye.X + railReachM, Y: yM}))
	footA, footB := c.pixel(a), c.pixel(b)
	if !visible || math.Abs(footA.X-footB.X) < 1 {
		return
	}
	a.Y, b.Y = a.Y-railHeightM, b.Y-railHeightM
	topA, topB := c.pixel(a), c.pixel(b)
	margin := 1 + math.Abs((footB.Y-footA.Y)/(footB.X-footA.X))
	column := func(x float64) (top, foot paint.Point) {
		x = paint.Clamp(x, c.window.Left, c.window.Right)
		share := (x - footA.X) / (footB.X - footA.X)
		return paint.Point{X: x, Y: paint.Lerp(topA.Y, topB.Y, share) - margin}, paint.Point{X: x, Y: paint.Lerp(footA.Y, footB.Y, share) + margin}
	}
	var corners [4]paint.Point
	corners[0], corners[3] = column(footA.X)
	corners[1], corners[2] = column(footB.X)
	s.traced(paint.Rail, corners, blurM, yM)
}

// drawCockpit draws the bonnet and dashboard, which never move in the window, as flat outlines.
func (s *Scene) drawCockpit() {
	c := &s.camera
	edge := func(halfWidthM, aheadM, sweepM, zM, crownM, depthM float64, rim, body paint.Color) {
		var outline [41]paint.Point
		for i := range outline {
			across := math.Sin((float64(i)/float64(len(outline)-1) - 0.5) * math.Pi)
			shoulder := 1 - math.Sqrt(max(1-math.Pow(across, 6), 0))
			outline[i] = c.pixel(r3.Vec{X: across * halfWidthM, Y: seatHeightM - zM + crownM*across*across + 0.25*shoulder, Z: aheadM - sweepM*across*across})
		}
		s.list.Hill(outline[:], depthM*c.focalPx, c.window.Bottom, rim, body)
		s.marks.BonnetRow = min(s.marks.BonnetRow, outline[len(outline)/2].Y)
	}
	edge(sim.CarWidthM/2, 1.62, 0.1, 0.87, 0.035, 0.06, followerColor.Toward(hazeColor, 0.42), followerColor.Lit(0.85))
	edge(1.1, 1.02, 0.3, 0.945, -0.06, 0.01, paint.Hex(0x07080a), paint.Hex(0x101216))
	edge(1.1, 0.9, 0.3, 0.965, -0.065, 0.07, paint.Hex(0x363a42), paint.Hex(0x181a1f))
}
