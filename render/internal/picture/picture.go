// Package picture works out a whole frame, scene and overlay, as triangles. It needs no display.
package picture

import (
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
		p.HUD.Draw(&p.List, f, p.scene.Draw(&p.List, f, window), window)
		if !p.HUD.Text.Refilled {
			return
		}
	}
}
