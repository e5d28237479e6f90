// Package scene turns a frame's road and cars into triangles. x runs along the road, y to the right and z up.
//
// There is no depth buffer, so things are drawn from far to near. Positions stay float64 until they are
// relative to the camera, so the picture is as steady after hours as at the start.
package scene

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/model"
	"tailgate/render/internal/paint"
	"tailgate/sim"
)

// Scene keeps the models and the working memory.
type Scene struct {
	car, ghost *model.Mesh

	list   *paint.List
	camera camera
	things []thing
	shaded shadedCar
	leader cell
	knots  []paint.Knot
	marks  Marks
}

// Marks say where on the screen the cars are, for labels.
type Marks struct {
	Leader paint.Rect
	Ghosts []GhostMark
	// BonnetRow is where the participant's own bonnet begins, or the window's bottom if it is not seen.
	BonnetRow float64
}

// Enlarge multiplies every column and every row.
func (m *Marks) Enlarge(columns, rows float64) {
	enlarged := func(r paint.Rect) paint.Rect {
		return paint.Rect{Left: r.Left * columns, Top: r.Top * rows, Right: r.Right * columns, Bottom: r.Bottom * rows}
	}
	m.Leader, m.BonnetRow = enlarged(m.Leader), m.BonnetRow*rows
	for i := range m.Ghosts {
		m.Ghosts[i].Bounds = enlarged(m.Ghosts[i].Bounds)
	}
}

// GhostMark is where a ghost is.
type GhostMark struct {
	Bounds paint.Rect
	// Visible is false for a ghost outside the window or faded out round the camera.
	Visible bool
}

// New builds the models.
func New() *Scene { return &Scene{car: model.Car(), ghost: model.Ghost()} }

type kind int

const (
	leftRail kind = iota
	rightRail
	tree
	lampPost
	markerPost
	leaderCar
	followerCar
	ghostCar
)

// thing is anything that stands on the ground.
type thing struct {
	kind   kind
	pose   pose
	index  int // of a ghost, or a tree's random seed
	layer  int
	depthM float64
}

// Draw adds the frame's scene to the list. The marks are valid until the next call.
func (s *Scene) Draw(list *paint.List, f *snapshot.Frame, window paint.Rect) *Marks {
	s.list, s.camera = list, newCamera(f.View, f.State.Follower, window)
	s.things = s.things[:0]
	s.addRoadside()
	s.addCars(f)
	s.sortThings(f)

	blurM := f.State.Follower.SpeedMps * exposureS
	s.drawBackdrop(blurM)
	for _, t := range s.things {
		if t.kind == tree {
			s.drawTreeShadow(t)
		}
	}
	for i, g := range f.Ghosts {
		s.drawPaths(g, GhostColor(i))
	}
	s.leader = s.drawOnSheet(paint.LeaderSheet, s.car, leaderPose(f.State.Leader), solidLook(LeaderColor, f.View.BrakeLights && f.LeaderBraking))
	for _, t := range s.things {
		s.drawThing(t, f, blurM)
	}
	if f.View.Camera == snapshot.DriverSeat {
		s.drawCockpit()
	}
	return &s.marks
}

func (s *Scene) drawThing(t thing, f *snapshot.Frame, blurM float64) {
	switch t.kind {
	case leftRail:
		s.drawRail(-railYM, blurM)
	case rightRail:
		s.drawRail(railYM, blurM)
	case tree:
		s.drawTree(t)
	case lampPost:
		s.drawLampPost(t.pose.tail)
	case markerPost:
		s.drawMarkerPost(t.pose.tail)
	case leaderCar:
		s.drawSolid(s.leader, t.pose, f.View.BrakeLights && f.LeaderBraking)
	case followerCar:
		braking := f.View.BrakeLights && f.FollowerBraking
		s.drawSolid(s.drawOnSheet(paint.CarSheet, s.car, t.pose, solidLook(followerColor, braking)), t.pose, braking)
	case ghostCar:
		s.drawGhost(t.pose, followerPose(f.State.Follower), GhostColor(t.index))
	}
}

func (s *Scene) addCars(f *snapshot.Frame) {
	add := func(k kind, p pose, index int) paint.Rect {
		middle := p.middle()
		s.things = append(s.things, thing{k, p, index, s.layer(middle.Y), s.depthM(k, middle)})
		return s.camera.bounds(p)
	}
	s.marks = Marks{Leader: add(leaderCar, leaderPose(f.State.Leader), 0), Ghosts: s.marks.Ghosts[:0], BonnetRow: s.camera.window.Bottom}
	if s.camera.see(leaderPose(f.State.Leader).middle()).Z < 0 {
		s.marks.Leader = paint.Rect{}
	}
	if f.View.Camera != snapshot.DriverSeat {
		add(followerCar, followerPose(f.State.Follower), 0)
	}
	for i, g := range f.Ghosts {
		p := followerPose(g.Car)
		bounds := add(ghostCar, p, i)
		visible := s.ghostOpacity(p) > 0.2 && s.camera.see(p.middle()).Z > 0 && bounds.Overlaps(s.camera.window)
		s.marks.Ghosts = append(s.marks.Ghosts, GhostMark{bounds, visible})
	}
}

// layer is twice the number of rails between the eye and a place across the road. Higher layers are drawn first.
// Each rail has the odd number between the layers that it separates.
func (s *Scene) layer(yM float64) int {
	n := 0
	for _, railM := range [...]float64{-railYM, railYM} {
		if (yM < railM) != (s.camera.eye.Y < railM) {
			n += 2
		}
	}
	return n
}

func (s *Scene) sortThings(f *snapshot.Frame) {
	if s.camera.kind == snapshot.Top {
		for i := range s.things {
			s.things[i].layer = 0
		}
	}
	slices.SortFunc(s.things, func(a, b thing) int {
		if a.layer != b.layer {
			return b.layer - a.layer
		}
		return cmp.Or(cmp.Compare(b.depthM, a.depthM), int(a.kind-b.kind), a.index-b.index)
	})
	leader := slices.IndexFunc(s.things, func(t thing) bool { return t.kind == leaderCar })
	follower := slices.IndexFunc(s.things, func(t thing) bool { return t.kind == followerCar })
	if follower >= 0 && f.View.Camera != snapshot.Top && s.things[follower].layer == s.things[leader].layer &&
		s.things[follower].pose.inFrontOf(s.things[leader].pose, s.camera.eye) != (follower > leader) {
		s.things[follower], s.things[leader] = s.things[leader], s.things[follower]
	}
}

// depthM orders things within a layer.
func (s *Scene) depthM(k kind, at r3.Vec) float64 {
	switch {
	case s.camera.kind == snapshot.Top:
		return -float64(k) // cars over scenery, so that no tree hides one, and ghosts over cars
	case k == ghostCar:
		return s.camera.see(at).Z - sim.CarLengthM/2 // over a car that it mostly shares its place with
	}
	return s.camera.see(at).Z
}

// hazeShare is how much of a colour is lost to the air. The shaders do the same.
func (s *Scene) hazeShare(at r3.Vec) float64 { return 1 - math.Exp(-s.camera.distanceM(at)/hazeM) }
