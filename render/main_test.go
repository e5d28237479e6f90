//go:build window

package render

import (
	"flag"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/experiment/snapshot"
	"tailgate/render/internal/sample"
)

var (
	galleryDir = flag.String("gallery", "", "write TestGallery's pictures to this folder")
	renderer   *Renderer
	hd         = image.Pt(1280, 720)
	// jobs run inside the game loop, a frame each, because only there can pixels be read.
	jobs = make(chan func())
)

type testGame struct{}

func (testGame) Update() error {
	job, more := <-jobs
	if !more {
		return ebiten.Termination
	}
	job()
	return nil
}

func (testGame) Draw(*ebiten.Image)         {}
func (testGame) Layout(_, _ int) (int, int) { return 64, 64 }

func TestMain(m *testing.M) {
	var err error
	status := make(chan int, 1)
	if renderer, err = New(); err == nil {
		go func() {
			status <- m.Run()
			close(jobs)
		}()
		ebiten.SetWindowSize(64, 64)
		ebiten.SetTPS(ebiten.SyncWithFPS)
		ebiten.SetVsyncEnabled(false)
		err = ebiten.RunGameWithOptions(testGame{}, &ebiten.RunGameOptions{InitUnfocused: true})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(<-status)
}

func inFrame(job func()) {
	done := make(chan struct{})
	jobs <- func() {
		defer close(done)
		job()
	}
	<-done
}

func shoot(f *snapshot.Frame, size image.Point) *image.RGBA {
	shot := image.NewRGBA(image.Rectangle{Max: size})
	inFrame(func() {
		screen := ebiten.NewImageWithOptions(shot.Rect, &ebiten.NewImageOptions{Unmanaged: true})
		defer screen.Deallocate()
		renderer.Draw(screen, f)
		screen.ReadPixels(shot.Pix)
	})
	return shot
}

func TestGallery(t *testing.T) {
	for name, f := range sample.Gallery() {
		t.Run(name, func(t *testing.T) {
			if *galleryDir == "" {
				assertCovered(t, shoot(f, hd.Div(4)))
				return
			}
			save(t, name, shoot(f, hd))
		})
	}
}

func assertCovered(t *testing.T, shot *image.RGBA) {
	t.Helper()
	if !shot.Opaque() {
		t.Errorf("part of a %v window is not drawn", shot.Rect.Size())
	}
}

func save(t *testing.T, name string, shot *image.RGBA) {
	t.Helper()
	file, err := os.Create(filepath.Join(*galleryDir, name+".png"))
	if err != nil {
		t.Fatal(err)
	}
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(file, shot); err != nil {
		t.Error(err)
	}
	if err := file.Close(); err != nil {
		t.Error(err)
	}
}
