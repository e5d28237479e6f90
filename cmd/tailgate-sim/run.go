package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	"tailgate/cmd/internal/launch"
	"tailgate/experiment"
	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/render"
)

func init() {
	modes["run"] = withRequest(func(ctx context.Context, run launch.Run) error {
		return runSession(ctx, run, func(game *sessionGame) error { return ebiten.RunGame(game) })
	})
}

func runSession(ctx context.Context, run launch.Run, play func(*sessionGame) error) (err error) {
	run.Say = warnf
	if err := prepareWindow("tailgate", run.Window); err != nil {
		return err
	}
	game := &sessionGame{ended: ctx.Done(), interrupts: make(chan os.Signal, 1)}
	if game.renderer, err = render.New(); err != nil {
		return err
	}
	store, err := run.OpenStore(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	if run.Request, err = experiment.Settle(ctx, store, run.Request); err != nil {
		return err
	}
	if game.wheel, run.Driver, err = chooseDriver(run.Driver); err != nil {
		return err
	}
	if game.wheel != nil {
		defer game.wheel.Close()
		game.presses = game.wheel.Reading().Presses
	}
	if game.session, err = experiment.Start(ctx, store, run.Request); err != nil {
		return err
	}
	// Deferred, so that even a panic while drawing saves the recording.
	defer func() { err = cmp.Or(errors.Join(err, game.session.Close()), ctx.Err()) }()
	signal.Notify(game.interrupts, os.Interrupt)
	return play(game)
}

// chooseDriver settles "auto", and returns the wheel if that is what drives.
func chooseDriver(asked experiment.Driver) (*wheel.Wheel, experiment.Driver, error) {
	if asked != experiment.Auto && asked != experiment.Wheel {
		return nil, asked, nil
	}
	var faults []error
	w, err := wheel.Open()
	if err != nil {
		faults = append(faults, err)
	} else {
		for _, problem := range w.Problems() {
			if problem.Code != input.NoWheel || asked == experiment.Wheel {
				faults = append(faults, errors.New(problem.String()))
			}
		}
		if !w.Reading().Connected {
			w.Close()
			w = nil
		}
	}
	if w == nil && asked == experiment.Wheel {
		return nil, asked, fmt.Errorf("the wheel cannot drive: %w", errors.Join(faults...))
	}
	for _, fault := range faults {
		warnf("warning: %v", fault)
	}
	if w == nil {
		warnf("no wheel is ready, so the keyboard drives")
		return nil, experiment.Keyboard, nil
	}
	calibration, _ := w.Calibration()
	warnf("driving with %s", calibration.Name())
	return w, experiment.Wheel, nil
}

// sessionGame carries input to a session and its frames to the screen.
type sessionGame struct {
	devicePixels
	session  *experiment.Session
	renderer *render.Renderer
	wheel    *wheel.Wheel // nil unless it drives
	presses  input.Presses
	cursor   ebiten.CursorModeType
	desktop  desktop

	ended      <-chan struct{}
	interrupts chan os.Signal
}

// menuKeys give the keyboard the wheel's buttons, so an experimenter can step in whoever drives.
// Keys that fall in one slow frame count in this order: ask, choose, confirm.
var menuKeys = []struct {
	button input.Button
	keys   []ebiten.Key
}{
	{input.Pause, []ebiten.Key{ebiten.KeyP}},
	{input.Back, []ebiten.Key{ebiten.KeyEscape}},
	{input.Left, leftKeys},
	{input.Right, rightKeys},
	{input.Confirm, []ebiten.Key{ebiten.KeyEnter, ebiten.KeyNumpadEnter}},
}

var (
	leftKeys  = []ebiten.Key{ebiten.KeyArrowLeft, ebiten.KeyA}
	rightKeys = []ebiten.Key{ebiten.KeyArrowRight, ebiten.KeyD}
)

func held(keys ...ebiten.Key) bool { return slices.ContainsFunc(keys, ebiten.IsKeyPressed) }

func (g *sessionGame) Update() error {
	g.desktop.watch()
	in := g.readInput()
	g.session.Update(time.Now(), in)
	if g.wheel != nil {
		if car, strength, on := g.session.Force(); on {
			g.wheel.Feel(car, strength)
		} else {
			g.wheel.Relax()
		}
	}
	if g.session.Over() {
		return ebiten.Termination
	}
	return nil
}

func (g *sessionGame) readInput() experiment.Input {
	in := experiment.Input{
		Keys: input.Keys{
			Left: held(leftKeys...), Right: held(rightKeys...),
			Throttle: held(ebiten.KeyArrowUp, ebiten.KeyW), Brake: held(ebiten.KeyArrowDown, ebiten.KeyS),
		},
		Unfocused: g.desktop.unfocused.Load(), RefreshPeriod: time.Duration(g.desktop.refreshPeriod.Load()),
		Quit: ebiten.IsWindowBeingClosed(),
	}
	for _, menu := range menuKeys {
		if slices.ContainsFunc(menu.keys, inpututil.IsKeyJustPressed) {
			in.Buttons = append(in.Buttons, menu.button)
		}
	}
	select {
	case <-g.ended:
		g.ended, in.Quit = nil, true
	case <-g.interrupts:
		in.Quit = true
	default:
	}
	if g.wheel != nil {
		in.Wheel, in.Problems = g.wheel.Reading(), g.wheel.Problems()
		in.Calibration, _ = g.wheel.Calibration()
		in.Buttons = append(in.Buttons, in.Wheel.Presses.Since(g.presses)...)
		g.presses = in.Wheel.Presses
	}
	return in
}

func (g *sessionGame) Draw(screen *ebiten.Image) {
	frame := g.session.Frame()
	cursor := ebiten.CursorModeVisible
	if frame.Screen == nil {
		cursor = ebiten.CursorModeHidden
	}
	if cursor != g.cursor {
		g.cursor = cursor
		ebiten.SetCursorMode(cursor)
	}
	g.renderer.Draw(screen, frame)
}
