// Package model builds the car's shape. x runs from the tail to the nose, y to the right and z up, in metres.
package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Finish is what a surface is made of.
type Finish int

// The finishes.
const (
	Paint Finish = iota
	Seam
	Glass
	Trim
	Rubber
	Alloy
	Plate
	HeadLamp
	TailLamp
	HighBrakeLamp
	Shadow
	ShadowRim
	Finishes
)

// Vertex is a point of a surface.
type Vertex struct {
	At, Normal r3.Vec
	Finish     Finish
}

// Face is a triangle. It is seen from the points p for which Normal·p exceeds Offset.
type Face struct {
	Corners [3]uint16
	Normal  r3.Vec
	Offset  float64
}

// Part is a convex solid with its markings, or a flat piece.
type Part struct {
	Faces []Face
	// ShownFrom, if set, says from where the part is drawn at this place in the order.
	ShownFrom func(eye r3.Vec) bool
}

// Mesh needs no depth buffer: drawing in order the faces that are turned to an eye above the bonnet is enough.
type Mesh struct {
	Vertices []Vertex
	Parts    []Part
}

// polygon is flat and convex.
type polygon []Vertex

// skin is a surface in drawing order.
type skin []polygon

// add appends a part, sharing the vertices that coincide.
func (m *Mesh) add(s skin, shownFrom func(r3.Vec) bool) {
	known := map[Vertex]uint16{}
	index := func(v Vertex) uint16 {
		key := Vertex{rounded(v.At), rounded(v.Normal), v.Finish}
		if _, ok := known[key]; !ok {
			known[key] = uint16(len(m.Vertices))
			m.Vertices = append(m.Vertices, Vertex{v.At, r3.Unit(v.Normal), v.Finish})
		}
		return known[key]
	}
	part := Part{ShownFrom: shownFrom}
	for _, p := range s {
		for i := 2; i < len(p); i++ {
			if normal, ok := (polygon{p[0], p[i-1], p[i]}).normal(); ok {
				part.Faces = append(part.Faces, Face{[3]uint16{index(p[0]), index(p[i-1]), index(p[i])}, normal, r3.Dot(normal, p[0].At)})
			}
		}
	}
	m.Parts = append(m.Parts, part)
}

func rounded(v r3.Vec) r3.Vec {
	const perM = 1e5
	return r3.Vec{X: math.Round(v.X * perM), Y: math.Round(v.Y * perM), Z: math.Round(v.Z * perM)}
}

// normal points to the side that the vertices' normals do. A sliver has none.
func (p polygon) normal() (r3.Vec, bool) {
	n := r3.Cross(r3.Sub(p[1].At, p[0].At), r3.Sub(p[2].At, p[0].At))
	if r3.Dot(n, r3.Add(p[0].Normal, r3.Add(p[1].Normal, p[2].Normal))) < 0 {
		n = r3.Scale(-1, n)
	}
	return r3.Unit(n), r3.Norm(n) > 1e-8
}

// clip keeps the part where inside, a linear function, is not negative.
func (p polygon) clip(inside func(r3.Vec) float64) polygon {
	var kept polygon
	for i, a := range p {
		b := p[(i+1)%len(p)]
		da, db := inside(a.At), inside(b.At)
		if da >= 0 {
			kept = append(kept, a)
		}
		if da*db < 0 {
			share := da / (da - db)
			kept = append(kept, Vertex{Between(a.At, b.At, share), Between(a.Normal, b.Normal, share), a.Finish})
		}
	}
	return kept
}

// Between is a at 0 and b at 1.
func Between(a, b r3.Vec, share float64) r3.Vec { return r3.Add(a, r3.Scale(share, r3.Sub(b, a))) }

// loft stretches a smooth skin over rings of equally many points.
func loft(finish Finish, rings ...[]r3.Vec) skin {
	var centre r3.Vec
	n := len(rings[0])
	for _, p := range slices.Concat(rings...) {
		centre = r3.Add(centre, r3.Scale(1/float64(n*len(rings)), p))
	}
	step := func(from, to r3.Vec) r3.Vec {
		d := r3.Sub(to, from)
		return r3.Scale(1/max(r3.Norm(d), 1e-9), d)
	}
	vertex := func(r, i int) Vertex {
		p := rings[r][i%n]
		round := r3.Add(step(rings[r][(i+n-1)%n], p), step(p, rings[r][(i+1)%n]))
		up := r3.Add(step(rings[max(r-1, 0)][i%n], p), step(p, rings[min(r+1, len(rings)-1)][i%n]))
		normal, outward := r3.Cross(round, up), r3.Sub(p, centre)
		if r == len(rings)-1 && math.Abs(outward.Y) < 1e-9 {
			normal = r3.Vec{Z: 1} // the ridge, where both sides meet
		}
		return Vertex{p, r3.Scale(math.Copysign(1, r3.Dot(normal, outward)), r3.Unit(normal)), finish}
	}
	var s skin
	for r := range len(rings) - 1 {
		for i := range n {
			a, b, c, d := vertex(r, i), vertex(r, i+1), vertex(r+1, i+1), vertex(r+1, i)
			if (a.At.Y+b.At.Y)*(a.At.X+b.At.X-2*centre.X) < 0 { // so that left and right are split alike
				a, b, c, d = b, c, d, a
			}
			s = append(s, polygon{a, b, c}, polygon{a, c, d})
		}
	}
	return s
}

// outline is a convex figure, anticlockwise.
type outline [][2]float64

// stencil is a direction from which outlines are sprayed on a skin, with the axes that they are given in.
type stencil struct{ from, u, v r3.Vec }

// spray returns the pieces of a skin that lie under an outline, in another finish.
func (st stencil) spray(s skin, finish Finish, o outline) skin {
	var marks skin
	for _, p := range s {
		if normal, ok := p.normal(); !ok || r3.Dot(normal, st.from) < 0.12 {
			continue
		}
		for i, a := range o {
			b := o[(i+1)%len(o)]
			p = p.clip(func(at r3.Vec) float64 {
				return (b[0]-a[0])*(r3.Dot(at, st.v)-a[1]) - (b[1]-a[1])*(r3.Dot(at, st.u)-a[0])
			})
		}
		for i := range p {
			p[i].Finish = finish
		}
		if len(p) >= 3 {
			marks = append(marks, p)
		}
	}
	return marks
}

// mirrored swaps left and right.
func (s skin) mirrored() skin {
	var other skin
	for _, p := range s {
		p = slices.Clone(p)
		for i := range p {
			p[i].At.Y, p[i].Normal.Y = -p[i].At.Y, -p[i].Normal.Y
		}
		other = append(other, p)
	}
	return other
}

// paired adds the mirror image.
func (s skin) paired() skin { return slices.Concat(s, s.mirrored()) }

// panel is a rectangle with its corners cut.
func panel(u0, v0, u1, v1, cut float64) outline {
	if cut == 0 {
		return outline{{u0, v0}, {u1, v0}, {u1, v1}, {u0, v1}}
	}
	return outline{{u0 + cut, v0}, {u1 - cut, v0}, {u1, v0 + cut}, {u1, v1 - cut}, {u1 - cut, v1}, {u0 + cut, v1}, {u0, v1 - cut}, {u0, v0 + cut}}
}

func circle(u, v, radius float64) outline {
	o := make(outline, 18)
	for i := range o {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(o)))
		o[i] = [2]float64{u + radius*sin, v - radius*cos}
	}
	return o
}
