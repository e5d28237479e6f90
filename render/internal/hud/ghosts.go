package hud

import (
	"math"
	"slices"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/scene"
	"tailgate/render/internal/typeset"
	"tailgate/sim"
)

// markLeader keeps the cue and the labels off the leader. It returns the leader's place, or the window's middle if it is out of sight.
func (h *HUD) markLeader(f *snapshot.Frame, leader, free paint.Rect) paint.Rect {
	if f.View.Camera == snapshot.Top && !leader.Overlaps(h.window) {
		h.drawLeaderPointer(f.State, leader, free)
	}
	if !leader.Overlaps(h.window) {
		leader = paint.Around(h.window.Centre(), 0, 0)
	}
	h.occupied = append(h.occupied, leader)
	return leader
}

// drawLabels names each ghost. A label stands to one side of both its ghost and the leader, so that it covers neither.
func (h *HUD) drawLabels(f *snapshot.Frame, marks []scene.GhostMark, leader, free paint.Rect) {
	for i, g := range f.Ghosts {
		mark, color := marks[i], scene.GhostColor(i)
		name := h.Text.Set(g.Label, h.style(16, true), 240*h.unit)
		if name.Height == 0 && mark.Visible {
			continue
		}
		pad := 10 * h.unit
		width, height := name.Width+2*pad, max(name.Height, 22*h.unit)+6*h.unit
		body := mark.Bounds
		if !mark.Visible { // then the label says how far ahead of the participant the ghost is
			width += 76 * h.unit
			body = paint.Around(paint.Point{X: free.Centre().X, Y: free.Bottom}, 170*h.unit, 0)
			if f.View.Camera == snapshot.Top && g.Car.XM > f.State.Follower.XM {
				body.Top = free.Top
			}
		}
		left := max(body.Right, leader.Right) + 26*h.unit
		if h.labelGoesLeft(i, body, leader) {
			left = min(body.Left, leader.Left) - 26*h.unit - width
		}
		box := h.findRoom(paint.Sized(left, body.Top-height/2, width, height), free)
		if mark.Visible {
			h.drawTether(box, body.Intersect(h.window), color)
		}
		h.list.Box(box, 7*h.unit, color.Toward(inkColor, 0.25))
		h.occupied = append(h.occupied, box)
		box.Left, box.Right = box.Left+pad, box.Right-pad
		h.write(name, box, typeset.Left, darkColor)
		if !mark.Visible {
			h.writeFigure(h.signed(g.Car.XM-f.State.Follower.XM), "m", h.style(16, false), box, typeset.Right, darkColor)
		}
	}
}

// labelGoesLeft changes its answer only once a ghost is clear of the leader's other side, so that no label jumps about.
func (h *HUD) labelGoesLeft(i int, ghost, leader paint.Rect) bool {
	for len(h.onLeft) <= i {
		h.onLeft = append(h.onLeft, len(h.onLeft)%2 == 1)
	}
	if ghost.Right < leader.Left || ghost.Left > leader.Right {
		h.onLeft[i] = ghost.Right < leader.Left
	}
	return h.onLeft[i]
}

func (h *HUD) signed(value float64) figure {
	if f := h.number(value, 0); value < 0.5 {
		return f
	}
	h.digits = append(h.digits, 0)
	copy(h.digits[1:], h.digits)
	h.digits[0] = '+'
	return h.digits
}

// findRoom moves a box into the free area, and then up or, failing that, down until it covers nothing.
func (h *HUD) findRoom(box, free paint.Rect) paint.Rect {
	width, height, gap := box.Width(), box.Height(), 4*h.unit
	wanted := paint.Sized(paint.Clamp(box.Left, free.Left, free.Right-width), paint.Clamp(box.Top, free.Top, free.Bottom-height), width, height)
	for _, up := range [...]bool{true, false} {
		box = wanted
		for range h.occupied {
			for _, other := range h.occupied {
				if !box.Overlaps(other.Grown(gap / 2)) {
					continue
				}
				box = paint.Sized(box.Left, other.Bottom+gap, width, height)
				if up {
					box = paint.Sized(box.Left, other.Top-gap-height, width, height)
				}
			}
		}
		if box.Top >= h.window.Top && box.Bottom <= h.window.Bottom {
			return box
		}
	}
	return wanted
}

// drawTether joins a label to its ghost, and breaks off where it would cross the leader, the cue or another label.
func (h *HUD) drawTether(label, ghost paint.Rect, c paint.Color) {
	const pieces = 24
	from := label.Nearest(ghost.Centre())
	to := ghost.Grown(-0.32 * min(ghost.Width(), ghost.Height())).Nearest(from)
	at := func(i int) paint.Point {
		return paint.Point{X: paint.Lerp(from.X, to.X, float64(i)/pieces), Y: paint.Lerp(from.Y, to.Y, float64(i)/pieces)}
	}
	width := 1.5 * h.unit
	reach := width + 1 + math.Hypot(to.X-from.X, to.Y-from.Y)/pieces
	for i := range pieces {
		if !slices.ContainsFunc(h.occupied, paint.Around(at(i), reach, reach).Overlaps) {
			h.list.Line(at(i), at(i+1), width, c)
		}
	}
}

// drawLeaderPointer shows which way the leader has left the top view. It gives no distance, as that is the gap display's job.
func (h *HUD) drawLeaderPointer(s sim.State, leader, free paint.Rect) {
	centre := free.Grown(-20 * h.unit).Nearest(leader.Centre())
	distanceM := math.Hypot(s.XRelM(), s.YRelM())
	h.list.Disc(centre, 20*h.unit, plateColor)
	h.chevron(centre, paint.Point{X: s.YRelM() / distanceM, Y: -s.XRelM() / distanceM}, 10*h.unit, scene.LeaderColor)
}

// drawPlans charts each predicting ghost's paths as speed against time. On the road they end some
// 60 m ahead and a few metres apart, which perspective squeezes into a few pixels.
func (h *HUD) drawPlans(ghosts []snapshot.Ghost, free paint.Rect) {
	box := paint.Rect{Left: free.Right - 270*h.unit, Right: free.Right, Bottom: free.Bottom}
	for i, g := range ghosts {
		if len(g.Paths) == 0 && g.Guarding == "" {
			continue
		}
		pad, color := 14*h.unit, scene.GhostColor(i).Toward(inkColor, 0.25)
		width := box.Width() - 2*pad
		name := h.Text.Set(g.Label, h.style(16, true), width)
		guarding := h.Text.Set(g.Guarding, h.style(16, false), width)
		box.Top = box.Bottom - name.Height - guarding.Height - 128*h.unit - 2*pad
		if box.Top < free.Top {
			return
		}
		h.plate(box, plateColor)
		inside := box.Grown(-pad)
		inside.Top -= 4 * h.unit
		h.Text.Draw(h.list, name, inside, typeset.Left, color)
		inside.Top += name.Height
		h.Text.Draw(h.list, guarding, inside, typeset.Start, inkColor)
		inside.Top = inside.Bottom - 122*h.unit
		h.drawFan(g.Paths, inside, color)
		box.Bottom = box.Top - 10*h.unit
	}
}

// drawFan draws each path's change of speed, and gives the probability of the likeliest few.
func (h *HUD) drawFan(paths []snapshot.Path, box paint.Rect, color paint.Color) {
	const stepKmh = 15 // the scale grows in steps, so that it seldom changes
	changeKmh := func(p snapshot.Path, i int) float64 { return (p.Points[i].SpeedMps - p.Points[0].SpeedMps) * kmhPerMps }
	spanKmh := float64(stepKmh)
	for _, p := range paths {
		for i := 0; scene.PathWeight(p) > 0 && i < len(p.Points); i++ {
			spanKmh = max(spanKmh, stepKmh*math.Ceil(math.Abs(changeKmh(p, i))/stepKmh))
		}
	}
	small := h.style(13, false)
	plot := paint.Rect{Left: box.Left + 38*h.unit, Top: box.Top + 6*h.unit, Right: box.Right - 44*h.unit, Bottom: box.Bottom - 6*h.unit}
	row := func(kmh float64) float64 { return plot.Centre().Y - kmh/spanKmh*plot.Height()/2 }
	for _, kmh := range [...]float64{-spanKmh, 0, spanKmh} {
		h.list.Line(paint.Point{X: plot.Left, Y: row(kmh)}, paint.Point{X: plot.Right, Y: row(kmh)}, h.unit, mutedColor.Faded(0.3))
		tick := paint.Rect{Left: box.Left, Top: row(kmh), Right: plot.Left - 6*h.unit, Bottom: row(kmh)}
		if kmh == 0 {
			h.write(h.Text.Set("km/h", small, box.Width()), tick, typeset.Right, mutedColor)
		} else {
			h.writeFigure(h.signed(kmh), "", small, tick, typeset.Right, mutedColor)
		}
	}
	for _, p := range paths {
		weight := scene.PathWeight(p)
		if weight == 0 {
			continue
		}
		h.knots = h.knots[:0]
		for i := range p.Points {
			at := paint.Point{X: paint.Lerp(plot.Left, plot.Right, float64(i)/float64(len(p.Points)-1)), Y: row(changeKmh(p, i))}
			h.knots = append(h.knots, paint.Knot{Point: at, Width: (0.5 + 5*weight) * h.unit})
		}
		h.list.Stroke(h.knots, color.Faded(min(0.2+1.2*weight, 1)))
	}
	end := func(p snapshot.Path) float64 { return row(changeKmh(p, len(p.Points)-1)) }
	for i, p := range paths {
		shown := scene.PathWeight(p) > 0 && p.Probability >= 0.05
		for j, q := range paths {
			likelier := q.Probability > p.Probability || q.Probability == p.Probability && j < i
			shown = shown && (!likelier || scene.PathWeight(q) == 0 || math.Abs(end(p)-end(q)) >= float64(small.SizePx))
		}
		if shown {
			h.writeFigure(h.number(100*p.Probability, 0), "%", small, paint.Rect{Left: plot.Right, Top: end(p), Right: box.Right, Bottom: end(p)}, typeset.Right, inkColor)
		}
	}
}
