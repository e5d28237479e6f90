package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	"tailgate/cmd/internal/launch"
	"tailgate/data"
	"tailgate/data/textfile"
	"tailgate/experiment"
	"tailgate/render"
)

func init() { modes["replay"] = withRequest(runReplay) }

const replayHelp = "Space pause   ← → skip   , . one frame   ↑ ↓ speed   V view   Esc end"

func runReplay(ctx context.Context, request launch.Replay) error {
	request.Say = warnf
	store, err := data.Open(ctx, request.DB)
	if err != nil {
		return err
	}
	replay, err := experiment.OpenReplay(ctx, store, request.ReplayRequest)
	if err := errors.Join(err, store.Close()); err != nil {
		return err
	}
	defer replay.Close()
	renderer, err := render.New()
	if err != nil {
		return err
	}
	if request.PNG != "" {
		return saveFrame(ctx, replay, renderer, request)
	}
	if err := prepareWindow("tailgate replay", request.Window); err != nil {
		return err
	}
	return ebiten.RunGame(&replayGame{ctx: ctx, replay: replay, renderer: renderer})
}

// replayGame carries keys and the mouse to a replay and its frames to the screen.
type replayGame struct {
	devicePixels
	ctx       context.Context
	replay    *experiment.Replay
	renderer  *render.Renderer
	scrubbing bool
	// repeatAt is when a held key next acts again.
	repeatAt time.Time
}

const (
	repeatAfter = 400 * time.Millisecond
	repeatEvery = 80 * time.Millisecond
)

func (g *replayGame) Update() error {
	if g.ctx.Err() != nil || ebiten.IsWindowBeingClosed() || held(ebiten.KeyEscape, ebiten.KeyQ) {
		return ebiten.Termination
	}
	now := time.Now()
	g.replay.Update(now)
	for _, key := range inpututil.AppendJustPressedKeys(nil) {
		g.repeatAt = now.Add(repeatAfter)
		g.press(key)
	}
	if now.After(g.repeatAt) {
		g.repeatAt = now.Add(repeatEvery)
		for _, key := range inpututil.AppendPressedKeys(nil) {
			g.move(key)
		}
	}
	share, onBar := g.renderer.TimelineAt(ebiten.CursorPosition())
	g.scrubbing = ebiten.IsMouseButtonPressed(ebiten.MouseButtonLeft) &&
		(g.scrubbing || onBar && inpututil.IsMouseButtonJustPressed(ebiten.MouseButtonLeft))
	if g.scrubbing {
		g.replay.Scrub(share)
	}
	return nil
}

func (g *replayGame) press(key ebiten.Key) {
	switch key {
	case ebiten.KeySpace, ebiten.KeyP, ebiten.KeyEnter:
		g.replay.TogglePause()
	case ebiten.KeyArrowUp, ebiten.KeyEqual, ebiten.KeyNumpadAdd:
		g.replay.ChangeSpeed(+1)
	case ebiten.KeyArrowDown, ebiten.KeyMinus, ebiten.KeyNumpadSubtract:
		g.replay.ChangeSpeed(-1)
	case ebiten.KeyHome:
		g.replay.Scrub(0)
	case ebiten.KeyEnd:
		g.replay.Scrub(1)
	case ebiten.KeyV:
		g.replay.NextCamera()
	default:
		g.move(key)
	}
}

// move acts on the keys that repeat while they are held.
func (g *replayGame) move(key ebiten.Key) {
	skipS := 1.0
	if held(ebiten.KeyShift) {
		skipS = 5
	}
	switch key {
	case ebiten.KeyArrowLeft:
		g.replay.Skip(-skipS)
	case ebiten.KeyArrowRight:
		g.replay.Skip(skipS)
	case ebiten.KeyComma:
		g.replay.Step(-1)
	case ebiten.KeyPeriod:
		g.replay.Step(+1)
	}
}

func (g *replayGame) Draw(screen *ebiten.Image) {
	frame := g.replay.Frame()
	frame.Timeline.Help = replayHelp
	g.renderer.Draw(screen, frame)
}

func saveFrame(ctx context.Context, replay *experiment.Replay, renderer *render.Renderer, request launch.Replay) error {
	if err := replay.AwaitGhosts(ctx); err != nil {
		return err
	}
	frame := replay.Frame()
	frame.Status += fmt.Sprintf(" · %.2f s", frame.Timeline.AtS)
	frame.Timeline = nil
	picture := image.NewRGBA(image.Rect(0, 0, request.Window.Size.Width, request.Window.Size.Height))
	// Ebiten draws only inside a running game, which needs a window, however small.
	ebiten.SetWindowSize(1, 1)
	ebiten.SetWindowDecorated(false)
	err := ebiten.RunGameWithOptions(oneUpdate{do: func() {
		canvas := ebiten.NewImage(picture.Rect.Dx(), picture.Rect.Dy())
		renderer.Draw(canvas, frame)
		canvas.ReadPixels(picture.Pix)
	}}, &ebiten.RunGameOptions{InitUnfocused: true, SkipTaskbar: true})
	if err != nil {
		return err
	}
	return textfile.Write(request.PNG, func(w io.Writer) error { return png.Encode(w, picture) })
}

// oneUpdate is a game that does one thing and ends.
type oneUpdate struct {
	devicePixels
	do func()
}

func (g oneUpdate) Update() error {
	g.do()
	return ebiten.Termination
}

func (oneUpdate) Draw(*ebiten.Image) {}
