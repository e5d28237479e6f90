package main

import (
	"image"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"tailgate/cmd/internal/tuning"
	"tailgate/experiment/snapshot"
	"tailgate/render"
	"tailgate/sim"
)

// painter draws a window's frames at one render scale, which it first finds by timing trial frames.
// A still of the real frame covers each trial frame. That hides the trial, and the cost of covering it leaves time in hand for real frames.
type painter struct {
	*render.Renderer
	desktop desktop
	// fixed is the scale that the user or the protocol asked for, or 0.
	fixed float64
	// settled keeps the scale as it is. Until it is set, a change of the window's size starts the trials again.
	settled bool
	// warning says why the timing will be poor, once the trials have shown that.
	warning string

	search  *tuning.Search
	bounds  image.Rectangle
	still   *ebiten.Image
	drawnAt time.Time
}

func newPainter(fixed float64) (*painter, error) {
	renderer, err := render.New()
	return &painter{Renderer: renderer, fixed: fixed, search: tuning.New(fixed)}, err
}

func (p *painter) measuring() bool { return !p.search.Done() }

func (p *painter) draw(screen *ebiten.Image, frame *snapshot.Frame) {
	if screen.Bounds() != p.bounds && !p.settled {
		p.bounds, p.search, p.warning = screen.Bounds(), tuning.New(p.fixed), ""
	} else if p.measuring() {
		p.timeTrial()
	}
	p.drawnAt, frame.View.RenderScale = time.Now(), p.search.Scale()
	if !p.measuring() {
		p.Draw(screen, frame)
		return
	}
	if !p.search.Timing() {
		if p.still != nil {
			p.still.Deallocate()
		}
		p.still = ebiten.NewImageWithOptions(p.bounds, &ebiten.NewImageOptions{Unmanaged: true})
		p.Draw(p.still, frame)
	}
	p.Draw(screen, trialFrame(frame.View))
	screen.DrawImage(p.still, nil)
}

func (p *painter) timeTrial() {
	refresh := time.Duration(p.desktop.refreshPeriod.Load())
	if p.desktop.unfocused.Load() {
		refresh = max(refresh, time.Second/60) // Ebiten holds an unfocused window to 60 frames a second
	}
	if p.search.Add(time.Since(p.drawnAt), refresh); p.search.Done() {
		p.warning = p.search.Warning(refresh)
	}
}

// trialFrame is close following with a cue and a ghost.
func trialFrame(view snapshot.View) *snapshot.Frame {
	car := sim.Follower{YM: sim.LaneWidthM / 2, SpeedMps: 30}
	ghost := car
	ghost.XM += 8
	return &snapshot.Frame{
		View:   view,
		State:  sim.State{Follower: car, Leader: sim.Leader{XM: 16, YM: car.YM}, Cue: sim.Cue{Shown: true, Chance: 0.5}},
		Ghosts: []snapshot.Ghost{{Car: ghost}},
	}
}
