package hud

import (
	"math"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/scene"
	"tailgate/render/internal/typeset"
	"tailgate/sim"
)

// Tint colours the scene: its borders for a collision or the road's edge, and all of it behind a screen. These cover many pixels and
// need no sharpness, so they are drawn at the scene's resolution. The camera never shakes, because the gap must stay readable.
func Tint(list *paint.List, f *snapshot.Frame, w paint.Rect) {
	unit, impact := unitOf(w), paint.Clamp(f.Impact, 0, 1)
	if f.State.InContact() {
		impact = max(impact, 0.45)
	}
	if impact > 0 {
		for _, depth := range [...]float64{130, 70, 30} {
			outer, inner := corners(w), corners(w.Grown(-depth*unit))
			for i := range outer {
				next := (i + 1) % len(outer)
				list.Wash(outer[i], outer[next], inner[next], inner[i], alarmColor.Faded(0.5*impact), alarmColor.Faded(0))
			}
		}
	}
	if f.State.OverEdge() {
		strength := paint.Ramp(math.Abs(f.State.Follower.YM), sim.RoadEdgeM-sim.CarWidthM, sim.RoadEdgeM)
		outer, inner := fromOuterSide(f, w, 0), fromOuterSide(f, w, 150*unit)
		list.Wash(paint.Point{X: outer, Y: w.Top}, paint.Point{X: outer, Y: w.Bottom}, paint.Point{X: inner, Y: w.Bottom}, paint.Point{X: inner, Y: w.Top},
			warnColor.Faded(0.7*strength*strength), warnColor.Faded(0))
	}
	if f.Screen != nil {
		c := corners(w)
		list.Wash(c[0], c[1], c[2], c[3], darkColor.Faded(0.55), darkColor.Faded(0.55))
	}
}

// fromOuterSide returns the column so many pixels in from the side of the window that is away from the road.
func fromOuterSide(f *snapshot.Frame, w paint.Rect, px float64) float64 {
	return w.Centre().X - math.Copysign(1, towardRoad(f.State.Follower, f.View.Camera).X)*(w.Width()/2-px)
}

// drawWayBack points to the road when the car has left it.
func (h *HUD) drawWayBack(f *snapshot.Frame) {
	if !f.State.OffRoad() {
		return
	}
	toRoad := towardRoad(f.State.Follower, f.View.Camera)
	centre := paint.Point{X: fromOuterSide(f, h.window, 84*h.unit), Y: h.window.Centre().Y}
	h.plate(paint.Around(centre, 50*h.unit, 50*h.unit), plateColor)
	for _, offset := range [...]float64{-22 * h.unit, 0, 22 * h.unit} {
		h.chevron(paint.Point{X: centre.X + offset*toRoad.X, Y: centre.Y + offset*toRoad.Y}, toRoad, 16*h.unit, warnColor)
	}
}

// towardRoad is the shortest way back to the road, as a unit vector on the screen, where up is ahead.
func towardRoad(car sim.Follower, camera snapshot.Camera) paint.Point {
	across := -math.Copysign(1, car.YM)
	if camera == snapshot.Top {
		return paint.Point{X: across}
	}
	sin, cos := math.Sincos(car.HeadingRad)
	return paint.Point{X: across * cos, Y: -across * sin}
}

func corners(r paint.Rect) [4]paint.Point {
	return [4]paint.Point{{X: r.Left, Y: r.Top}, {X: r.Right, Y: r.Top}, {X: r.Right, Y: r.Bottom}, {X: r.Left, Y: r.Bottom}}
}

// chevron draws an arrowhead that points along a unit vector.
func (h *HUD) chevron(centre, toward paint.Point, size float64, c paint.Color) {
	tip := paint.Point{X: centre.X + toward.X*size*0.45, Y: centre.Y + toward.Y*size*0.45}
	for _, side := range [...]float64{-1, 1} {
		h.list.Line(tip, paint.Point{X: tip.X - size*(0.9*toward.X-side*toward.Y), Y: tip.Y - size*(0.9*toward.Y+side*toward.X)}, 0.4*size, c)
	}
}

func (h *HUD) drawInstruments(f *snapshot.Frame, marks *scene.Marks, free paint.Rect) {
	width, height := 124*h.unit, 84*h.unit
	box := paint.Sized(free.Left, free.Bottom-height, width, height)
	if box.Top >= marks.BonnetRow { // in the middle only where that hides no road
		box = paint.Sized(free.Centre().X-width/2, box.Top, width, height)
		if f.View.Speedometer && f.View.GapDisplay {
			box = paint.Sized(box.Left-width/2-5*h.unit, box.Top, width, height)
		}
	}
	instrument := func(value figure, unit string) {
		h.plate(box, plateColor)
		h.writeFigure(value, "", h.style(40, true), paint.Sized(box.Left, box.Top+6*h.unit, width, 50*h.unit), typeset.Centre, inkColor)
		h.write(h.Text.Set(unit, h.style(16, false), width), paint.Sized(box.Left, box.Top+52*h.unit, width, 24*h.unit), typeset.Centre, mutedColor)
		box = paint.Sized(box.Right+10*h.unit, box.Top, width, height)
	}
	if f.View.Speedometer {
		instrument(h.number(f.State.Follower.SpeedMps*kmhPerMps, 0), "km/h")
	}
	if gapM := f.State.GapM(); f.View.GapDisplay {
		decimals := 1
		if math.Abs(gapM) >= 99.95 {
			decimals = 0
		}
		instrument(h.number(gapM, decimals), "↕ m")
	}
}

func (h *HUD) drawMessages(f *snapshot.Frame, free paint.Rect) {
	padX, padY := 14*h.unit, 7*h.unit
	var status paint.Rect
	if b := h.Text.Set(f.Status, h.style(17, false), 0.6*free.Width()); b.Height > 0 {
		status = paint.Sized(free.Left, free.Top, b.Width+2*padX, b.Height+2*padY)
		h.plate(status, plateColor)
		h.write(b, status, typeset.Centre, inkColor)
	}
	if b := h.Text.Set(f.Notice, h.style(19, true), 0.8*free.Width()); b.Height > 0 {
		box := paint.Sized(free.Centre().X-b.Width/2-padX, free.Top, b.Width+2*padX, b.Height+2*padY)
		if box.Overlaps(status.Grown(padY)) {
			box = paint.Sized(box.Left, status.Bottom+padY, box.Width(), box.Height())
		}
		h.plate(box, warnColor)
		h.write(b, box, typeset.Centre, darkColor)
	}
}

// drawCountdown keeps off the road, so that the participant can already see the leader.
func (h *HUD) drawCountdown(count int, camera snapshot.Camera) {
	if count <= 0 {
		return
	}
	centre, radius := paint.Point{X: h.window.Centre().X, Y: 0.165 * h.window.Height()}, 58*h.unit
	if camera == snapshot.Top {
		centre.X -= 170 * h.unit
	}
	h.list.Disc(centre, radius, plateColor)
	size := 80.0
	if count >= 100 {
		size = 56
	}
	h.writeFigure(h.number(float64(count), 0), "", h.style(size, true), paint.Around(centre, radius, radius), typeset.Centre, inkColor)
}
