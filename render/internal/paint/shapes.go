package paint

import "math"

// endless is a half length, in pixels, at which a shape's ends are out of sight.
const endless = 1e4

var shapePass = Pass{Material: Shape}

// Box fills a rectangle with rounded corners.
func (l *List) Box(r Rect, radius float64, c Color) { l.Blur(r, radius, 1, c) }

// Blur fills a rounded rectangle whose edge fades over so many pixels.
func (l *List) Blur(r Rect, radius, softness float64, c Color) {
	if r.Empty() {
		return
	}
	w, h := r.Width()/2, r.Height()/2
	margin := (softness + 1) / 2
	l.Quad(shapePass, r.Grown(margin), Around(Point{}, w+margin, h+margin), c, [4]float64{w, h, min(radius, w, h), softness})
}

// Disc fills a circle.
func (l *List) Disc(centre Point, radius float64, c Color) {
	l.Box(Around(centre, radius, radius), radius, c)
}

// Sector fills a share of a circle, clockwise from the top.
func (l *List) Sector(centre Point, radius, share float64, c Color) {
	l.Quad(Pass{Material: Sector}, Around(centre, radius+1, radius+1), Around(Point{}, radius+1, radius+1), c, [4]float64{radius, share})
}

// Wash fills a quadrilateral that has one colour along the side ab and another along cd. Its edges are not smoothed.
func (l *List) Wash(a, b, c, d Point, from, to Color) {
	solid := [4]float64{endless, endless, 0, 1}
	l.Polygon(shapePass, NewVertex(a, Point{}, from, solid), NewVertex(b, Point{}, from, solid),
		NewVertex(c, Point{}, to, solid), NewVertex(d, Point{}, to, solid))
}

// Line draws a straight line with round ends.
func (l *List) Line(from, to Point, width float64, c Color) {
	l.Bar(shapePass, from, to, width, c, width/2, 1)
}

// Bar draws a rectangle about a line, reaching half its width past each end. The shader gets the offset
// from the middle, the half sizes and two more values.
func (l *List) Bar(pass Pass, from, to Point, width float64, c Color, third, fourth float64) {
	along, length := direction(from, to)
	halfLength, halfWidth := (length+width)/2, width/2
	var corners [4]Vertex
	for i, sign := range [4]Point{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}} {
		u, v := sign.X*(halfLength+1), sign.Y*(halfWidth+1)
		at := Point{(from.X+to.X)/2 + u*along.X - v*along.Y, (from.Y+to.Y)/2 + u*along.Y + v*along.X}
		corners[i] = NewVertex(at, Point{u, v}, c, [4]float64{halfLength, halfWidth, third, fourth})
	}
	l.Polygon(pass, corners[:]...)
}

// Knot is a point of a stroke, with the width there.
type Knot struct {
	Point
	Width float64
}

// Stroke draws a gentle curve whose pieces do not overlap, so that it may be translucent.
func (l *List) Stroke(knots []Knot, c Color) {
	var left, right Vertex
	for i, k := range knots {
		along, _ := direction(knots[max(i-1, 0)].Point, knots[min(i+1, len(knots)-1)].Point)
		reach, size := k.Width/2+1, [4]float64{k.Width / 2, endless, 0, 1}
		nextLeft := NewVertex(Point{k.X + along.Y*reach, k.Y - along.X*reach}, Point{X: -reach}, c, size)
		nextRight := NewVertex(Point{k.X - along.Y*reach, k.Y + along.X*reach}, Point{X: reach}, c, size)
		if i > 0 {
			l.Polygon(shapePass, left, right, nextRight, nextLeft)
		}
		left, right = nextLeft, nextRight
	}
}

// Hill fills from a smoothed outline, given from left to right, down to the row bottom.
// The colour changes from rim to body within depth pixels of the outline.
func (l *List) Hill(outline []Point, depth, bottom float64, rim, body Color) {
	for i := 1; i < len(outline); i++ {
		a, b := outline[i-1], outline[i]
		along, _ := direction(a, b)
		feather := 1 / max(along.X, 0.2)
		below := func(p Point, by float64) Point { return Point{p.X, p.Y + by} }
		l.Wash(below(a, -feather), below(b, -feather), b, a, rim.Faded(0), rim)
		l.Wash(a, b, below(b, depth), below(a, depth), rim, body)
		a, b = below(a, depth), below(b, depth)
		l.Wash(a, b, Point{b.X, max(b.Y, bottom)}, Point{a.X, max(a.Y, bottom)}, body, body)
	}
}

func direction(from, to Point) (unit Point, length float64) {
	dx, dy := to.X-from.X, to.Y-from.Y
	if length = math.Sqrt(dx*dx + dy*dy); length == 0 {
		return Point{X: 1}, 0
	}
	return Point{dx / length, dy / length}, length
}
