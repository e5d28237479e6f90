//go:build window

package render

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"testing"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/sample"
)

func grey(c color.RGBA) float64 { return float64(color.GrayModel.Convert(c).(color.Gray).Y) }

func changedArea(a, b *image.RGBA) image.Rectangle {
	r, _ := extent(a.Rect, func(x, y int) bool { return difference(a.RGBAAt(x, y), b.RGBAAt(x, y)) > 2 })
	return r
}

func TestTheCueIsBesideTheLeaderAndAsBrightAsItsChance(t *testing.T) {
	for _, camera := range sample.Cameras {
		for _, gapM := range []float64{5, 60} {
			f := sample.Following(camera, gapM)
			f.View.BrakeLights, f.LeaderBraking = true, true
			none := shoot(f, small)
			cued := func(chance float64) *image.RGBA {
				sample.AddCue(f, chance)
				return shoot(f, small)
			}
			never := cued(0)
			cue, leader := changedArea(none, never), colored(none, isOrange)
			if cue.Dx() < 80 || cue.Overlaps(leader) || !cue.Inset(-20).Overlaps(leader) {
				t.Errorf("%s, gap %v m: the cue is at %v and the leader, or its pointer, at %v", camera, gapM, cue, leader)
			}
			dial := image.Rect(cue.Min.X, cue.Min.Y, cue.Min.X+cue.Dy(), cue.Max.Y)
			light := func(shot *image.RGBA) (sum float64) {
				extent(dial, func(x, y int) bool { sum += grey(shot.RGBAAt(x, y)) - grey(never.RGBAAt(x, y)); return false })
				return sum
			}
			certain := light(cued(1))
			for _, chance := range []float64{0.15, 0.85} {
				if share := light(cued(chance)) / certain; !(math.Abs(share-chance) < 0.01) || certain < 500*200 {
					t.Errorf("%s, gap %v m: a chance of %v lights %.3f of %.0f", camera, gapM, chance, share, certain)
				}
			}
		}
	}
}

func TestANewCueFlashesAndGhostsNeverCoverIt(t *testing.T) {
	for _, camera := range sample.Cameras {
		f := sample.Following(camera, 12)
		none := shoot(f, small)
		sample.AddCue(f, 0.85)
		old := shoot(f, small)
		cue := changedArea(none, old).Inset(3)
		f.CueAgeS = 0
		if fresh := shoot(f, small); changed(old, fresh, old.Rect, 60) < 400 || changed(old, fresh, cue, 2) > 0 {
			t.Errorf("%s: a new cue does not flash, or the flash changes its reading", camera)
		}
		for aheadM := 10.0; aheadM < 40; aheadM += 5 {
			sample.AddGhost(f, "a ghost", aheadM, aheadM/10-2)
		}
		if n := changed(old, shoot(f, small), cue, 2); n > 0 {
			t.Errorf("%s: ghosts changed %d of the cue's pixels", camera, n)
		}
	}
}

func TestThePatchIsPureBlackOrWhiteOverEverything(t *testing.T) {
	for _, name := range []string{"chase-contact", "screen-briefing"} {
		f := sample.Gallery()[name]
		for patch, level := range map[snapshot.Patch]uint8{snapshot.DarkPatch: 0, snapshot.LightPatch: 255} {
			f.Patch = patch
			shot, corner := shoot(f, small), image.Rectangle{small.Sub(image.Pt(32, 32)), small}
			if _, n := extent(corner, func(x, y int) bool { return shot.RGBAAt(x, y) != color.RGBA{level, level, level, 255} }); n > 0 {
				t.Errorf("%s: %d pixels of the patch are not at %d", name, n, level)
			}
		}
	}
}

func TestAChartDrawsEachValueAtItsHeight(t *testing.T) {
	plot := func(values ...float64) *image.RGBA {
		f := sample.Following(snapshot.Top, 10)
		f.Screen = &snapshot.Screen{Chart: &snapshot.Chart{LengthS: 30, Curves: []snapshot.Curve{{Values: append(values, math.NaN(), 40)}}}}
		return shoot(f, hd)
	}
	empty := plot()
	row := func(value float64) float64 {
		line := changedArea(empty, plot(value, value))
		return float64(line.Min.Y+line.Max.Y) / 2
	}
	if bottom, quarter, top := row(0), row(10), row(40); bottom-top < 150 || math.Abs(bottom-quarter-(bottom-top)/4) > 1 {
		t.Errorf("0, 10 and 40 are drawn in rows %v, %v and %v", bottom, quarter, top)
	}
	if !bytes.Equal(empty.Pix, plot(20, math.NaN(), 30).Pix) {
		t.Error("a line crosses a break")
	}
}
