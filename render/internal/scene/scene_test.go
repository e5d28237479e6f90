package scene

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/sample"
	"tailgate/sim"
)

var hd = paint.Sized(0, 0, 1280, 720)

func TestFieldOfViewSpansTheWindow(t *testing.T) {
	for _, kind := range []snapshot.Camera{snapshot.DriverSeat, snapshot.Chase} {
		for _, window := range []paint.Rect{hd, paint.Sized(0, 0, 600, 900), paint.Sized(0, 0, 5760, 1080)} {
			c := newCamera(snapshot.View{Camera: kind, HorizontalFOVRad: 0.9}, sim.Follower{HeadingRad: 2}, window)
			left, right := c.ray(paint.Point{Y: c.centre.Y}), c.ray(paint.Point{X: window.Right, Y: c.centre.Y})
			if got := math.Acos(r3.Cos(left, right)); math.Abs(got-0.9) > 1e-9 {
				t.Errorf("%s in %v: %v rad", kind, window, got)
			}
		}
	}
}

func TestChaseCameraKeepsTheCarInViewAtAnyFieldOfView(t *testing.T) {
	for _, fovRad := range []float64{0, 0.3, 0.7, 2} {
		car := sim.Follower{XM: 77, YM: -9, HeadingRad: -2.5}
		c := newCamera(snapshot.View{Camera: snapshot.Chase, HorizontalFOVRad: fovRad}, car, hd)
		if b := c.bounds(followerPose(car)); b.Intersect(hd) != b {
			t.Errorf("at %v rad the car is at %v", fovRad, b)
		}
	}
}

func TestBumpersAreTheGapApartAlsoInASwap(t *testing.T) {
	s := sample.Following(snapshot.Chase, 7).State
	s.Leader.VyMps = 3.7
	if got := leaderPose(s.Leader).tail.X - nose(s.Follower).X; math.Abs(got-s.GapM()) > 1e-9 {
		t.Errorf("%v m, want %v", got, s.GapM())
	}
}

func TestOrder(t *testing.T) {
	s := New()
	for name, c := range map[string]struct {
		gapM, leaderYM, followerYM, headingRad float64
		farToNear                              []kind
	}{
		"following":                   {10, 1.5, 1.5, 0, []kind{leaderCar, followerCar}},
		"touching":                    {-0.5, 1.5, 1.5, 0, []kind{leaderCar, followerCar}},
		"just passed, in other lane":  {-6, -0.4, 1.5, 0, []kind{leaderCar, followerCar}},
		"passed, in the same lane":    {-9, 1.5, 1.5, 0, []kind{followerCar, leaderCar}},
		"spun round beyond it":        {-14, 1.5, 1.5, math.Pi, []kind{leaderCar, followerCar}},
		"in the field, looking back":  {6, 1.5, 9, -0.7, []kind{leftRail, leaderCar, rightRail, followerCar}},
		"in the other field":          {6, 1.5, -9, 0.7, []kind{rightRail, leaderCar, leftRail, followerCar}},
		"through the rail, going out": {6, 1.5, 8, 1, []kind{followerCar, rightRail}},
	} {
		f := sample.Following(snapshot.Chase, c.gapM)
		f.State.Leader.YM, f.State.Follower.YM, f.State.Follower.HeadingRad = c.leaderYM, c.followerYM, c.headingRad
		s.Draw(&paint.List{}, f, hd)
		var got []kind
		for _, thing := range s.things {
			if slices.Contains(c.farToNear, thing.kind) {
				got = append(got, thing.kind)
			}
		}
		if !slices.Equal(got, c.farToNear) {
			t.Errorf("%s: %v, want %v", name, got, c.farToNear)
		}
	}
}

func TestAGhostRoundTheEyeIsNotDrawn(t *testing.T) {
	f := sample.Following(snapshot.DriverSeat, 20)
	sample.AddGhost(f, "", 0.5, 0.2)
	sample.AddGhost(f, "", 8, 0)
	sample.AddGhost(f, "", -20, 0)
	if got := New().Draw(&paint.List{}, f, hd).Ghosts; got[0].Visible || !got[1].Visible || got[2].Visible {
		t.Errorf("%+v, want only the one ahead visible", got)
	}
}

// seenBy returns a colour in CIELAB as a dichromat sees it, by the model of Machado, Oliveira and Fernandes (2009).
func seenBy(vision [3]r3.Vec, c paint.Color) r3.Vec {
	linear := r3.Vec{X: math.Pow(c.R, 2.2), Y: math.Pow(c.G, 2.2), Z: math.Pow(c.B, 2.2)}
	channel := func(i int) float64 { return paint.Clamp(r3.Dot(vision[i], linear), 0, 1) }
	rgb := r3.Vec{X: channel(0), Y: channel(1), Z: channel(2)}
	x := math.Cbrt(r3.Dot(r3.Vec{X: 0.434, Y: 0.376, Z: 0.19}, rgb))
	y := math.Cbrt(r3.Dot(r3.Vec{X: 0.213, Y: 0.715, Z: 0.072}, rgb))
	z := math.Cbrt(r3.Dot(r3.Vec{X: 0.018, Y: 0.109, Z: 0.873}, rgb))
	return r3.Vec{X: 116*y - 16, Y: 500 * (x - y), Z: 200 * (y - z)}
}

func TestCarsColorsSurviveColorBlindness(t *testing.T) {
	colors := append([]paint.Color{LeaderColor, followerColor}, ghostColors[:]...)
	for name, vision := range map[string][3]r3.Vec{
		"protan": {{X: 0.152, Y: 1.053, Z: -0.205}, {X: 0.115, Y: 0.786, Z: 0.099}, {X: -0.004, Y: -0.048, Z: 1.052}},
		"deutan": {{X: 0.367, Y: 0.861, Z: -0.228}, {X: 0.28, Y: 0.673, Z: 0.047}, {X: -0.012, Y: 0.043, Z: 0.969}},
		"tritan": {{X: 1.256, Y: -0.077, Z: -0.179}, {X: -0.078, Y: 0.931, Z: 0.148}, {X: 0.005, Y: 0.691, Z: 0.304}},
	} {
		for i, a := range colors {
			for j, b := range colors[:i] {
				if apart := r3.Norm(r3.Sub(seenBy(vision, a), seenBy(vision, b))); apart < 15 {
					t.Errorf("%s: colours %d and %d are %.1f apart", name, j, i, apart)
				}
			}
		}
	}
}
