// Package render draws a [snapshot.Frame] with Ebiten and decides nothing.
//
// Importing it panics where there is no display, as importing Ebiten does.
package render

import (
	"fmt"
	"image"
	"image/color"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/ebitenutil"

	"tailgate/experiment/snapshot"
)

// Renderer draws frames. It belongs to Ebiten's game goroutine.
type Renderer struct {
	bar image.Rectangle
}

// New returns a renderer. It may be called before the window opens.
func New() (*Renderer, error) { return &Renderer{}, nil }

// Draw covers the whole of screen, whatever its size, with the frame. It keeps no reference to either.
func (r *Renderer) Draw(screen *ebiten.Image, f *snapshot.Frame) {
	screen.Fill(color.Gray{Y: 40})
	words := fmt.Sprintf("%s\n%s\ngap %.1f m, y %.1f m, %d", f.Status, f.Notice, f.State.GapM(), f.State.Follower.YM, f.Countdown)
	if s := f.Screen; s != nil {
		words += fmt.Sprintf("\n\n%s\n%s\n%v %d\n%s", s.Title, s.Body, s.Choices, s.Selected, s.Prompt)
	}
	ebitenutil.DebugPrint(screen, words)
	r.bar = image.Rectangle{}
	if size := screen.Bounds().Size(); f.Timeline != nil {
		r.bar = image.Rect(0, size.Y-40, size.X, size.Y)
	}
}

// TimelineAt takes a pixel of the frame last drawn. It returns how far along the replay's bar that is,
// from 0 to 1, and whether the pixel is on the bar. A drag that began on the bar may ignore the latter.
func (r *Renderer) TimelineAt(x, y int) (fraction float64, onBar bool) {
	if r.bar.Empty() {
		return 0, false
	}
	return min(max(float64(x)/float64(r.bar.Dx()), 0), 1), image.Pt(x, y).In(r.bar)
}
