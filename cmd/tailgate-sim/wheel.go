package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	"tailgate/cmd/internal/launch"
	"tailgate/experiment/snapshot"
	"tailgate/input"
	"tailgate/input/wheel"
	"tailgate/render"
)

func init() { modes["wheel"] = withRequest(runWheelMode) }

var wheelKeys = map[ebiten.Key]input.Button{
	ebiten.KeyEnter: input.Confirm, ebiten.KeyNumpadEnter: input.Confirm, ebiten.KeyBackspace: input.Back,
	ebiten.KeyArrowLeft: input.Left, ebiten.KeyArrowRight: input.Right, ebiten.KeyP: input.Pause,
}

func runWheelMode(ctx context.Context, request launch.Wheel) error {
	w, err := wheel.Open()
	if err != nil {
		return err
	}
	defer w.Close()
	if request.Check || request.JSON {
		return w.Status().Report(os.Stdout, request.JSON)
	}
	fmt.Print(w.Status())
	panel := &wheelPanel{wheel: w, out: os.Stdout}
	if request.Calibrate {
		panel.calibrate()
	}
	renderer, err := render.New()
	if err != nil {
		return err
	}
	if err := prepareWindow("tailgate wheel", launch.DefaultWindow()); err != nil {
		return err
	}
	if err := ebiten.RunGame(&wheelWindow{ctx: ctx, panel: panel, renderer: renderer}); err != nil {
		return err
	}
	if panel.unsaved != nil {
		return panel.unsaved
	}
	if request.Calibrate && panel.savedTo == "" {
		return errors.New("the calibration was not finished, so nothing was saved")
	}
	return nil
}

// wheelWindow shows a wheelPanel.
type wheelWindow struct {
	devicePixels
	ctx      context.Context
	panel    *wheelPanel
	renderer *render.Renderer
	frame    snapshot.Frame
}

func (w *wheelWindow) Update() error {
	if w.ctx.Err() != nil || ebiten.IsWindowBeingClosed() {
		return ebiten.Termination
	}
	if inpututil.IsKeyJustPressed(ebiten.KeyEscape) && !w.panel.stopCalibrating() {
		return ebiten.Termination
	}
	var keys []input.Button
	for _, key := range inpututil.AppendJustPressedKeys(nil) {
		if button, used := wheelKeys[key]; used {
			keys = append(keys, button)
		}
	}
	w.frame = w.panel.update(time.Now(), keys)
	return nil
}

func (w *wheelWindow) Draw(screen *ebiten.Image) { w.renderer.Draw(screen, &w.frame) }
