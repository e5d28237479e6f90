// Package figure draws charts as compact SVG and sets them in an HTML page that needs no network.
package figure

import (
	"cmp"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style marks a series by colour, dashes and glyph together, so that it survives colour blindness and grey print.
type Style struct {
	Color  color.NRGBA
	Dashes []vg.Length
	Glyph  draw.GlyphDrawer

	width vg.Length
}

// palette has colours from Okabe and Ito's set, less the yellow that is lost on white.
var palette = []Style{
	{Color: color.NRGBA{0x00, 0x72, 0xb2, 255}, Glyph: draw.CircleGlyph{}},
	{Color: color.NRGBA{0xd5, 0x5e, 0x00, 255}, Dashes: []vg.Length{5, 2}, Glyph: draw.BoxGlyph{}},
	{Color: color.NRGBA{0x00, 0x9e, 0x73, 255}, Dashes: []vg.Length{2, 2}, Glyph: draw.PyramidGlyph{}},
	{Color: color.NRGBA{0xcc, 0x79, 0xa7, 255}, Dashes: []vg.Length{6, 2, 2, 2}, Glyph: draw.RingGlyph{}},
	{Color: color.NRGBA{0xe6, 0x9f, 0x00, 255}, Dashes: []vg.Length{9, 3}, Glyph: draw.SquareGlyph{}},
	{Color: color.NRGBA{0x56, 0xb4, 0xe9, 255}, Dashes: []vg.Length{1, 3}, Glyph: draw.TriangleGlyph{}},
}

var (
	ink       = color.NRGBA{0x22, 0x26, 0x2b, 255}
	axisColor = color.NRGBA{0x7a, 0x82, 0x8a, 255}
	gridLine  = draw.LineStyle{Color: color.NRGBA{0xe2, 0xe5, 0xe8, 255}, Width: 0.6}
)

// Series returns the style of series i, counted from 0. The styles repeat after six.
func Series(i int) Style { return palette[i%len(palette)] }

// Reference returns the style of what the series are compared with: the truth, or the person.
func Reference() Style { return Style{Color: ink, Glyph: draw.CrossGlyph{}} }

// Muted returns the grey style of what is there for context, such as a baseline.
func Muted() Style { return Style{Color: axisColor, Glyph: draw.BoxGlyph{}} }

var rule = Style{Color: ink, Dashes: []vg.Length{2, 2}, width: 0.8}

// Weighted returns the style with solid lines of a width in points.
func (s Style) Weighted(width vg.Length) Style {
	s.width, s.Dashes = width, nil
	return s
}

// Faded returns the style at an opacity from 0 to 1.
func (s Style) Faded(opacity float64) Style {
	s.Color.A = uint8(float64(s.Color.A) * opacity)
	return s
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.Color, Width: cmp.Or(s.width, 1.5), Dashes: s.Dashes}
}

func (s Style) glyph() draw.GlyphStyle {
	if _, thin := s.Glyph.(draw.CrossGlyph); thin {
		return draw.GlyphStyle{Color: s.Color, Radius: 6, Shape: boldCross{}}
	}
	return draw.GlyphStyle{Color: s.Color, Radius: 3, Shape: s.Glyph}
}

// boldCross stays visible on top of another glyph, where gonum's hairline cross does not.
type boldCross struct{}

func (boldCross) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius / math.Sqrt2
	line := draw.LineStyle{Color: style.Color, Width: 1.2}
	c.StrokeLine2(line, at.X-r, at.Y-r, at.X+r, at.Y+r)
	c.StrokeLine2(line, at.X-r, at.Y+r, at.X+r, at.Y-r)
}

const (
	titleSize = 13
	labelSize = 12
	tickSize  = 11
)

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func styleAxis(axis *plot.Axis, label string) {
	axis.Label.Text, axis.Label.Padding = label, 4
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = textStyle(labelSize).Font, ink
	axis.Tick.Label.Font, axis.Tick.Label.Color = textStyle(tickSize).Font, ink
	axis.Color, axis.Tick.Color, axis.Tick.Length = axisColor, axisColor, 4
	axis.Tick.Marker = plot.TickerFunc(roundTicks)
}

// roundTicks puts three to seven ticks at multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	power := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	step := 10 * power
	for _, digit := range []float64{5, 2, 1} {
		if (high-low)/(digit*power) <= 6.5 {
			step = digit * power
		}
	}
	var ticks []plot.Tick
	for i := range 8 {
		if value := (math.Ceil(low/step-1e-9) + float64(i)) * step; value <= high+1e-9*step {
			ticks = append(ticks, plot.Tick{Value: min(high, max(low, value)), Label: strconv.FormatFloat(value, 'g', 6, 64)})
		}
	}
	return ticks
}

// decadeTicks labels at most seven powers of ten.
func decadeTicks(low, high float64) []plot.Tick {
	first, last := int(math.Ceil(math.Log10(low)-1e-9)), int(math.Floor(math.Log10(high)+1e-9))
	var ticks []plot.Tick
	for exponent := last; exponent >= first; exponent -= (last-first)/7 + 1 {
		value := math.Pow10(exponent)
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', -1, 64)})
	}
	return ticks
}
