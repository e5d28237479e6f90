// Package render draws a [snapshot.Frame] with Ebiten and decides nothing.
//
// Importing it panics where there is no display, as importing Ebiten does. The geometry and layout
// are in the packages below it, which need none.
package render

import (
	"image"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/picture"
	"tailgate/render/internal/scene"
	"tailgate/render/internal/typeset"
)

// Renderer draws frames. It belongs to Ebiten's game goroutine.
type Renderer struct {
	picture   *picture.Picture
	materials [paint.Materials]material
	surfaces  [paint.Surfaces]*ebiten.Image
	origin    image.Point // of the screen, which may be part of a larger image
	vertices  []ebiten.Vertex
}

// New returns a renderer. It may be called before the window opens.
func New() (*Renderer, error) {
	p, err := picture.New()
	if err != nil {
		return nil, err
	}
	materials, err := compileMaterials()
	if err != nil {
		return nil, err
	}
	return &Renderer{picture: p, materials: materials}, nil
}

// Draw covers the whole of screen, whatever its size, with the frame. It keeps no reference to either.
func (r *Renderer) Draw(screen *ebiten.Image, f *snapshot.Frame) {
	bounds := screen.Bounds()
	if bounds.Empty() {
		return
	}
	window := paint.Sized(0, 0, float64(bounds.Dx()), float64(bounds.Dy()))
	r.picture.Compose(f, window)

	r.origin = bounds.Min
	first := r.surfaces[paint.GlyphAtlas] == nil
	small := picture.SceneRect(f.View, window)
	if small != window {
		r.provide(paint.SmallScene, image.Pt(int(small.Width()), int(small.Height())))
	}
	r.provide(paint.CarSheet, scene.SheetSize(small))
	r.provide(paint.LeaderSheet, scene.SheetSize(small))
	r.provide(paint.GlyphAtlas, image.Pt(typeset.AtlasPx, typeset.AtlasPx))
	if first {
		r.warmUp(screen)
	}
	text := r.picture.HUD.Text
	for _, glyph := range text.Fresh {
		r.surfaces[paint.GlyphAtlas].SubImage(glyph.Rect).(*ebiten.Image).WritePixels(glyph.Pix)
	}
	text.Fresh = nil

	for i := range r.picture.List.Batches {
		r.submit(screen, &r.picture.List.Batches[i])
	}
}

// TimelineAt takes a pixel of the frame last drawn. It returns how far along the replay's bar that is,
// from 0 to 1, and whether the pixel is on the bar. A drag that began on the bar may ignore the latter.
func (r *Renderer) TimelineAt(x, y int) (fraction float64, onBar bool) {
	return r.picture.HUD.TimelineAt(paint.Point{X: float64(x - r.origin.X), Y: float64(y - r.origin.Y)})
}

// warmUp uses the shaders that a first screen does not, so that the graphics driver is not left to compile them during a phase.
func (r *Renderer) warmUp(screen *ebiten.Image) {
	var list paint.List
	pixel := paint.Sized(0, 0, 1, 1)
	list.Quad(paint.Pass{Material: paint.Eraser, Target: paint.CarSheet, Source: paint.LeaderSheet}, pixel, pixel, paint.Color{}, [4]float64{})
	list.Sector(pixel.Centre(), 1, 1, paint.Color{})
	for i := range list.Batches {
		r.submit(screen, &list.Batches[i])
	}
}

// provide makes sure that a surface is at least this large.
func (r *Renderer) provide(s paint.Surface, size image.Point) {
	needed := image.Rectangle{Max: size}
	if old := r.surfaces[s]; old != nil {
		if needed.In(old.Bounds()) {
			return
		}
		needed = needed.Union(old.Bounds())
		old.Deallocate()
	}
	r.surfaces[s] = ebiten.NewImageWithOptions(needed, &ebiten.NewImageOptions{Unmanaged: true})
}

func (r *Renderer) submit(screen *ebiten.Image, b *paint.Batch) {
	target, shift := r.surfaces[b.Target], image.Point{}
	if b.Target == paint.Screen {
		target, shift = screen, r.origin
	}
	r.vertices = r.vertices[:0]
	for _, v := range b.Vertices {
		v.DstX, v.DstY = v.DstX+float32(shift.X), v.DstY+float32(shift.Y)
		r.vertices = append(r.vertices, ebiten.Vertex(v))
	}
	m := r.materials[b.Material]
	target.DrawTrianglesShader(r.vertices, b.Indices, m.shader,
		&ebiten.DrawTrianglesShaderOptions{Blend: m.blend, Images: [4]*ebiten.Image{r.surfaces[b.Source]}})
}
