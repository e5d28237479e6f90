package main

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/cmd/internal/launch"
)

// prepareWindow sets the window up. Ebiten then calls Update once a frame, and the mode keeps its own time.
func prepareWindow(title string, window launch.Window) error {
	monitors := ebiten.AppendMonitors(nil)
	if window.Monitor > uint(len(monitors)) {
		names := make([]string, len(monitors))
		for i, monitor := range monitors {
			names[i] = fmt.Sprintf("%d (%s)", i+1, monitor.Name())
		}
		return fmt.Errorf("there is no monitor %d; choose from %s", window.Monitor, strings.Join(names, ", "))
	}
	if window.Monitor > 0 {
		ebiten.SetMonitor(monitors[window.Monitor-1])
	}
	ebiten.SetWindowTitle(title)
	ebiten.SetWindowSize(window.Size.Width, window.Size.Height)
	ebiten.SetWindowResizingMode(ebiten.WindowResizingModeEnabled)
	ebiten.SetFullscreen(window.Fullscreen)
	ebiten.SetWindowClosingHandled(true)
	ebiten.SetRunnableOnUnfocused(true)
	ebiten.SetScreenClearedEveryFrame(false)
	ebiten.SetTPS(ebiten.SyncWithFPS)
	return nil
}

// direct makes a game draw straight on the window. Otherwise Ebiten has it draw on an image and copies that,
// which takes an eighth of a frame without a graphics card.
type direct struct{ ebiten.Game }

// Draw only touches the unused image, because Ebiten shows no new frame unless that has changed.
func (direct) Draw(unused *ebiten.Image) { unused.Set(0, 0, color.Black) }

func (d direct) DrawFinalScreen(screen ebiten.FinalScreen, _ *ebiten.Image, _ ebiten.GeoM) {
	d.Game.Draw(screen.(*ebiten.Image))
}

// devicePixels gives a game a Layout that draws at the display's own resolution.
type devicePixels struct{}

func (devicePixels) Layout(width, height int) (int, int) {
	scale := ebiten.Monitor().DeviceScaleFactor()
	return max(1, int(math.Ceil(float64(width)*scale))), max(1, int(math.Ceil(float64(height)*scale)))
}
