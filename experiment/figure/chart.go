package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes in points. A narrow chart fills a phone's width with its text at about its own size.
const (
	narrowWidth   = 360
	wideWidth     = 760
	defaultHeight = 240
	margin        = 6
	keyWidth      = 22
	legendRow     = 17
)

// Chart is a gonum plot in the house style, with its legend above the data.
// Its drawing methods pass over points that are not finite, and add to the legend unless the label is empty.
type Chart struct {
	// Plot takes any gonum plotter, and changes to the axes. Its own title and legend are not used.
	Plot *plot.Plot
	// Height is that of the axes and data, in points.
	Height vg.Length
	// Wide charts fill the page's width on a laptop, and are drawn a second time for phones.
	Wide bool
	// EqualScales gives a unit the same length on both axes.
	EqualScales bool

	title  string
	legend []legendEntry
	logY   bool
}

type legendEntry struct {
	label string
	keys  []plot.Thumbnailer
}

func newBareChart(title string) *Chart {
	c := &Chart{Plot: plot.New(), Height: defaultHeight, title: title}
	c.Plot.BackgroundColor = nil
	return c
}

// NewChart returns an empty chart. The title may be empty; axis labels should carry units.
func NewChart(title, xLabel, yLabel string) *Chart {
	c := newBareChart(title)
	styleAxis(&c.Plot.X, xLabel)
	styleAxis(&c.Plot.Y, yLabel)
	c.Plot.Add(&plotter.Grid{Vertical: gridLine, Horizontal: gridLine})
	return c
}

// LogY makes the vertical axis logarithmic. Call it before adding data, whose values of zero or less are then passed over.
func (c *Chart) LogY() {
	c.logY, c.Plot.Y.Scale, c.Plot.Y.Tick.Marker = true, plot.LogScale{}, plot.TickerFunc(decadeTicks)
}

// Rows names the vertical positions 0, 1, 2 and so on from the top down, and sets the height to suit.
func (c *Chart) Rows(names ...string) {
	ticks := make(plot.ConstantTicks, len(names))
	for i, name := range names {
		ticks[i] = plot.Tick{Value: float64(i), Label: name}
	}
	y := &c.Plot.Y
	y.Tick.Marker, y.Scale = ticks, plot.InvertedScale{Normalizer: plot.LinearScale{}}
	y.Min, y.Max, y.Width, y.Tick.Length, y.Tick.Width = -0.5, float64(len(names))-0.5, 0, 0, 0
	c.Height = 45 + vg.Length(min(34*len(names), 50+20*len(names)))
}

// Key adds a legend entry for plotters added through Plot. A label that is empty or already there adds nothing.
func (c *Chart) Key(label string, keys ...plot.Thumbnailer) {
	if label != "" && !slices.ContainsFunc(c.legend, func(e legendEntry) bool { return e.label == label }) {
		c.legend = append(c.legend, legendEntry{label, keys})
	}
}

func (c *Chart) drawable(points plotter.XYs) plotter.XYs {
	return slices.DeleteFunc(slices.Clone(points), func(p plotter.XY) bool {
		return plotter.CheckFloats(p.X, p.Y) != nil || c.logY && p.Y <= 0
	})
}

// Line joins the points in order.
func (c *Chart) Line(label string, style Style, points plotter.XYs) {
	line := &plotter.Line{XYs: c.drawable(points), LineStyle: style.line()}
	c.Plot.Add(line)
	c.Key(label, line)
}

// Points marks each point with the style's glyph.
func (c *Chart) Points(label string, style Style, points plotter.XYs) {
	scatter := &plotter.Scatter{XYs: c.drawable(points), GlyphStyle: style.glyph()}
	c.Plot.Add(scatter)
	c.Key(label, scatter)
}

// Region shades and outlines the convex hull of the points. One too small to see is marked with a glyph.
func (c *Chart) Region(label string, style Style, points plotter.XYs) {
	r := region{convexHull(c.drawable(points)), style}
	c.Plot.Add(r)
	c.Key(label, r)
}

// Box shades and outlines a rectangle, such as a bar or an interval.
func (c *Chart) Box(label string, style Style, left, right, low, high float64) {
	c.Region(label, style, plotter.XYs{{X: left, Y: low}, {X: right, Y: low}, {X: right, Y: high}, {X: left, Y: high}})
}

// SVG draws the chart at a width in points. The description is for those who cannot see it.
func (c *Chart) SVG(width vg.Length, description string) string {
	places, headHeight := c.layOutHead(width - 2*margin)
	height := c.Height + headHeight + 2*margin
	svg := newSVGCanvas(width, height, description)
	whole := draw.NewCanvas(svg, width, height)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	area := draw.Crop(whole, margin, -margin, margin, -margin)
	c.drawHead(area, places)

	// Drawing adjusts the axes, so it works on a copy.
	p := *c.Plot
	area.Max.Y -= headHeight
	if c.logY {
		roundToDecades(&p.Y)
		drawLabelApart(&p.Y, area)
	}
	if c.EqualScales {
		equaliseScales(&p, area)
	}
	p.Draw(area)
	return svg.finish()
}

// layOutHead wraps the legend into rows under the title, and returns each entry's distance from the top left corner.
func (c *Chart) layOutHead(width vg.Length) (places []vg.Point, height vg.Length) {
	if c.title != "" {
		height = legendRow + 3
	}
	x := width
	for _, entry := range c.legend {
		length := keyWidth + 5 + textStyle(tickSize).Width(entry.label)
		if x+length > width {
			x, height = 0, height+legendRow
		}
		places = append(places, vg.Point{X: x, Y: height - legendRow/2})
		x += length + 14
	}
	return places, height + margin
}

func (c *Chart) drawHead(area draw.Canvas, places []vg.Point) {
	title, label := textStyle(titleSize), textStyle(tickSize)
	title.YAlign, label.YAlign = draw.YTop, draw.YCenter
	area.FillText(title, vg.Point{X: area.Min.X, Y: area.Max.Y}, c.title)
	for i, entry := range c.legend {
		x, y := area.Min.X+places[i].X, area.Max.Y-places[i].Y
		key := draw.Canvas{Canvas: area.Canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: x, Y: y - 5}, Max: vg.Point{X: x + keyWidth, Y: y + 5}}}
		for _, thumbnail := range entry.keys {
			thumbnail.Thumbnail(&key)
		}
		area.FillText(label, vg.Point{X: x + keyWidth + 5, Y: y + 1}, entry.label)
	}
}

func roundToDecades(axis *plot.Axis) {
	if !(axis.Min > 0 && axis.Min <= axis.Max) {
		axis.Min, axis.Max = 1, 10
	}
	axis.Min = math.Pow(10, math.Floor(math.Log10(axis.Min)))
	axis.Max = max(10*axis.Min, math.Pow(10, math.Ceil(math.Log10(axis.Max))))
}

// drawLabelApart keeps gonum from making room for a logarithmic axis's label as if it stood near the top, which squashes the data.
func drawLabelApart(axis *plot.Axis, area draw.Canvas) {
	style := axis.Label.TextStyle
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	area.FillText(style, vg.Point{X: area.Min.X, Y: area.Center().Y + legendRow}, axis.Label.Text)
	axis.Label.Text = " "
}

func equaliseScales(p *plot.Plot, area draw.Canvas) {
	size := p.DataCanvas(area).Size()
	unitsPerPoint := max((p.X.Max-p.X.Min)/size.X.Points(), (p.Y.Max-p.Y.Min)/size.Y.Points())
	for axis, length := range map[*plot.Axis]vg.Length{&p.X: size.X, &p.Y: size.Y} {
		middle, half := (axis.Min+axis.Max)/2, unitsPerPoint*length.Points()/2
		axis.Min, axis.Max = middle-half, middle+half
	}
}
