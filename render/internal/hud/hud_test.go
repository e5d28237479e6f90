package hud

import (
	"math"
	"testing"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/sample"
	"tailgate/render/internal/scene"
	"tailgate/sim"
)

func TestFigures(t *testing.T) {
	var h HUD
	for want, got := range map[string]string{
		"0.0": string(h.number(-0.04, 1)), "-0.3": string(h.number(-0.26, 1)), "162": string(h.number(45*kmhPerMps, 0)),
		"15": string(h.percent(0.15)), "100": string(h.percent(1)), "99.6": string(h.percent(0.996)),
		"+12": string(h.signed(11.6)), "0": string(h.signed(0.4)), "-30": string(h.signed(-30)),
		"1:00.00": string(h.clock(59.999)), "0:34.52": string(h.clock(34.5167)), "61:09.10": string(h.clock(3669.1)),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLabelsCoverNeitherTheLeaderNorEachOther(t *testing.T) {
	h, err := New()
	if err != nil {
		t.Fatal(err)
	}
	world, window := scene.New(), paint.Sized(0, 0, 1280, 720)
	for _, camera := range sample.Cameras {
		for _, gapM := range []float64{0, 3, 10, 40} {
			for aheadM := -15.0; aheadM < 60; aheadM += 2.5 {
				f := sample.Following(camera, gapM)
				for i := range 6 {
					sample.AddGhost(f, "Zoë 07 paper-rs", aheadM+float64(i)/2, -float64(i%3))
				}
				var list paint.List
				h.Draw(&list, f, world.Draw(&list, f, window), window)
				if len(h.occupied) != 1+len(f.Ghosts) {
					t.Fatalf("%d boxes, want the leader's and one for each ghost", len(h.occupied))
				}
				for i, a := range h.occupied {
					for _, b := range h.occupied[:i] {
						if a.Overlaps(b) {
							t.Fatalf("%s, gap %v, ghosts %v m ahead: %v covers %v", camera, gapM, aheadM, a, b)
						}
					}
				}
			}
		}
	}
}

func TestTheArrowPointsToTheRoad(t *testing.T) {
	for _, c := range []struct {
		camera         snapshot.Camera
		yM, headingRad float64
		want           paint.Point
	}{
		{snapshot.Chase, 9, 0, paint.Point{X: -1}}, {snapshot.Chase, -9, 0, paint.Point{X: 1}},
		{snapshot.DriverSeat, 9, math.Pi, paint.Point{X: 1}}, {snapshot.DriverSeat, 9, -math.Pi / 2, paint.Point{Y: -1}},
		{snapshot.Top, 9, 2, paint.Point{X: -1}},
	} {
		if got := towardRoad(sim.Follower{YM: c.yM, HeadingRad: c.headingRad}, c.camera); math.Hypot(got.X-c.want.X, got.Y-c.want.Y) > 1e-9 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestALabelChangesSideOnlyWhenItsGhostHasCrossedTheLeader(t *testing.T) {
	var h HUD
	leader := paint.Sized(100, 0, 50, 50)
	for _, step := range []struct {
		ghostLeft float64
		want      bool
	}{{100, false}, {60, false}, {40, true}, {60, true}, {140, true}, {160, false}} {
		if got := h.labelGoesLeft(0, paint.Sized(step.ghostLeft, 0, 50, 50), leader); got != step.want {
			t.Errorf("with the ghost at %v, on the left: %v", step.ghostLeft, got)
		}
	}
}
