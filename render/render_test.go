//go:build window

package render

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/sample"
	"tailgate/sim"
)

var small = image.Pt(640, 360)

func isOrange(c color.RGBA) bool { return int(c.R) > int(c.G)+25 && int(c.G) > int(c.B)+25 }
func isBlue(c color.RGBA) bool   { return int(c.B) > int(c.R)+35 && int(c.B) > int(c.G)+20 }

func difference(a, b color.RGBA) int {
	apart := func(x, y uint8) int { return int(max(x, y) - min(x, y)) }
	return max(apart(a.R, b.R), apart(a.G, b.G), apart(a.B, b.B))
}

// extent returns the rectangle round the pixels that pass a test, and their number.
func extent(area image.Rectangle, test func(x, y int) bool) (r image.Rectangle, count int) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			if test(x, y) {
				r, count = r.Union(image.Rect(x, y, x+1, y+1)), count+1
			}
		}
	}
	return r, count
}

func colored(shot *image.RGBA, test func(color.RGBA) bool) image.Rectangle {
	r, _ := extent(shot.Rect, func(x, y int) bool { return test(shot.RGBAAt(x, y)) })
	return r
}

func changed(a, b *image.RGBA, area image.Rectangle, by int) int {
	_, count := extent(area, func(x, y int) bool { return difference(a.RGBAAt(x, y), b.RGBAAt(x, y)) > by })
	return count
}

func TestLeadersWidthFollowsGapAndFieldOfView(t *testing.T) {
	// The distances from the eye to the follower's nose are those in docs/view.md.
	for _, c := range []struct {
		camera       snapshot.Camera
		fovDeg, eyeM float64
	}{{snapshot.DriverSeat, 41, 2.1}, {snapshot.DriverSeat, 90, 2.1}, {snapshot.Chase, 68, 12.2}} {
		for _, gapM := range []float64{3, 10, 40} {
			f := sample.Following(c.camera, gapM)
			f.View.HorizontalFOVRad = c.fovDeg * math.Pi / 180
			pxPerRad := float64(hd.X) / 2 / math.Tan(f.View.HorizontalFOVRad/2)
			// The tail's corners are rounded, so the car is widest within 0.4 m of its bumper.
			least, most := pxPerRad*sim.CarWidthM/(c.eyeM+gapM+0.4), pxPerRad*sim.CarWidthM/(c.eyeM+gapM)
			got := colored(shoot(f, hd), isOrange)
			if width := float64(got.Dx()); width < least-1.5 || width > most+1.5 || math.Abs(float64(got.Min.X+got.Max.X-hd.X)) > 1 {
				t.Errorf("%s at %v°, gap %v m: the leader covers %v, want %.1f to %.1f wide and centred", c.camera, c.fovDeg, gapM, got, least, most)
			}
		}
	}
}

func TestTopViewHasTrueLengthsAndBumpersTouchAtContact(t *testing.T) {
	const pxPerM = 40
	for _, xRelM := range []float64{2.5, 3, 12.5, 42.5} {
		shot := shoot(sample.Following(snapshot.Top, xRelM-sim.ContactXRelM), image.Pt(20*pxPerM, 62*pxPerM))
		leader, follower := colored(shot, isOrange), colored(shot, isBlue)
		for _, m := range []struct {
			name  string
			px    int
			wantM float64
		}{
			{"gap", follower.Min.Y - leader.Max.Y, xRelM - 2.5},
			{"leader's length", leader.Dy(), 4.2}, {"leader's width", leader.Dx(), 1.8},
			{"follower's length", follower.Dy(), 4.2}, {"follower's width", follower.Dx(), 1.8},
			{"leader's y", (leader.Min.X + leader.Max.X - shot.Rect.Dx()) / 2, 1.5},
		} {
			if gotM := float64(m.px) / pxPerM; math.Abs(gotM-m.wantM) > 0.051 {
				t.Errorf("x_rel %v: the %s is %v m, want %v", xRelM, m.name, gotM, m.wantM)
			}
		}
	}
}

func TestGhostsNeverChangeTheLeader(t *testing.T) {
	for _, camera := range sample.Cameras {
		for _, gapM := range []float64{3, 12} {
			f := sample.Following(camera, gapM)
			alone := shoot(f, hd)
			for _, aheadM := range []float64{-9, -3, 0, 1.5, 4, gapM, gapM + sim.CarLengthM} {
				sample.AddGhost(f, "ghost", aheadM, 0.2)
			}
			sample.Predict(f, 15)
			haunted := shoot(f, hd)
			inside := func(x, y int) bool {
				_, n := extent(image.Rect(x-1, y-1, x+2, y+2), func(x, y int) bool { return isOrange(alone.RGBAAt(x, y)) })
				return n == 9
			}
			leader := colored(alone, isOrange)
			_, all := extent(leader, inside)
			_, dimmed := extent(leader, func(x, y int) bool { return inside(x, y) && difference(alone.RGBAAt(x, y), haunted.RGBAAt(x, y)) > 2 })
			if all < 50 || dimmed > 0 || changed(alone, haunted, leader.Inset(-20), 20) == 0 {
				t.Errorf("%s, gap %v m: ghosts changed %d of the leader's %d pixels, or were not drawn round it", camera, gapM, dimmed, all)
			}
		}
	}
}

func TestGhostIsOneTranslucentLayer(t *testing.T) {
	// Behind the ghost the picture changes, as the participant's car and the ghost move along the road together.
	pair := func(alongM float64) (bare, haunted *image.RGBA) {
		f := sample.Following(snapshot.Chase, 200)
		f.State.Follower.XM += alongM
		bare = shoot(f, hd)
		sample.AddGhost(f, "", 5, -1.5)
		return bare, shoot(f, hd)
	}
	bareA, hauntedA := pair(0)
	var passed []float64 // the share of each change behind the ghost that comes through it
	for _, alongM := range []float64{3, 6} {
		bareB, hauntedB := pair(alongM)
		extent(bareA.Rect, func(x, y int) bool {
			behind := difference(bareA.RGBAAt(x, y), bareB.RGBAAt(x, y))
			if behind > 120 && difference(bareA.RGBAAt(x, y), hauntedA.RGBAAt(x, y)) > 40 {
				passed = append(passed, float64(difference(hauntedA.RGBAAt(x, y), hauntedB.RGBAAt(x, y)))/float64(behind))
			}
			return false
		})
	}
	if len(passed) < 100 {
		t.Fatalf("only %d pixels of lane marking are behind the ghost", len(passed))
	}
	// One surface lets through from 15 % at the outline to 50 % face on. Two would let through 25 % at most.
	slices.Sort(passed)
	if least, median := passed[0], passed[len(passed)/2]; least < 0.13 || median < 0.3 || median > 0.52 {
		t.Errorf("the ghost lets through %.2f at least and %.2f in the median", least, median)
	}
}

func TestOptionsShowOnlyWhenSet(t *testing.T) {
	for _, camera := range sample.Cameras {
		f := sample.Following(camera, 10)
		plain := shoot(f, small)
		f.LeaderBraking, f.FollowerBraking = true, true
		if !bytes.Equal(plain.Pix, shoot(f, small).Pix) {
			t.Errorf("%s: braking shows with brake lights off", camera)
		}
		for name, option := range map[string]*bool{"brake lights": &f.View.BrakeLights, "speedometer": &f.View.Speedometer, "gap": &f.View.GapDisplay} {
			*option = true
			if changed(plain, shoot(f, small), plain.Rect, 30) == 0 {
				t.Errorf("%s: %s not shown", camera, name)
			}
			*option = false
		}
	}
}

// Near the vanishing point nothing moves more than about a tenth of a pixel in a frame, so no pixel may change much.
func TestTheDistanceDoesNotFlicker(t *testing.T) {
	for camera, horizon := range map[snapshot.Camera]int{snapshot.DriverSeat: 360, snapshot.Chase: 194} {
		for _, startM := range []float64{500, 2397, 1e6} {
			f := sample.Following(camera, 2000)
			f.State.Follower.XM, f.State.Leader.XM = startM, startM+2000
			far, before := image.Rect(620, horizon-20, 656, horizon+7), shoot(f, hd)
			for range 8 {
				sample.Advance(f)
				after := shoot(f, hd)
				if n := changed(before, after, far, 16); n > 0 {
					t.Errorf("%s at x = %.1f: %d distant pixels jump", camera, f.State.Follower.XM, n)
				}
				before = after
			}
		}
	}
}

func TestRoadIsTheSameFarAlongAndHasNoSeam(t *testing.T) {
	at := func(xM float64) *image.RGBA {
		f := sample.Following(snapshot.DriverSeat, 10)
		f.State.Follower.XM, f.State.Leader.XM = xM, xM+12.5
		return shoot(f, small)
	}
	road := image.Rect(290, 200, 350, small.Y)
	if n := changed(at(100), at(100+2400*1e4), road, 1); n > 0 {
		t.Errorf("%d pixels of the road differ 24,000 km on", n)
	}
	// The eye is 0.4 m behind the reference point, so it passes 2400 m between these two.
	if before, after := at(2400.3999), at(2400.4001); changed(before, after, before.Rect, 6) > 0 {
		t.Errorf("%d pixels jump where the ground repeats", changed(before, after, before.Rect, 6))
	}
}

func TestAnyWindowIsCoveredAndShowsTheLeader(t *testing.T) {
	for _, camera := range sample.Cameras {
		for _, size := range []image.Point{{1, 1}, {3, 200}, {333, 777}, {1500, 301}, {4200, 400}} {
			shot := shoot(sample.Busy(camera), size)
			assertCovered(t, shot)
			if size.X > 100 && colored(shot, isOrange).Empty() {
				t.Errorf("%s in %v: no leader", camera, size)
			}
		}
	}
}

func TestDrawsOnPartOfAnImage(t *testing.T) {
	f := sample.Gallery()["screen-replay"]
	want, got := shoot(f, small), image.NewRGBA(image.Rectangle{Max: small})
	fraction, _ := renderer.TimelineAt(300, 330)
	inFrame(func() {
		part := ebiten.NewImage(800, 500).SubImage(want.Rect.Add(image.Pt(64, 32))).(*ebiten.Image)
		renderer.Draw(part, f)
		part.ReadPixels(got.Pix)
	})
	if n := changed(want, got, want.Rect, 12); n > 20 {
		t.Errorf("%d pixels differ", n)
	}
	if moved, _ := renderer.TimelineAt(364, 362); moved != fraction {
		t.Errorf("the same place on the bar reads %v and %v", fraction, moved)
	}
}

func TestClickingTheKnobGivesItsTime(t *testing.T) {
	f := sample.Following(snapshot.Top, 10)
	f.Timeline = &snapshot.Timeline{AtS: 30, LengthS: 90, Speed: 1}
	shot := shoot(f, hd)
	knob, _ := extent(image.Rect(200, 660, 1000, 720), func(x, y int) bool { return shot.RGBAAt(x, y).R > 240 })
	middle := knob.Min.Add(knob.Max).Div(2)
	if fraction, onBar := renderer.TimelineAt(middle.X, middle.Y); !onBar || math.Abs(fraction-1.0/3) > 0.002 {
		t.Errorf("the knob at %v reads %v, %v", middle, fraction, onBar)
	}
	if fraction, onBar := renderer.TimelineAt(5000, 100); onBar || fraction != 1 {
		t.Errorf("past the bar's end reads %v, %v", fraction, onBar)
	}
	shoot(sample.Following(snapshot.Top, 10), small)
	if _, onBar := renderer.TimelineAt(middle.X, middle.Y); onBar {
		t.Error("a frame with no timeline has a bar")
	}
}

// BenchmarkDraw times Draw, which includes handing the triangles to Ebiten, and whole frames at 1280 by 720,
// which include the graphics driver and reading the pixels back.
func BenchmarkDraw(b *testing.B) {
	for _, camera := range sample.Cameras {
		b.Run(string(camera), func(b *testing.B) {
			f, pixels := sample.Busy(camera), make([]byte, 4*hd.X*hd.Y)
			screen := ebiten.NewImageWithOptions(image.Rectangle{Max: hd}, &ebiten.NewImageOptions{Unmanaged: true})
			var draws, frames []time.Duration
			frame := func() {
				sample.Advance(f)
				start := time.Now()
				renderer.Draw(screen, f)
				draws = append(draws, time.Since(start))
				screen.ReadPixels(pixels)
				frames = append(frames, time.Since(start))
			}
			for range 10 {
				inFrame(frame)
			}
			draws, frames = nil, nil
			for b.Loop() {
				inFrame(frame)
			}
			b.ReportMetric(sample.PercentileMs(draws, 50), "draw-p50-ms")
			b.ReportMetric(sample.PercentileMs(draws, 99), "draw-p99-ms")
			b.ReportMetric(sample.PercentileMs(frames, 50), "frame-p50-ms")
		})
	}
}

func TestARenderScaleBlursTheSceneButMovesNothingAndKeepsTextSharp(t *testing.T) {
	for _, camera := range sample.Cameras {
		f := sample.Following(camera, 10)
		f.Screen = &snapshot.Screen{Body: "Sharp text"}
		text := shoot(f, small)
		f.Screen = nil
		sharp := shoot(f, hd)
		for _, f.View.RenderScale = range []float64{0.7, 0.33} {
			f.Screen = nil
			coarse := shoot(f, hd)
			assertCovered(t, coarse)
			want, got := colored(sharp, isOrange), colored(coarse, isOrange)
			if !got.In(want.Inset(-3)) || !want.In(got.Inset(-3)) || changed(sharp, coarse, sharp.Rect, 20) == 0 || changed(sharp, coarse, sharp.Rect, 40) > hd.X*hd.Y/40 {
				t.Errorf("%s at %v: the leader is at %v and not %v, or the scene is unchanged or spoilt", camera, f.View.RenderScale, got, want)
			}
			f.Screen = &snapshot.Screen{Body: "Sharp text"}
			if n := changed(text, shoot(f, small), image.Rect(200, 165, 440, 195), 0); n > 0 {
				t.Errorf("%s at %v: %d pixels of text differ", camera, f.View.RenderScale, n)
			}
		}
	}
}

func TestTheTopViewReachesAsFarAsItIsAsked(t *testing.T) {
	f := sample.Following(snapshot.Top, 120)
	f.View.TopReachM = 134 // with 10 m behind, 5 pixels a metre
	shot := shoot(f, hd)
	if gapPx := colored(shot, isBlue).Min.Y - colored(shot, isOrange).Max.Y; gapPx < 598 || gapPx > 604 {
		t.Errorf("the cars are %d pixels apart, want 600", gapPx)
	}
}
