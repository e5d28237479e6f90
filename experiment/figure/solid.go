package figure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// project is the view of [NewSpaceChart]: x comes toward the reader's left, y goes right and z up.
func project(p r3.Vec) plotter.XY {
	return plotter.XY{X: 0.92*p.Y - 0.52*p.X, Y: 0.8*p.Z - 0.36*p.X - 0.14*p.Y}
}

// NewSpaceChart returns a corner of the unit cube, seen at an angle, with a grid in steps of 0.25.
func NewSpaceChart(title, x, y, z string) *Chart {
	c := newBareChart(title)
	c.EqualScales = true
	c.Plot.HideAxes()
	c.Plot.X.Padding, c.Plot.Y.Padding = 0, 0
	c.Plot.Add(corner{x, y, z})
	return c
}

// Solid draws the convex hull of points in a space chart, with see-through faces and its shadow on the floor.
func (c *Chart) Solid(label string, style Style, points []r3.Vec) {
	shadow := make([]r3.Vec, len(points))
	for i, p := range points {
		shadow[i] = r3.Vec{X: p.X, Y: p.Y}
	}
	c.Region("", Muted().Faded(0.6).Weighted(0.4), projectAll(shadow))
	for _, face := range faces(points) {
		c.Region("", style.Faded(0.45).Weighted(0.9), projectAll(face))
	}
	c.Region(label, style, projectAll(points))
}

// Pin marks a point in a space chart, with a line down to the floor that shows its depth.
func (c *Chart) Pin(label string, style Style, point r3.Vec) {
	c.Strokes("", rule, Stroke{project(point), project(r3.Vec{X: point.X, Y: point.Y})})
	c.Points(label, style, plotter.XYs{project(point)})
}

func projectAll(points []r3.Vec) plotter.XYs {
	flat := make(plotter.XYs, len(points))
	for i, p := range points {
		flat[i] = project(p)
	}
	return flat
}

// faces returns the points on each face of their hull, by trying the plane through every three.
// A flat hull has none, and nor has one with too many corners to make out.
func faces(points []r3.Vec) [][]r3.Vec {
	const mostCorners = 48
	if len(points) > mostCorners {
		return nil
	}
	var found [][]r3.Vec
	for i, a := range points {
		for j, b := range points[:i] {
			for _, c := range points[:j] {
				face := faceThrough(points, a, r3.Cross(r3.Sub(b, a), r3.Sub(c, a)))
				if face != nil && !slices.ContainsFunc(found, func(other []r3.Vec) bool { return slices.Equal(other, face) }) {
					found = append(found, face)
				}
			}
		}
	}
	return found
}

// faceThrough returns the points in a plane, if all the others lie to one side of it.
func faceThrough(points []r3.Vec, origin, normal r3.Vec) (face []r3.Vec) {
	const tolerance = 1e-7
	var above, below bool
	for _, p := range points {
		height := r3.Dot(r3.Sub(p, origin), normal)
		if math.Abs(height) <= tolerance*r3.Norm(normal) {
			face = append(face, p)
		} else {
			above, below = above || height > 0, below || height < 0
		}
	}
	if above == below {
		return nil
	}
	return face
}

type corner struct{ x, y, z string }

// DataRange leaves room for the axes' names.
func (corner) DataRange() (xmin, xmax, ymin, ymax float64) { return -0.8, 1.1, -0.66, 0.92 }

func (k corner) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y, z float64) vg.Point {
		point := project(r3.Vec{X: x, Y: y, Z: z})
		return vg.Point{X: toX(point.X), Y: toY(point.Y)}
	}
	for s := 0.25; s <= 1; s += 0.25 {
		c.StrokeLines(gridLine, []vg.Point{at(s, 0, 1), at(s, 0, 0), at(s, 1, 0)},
			[]vg.Point{at(0, s, 1), at(0, s, 0), at(1, s, 0)}, []vg.Point{at(1, 0, s), at(0, 0, s), at(0, 1, s)})
	}
	c.StrokeLines(draw.LineStyle{Color: axisColor, Width: 0.8},
		[]vg.Point{at(1, 0, 0), at(0, 0, 0), at(0, 1, 0)}, []vg.Point{at(0, 0, 0), at(0, 0, 1)})
	label := func(text string, size vg.Length, place vg.Point, right, up vg.Length) {
		style := textStyle(size)
		style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
		c.FillText(style, place.Add(vg.Point{X: right, Y: up}), text)
	}
	for i, text := range []string{"0.5", "1"} {
		s := float64(i+1) / 2
		label(text, tickSize-1, at(s, 0, 0), -10, 6)
		label(text, tickSize-1, at(0, s, 0), 8, 8)
		label(text, tickSize-1, at(0, 0, s), -10, 0)
	}
	label(k.x, labelSize, at(1, 0, 0), -14, -16)
	label(k.y, labelSize, at(0, 1, 0), 14, -16)
	label(k.z, labelSize, at(0, 0, 1), 0, 13)
}
