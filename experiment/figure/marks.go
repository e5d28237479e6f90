package figure

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Stroke is a straight line between two points of the data. An infinite coordinate stands for the axis's end.
type Stroke struct{ From, To plotter.XY }

// Strokes draws separate lines, such as bars, whiskers and rules. Those with a NaN are passed over.
func (c *Chart) Strokes(label string, style Style, lines ...Stroke) {
	c.Plot.Add(strokes{lines, style})
	c.Key(label, &plotter.Line{LineStyle: style.line()})
}

// Level draws a horizontal rule across the chart.
func (c *Chart) Level(label string, y float64) {
	c.Strokes(label, rule, Stroke{plotter.XY{X: math.Inf(-1), Y: y}, plotter.XY{X: math.Inf(1), Y: y}})
}

// Upright draws a vertical rule through the chart.
func (c *Chart) Upright(label string, x float64) {
	c.Strokes(label, rule, Stroke{plotter.XY{X: x, Y: math.Inf(-1)}, plotter.XY{X: x, Y: math.Inf(1)}})
}

type strokes struct {
	lines []Stroke
	style Style
}

func (s strokes) DataRange() (xmin, xmax, ymin, ymax float64) {
	xmin, xmax, ymin, ymax = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, line := range s.lines {
		for _, p := range []plotter.XY{line.From, line.To} {
			if plotter.CheckFloats(p.X) == nil {
				xmin, xmax = min(xmin, p.X), max(xmax, p.X)
			}
			if plotter.CheckFloats(p.Y) == nil {
				ymin, ymax = min(ymin, p.Y), max(ymax, p.Y)
			}
		}
	}
	return xmin, xmax, ymin, ymax
}

func (s strokes) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(point plotter.XY) vg.Point {
		return vg.Point{X: toX(min(max(point.X, p.X.Min), p.X.Max)), Y: toY(min(max(point.Y, p.Y.Min), p.Y.Max))}
	}
	for _, line := range s.lines {
		if from, to := at(line.From), at(line.To); !math.IsNaN(float64(from.X + from.Y + to.X + to.Y)) {
			c.StrokeLines(s.style.line(), []vg.Point{from, to})
		}
	}
}

// Span is a stretch of the horizontal axis.
type Span struct{ From, To float64 }

// Spans marks the middle of each stretch with the style's glyph, along the foot of the chart, and may shade it too.
// Add them before the data, which then lies on top.
func (c *Chart) Spans(label string, style Style, shaded bool, stretches []Span) {
	s := spans{stretches, style, shaded}
	c.Plot.Add(s)
	c.Key(label, s)
}

type spans struct {
	stretches []Span
	style     Style
	shaded    bool
}

func (s spans) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	for _, stretch := range s.stretches {
		s.mark(&c, max(toX(stretch.From), c.Min.X), min(toX(stretch.To), c.Max.X))
	}
}

func (s spans) Thumbnail(c *draw.Canvas) { s.mark(c, c.Min.X+4, c.Max.X-4) }

func (s spans) mark(c *draw.Canvas, left, right vg.Length) {
	if s.shaded {
		c.FillPolygon(s.style.Faded(0.11).Color, []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}})
	}
	glyph := s.style.glyph()
	glyph.Radius = min(3.5, (right-left)/2)
	c.DrawGlyphNoClip(glyph, vg.Point{X: (left + right) / 2, Y: c.Min.Y + 5})
}

// Polygon is a filled regular glyph. Its first corner points at an angle from the right, anticlockwise.
type Polygon struct {
	Corners  int
	AngleRad float64
}

// DrawGlyph implements [draw.GlyphDrawer].
func (p Polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	corners := make([]vg.Point, p.Corners)
	for i := range corners {
		sin, cos := math.Sincos(p.AngleRad + 2*math.Pi*float64(i)/float64(p.Corners))
		corners[i] = at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(1.15 * style.Radius))
	}
	c.FillPolygon(style.Color, corners)
}

// Bar fills a bar from zero to a length, between two heights. Bars of a dashed style are pale, so that grey print tells them apart.
func (c *Chart) Bar(label string, style Style, length, low, high float64) {
	bar := &plotter.Polygon{
		XYs:   []plotter.XYs{{{Y: low}, {X: length, Y: low}, {X: length, Y: high}, {Y: high}}},
		Color: style.Color, LineStyle: style.Weighted(0.7).line(),
	}
	if style.Dashes != nil {
		bar.Color = style.Faded(0.3).Color
	}
	c.Plot.Add(bar)
	c.Key(label, bar)
}

// Remark writes a few grey words at the chart's right edge, at a height of the data.
func (c *Chart) Remark(words string, y float64) { c.Plot.Add(remark{words, y}) }

type remark struct {
	words string
	y     float64
}

func (r remark) Plot(c draw.Canvas, p *plot.Plot) {
	_, toY := p.Transforms(&c)
	style := textStyle(tickSize)
	style.Color, style.XAlign, style.YAlign = axisColor, draw.XRight, draw.YCenter
	c.FillText(style, vg.Point{X: c.Max.X - 4, Y: toY(r.y)}, r.words)
}

// TickKey is the legend's mark for short upright strokes.
type TickKey struct{}

// Thumbnail implements [plot.Thumbnailer].
func (TickKey) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(Muted().Weighted(0.8).line(), c.Center().X, c.Min.Y+1, c.Center().X, c.Max.Y-1)
}

// Loosen moves the ends of an axis a little beyond the data that has been added, unless that ends at zero.
func Loosen(axis *plot.Axis) {
	room := 0.04 * (axis.Max - axis.Min)
	if !(room > 0) {
		return
	}
	if axis.Max != 0 {
		axis.Max += room
	}
	if axis.Min < 0 || axis.Min > room {
		axis.Min -= room
	}
}
