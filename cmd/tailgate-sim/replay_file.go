package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"os"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/cmd/internal/clip"
	"tailgate/cmd/internal/launch"
	"tailgate/cmd/internal/progress"
	"tailgate/data/textfile"
	"tailgate/experiment"
	"tailgate/render"
	"tailgate/sim"
)

// saveReplay writes the replay's present frame, or a clip that starts there.
func saveReplay(ctx context.Context, replay *experiment.Replay, request launch.Replay) error {
	renderer, err := render.New()
	if err != nil {
		return err
	}
	r := &replayWriter{request: request, replay: replay, renderer: renderer, jobs: make(chan func())}
	r.picture = image.NewRGBA(image.Rect(0, 0, request.Window.Size.Width, request.Window.Size.Height))
	written := make(chan error, 1)
	go func() {
		defer close(r.jobs)
		written <- r.write(ctx)
	}()
	// Ebiten draws only inside a running game, which needs a window, however small.
	ebiten.SetWindowSize(1, 1)
	ebiten.SetWindowDecorated(false)
	ebiten.SetWindowClosingHandled(true)
	ebiten.SetTPS(ebiten.SyncWithFPS)
	ebiten.SetVsyncEnabled(false)
	if err := ebiten.RunGameWithOptions(r, &ebiten.RunGameOptions{InitUnfocused: true, SkipTaskbar: true}); err != nil {
		return err
	}
	return <-written
}

// replayWriter is a game that shows nothing, and draws pictures for the goroutine that writes the file.
type replayWriter struct {
	devicePixels
	request  launch.Replay
	replay   *experiment.Replay
	renderer *render.Renderer
	jobs     chan func()
	canvas   *ebiten.Image
	picture  *image.RGBA
	ticksOn  int // from where the replay started
}

func (r *replayWriter) Update() error {
	job, more := <-r.jobs
	if !more {
		return ebiten.Termination
	}
	job()
	return nil
}

func (*replayWriter) Draw(*ebiten.Image) {}

func (r *replayWriter) inGame(job func()) {
	done := make(chan struct{})
	r.jobs <- func() { job(); close(done) }
	<-done
}

func (r *replayWriter) write(ctx context.Context) error {
	// Waiting for the game first means that a window that fails to open leaves no draft of the file.
	r.inGame(func() { r.canvas = ebiten.NewImage(r.picture.Rect.Dx(), r.picture.Rect.Dy()) })
	path := r.request.Output
	format, isClip := clip.FormatOf(path)
	if !isClip {
		picture, err := r.pictureAt(ctx, 0)
		if err != nil {
			return err
		}
		return textfile.Write(path, func(w io.Writer) error { return png.Encode(w, picture) })
	}
	timeline := r.replay.Frame().Timeline
	lengthS := timeline.LengthS - timeline.AtS
	if forS := r.request.ForS; forS > lengthS+sim.TickS {
		warnf("the phase ends at %.1f s, so the clip lasts %.1f s", timeline.LengthS, lengthS)
	} else if forS > 0 {
		lengthS = forS
	}
	rate := format.FramesPerSecond()
	frames := max(int(math.Round(lengthS*float64(rate))), 1)
	bar := progress.New(os.Stderr, "writing "+path+", frames", frames)
	err := clip.Clip{Size: r.picture.Rect.Size(), Frames: frames, Encoded: bar.Advance,
		Picture: func(frame int) (*image.RGBA, error) { return r.pictureAt(ctx, frame*sim.TicksPerSecond/rate) }}.Write(path)
	bar.Finish()
	if err != nil {
		return errors.Join(err, ctx.Err()) // Ctrl-C may reach ffmpeg first
	}
	warnf("wrote %s: %.1f s at %d frames a second", path, float64(frames)/float64(rate), rate)
	return nil
}

// pictureAt draws the frame so many ticks after the replay's start, with its time in place of the transport bar.
func (r *replayWriter) pictureAt(ctx context.Context, ticksOn int) (*image.RGBA, error) {
	r.replay.Step(ticksOn - r.ticksOn)
	r.ticksOn = ticksOn
	if err := r.replay.AwaitGhosts(ctx); err != nil {
		return nil, err
	}
	frame := r.replay.Frame()
	frame.Status += fmt.Sprintf(" · %.2f s", frame.Timeline.AtS)
	frame.Timeline, frame.View.RenderScale = nil, r.request.RenderScale
	r.inGame(func() {
		r.renderer.Draw(r.canvas, frame)
		r.canvas.ReadPixels(r.picture.Pix)
	})
	return r.picture, ctx.Err()
}
