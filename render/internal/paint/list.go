// Package paint collects a frame's triangles in drawing order, with no need of a display.
package paint

import "math"

// Material is the shader that fills a triangle. Each shader says what it reads from a vertex.
type Material int

// The materials.
const (
	Sky Material = iota
	Ground
	Rail
	Scenery
	Shape
	Sector
	Glyph
	Blank    // clears
	Bodywork // replaces what is under it, so that only a translucent car's nearest surface is left
	Cutout   // averages a sheet's samples
	Eraser   // removes what a sheet covers
	Enlarger // stretches the small scene over the screen
	Materials
)

// Surface is an image that is drawn on or read from.
type Surface int

// A sheet is an image on which a car is drawn enlarged. Reducing it onto the screen smooths the car's edges.
const (
	Screen Surface = iota
	CarSheet
	LeaderSheet // kept for the whole frame, because the leader is cut out of each ghost
	GlyphAtlas
	SmallScene // stands in for the screen while a scene is drawn at a render scale under 1
	Surfaces
)

// Pass says how triangles are drawn. A Source of Screen means none.
type Pass struct {
	Material       Material
	Target, Source Surface
}

// Vertex has the fields of Ebiten's.
type Vertex struct {
	DstX, DstY, SrcX, SrcY             float32
	ColorR, ColorG, ColorB, ColorA     float32
	Custom0, Custom1, Custom2, Custom3 float32
}

// NewVertex packs a position, a source position, a colour and four more values for the shader.
func NewVertex(at, src Point, c Color, custom [4]float64) Vertex {
	return Vertex{
		float32(at.X), float32(at.Y), float32(src.X), float32(src.Y),
		float32(c.R), float32(c.G), float32(c.B), float32(c.A),
		float32(custom[0]), float32(custom[1]), float32(custom[2]), float32(custom[3]),
	}
}

// Batch is one draw call.
type Batch struct {
	Pass
	Vertices []Vertex
	Indices  []uint16
}

// List is a frame. It keeps its memory from one frame to the next.
type List struct {
	Batches []Batch
}

// Reset empties the list.
func (l *List) Reset() { l.Batches = l.Batches[:0] }

// Batch returns the batch to append to, with room for so many more vertices. It is valid until the next call.
func (l *List) Batch(pass Pass, vertices int) *Batch {
	n := len(l.Batches)
	if n > 0 && l.Batches[n-1].Pass == pass && len(l.Batches[n-1].Vertices)+vertices <= math.MaxUint16 {
		return &l.Batches[n-1]
	}
	if n < cap(l.Batches) {
		l.Batches = l.Batches[:n+1]
	} else {
		l.Batches = append(l.Batches, Batch{})
	}
	b := &l.Batches[n]
	*b = Batch{pass, b.Vertices[:0], b.Indices[:0]}
	return b
}

// Polygon adds a convex polygon.
func (l *List) Polygon(pass Pass, corners ...Vertex) { l.Batch(pass, len(corners)).Polygon(corners...) }

// Polygon adds a convex polygon.
func (b *Batch) Polygon(corners ...Vertex) {
	first := uint16(len(b.Vertices))
	b.Vertices = append(b.Vertices, corners...)
	for i := uint16(2); int(i) < len(corners); i++ {
		b.Indices = append(b.Indices, first, first+i-1, first+i)
	}
}

// Quad maps the rectangle src onto dst.
func (l *List) Quad(pass Pass, dst, src Rect, c Color, custom [4]float64) {
	l.Polygon(pass,
		NewVertex(Point{dst.Left, dst.Top}, Point{src.Left, src.Top}, c, custom),
		NewVertex(Point{dst.Right, dst.Top}, Point{src.Right, src.Top}, c, custom),
		NewVertex(Point{dst.Right, dst.Bottom}, Point{src.Right, src.Bottom}, c, custom),
		NewVertex(Point{dst.Left, dst.Bottom}, Point{src.Left, src.Bottom}, c, custom))
}
