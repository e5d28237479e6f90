package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const regionOpacity = 0.18

// region is a convex polygon that stays visible when it shrinks to a line or a point.
type region struct {
	corners plotter.XYs
	style   Style
}

func (r region) DataRange() (xmin, xmax, ymin, ymax float64) { return plotter.XYRange(r.corners) }

func (r region) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var corners []vg.Point
	speck := len(r.corners) > 0
	for _, corner := range r.corners {
		at := vg.Point{X: toX(corner.X), Y: toY(corner.Y)}
		corners = append(corners, at)
		offset := at.Sub(corners[0])
		speck = speck && offset.Dot(offset) < 4
	}
	if speck {
		c.DrawGlyph(r.style.glyph(), corners[0])
	} else {
		r.paint(&c, c.ClipPolygonXY(corners))
	}
}

func (r region) Thumbnail(c *draw.Canvas) {
	r.paint(c, []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}})
}

func (r region) paint(c *draw.Canvas, corners []vg.Point) {
	if len(corners) > 0 {
		c.FillPolygon(r.style.Faded(regionOpacity).Color, corners)
		c.StrokeLines(r.style.line(), append(corners, corners[0]))
	}
}

// convexHull is Andrew's monotone chain. It reorders the points.
func convexHull(points plotter.XYs) plotter.XYs {
	slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	if points = slices.Compact(points); len(points) < 3 {
		return points
	}
	turnsLeft := func(a, b, c plotter.XY) bool { return (b.X-a.X)*(c.Y-a.Y) > (b.Y-a.Y)*(c.X-a.X) }
	var hull plotter.XYs
	for range 2 {
		start := len(hull)
		for _, p := range points {
			for len(hull) >= start+2 && !turnsLeft(hull[len(hull)-2], hull[len(hull)-1], p) {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(points)
	}
	return hull
}

// Ternary places three shares that sum to one in the triangle of [NewTernaryChart].
func Ternary(_, right, top float64) plotter.XY {
	return plotter.XY{X: right + top/2, Y: top * math.Sqrt(3) / 2}
}

// NewTernaryChart returns a triangle with named corners, at each of which one of three shares is 1. Its grid marks steps of 0.2.
func NewTernaryChart(title, left, right, top string) *Chart {
	c := newBareChart(title)
	c.EqualScales, c.Height = true, 290
	c.Plot.HideAxes()
	c.Plot.X.Padding, c.Plot.Y.Padding = 0, 0
	c.Plot.Add(triangle{left, right, top})
	return c
}

type triangle struct{ left, right, top string }

// DataRange leaves room for the corners' names.
func (triangle) DataRange() (xmin, xmax, ymin, ymax float64) { return -0.03, 1.03, -0.07, 0.94 }

func (t triangle) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(left, right, top float64) vg.Point {
		point := Ternary(left, right, top)
		return vg.Point{X: toX(point.X), Y: toY(point.Y)}
	}
	for step := 1.0; step < 5; step++ {
		s := step / 5
		c.StrokeLines(gridLine,
			[]vg.Point{at(s, 1-s, 0), at(s, 0, 1-s)}, []vg.Point{at(1-s, s, 0), at(0, s, 1-s)}, []vg.Point{at(1-s, 0, s), at(0, 1-s, s)})
	}
	left, right, top := at(1, 0, 0), at(0, 1, 0), at(0, 0, 1)
	c.StrokeLines(draw.LineStyle{Color: axisColor, Width: 0.8}, []vg.Point{left, right, top, left})
	name := func(text string, place vg.Point, align draw.XAlignment, rise vg.Length) {
		style := textStyle(labelSize)
		style.XAlign, style.YAlign = align, draw.YCenter
		c.FillText(style, place.Add(vg.Point{Y: rise}), text)
	}
	name(t.left, left, draw.XLeft, -10)
	name(t.right, right, draw.XRight, -10)
	name(t.top, top, draw.XCenter, 12)
}
