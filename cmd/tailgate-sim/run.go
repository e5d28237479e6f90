package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/cmd/internal/launch"
	"tailgate/experiment"
	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/internal/sound/speaker"
)

func init() {
	modes["run"] = withRequest(func(ctx context.Context, run launch.Run) error {
		return runSession(ctx, run, func(game *sessionGame) error { return ebiten.RunGame(direct{game}) })
	})
}

func runSession(ctx context.Context, run launch.Run, play func(*sessionGame) error) (err error) {
	run.Say = warnf
	if err := prepareWindow("tailgate", run.Window); err != nil {
		return err
	}
	game := &sessionGame{ended: ctx.Done(), interrupts: make(chan os.Signal, 1)}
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
	run.OpenSound = game.speaker.Open
	defer game.speaker.Close()
	if game.session, err = experiment.Start(ctx, store, run.Request); err != nil {
		return err
	}
	// Deferred, so that even a panic while drawing saves the attempt.
	defer func() { err = cmp.Or(errors.Join(err, game.session.Close()), ctx.Err()) }()
	if game.painter, err = newPainter(game.session.Frame().View.RenderScale); err != nil {
		return err
	}
	awake, release := context.WithCancel(ctx)
	defer release()
	go keepScreenAwake(awake)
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

// warningTime is how long a warning of poor timing is on screen, at least, before the first phase starts.
const warningTime = 2 * time.Second

// sessionGame carries input to a session and its frames to the screen.
type sessionGame struct {
	devicePixels
	session  *experiment.Session
	painter  *painter
	speaker  speaker.Speaker
	wheel    *wheel.Wheel // nil unless it drives
	presses  input.Presses
	cursor   ebiten.CursorModeType
	warned   string // the last warning of poor timing
	warnedAt time.Time

	ended      <-chan struct{}
	interrupts chan os.Signal
}

func (g *sessionGame) Update() error {
	g.painter.desktop.watch()
	in := g.readInput()
	g.session.Update(time.Now(), in)
	g.speaker.Play(g.session.Sound())
	car, strength, driving := g.session.Force()
	g.painter.settled = g.painter.settled || driving
	if g.wheel != nil && driving {
		g.wheel.Feel(car, strength)
	} else if g.wheel != nil {
		g.wheel.Relax()
	}
	if g.session.Over() {
		return ebiten.Termination
	}
	return nil
}

func (g *sessionGame) readInput() experiment.Input {
	desktop := &g.painter.desktop
	in := experiment.Input{
		Keys: drivingKeys(), Buttons: pressedButtons(), Typed: typedText(), KeyName: letterKeyName,
		Unfocused: desktop.unfocused.Load(), RefreshPeriod: time.Duration(desktop.refreshPeriod.Load()),
		RenderScale: g.painter.search.Scale(), Measuring: g.painter.measuring() || time.Since(g.warnedAt) < warningTime,
		SoundLost: g.speaker.Lost(), Quit: ebiten.IsWindowBeingClosed(),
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
	if warning := g.painter.warning; warning != "" && !g.painter.settled {
		frame.Notice = cmp.Or(frame.Notice, "The timing may be poor: "+warning)
	}
	g.painter.draw(screen, frame)
	if warning := g.painter.warning; warning != "" && warning != g.warned {
		g.warned, g.warnedAt = warning, time.Now()
		warnf("warning: the timing may be poor: %s", warning)
	}
}
