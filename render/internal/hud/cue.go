package hud

import (
	"bytes"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/typeset"
)

const (
	cueWidth, cueHeight = 172, 72
	dialRadius          = 30
	// cueClearance is the room between the cue and the leader.
	cueClearance = 15
	// cueFlashS is how long a new cue's frame stays lit. The flash is the same for every chance.
	cueFlashS = 0.25
)

// drawCue shows the chance announced for the leader's next maneuver: a dial whose white share is that chance, and the percentage.
// Its size does not change with the gap, and it has no colour, so that neither can suggest more or less danger.
func (h *HUD) drawCue(f *snapshot.Frame, leader, free paint.Rect) {
	if !f.State.Cue.Shown || f.Countdown > 0 {
		return
	}
	u, chance := h.unit, f.State.Cue.Chance
	box := h.cueBox(f.View.Camera, leader, free)
	flash := paint.Ramp(f.CueAgeS, cueFlashS, cueFlashS/2)
	h.list.Box(box.Grown(7*u), 17*u, darkColor.Faded(flash))
	h.list.Box(box.Grown(5*u), 15*u, inkColor.Faded(flash))
	h.list.Box(box, 10*u, darkColor)
	h.occupied = append(h.occupied, box.Grown(7*u))
	h.drawCaption(f, box, free)

	centre := paint.Point{X: box.Left + box.Height()/2, Y: box.Centre().Y}
	h.list.Disc(centre, (dialRadius+1.5)*u, mutedColor)
	h.list.Disc(centre, dialRadius*u, darkColor)
	h.list.Sector(centre, (dialRadius-2.5)*u, chance, inkColor)
	box.Left = centre.X + dialRadius*u
	h.writeFigure(h.percent(chance), "%", h.style(28, true), box, typeset.Centre, inkColor)
}

// percent keeps a decimal where there is one, so that 0.996 does not read as certain.
func (h *HUD) percent(chance float64) figure {
	return bytes.TrimSuffix(h.number(100*chance, 1), []byte(".0"))

}

// drawCaption puts the teaching line above the cue.
func (h *HUD) drawCaption(f *snapshot.Frame, cue, free paint.Rect) {
	b := h.Text.Set(f.CueCaption, h.style(18, false), min(440*h.unit, free.Width()))
	if b.Height == 0 {
		return
	}
	width, height := b.Width+28*h.unit, b.Height+14*h.unit
	left := cue.Centre().X - width/2
	if f.View.Camera == snapshot.Top {
		left = cue.Left
	}
	box := h.findRoom(paint.Sized(left, cue.Top-11*h.unit-height, width, height), free)
	h.plate(box, plateColor)
	h.write(b, box, typeset.Centre, inkColor)
}

// cueBox places the cue above the leader, or to its right in the top view, where the road ahead is above.
// When the leader is out of sight the cue stays at the nearest edge, or in the middle if the leader is behind the camera.
func (h *HUD) cueBox(camera snapshot.Camera, leader, free paint.Rect) paint.Rect {
	width, height, clearance := cueWidth*h.unit, cueHeight*h.unit, cueClearance*h.unit
	if leader.Empty() {
		leader = paint.Around(paint.Point{X: free.Centre().X, Y: free.Top + free.Height()/4}, 0, 0)
	}
	within := func(left, top float64) paint.Rect {
		return paint.Sized(paint.Clamp(left, free.Left, free.Right-width), paint.Clamp(top, free.Top, free.Bottom-height), width, height)
	}
	box := within(leader.Centre().X-width/2, leader.Top-clearance-height)
	if camera == snapshot.Top || box.Overlaps(leader.Grown(clearance/2)) {
		box = within(leader.Right+2.5*clearance, leader.Centre().Y-height/2)
	}
	return h.findRoom(box, free)
}

// drawPatch fills the bottom right corner with black or white, for a photodiode.
func (h *HUD) drawPatch(patch snapshot.Patch) {
	color := paint.Hex(0x000000)
	if patch == snapshot.LightPatch {
		color = paint.Hex(0xffffff)
	}
	if patch != snapshot.NoPatch {
		side := patchSide * h.unit
		c := corners(paint.Sized(h.window.Right-side, h.window.Bottom-side, side, side))
		h.list.Wash(c[0], c[1], c[2], c[3], color, color)
	}
}
