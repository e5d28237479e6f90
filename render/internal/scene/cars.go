package scene

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/model"
	"tailgate/render/internal/paint"
	"tailgate/sim"
)

const (
	// A car is drawn with up to maxSamples² samples a pixel. A large one gets fewer, so that it has
	// no more samples than sampleBudget of the window's pixels.
	maxSamples   = 4
	sampleBudget = 0.1
	maxSheetPx   = 4096
)

// SheetSize is the size that the sheets must have for a window.
func SheetSize(window paint.Rect) image.Point {
	side := func(px float64) int { return int(max(min(2*px, maxSheetPx), px)) }
	return image.Pt(side(window.Width()), side(window.Height()))
}

// cell is a car's picture, in the top left corner of a sheet.
type cell struct {
	sheet   paint.Surface
	onto    paint.Rect // whole pixels of the window
	samples float64
}

// source returns where part of the window is on the sheet.
func (c cell) source(r paint.Rect) paint.Rect {
	return paint.Sized((r.Left-c.onto.Left)*c.samples, (r.Top-c.onto.Top)*c.samples, r.Width()*c.samples, r.Height()*c.samples)
}

func (s *Scene) drawSolid(c cell, p pose, braking bool) {
	s.reduce(c, 1)
	if !braking {
		return
	}
	facing := paint.Ramp(-p.local(s.camera.eye).X, 0, 2)
	if s.camera.kind == snapshot.Top {
		facing = 1 // the lamps themselves are hardly seen from above
	}
	for _, lamp := range model.BrakeLamps {
		if seen := s.camera.see(p.place(lamp)); seen.Z > 1 {
			perM := s.camera.focalPx / seen.Z
			s.list.Blur(paint.Around(s.camera.pixel(seen), 0.33*perM, 0.17*perM), perM, 0.32*perM+1, brakeGlowColor.Faded(0.5*facing))
		}
	}
}

// ghostOpacity fades a ghost as the camera nears it, before it can fill the window.
func (s *Scene) ghostOpacity(p pose) float64 {
	eye := p.local(s.camera.eye)
	outside := r3.Vec{
		X: max(-eye.X, eye.X-sim.CarLengthM, 0), Y: max(math.Abs(eye.Y)-sim.CarWidthM/2, 0), Z: max(eye.Z-model.HeightM, 0),
	}
	return paint.Ramp(r3.Norm(outside), 0.6, 4)
}

// drawGhost leaves a hole wherever the leader is, so that no number of ghosts can dim it.
// It is fainter where it shares the participant's place, as a predicting ghost mostly does.
func (s *Scene) drawGhost(p, follower pose, color paint.Color) {
	apartM := r3.Norm(r3.Sub(p.tail, follower.tail))
	opacity := s.ghostOpacity(p) * paint.Lerp(0.55, 1, paint.Ramp(apartM, 1, sim.CarLengthM))
	if opacity == 0 {
		return
	}
	c := s.drawOnSheet(paint.CarSheet, s.ghost, p, ghostLook(color))
	if both := c.onto.Intersect(s.leader.onto); !both.Empty() {
		s.list.Quad(paint.Pass{Material: paint.Eraser, Target: c.sheet, Source: s.leader.sheet},
			c.source(both), s.leader.source(both), paint.Color{}, [4]float64{})
	}
	s.reduce(c, opacity)
}

func (s *Scene) reduce(c cell, opacity float64) {
	if !c.onto.Empty() {
		s.list.Quad(paint.Pass{Material: paint.Cutout, Source: c.sheet}, c.onto, c.source(c.onto), paint.Color{A: opacity}, [4]float64{c.samples})
	}
}

func (s *Scene) drawOnSheet(sheet paint.Surface, mesh *model.Mesh, p pose, l look) cell {
	car := &s.shaded
	car.shade(mesh, p, &l, &s.camera, s.hazeShare(p.tail))
	c := cell{sheet: sheet, onto: car.bounds().Intersect(s.camera.window), samples: maxSamples}
	if c.onto.Empty() {
		return cell{}
	}
	size, w, h := SheetSize(s.camera.window), c.onto.Width(), c.onto.Height()
	c.samples = paint.Clamp(math.Floor(math.Sqrt(sampleBudget*s.camera.window.Width()*s.camera.window.Height()/(w*h))), 2, maxSamples)
	c.samples = math.Floor(min(c.samples, float64(size.X)/w, float64(size.Y)/h))

	s.list.Quad(paint.Pass{Material: paint.Blank, Target: sheet}, c.source(c.onto), paint.Rect{}, paint.Color{}, [4]float64{})
	batch := s.list.Batch(paint.Pass{Material: paint.Bodywork, Target: sheet}, len(car.Vertices))
	batch.Vertices, batch.Indices = append(batch.Vertices, car.Vertices...), append(batch.Indices, car.Indices...)
	left, top, samples := float32(c.onto.Left), float32(c.onto.Top), float32(c.samples)
	for i := range batch.Vertices {
		v := &batch.Vertices[i]
		v.DstX, v.DstY = (v.DstX-left)*samples, (v.DstY-top)*samples
	}
	return c
}

// shadedCar is the visible side of one car, lit and projected into the window.
type shadedCar struct {
	paint.Batch
	slots []int32 // for each vertex of the mesh: its index in Vertices, or one of the values below

	look   look
	camera *camera
	pose   pose
	haze   float64
}

const (
	unseen = -1 - iota
	tooNear
)

func (c *shadedCar) shade(mesh *model.Mesh, p pose, l *look, cam *camera, haze float64) {
	c.Vertices, c.Indices, c.slots = c.Vertices[:0], c.Indices[:0], c.slots[:0]
	if !cam.bounds(p).Grown(cam.window.Height() / 4).Overlaps(cam.window) {
		return
	}
	c.look, c.camera, c.pose, c.haze = *l, cam, p, haze
	for range mesh.Vertices {
		c.slots = append(c.slots, unseen)
	}
	eye := p.local(cam.eye)
	for _, part := range mesh.Parts {
		if part.ShownFrom != nil && !part.ShownFrom(eye) {
			continue
		}
		for i := range part.Faces {
			if face := &part.Faces[i]; r3.Dot(face.Normal, eye) > face.Offset {
				c.addFace(mesh, face.Corners)
			}
		}
	}
}

func (c *shadedCar) addFace(mesh *model.Mesh, corners [3]uint16) {
	whole := true
	for _, i := range corners {
		if c.slots[i] == unseen {
			c.slots[i] = tooNear
			if v, depthM := c.vertex(&mesh.Vertices[i]); depthM >= nearM {
				c.slots[i] = int32(len(c.Vertices))
				c.Vertices = append(c.Vertices, v)
			}
		}
		whole = whole && c.slots[i] >= 0
	}
	if whole {
		c.Indices = append(c.Indices, uint16(c.slots[corners[0]]), uint16(c.slots[corners[1]]), uint16(c.slots[corners[2]]))
		return
	}
	var buffer [4]paint.Vertex
	kept := buffer[:0]
	for n, i := range corners {
		j := corners[(n+1)%len(corners)]
		if c.slots[i] >= 0 {
			kept = append(kept, c.Vertices[c.slots[i]])
		}
		if (c.slots[i] >= 0) != (c.slots[j] >= 0) {
			kept = append(kept, c.atNearPlane(mesh.Vertices[min(i, j)], mesh.Vertices[max(i, j)]))
		}
	}
	c.Polygon(kept...)
}

func (c *shadedCar) atNearPlane(a, b model.Vertex) paint.Vertex {
	depthA, depthB := c.camera.see(c.pose.place(a.At)).Z, c.camera.see(c.pose.place(b.At)).Z
	share := (depthA - nearM) / (depthA - depthB)
	v, _ := c.vertex(&model.Vertex{At: model.Between(a.At, b.At, share), Normal: model.Between(a.Normal, b.Normal, share), Finish: a.Finish})
	return v
}

// vertex lights a point. Reflections are left to the shader, which is given their direction and strength.
func (c *shadedCar) vertex(v *model.Vertex) (shaded paint.Vertex, depthM float64) {
	at, normal, surface := c.pose.place(v.At), c.pose.turn(v.Normal), &c.look[v.Finish]
	sight := r3.Sub(at, c.camera.eye)
	sight = r3.Scale(1/math.Sqrt(r3.Norm2(sight)), sight)
	facing := -r3.Dot(sight, normal)
	grazing := 1 - paint.Clamp(facing, 0, 1)
	grazing *= grazing

	light := 1.0
	if !surface.glows {
		light = (0.6 + 0.12*normal.Z + 0.42*paint.Clamp(r3.Dot(normal, sun), 0, 1)) * (0.68 + 0.32*paint.Clamp(v.At.Z/0.75, 0, 1))
	}
	color := surface.color.Lit(light).Toward(hazeColor, c.haze)
	color.A += surface.rim * grazing
	mirrored := r3.Add(sight, r3.Scale(2*facing, normal))
	seen := c.camera.see(at)
	return paint.NewVertex(c.camera.pixel(seen), paint.Point{}, color,
		[4]float64{mirrored.X, mirrored.Y, mirrored.Z, surface.gloss * (0.25 + 0.75*grazing*grazing)}), seen.Z
}

// bounds returns the whole pixels that the car touches.
func (c *shadedCar) bounds() paint.Rect {
	if len(c.Indices) == 0 {
		return paint.Rect{}
	}
	left, top := c.Vertices[0].DstX, c.Vertices[0].DstY
	right, bottom := left, top
	for i := range c.Vertices {
		v := &c.Vertices[i]
		left, top, right, bottom = min(left, v.DstX), min(top, v.DstY), max(right, v.DstX), max(bottom, v.DstY)
	}
	return paint.Rect{Left: math.Floor(float64(left)), Top: math.Floor(float64(top)), Right: math.Ceil(float64(right)), Bottom: math.Ceil(float64(bottom))}
}
