package typeset

import (
	"image"
	"math"

	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"
	"golang.org/x/image/vector"

	"tailgate/render/internal/paint"
)

const (
	// AtlasPx is the side of the square image that holds the glyphs.
	AtlasPx = 2048
	// Text under finePx is placed to a third of a pixel, which keeps its spacing even.
	finePx = 40
	phases = 3
)

// Atlas hands out room for glyphs, row by row.
type Atlas struct {
	// Fresh holds the glyphs that the caller has yet to copy to the atlas's image. Their bounds say where.
	Fresh []*image.RGBA
	// Refilled is set when the atlas was full and began again, which spoils the text drawn before. The caller clears it.
	Refilled bool

	slots     map[glyphKey]slot
	next      image.Point
	rowHeight int
}

type glyphKey struct {
	face          *font.Face
	id            font.GID
	sizePx, phase int
}

type slot struct {
	at     image.Rectangle
	offset image.Point // of the top left corner from the pen
}

// Align says where lines stand in their box.
type Align int

// Start is the side at which a paragraph's script begins.
const (
	Start Align = iota
	Centre
	Left
	Right
)

// Draw adds a block at the top of a box.
func (a *Atlas) Draw(list *paint.List, b *Block, box paint.Rect, align Align, c paint.Color) {
	for _, l := range b.lines {
		left := box.Left
		if align == Centre {
			left += (box.Width() - l.width) / 2
		} else if align == Right || align == Start && l.rightToLeft {
			left = box.Right - l.width
		}
		for _, g := range l.glyphs {
			x, y, phase := left+g.x, math.Round(math.Round(box.Top)+g.y), 0
			if g.sizePx < finePx {
				phase = int((x - math.Floor(x)) * phases)
			}
			if s := a.slot(glyphKey{g.face, g.id, g.sizePx, phase}); !s.at.Empty() {
				w, h := float64(s.at.Dx()), float64(s.at.Dy())
				list.Quad(paint.Pass{Material: paint.Glyph, Source: paint.GlyphAtlas},
					paint.Sized(math.Floor(x)+float64(s.offset.X), y+float64(s.offset.Y), w, h),
					paint.Sized(float64(s.at.Min.X), float64(s.at.Min.Y), w, h), c, [4]float64{})
			}
		}
	}
}

func (a *Atlas) slot(key glyphKey) slot {
	s, ok := a.slots[key]
	if !ok {
		s = a.rasterise(key)
		a.slots[key] = s
	}
	return s
}

func (a *Atlas) rasterise(key glyphKey) slot {
	outline, _ := key.face.GlyphData(key.id).(font.GlyphOutline)
	scale := float32(key.sizePx) / float32(key.face.Upem())
	toPixels := func(p opentype.SegmentPoint) (x, y float32) {
		return p.X*scale + float32(key.phase)/phases, -p.Y * scale
	}
	var bounds image.Rectangle
	for _, segment := range outline.Segments {
		for _, p := range segment.ArgsSlice() {
			x, y := toPixels(p)
			bounds = bounds.Union(image.Rect(int(x)-1, int(y)-1, int(x)+1, int(y)+1))
		}
	}
	if bounds.Empty() || max(bounds.Dx(), bounds.Dy()) > AtlasPx {
		return slot{}
	}
	pen := vector.NewRasterizer(bounds.Dx(), bounds.Dy())
	for _, segment := range outline.Segments {
		var x, y [3]float32
		for i, p := range segment.ArgsSlice() {
			x[i], y[i] = toPixels(p)
			x[i], y[i] = x[i]-float32(bounds.Min.X), y[i]-float32(bounds.Min.Y)
		}
		switch segment.Op {
		case opentype.SegmentOpMoveTo:
			pen.ClosePath()
			pen.MoveTo(x[0], y[0])
		case opentype.SegmentOpLineTo:
			pen.LineTo(x[0], y[0])
		case opentype.SegmentOpQuadTo:
			pen.QuadTo(x[0], y[0], x[1], y[1])
		case opentype.SegmentOpCubeTo:
			pen.CubeTo(x[0], y[0], x[1], y[1], x[2], y[2])
		}
	}
	pen.ClosePath()
	picture := image.NewRGBA(a.reserve(bounds.Size()))
	pen.Draw(picture, picture.Rect, image.White, image.Point{})
	a.Fresh = append(a.Fresh, picture)
	return slot{picture.Rect, bounds.Min}
}

func (a *Atlas) reserve(size image.Point) image.Rectangle {
	if a.next.X+size.X > AtlasPx {
		a.next, a.rowHeight = image.Pt(0, a.next.Y+a.rowHeight), 0
	}
	if a.next.Y+size.Y > AtlasPx {
		clear(a.slots)
		a.next, a.rowHeight, a.Fresh, a.Refilled = image.Point{}, 0, nil, true
	}
	r := image.Rectangle{a.next, a.next.Add(size)}
	a.next.X, a.rowHeight = r.Max.X, max(a.rowHeight, size.Y)
	return r
}
