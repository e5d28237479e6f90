package picture

import (
	"flag"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/paint"
	"tailgate/render/internal/sample"
	"tailgate/render/internal/typeset"
)

var hd = paint.Sized(0, 0, 1280, 720)

func newPicture(t testing.TB) *Picture {
	t.Helper()
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	p, err := New()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestAnyPoseAndWindowGivesSoundTriangles(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	p := newPicture(t)
	rapid.Check(t, func(t *rapid.T) {
		within := func(name string, limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, name) }
		f := sample.Busy(rapid.SampledFrom(sample.Cameras).Draw(t, "camera"))
		f.View.HorizontalFOVRad = rapid.SampledFrom([]float64{0, 0.2, 1, 3, 7}).Draw(t, "fov")
		f.State.Follower.XM += within("x", 40)
		f.State.Follower.YM, f.State.Follower.HeadingRad = within("y", 12), within("heading", 7)
		f.Ghosts[0].Car.HeadingRad = within("ghost's heading", 4)
		f.Timeline = &snapshot.Timeline{}
		p.Compose(f, paint.Sized(0, 0, float64(rapid.IntRange(1, 5000).Draw(t, "width")), float64(rapid.IntRange(1, 3000).Draw(t, "height"))))
		for _, b := range p.List.Batches {
			for _, i := range b.Indices {
				v := b.Vertices[i]
				sum := float64(v.DstX + v.DstY + v.SrcX + v.SrcY + v.ColorR + v.ColorG + v.ColorB + v.ColorA + v.Custom0 + v.Custom1 + v.Custom2 + v.Custom3)
				if math.IsNaN(sum) || math.IsInf(sum, 0) {
					t.Fatalf("material %d has the vertex %+v", b.Material, v)
				}
			}
		}
	})
}

func TestNumbersThatAreNotFiniteStillGiveAPicture(t *testing.T) {
	p := newPicture(t)
	for _, bad := range []float64{math.NaN(), math.Inf(1), -1e300} {
		for _, camera := range sample.Cameras {
			f := sample.Busy(camera)
			f.State.Follower.XM, f.State.Follower.SpeedMps, f.Ghosts[0].Car.YM, f.Impact = bad, bad, bad, bad
			f.Ghosts[1].Paths[7].Points[3].SpeedMps = bad
			f.Timeline = &snapshot.Timeline{AtS: bad, LengthS: bad, Speed: bad}
			if p.Compose(f, hd); len(glyphs(p)) == 0 {
				t.Errorf("%v from the %s camera: no text was drawn", bad, camera)
			}
		}
	}
}

func glyphs(p *Picture) (corners []paint.Vertex) {
	for _, b := range p.List.Batches {
		if b.Material == paint.Glyph {
			corners = append(corners, b.Vertices...)
		}
	}
	return corners
}

func TestEveryScreensTextIsInsideTheWindow(t *testing.T) {
	p, frames := newPicture(t), sample.Gallery()
	frames["long choices"] = &snapshot.Frame{Screen: &snapshot.Screen{
		Title: strings.Repeat("W", 200), Choices: strings.Fields(strings.Repeat("Geschwindigkeitsbegrenzung ", 7)), Selected: -1,
	}}
	for name, f := range frames {
		for _, window := range []paint.Rect{hd, paint.Sized(0, 0, 480, 800), paint.Sized(0, 0, 640, 360), paint.Sized(0, 0, 5760, 1080)} {
			p.Compose(f, window)
			for _, v := range glyphs(p) {
				if at := (paint.Point{X: float64(v.DstX), Y: float64(v.DstY)}); window.Nearest(at) != at {
					t.Errorf("%s in %v: text at %v", name, window, at)
					break
				}
			}
		}
	}
}

func TestTextSurvivesAFullAtlas(t *testing.T) {
	p, f := newPicture(t), sample.Gallery()["screen-briefing"]
	atlas, refills := make([]byte, typeset.AtlasPx*typeset.AtlasPx), 0
	for height := 2000.0; refills < 2; height += 40 {
		p.Compose(f, paint.Sized(0, 0, 2*height, height))
		for _, glyph := range p.HUD.Text.Fresh {
			if glyph.Rect.Min.X == 0 && glyph.Rect.Min.Y == 0 {
				clear(atlas)
				refills++
			}
			atlas[glyph.Rect.Min.Y*typeset.AtlasPx+glyph.Rect.Min.X] = 1
		}
		p.HUD.Text.Fresh = nil
		for i, v := range glyphs(p) {
			if i%4 == 0 && atlas[int(v.SrcY)*typeset.AtlasPx+int(v.SrcX)] == 0 {
				t.Fatalf("at height %v a glyph is drawn from before the atlas was refilled", height)
			}
		}
	}
}

func TestDrivingAllocatesNothing(t *testing.T) {
	p := newPicture(t)
	for _, camera := range sample.Cameras {
		f := sample.Busy(camera)
		f.Timeline = &snapshot.Timeline{LengthS: 90, Speed: 1}
		frame := func() {
			sample.Advance(f)
			f.Timeline.AtS = f.State.TimeS()
			p.Compose(f, hd)
		}
		for range 200 {
			frame()
		}
		if allocations := testing.AllocsPerRun(200, frame); allocations > 0 {
			t.Errorf("%s: %v allocations a frame", camera, allocations)
		}
	}
}

// BenchmarkCompose is the renderer's own work for a frame with two ghosts, paths and every reading.
func BenchmarkCompose(b *testing.B) {
	for _, camera := range sample.Cameras {
		b.Run(string(camera), func(b *testing.B) {
			p, f := newPicture(b), sample.Busy(camera)
			times := make([]time.Duration, 0, 1<<16)
			p.Compose(f, hd)
			for b.Loop() {
				sample.Advance(f)
				start := time.Now()
				p.Compose(f, hd)
				times = append(times, time.Since(start))
			}
			b.ReportMetric(sample.PercentileMs(times, 50), "p50-ms")
			b.ReportMetric(sample.PercentileMs(times, 99), "p99-ms")
		})
	}
}
