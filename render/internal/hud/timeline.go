package hud

import (
	"math"
	"strconv"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/typeset"
)

// TimelineAt returns how far along the bar last drawn a pixel is, and whether it is near enough to grab it.
func (h *HUD) TimelineAt(p paint.Point) (fraction float64, onBar bool) {
	if h.bar.Empty() {
		return 0, false
	}
	return paint.Ramp(p.X, h.bar.Left, h.bar.Right), h.bar.Grown(12*h.unit).Nearest(p) == p
}

// drawTimeline draws the transport at the bottom of the free area, and returns its top.
func (h *HUD) drawTimeline(t *snapshot.Timeline, free paint.Rect) float64 {
	u := h.unit
	help := h.Text.Set(t.Help, h.style(14, false), free.Width()-40*u)
	box := paint.Rect{Left: free.Left, Top: free.Bottom - 38*u - help.Height, Right: free.Right, Bottom: free.Bottom + 8*u}
	h.plate(box, plateColor)
	y := box.Top + 22*u
	h.Text.Draw(h.list, help, paint.Rect{Left: box.Left, Top: y + 15*u, Right: box.Right}, typeset.Centre, mutedColor)

	icon := paint.Point{X: box.Left + 26*u, Y: y}
	if t.Paused {
		for _, offset := range [...]float64{-4.5, 4.5} {
			h.list.Box(paint.Around(paint.Point{X: icon.X + offset*u, Y: y}, 2.5*u, 8*u), u, inkColor)
		}
	} else {
		h.list.Stroke([]paint.Knot{{Point: paint.Point{X: icon.X - 6*u, Y: y}, Width: 17 * u}, {Point: paint.Point{X: icon.X + 8*u, Y: y}}}, inkColor)
	}
	column := func(left, right float64) paint.Rect { return paint.Rect{Left: left, Top: y, Right: right, Bottom: y} }
	h.bar = paint.Rect{Left: box.Left + 134*u, Top: y - 3*u, Right: box.Right - 164*u, Bottom: y + 3*u}
	h.writeFigure(h.clock(t.AtS), "", h.style(17, true), column(box.Left, h.bar.Left-16*u), typeset.Right, inkColor)
	h.writeFigure(h.clock(t.LengthS), "", h.style(17, false), column(h.bar.Right+16*u, box.Right), typeset.Left, mutedColor)
	h.digits = strconv.AppendFloat(h.digits[:0], t.Speed, 'g', 3, 64)
	h.writeFigure(h.digits, "×", h.style(17, true), column(box.Left, box.Right-16*u), typeset.Right, inkColor)

	at := func(timeS float64) paint.Point {
		return paint.Point{X: paint.Lerp(h.bar.Left, h.bar.Right, paint.Ramp(timeS, 0, t.LengthS)), Y: y}
	}
	played := h.bar
	played.Right = at(t.AtS).X
	h.list.Box(h.bar, 3*u, mutedColor.Faded(0.35))
	h.list.Box(played, 3*u, accentColor)
	for _, timeS := range t.CollisionsAtS {
		h.list.Box(paint.Around(at(timeS), 1.75*u, 10*u), u, alarmColor)
	}
	h.list.Disc(at(t.AtS), 8*u, inkColor)
	return box.Top
}

// clock gives minutes, seconds and hundredths, which is fine enough to tell ticks apart.
func (h *HUD) clock(timeS float64) figure {
	hundredths := int64(math.Round(paint.Clamp(timeS, 0, math.MaxInt32) * 100))
	digit := func(place, base int64) byte { return byte('0' + hundredths%6000/place%base) }
	h.digits = append(strconv.AppendInt(h.digits[:0], hundredths/6000, 10), ':', digit(1000, 6), digit(100, 10), '.', digit(10, 10), digit(1, 10))
	return h.digits
}
