package hud

import (
	"math"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/typeset"
)

const (
	panelWidth   = 760
	panelPadding = 44
	bodySize     = 22
	shrinkStep   = 0.92
)

// drawScreen shows a panel, with its text as large as will fit.
func (h *HUD) drawScreen(s *snapshot.Screen, free paint.Rect) {
	free.Top, free.Bottom = free.Top+40*h.unit, min(free.Bottom, h.window.Bottom-(margin+40)*h.unit) // room for the status

	p := panel{HUD: h, screen: s, scale: 1}
	var width, height, pad float64
	for ; ; p.scale *= shrinkStep {
		pad = p.size(panelPadding)
		width = min(panelWidth*h.unit/math.Sqrt(p.scale), free.Width())
		p.box, p.cramped = paint.Sized(0, 0, width-2*pad, 0), false
		p.flow()
		height = p.box.Top + 2*pad
		// A word that will not fit even at half size, such as a long path, is broken.
		if height <= free.Height() && (!p.cramped || p.scale < 0.5) || p.size(bodySize) <= smallestPx {
			break
		}
	}
	box := paint.Around(free.Centre(), width/2, height/2)
	box = paint.Sized(box.Left, max(box.Top, h.window.Top), width, height)
	border := inkColor.Faded(0.14)
	thickness := h.unit
	if s.Alert {
		border, thickness = warnColor, 3*h.unit
	}
	h.list.Box(box.Grown(thickness), 18*h.unit+thickness, border)
	h.list.Box(box, 18*h.unit, paint.Hex(0x161c26))
	p.box, p.drawing = box.Grown(-pad), true
	p.flow()
}

// panel goes down a screen's parts, first to measure them and then to draw them.
type panel struct {
	*HUD
	screen  *snapshot.Screen
	scale   float64
	box     paint.Rect // what is left, from box.Top down
	begun   bool
	drawing bool
	cramped bool
}

func (p *panel) size(units float64) float64 { return units * p.unit * p.scale }

func (p *panel) set(text string, size float64, bold bool, width float64) *typeset.Block {
	b := p.Text.Set(text, p.style(size*p.scale, bold), width)
	p.cramped = p.cramped || b.SplitsWord
	return b
}

// row takes the next strip of the panel, after a gap unless it is the first.
func (p *panel) row(gap, height float64) paint.Rect {
	if height > 0 && p.begun {
		p.box.Top += p.size(gap)
	}
	p.begun = p.begun || height > 0
	r := paint.Sized(p.box.Left, p.box.Top, p.box.Width(), height)
	p.box.Top += height
	return r
}

func (p *panel) paragraph(gap float64, b *typeset.Block, align typeset.Align, c paint.Color) {
	if r := p.row(gap, b.Height); p.drawing {
		p.write(b, r, align, c)
	}
}

func (p *panel) flow() {
	s, width := p.screen, p.box.Width()
	p.begun = false
	body, align := p.set(s.Body, bodySize, false, width), typeset.Start
	if body.Height < 3*p.size(bodySize)*typeset.LineHeight { // a line or two look better centred
		align = typeset.Centre
	}
	titleColor := inkColor
	if s.Alert {
		titleColor = warnColor
		if r := p.row(0, p.size(48)); p.drawing {
			sign := paint.Sized(r.Left, r.Top, r.Height(), r.Height())
			if align == typeset.Centre {
				sign = paint.Around(r.Centre(), r.Height()/2, r.Height()/2)
			}
			p.list.Box(sign, r.Height(), warnColor)
			p.write(p.set("!", 34, true, width), sign, typeset.Centre, darkColor)
		}
	}
	p.paragraph(12, p.set(s.Title, 34, true, width), align, titleColor)
	p.paragraph(16, body, align, inkColor.Lit(0.92))
	p.chart()
	p.gauges()
	p.choices()
	if prompt := p.set(s.Prompt, 19, false, width); prompt.Height > 0 {
		if r := p.row(28, p.unit); p.drawing {
			p.list.Box(r, 0, inkColor.Faded(0.12))
		}
		p.paragraph(20, prompt, typeset.Centre, accentColor)
	}
}

func (p *panel) gauges() {
	width, gap := p.box.Width(), 26.0
	for _, g := range p.screen.Gauges {
		label, reading := p.set(g.Label, 19, false, 0.22*width), p.Text.Set(g.Reading, p.style(17*p.scale, false), 0.26*width)
		r := p.row(gap, max(label.Height, reading.Height, p.size(26)))
		gap = 12
		if !p.drawing {
			continue
		}
		p.write(label, r, typeset.Left, inkColor)
		p.write(reading, r, typeset.Right, mutedColor)
		well := paint.Around(paint.Point{X: r.Left + 0.48*width, Y: r.Centre().Y}, 0.24*width, p.size(7))
		from, to := 0.0, paint.Clamp(g.Value, 0, 1)
		if g.Centred {
			from, to = 0.5, paint.Ramp(g.Value, -1, 1)
		}
		fill := well
		fill.Left, fill.Right = paint.Lerp(well.Left, well.Right, min(from, to)), paint.Lerp(well.Left, well.Right, max(from, to))
		p.list.Box(well, p.size(4), wellColor)
		p.list.Box(fill, p.size(4), accentColor)
		if g.Centred {
			p.list.Box(paint.Around(well.Centre(), p.unit, p.size(12)), 0, inkColor)
		}
	}
}

// choices are all the same size, so that none draws the eye, and go on to more rows only when there are very many.
func (p *panel) choices() {
	const mostInRow = 21
	s := p.screen
	if len(s.Choices) == 0 {
		return
	}
	rows := (len(s.Choices) + mostInRow - 1) / mostInRow
	columns := (len(s.Choices) + rows - 1) / rows
	gap := p.size(min(12, 80/float64(columns)))
	width := min((p.box.Width()+gap)/float64(columns)-gap, p.size(260))
	textWidth, height := width-gap, p.size(56)
	for _, choice := range s.Choices {
		height = max(height, p.set(choice, 21, true, textWidth).Height+p.size(20))
	}
	area := p.row(30, float64(rows)*(height+gap)-gap)
	area = paint.Around(area.Centre(), (float64(columns)*(width+gap)-gap)/2, area.Height()/2)
	for i := 0; p.drawing && i < len(s.Choices); i++ {
		box := paint.Sized(area.Left+float64(i%columns)*(width+gap), area.Top+float64(i/columns)*(height+gap), width, height)
		fill, ink := wellColor, inkColor
		if i == s.Selected {
			fill, ink = accentColor, darkColor
		}
		p.list.Box(box, p.size(10), fill)
		p.write(p.set(s.Choices[i], 21, true, textWidth), box, typeset.Centre, ink)
	}
	low, high := p.set(s.LowLabel, 18, false, 0.45*area.Width()), p.set(s.HighLabel, 18, false, 0.45*area.Width())
	if r := p.row(10, max(low.Height, high.Height)); p.drawing {
		r.Left, r.Right = area.Left, area.Right
		p.Text.Draw(p.list, low, r, typeset.Left, mutedColor)
		p.Text.Draw(p.list, high, r, typeset.Right, mutedColor)
	}
}
