// Package hud lays out everything that is drawn over the scene.
package hud

import (
	"math"
	"strconv"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/scene"
	"tailgate/render/internal/typeset"
)

var (
	inkColor    = paint.Hex(0xf4f6f9)
	mutedColor  = paint.Hex(0xaab4c2)
	plateColor  = paint.Hex(0x11161e).Faded(0.86)
	wellColor   = paint.Hex(0x2c3543)
	accentColor = paint.Hex(0x6cc4ff)
	darkColor   = paint.Hex(0x0b1018)
	warnColor   = paint.Hex(0xffc233)
	alarmColor  = paint.Hex(0xff4a3a)
)

// Sizes are in units, which are pixels in a window 720 high and at least 900 wide.
const (
	designWidth  = 900
	designHeight = 720
	margin       = 20
	patchSide    = 64
	smallestPx   = 6
	kmhPerMps    = 3.6
)

// HUD keeps the fonts and the working memory.
type HUD struct {
	Text *typeset.Setter

	list     *paint.List
	window   paint.Rect
	unit     float64
	bar      paint.Rect // the replay's, or empty
	digits   []byte
	occupied []paint.Rect // what labels must keep off
	onLeft   []bool       // for each ghost, the side that its label is on
	knots    []paint.Knot
}

// New loads the fonts.
func New() (*HUD, error) {
	text, err := typeset.New()
	return &HUD{Text: text}, err
}

// Draw adds the frame's cue, readings and screens to the list.
func (h *HUD) Draw(list *paint.List, f *snapshot.Frame, marks *scene.Marks, window paint.Rect) {
	h.list, h.window, h.bar, h.occupied = list, window, paint.Rect{}, h.occupied[:0]
	h.unit = unitOf(window)
	free := window.Grown(-margin * h.unit)

	if f.Timeline != nil {
		free.Bottom = h.drawTimeline(f.Timeline, free) - 12*h.unit
	}
	if f.Screen != nil {
		h.drawScreen(f.Screen, free)
	} else {
		h.drawWayBack(f)
		h.drawInstruments(f, marks, free)
		aboveThePatch := free
		if f.Patch != snapshot.NoPatch {
			aboveThePatch.Bottom -= patchSide * h.unit
		}
		h.drawPlans(f.Ghosts, aboveThePatch)
	}
	h.drawMessages(f, free)
	if f.Screen == nil {
		leader := h.markLeader(f, marks.Leader, free)
		h.drawCue(f, marks.Leader, free)
		h.drawLabels(f, marks.Ghosts, leader, free)
		h.drawCountdown(f.Countdown, f.View.Camera)
	}
	h.drawPatch(f.Patch)
}

func unitOf(window paint.Rect) float64 {
	return min(window.Width()/designWidth, window.Height()/designHeight)
}

func (h *HUD) style(size float64, bold bool) typeset.Style {
	return typeset.Style{SizePx: int(max(math.Round(size*h.unit), smallestPx)), Bold: bold}
}

// write puts a block halfway up a box.
func (h *HUD) write(b *typeset.Block, box paint.Rect, align typeset.Align, c paint.Color) {
	box.Top += (box.Height() - b.Height) / 2
	h.Text.Draw(h.list, b, box, align, c)
}

// plate draws a backing, and keeps labels off it.
func (h *HUD) plate(r paint.Rect, c paint.Color) {
	h.list.Box(r, 10*h.unit, c)
	h.occupied = append(h.occupied, r)
}

// figure is a number that changes from frame to frame. It is set a character at a time, so that nothing is shaped anew.
// It is valid until the next figure is made.
type figure []byte

// number rounds to so many decimals, and never gives "-0".
func (h *HUD) number(value float64, decimals int) figure {
	scale := math.Pow10(decimals)
	if value = math.Round(value*scale) / scale; value == 0 {
		value = 0
	}
	h.digits = strconv.AppendFloat(h.digits[:0], value, 'f', decimals, 64)
	return h.digits
}

// writeFigure puts a figure and its unit halfway up a box.
func (h *HUD) writeFigure(f figure, unit string, style typeset.Style, box paint.Rect, align typeset.Align, c paint.Color) {
	const characters = "0123456789.:-+?"
	var blocks [24]*typeset.Block
	n, width := 0, 0.0
	for _, character := range f[:min(len(f), len(blocks)-1)] {
		i := 0
		for i < len(characters)-1 && characters[i] != character {
			i++
		}
		blocks[n] = h.Text.Set(characters[i:i+1], style, h.window.Width())
		n, width = n+1, width+blocks[n].Width
	}
	suffix, space := h.Text.Set(unit, style, h.window.Width()), 0.2*float64(style.SizePx)
	if unit != "" {
		width += space + suffix.Width
	}
	switch align {
	case typeset.Centre:
		box.Left += (box.Width() - width) / 2
	case typeset.Right:
		box.Left = box.Right - width
	}
	for _, b := range blocks[:n] {
		h.write(b, box, typeset.Left, c)
		box.Left += b.Width
	}
	box.Left += space
	h.write(suffix, box, typeset.Left, c)
}
