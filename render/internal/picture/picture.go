// Package picture works out a whole frame, scene and overlay, as triangles. It needs no display.
package picture

import (
	"math"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/hud"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/scene"
)

// Picture is the frame last composed.
type Picture struct {
	List  paint.List
	HUD   *hud.HUD
	scene *scene.Scene
}

// New builds the models and loads the fonts.
func New() (*Picture, error) {
	overlay, err := hud.New()
	if err != nil {
		return nil, err
	}
	return &Picture{HUD: overlay, scene: scene.New()}, nil
}

// Compose replaces the picture.
func (p *Picture) Compose(f *snapshot.Frame, window paint.Rect) {
	for range 2 {
		p.List.Reset()
		p.HUD.Text.Refilled = false
		p.HUD.Draw(&p.List, f, p.drawScene(f, window), window)
		if !p.HUD.Text.Refilled {
			return
		}
	}
}

// SceneRect returns the pixels in which a window's scene is drawn.
func SceneRect(view snapshot.View, window paint.Rect) paint.Rect {
	if view.RenderScale == 0 {
		return window
	}
	scale := paint.Clamp(view.RenderScale, snapshot.MinRenderScale, 1)
	return paint.Sized(0, 0, math.Ceil(scale*window.Width()), math.Ceil(scale*window.Height()))
}

// drawScene draws the road and cars at the frame's render scale, and returns their places in the window.
func (p *Picture) drawScene(f *snapshot.Frame, window paint.Rect) *scene.Marks {
	small := SceneRect(f.View, window)
	marks := p.scene.Draw(&p.List, f, small)
	hud.Tint(&p.List, f, small)
	if small == window {
		return marks
	}
	for i := range p.List.Batches {
		if b := &p.List.Batches[i]; b.Target == paint.Screen {
			b.Target = paint.SmallScene
		}
	}
	p.List.Quad(paint.Pass{Material: paint.Enlarger, Source: paint.SmallScene}, window, small, paint.Color{}, [4]float64{small.Width(), small.Height()})
	marks.Enlarge(window.Width()/small.Width(), window.Height()/small.Height())
	return marks
}
