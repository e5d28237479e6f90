package paint

// Color is sRGB from 0 to 1, not multiplied by its opacity A.
type Color struct{ R, G, B, A float64 }

// Hex returns the opaque colour 0xRRGGBB.
func Hex(rgb uint32) Color {
	return Color{float64(rgb>>16) / 255, float64(rgb>>8&255) / 255, float64(rgb&255) / 255, 1}
}

// Faded multiplies the opacity.
func (c Color) Faded(by float64) Color { return Color{c.R, c.G, c.B, c.A * by} }

// Lit multiplies the brightness.
func (c Color) Lit(by float64) Color { return Color{c.R * by, c.G * by, c.B * by, c.A} }

// Toward moves a share of the way to another colour and keeps the opacity.
func (c Color) Toward(o Color, share float64) Color {
	return Color{Lerp(c.R, o.R, share), Lerp(c.G, o.G, share), Lerp(c.B, o.B, share), c.A}
}

// Lerp is a at 0 and b at 1.
func Lerp(a, b, share float64) float64 { return a + (b-a)*share }

// Clamp limits a value, and reads NaN as the lower limit.
func Clamp(value, low, high float64) float64 {
	if value > high {
		value = high
	}
	if value >= low {
		return value
	}
	return low
}

// Ramp rises from 0 at from to 1 at to.
func Ramp(value, from, to float64) float64 { return Clamp((value-from)/(to-from), 0, 1) }

// Point is in pixels from the top left.
type Point struct{ X, Y float64 }

// Rect is in pixels from the top left.
type Rect struct{ Left, Top, Right, Bottom float64 }

// Sized returns the rectangle with this top left corner and size.
func Sized(left, top, width, height float64) Rect { return Rect{left, top, left + width, top + height} }

// Around returns the rectangle that reaches so far to each side of a point.
func Around(p Point, halfWidth, halfHeight float64) Rect {
	return Rect{p.X - halfWidth, p.Y - halfHeight, p.X + halfWidth, p.Y + halfHeight}
}

// Width is the extent in x.
func (r Rect) Width() float64 { return r.Right - r.Left }

// Height is the extent in y.
func (r Rect) Height() float64 { return r.Bottom - r.Top }

// Centre is the middle.
func (r Rect) Centre() Point { return Point{(r.Left + r.Right) / 2, (r.Top + r.Bottom) / 2} }

// Empty reports whether there is no area.
func (r Rect) Empty() bool { return !(r.Width() > 0 && r.Height() > 0) }

// Grown moves every side outward.
func (r Rect) Grown(by float64) Rect {
	return Rect{r.Left - by, r.Top - by, r.Right + by, r.Bottom + by}
}

// Intersect returns the part in common, which may be empty.
func (r Rect) Intersect(o Rect) Rect {
	return Rect{max(r.Left, o.Left), max(r.Top, o.Top), min(r.Right, o.Right), min(r.Bottom, o.Bottom)}
}

// Overlaps reports whether there is a part in common.
func (r Rect) Overlaps(o Rect) bool { return !r.Intersect(o).Empty() }

// Nearest returns the point of the rectangle nearest to p.
func (r Rect) Nearest(p Point) Point {
	return Point{Clamp(p.X, r.Left, r.Right), Clamp(p.Y, r.Top, r.Bottom)}
}
