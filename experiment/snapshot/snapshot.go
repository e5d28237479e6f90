// Package snapshot is what one frame shows. A session or a replay fills it in, and the renderer draws it.
package snapshot

import "tailgate/sim"

// Frame is everything on screen at one moment.
type Frame struct {
	View View
	// State is already interpolated to the moment of drawing.
	State sim.State
	// LeaderBraking and FollowerBraking light the brake lamps when View.BrakeLights is set.
	LeaderBraking   bool
	FollowerBraking bool
	// CueAgeS is the time since the maneuver under way began, and so since State.Cue appeared.
	CueAgeS float64
	// CueCaption is a line beside the cue that teaches what it means.
	CueCaption string
	// Patch is the corner that a photodiode watches.
	Patch Patch
	// Impact is 1 at a collision and fades to 0.
	Impact float64
	Ghosts []Ghost
	// Status is one short line in a corner, such as the phase's name.
	Status string
	// Notice is a short warning that does not stop the phase.
	Notice string
	// Countdown is the number shown before a phase starts, or 0.
	Countdown int
	// Screen, when set, is a panel of text over the dimmed scene.
	Screen *Screen
	// Timeline, when set, is a replay's transport bar.
	Timeline *Timeline
}

// Patch is the state of the photodiode's corner.
type Patch int

// The patch is absent, black or white.
const (
	NoPatch Patch = iota
	DarkPatch
	LightPatch
)

// Camera is where the scene is seen from.
type Camera string

// The cameras.
const (
	DriverSeat Camera = "driver"
	Chase      Camera = "chase"
	Top        Camera = "top"
)

// View holds the choices that change what a participant sees, and so how they drive.
type View struct {
	Camera Camera
	// HorizontalFOVRad is 0 for the camera's own default.
	HorizontalFOVRad float64
	BrakeLights      bool
	Speedometer      bool
	GapDisplay       bool
	// TopReachM widens the top view, where it would show less of the road ahead than this.
	TopReachM float64
	// RenderScale is the scene's resolution as a share of the window's, from [MinRenderScale] to 1.
	// Text is always sharp. At 0 the choice is left to the window program, and the renderer takes it as 1.
	RenderScale float64
}

// MinRenderScale is the coarsest that the scene may be drawn.
const MinRenderScale = 0.25

// Ghost is a model's car, drawn translucent.
type Ghost struct {
	Label string
	Car   sim.Follower
	// Paths are the model's likely paths, in predict mode.
	Paths []Path
	// Guarding is a whole line, shown as it is, on the maneuver that the model is guarding against in predict mode.
	Guarding string
}

// Path is where one action would take a ghost, a step at a time.
type Path struct {
	Probability float64
	// Points begin with the state that the action starts from, and are sim.StepS apart.
	Points []sim.Follower
}

// Screen is a briefing, rest, question, pause or closing panel.
type Screen struct {
	Title string
	// Body is wrapped to fit. A blank line separates paragraphs.
	Body string
	// Choices are answers or buttons in a row, of which Selected is marked, or none if it is -1.
	Choices  []string
	Selected int
	// LowLabel and HighLabel name the ends of a rating scale.
	LowLabel, HighLabel string
	// Gauges are live readings, such as a wheel's axes.
	Gauges []Gauge
	// Chart, when set, is drawn below the body.
	Chart *Chart
	// Prompt says how to go on.
	Prompt string
	// Alert marks a fault that needs the experimenter.
	Alert bool
}

// Chart plots a quantity against time. Its axes take in every value, and zero.
type Chart struct {
	// Label names the quantity and its unit, such as "Gap (m)".
	Label   string
	LengthS float64
	// Curves begin with the participant's, in their car's colour. The rest are dashed, in the ghosts' colours.
	Curves []Curve
}

// Curve is one line of a chart.
type Curve struct {
	Label string
	// Values are evenly spaced from 0 to the chart's LengthS. A NaN leaves a break.
	Values []float64
}

// Gauge is a labelled bar.
type Gauge struct {
	Label string
	// Value runs from 0 to 1, or from -1 to 1 when Centred.
	Value   float64
	Centred bool
	Reading string
}

// Timeline is a replay's position.
type Timeline struct {
	AtS, LengthS float64
	Speed        float64
	Paused       bool
	// CollisionsAtS are marked on the bar.
	CollisionsAtS []float64
	// Help lists the keys.
	Help string
}
