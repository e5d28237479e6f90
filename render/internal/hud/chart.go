package hud

import (
	"math"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/scene"
	"tailgate/render/internal/typeset"
)

const (
	chartHeight = 230
	// mostPieces bounds the straight pieces of a curve, however many values it has.
	mostPieces = 480
	dashLength = 9
)

// ownCurveColor is the participant's blue, lightened to be read on a dark panel.
var ownCurveColor = paint.Hex(0x4f8dff)

// chart draws the screen's chart under a row with its label and legend.
func (p *panel) chart() {
	c := p.screen.Chart
	if c == nil {
		return
	}
	legend, area := p.row(18, p.size(24)), p.row(8, p.size(chartHeight))
	if !p.drawing {
		return
	}
	small := p.style(15*p.scale, false)
	plot := paint.Rect{Left: area.Left + p.size(40), Top: area.Top + p.size(6), Right: area.Right - p.size(14), Bottom: area.Bottom - p.size(24)}
	low, high, step := valueAxis(c.Curves)
	row := func(value float64) float64 { return paint.Lerp(plot.Bottom, plot.Top, paint.Ramp(value, low, high)) }
	for value := low; value < high+step/2; value += step {
		y := row(value)
		p.list.Line(paint.Point{X: plot.Left, Y: y}, paint.Point{X: plot.Right, Y: y}, p.unit, mutedColor.Faded(0.25))
		p.writeFigure(p.number(value, 0), "", small, paint.Rect{Left: area.Left, Top: y, Right: plot.Left - p.size(8), Bottom: y}, typeset.Right, mutedColor)
	}
	for timeS := 0.0; timeS <= c.LengthS; timeS += roundStep(c.LengthS / 6) {
		at := paint.Point{X: paint.Lerp(plot.Left, plot.Right, paint.Ramp(timeS, 0, c.LengthS)), Y: plot.Bottom + p.size(15)}
		p.writeFigure(p.number(timeS, 0), "s", small, paint.Around(at, 0, 0), typeset.Centre, mutedColor)
	}
	p.write(p.set(c.Label, 17, false, legend.Width()/2), legend, typeset.Left, mutedColor)
	for i := len(c.Curves) - 1; i >= 0; i-- {
		color, dashed := ownCurveColor, i > 0
		if dashed {
			color = scene.GhostColor(i-1).Toward(inkColor, 0.5)
		}
		name := p.set(c.Curves[i].Label, 17, true, area.Width()/3)
		p.write(name, legend, typeset.Right, color)
		legend.Right -= name.Width + p.size(10)
		sample := paint.Rect{Left: legend.Right - p.size(3*dashLength), Right: legend.Right}
		p.curve(make([]float64, 28), sample, func(float64) float64 { return legend.Centre().Y }, color, dashed)
		legend.Right = sample.Left - p.size(22)
		p.curve(c.Curves[i].Values, plot, row, color, dashed)
	}
}

// curve joins values that are evenly spaced across a box.
func (p *panel) curve(values []float64, across paint.Rect, row func(float64) float64, color paint.Color, dashed bool) {
	last := len(values) - 1
	at := func(i int) paint.Point {
		return paint.Point{X: paint.Lerp(across.Left, across.Right, float64(i)/float64(last)), Y: row(values[i])}
	}
	stride, drawnPx := last/mostPieces+1, 0.0
	for i := 0; i < last; i += stride {
		next := min(i+stride, last)
		from, to := at(i), at(next)
		inGap := dashed && int(drawnPx/p.size(dashLength))%2 == 1
		if !inGap && !math.IsNaN(values[i]+values[next]) {
			p.list.Line(from, to, p.size(3), color)
		}
		drawnPx += math.Hypot(to.X-from.X, to.Y-from.Y)
	}
}

// valueAxis returns round limits that take in zero and every finite value, and the step between grid lines.
func valueAxis(curves []snapshot.Curve) (low, high, step float64) {
	high = 1
	for _, curve := range curves {
		for _, value := range curve.Values {
			if math.Abs(value) < math.MaxFloat32 {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	step = roundStep((high - low) / 5)
	return step * math.Floor(low/step), step * math.Ceil(high/step), step
}

// roundStep returns the first of 1, 2, 5, 10, 20, 50 and so on that is at least the value.
func roundStep(value float64) float64 {
	power := math.Pow10(int(math.Log10(max(value, 1))))
	for _, digit := range [...]float64{1, 2, 5} {
		if digit*power >= value {
			return digit * power
		}
	}
	return 10 * power
}
