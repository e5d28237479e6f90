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
	// Impact is 1 at a collision and fades to 0.
	Impact float64
	Ghosts []Ghost
	// Status is one short line in a corner, such as the phase's name.
	Status string
	// Notice is a short warning that does not stop the drive.
	Notice string
	// Countdown is the number shown before a phase starts, or 0.
	Countdown int
	// Screen, when set, is a panel of text over the dimmed scene.
	Screen *Screen
	// Timeline, when set, is a replay's transport bar.
	Timeline *Timeline
}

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
}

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
	// Prompt says how to go on.
	Prompt string
	// Alert marks a fault that needs the experimenter.
	Alert bool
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
