package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	"tailgate/cmd/internal/launch"
	"tailgate/data"
	"tailgate/experiment"
)

func init() { modes["replay"] = withRequest(runReplay) }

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
	if request.Output != "" {
		return saveReplay(ctx, replay, request)
	}
	painter, err := newPainter(request.RenderScale)
	if err != nil {
		return err
	}
	if err := prepareWindow("tailgate replay", request.Window); err != nil {
		return err
	}
	return ebiten.RunGame(direct{&replayGame{ctx: ctx, replay: replay, painter: painter}})
}

// replayGame carries keys and the mouse to a replay and its frames to the screen.
type replayGame struct {
	devicePixels
	ctx       context.Context
	replay    *experiment.Replay
	painter   *painter
	help      string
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
	g.painter.desktop.watch()
	now := time.Now()
	if !g.painter.measuring() {
		g.replay.Update(now)
	}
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
	share, onBar := g.painter.TimelineAt(ebiten.CursorPosition())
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
	if g.help == "" {
		g.help = fmt.Sprintf("Space pause   ← → skip   %s %s one frame   ↑ ↓ speed   %s view   Esc end",
			cmp.Or(keyName(ebiten.KeyComma), ","), cmp.Or(keyName(ebiten.KeyPeriod), "."), cmp.Or(keyName(ebiten.KeyV), "V"))
	}
	frame.Timeline.Help = g.help
	g.painter.draw(screen, frame)
}
