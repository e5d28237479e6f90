// Package protocol reads, checks and prints the TOML files that say what a session consists of.
// A key that a file omits takes its value from the built-in protocol "study".
package protocol

import (
	"math"
	"slices"

	"tailgate/experiment/snapshot"
	"tailgate/irl"
	"tailgate/sim"
)

// Protocol is a checked protocol with every default filled in. JSON tags give the TOML keys.
type Protocol struct {
	Name       string `json:"name"`
	CountdownS int    `json:"countdown_s"`
	// Summary ends the session with a screen that sets the participant's driving beside their ghost's.
	Summary bool   `json:"summary"`
	Design  Design `json:"design"`
	// DesignSeed shuffles the blocks of a design that is [Between].
	DesignSeed int     `json:"design_seed"`
	Markers    Markers `json:"markers"`
	// Settings apply outside any condition.
	Settings
	// Questions are asked before the first phase. Their answers become the participant's attributes.
	Questions  []Question  `json:"questions"`
	Conditions []Condition `json:"conditions"`

	encodingWarning string
}

// Settings are the part of a protocol that a condition may change.
type Settings struct {
	Task   sim.Task    `json:"task"`
	View   View        `json:"view"`
	Force  Force       `json:"force"`
	Sound  Sound       `json:"sound"`
	Model  irl.Options `json:"model"`
	Text   Text        `json:"text"`
	Phases []Phase     `json:"phases"`
}

// Condition is one variant of the session, with all its settings filled in. It lacks the phases driven once.
type Condition struct {
	Name string `json:"name"`
	Settings
}

// Markers says where events are announced for other recorders.
type Markers struct {
	UDP string `json:"udp"` // host:port, or empty for none
}

// View is what the participant sees.
type View struct {
	Camera            snapshot.Camera `json:"camera"`
	BrakeLights       bool            `json:"brake_lights"`
	Speedometer       bool            `json:"speedometer"`
	GapDisplay        bool            `json:"gap_display"`
	ScreenWidthCm     float64         `json:"screen_width_cm"`
	ViewingDistanceCm float64         `json:"viewing_distance_cm"`
	// RenderScale is the scene's resolution over the window's, or 0 to choose it by measuring the machine.
	RenderScale float64 `json:"render_scale"`
	// Photodiode shows a corner patch that flips at each maneuver.
	Photodiode bool `json:"photodiode"`
}

// Force is the wheel's force feedback.
type Force struct {
	Strength float64 `json:"strength"` // 0 to 1
}

// Sound is what the participant hears.
type Sound struct {
	Volume float64 `json:"volume"` // 0 to 1
}

// Role is what analyses do with a phase.
type Role string

// The roles. A fit pools every train phase of a condition and is scored on its test phase.
const (
	Familiarize Role = "familiarize"
	Train       Role = "train"
	Test        Role = "test"
	Lap         Role = "lap"
)

// GhostMode is how ghosts drive.
type GhostMode string

// A free ghost drives on its own. A predicting one restarts from the person's state each segment.
const (
	Free    GhostMode = "free"
	Predict GhostMode = "predict"
)

// Phase is one uninterrupted drive that the protocol asks for.
type Phase struct {
	Name         string `json:"name"`
	Role         Role   `json:"role"`
	Title        string `json:"title"`
	Instructions string `json:"instructions"`
	// Script holds maneuver letters, or is empty when the script is drawn from Seed. See [Settings.Script].
	Script    string  `json:"script"`
	Seed      int     `json:"seed"`
	DurationS float64 `json:"duration_s"`
	// RestS is the shortest rest before the phase.
	RestS    float64 `json:"rest_s"`
	Optional bool    `json:"optional"`
	// Once keeps the phase outside the conditions: it is driven once, before or after them all.
	Once      bool       `json:"once"`
	GhostMode GhostMode  `json:"ghost_mode"`
	Ghosts    []Ghost    `json:"ghosts"`
	Questions []Question `json:"questions"`
}

// Ghost names a model to show. With neither Participant nor File it is the driver's own.
type Ghost struct {
	Participant string `json:"participant"` // ID or ID:condition
	Model       string `json:"model"`
	File        string `json:"file"`
	Label       string `json:"label"`
}

// Own reports whether the ghost is the driver's own.
func (g Ghost) Own() bool { return g.Participant == "" && g.File == "" }

// For returns the settings of a condition, or the protocol's own for the empty name.
func (p *Protocol) For(condition string) (Settings, bool) {
	if condition == "" {
		return p.Settings, true
	}
	for _, c := range p.Conditions {
		if c.Name == condition {
			return c.Settings, true
		}
	}
	return Settings{}, false
}

// Phase finds a phase by its name.
func (s Settings) Phase(name string) (Phase, bool) {
	if i := slices.IndexFunc(s.Phases, func(p Phase) bool { return p.Name == name }); i >= 0 {
		return s.Phases[i], true
	}
	return Phase{}, false
}

// PhasesWith returns the phases that have a role, in order.
func (s Settings) PhasesWith(role Role) []Phase {
	return slices.DeleteFunc(slices.Clone(s.Phases), func(p Phase) bool { return p.Role != role })
}

// Script returns the leader's maneuvers in one of the settings' phases.
// In a cued task it is only a sample of the right length, since a session draws each participant's own.
func (s Settings) Script(phase Phase) sim.Script {
	if script, err := s.Task.ParseScript(phase.Script); err == nil {
		return script
	}
	return s.Task.DrawScript(uint64(phase.Seed), maneuversIn(s.Task, phase.DurationS))
}

// Snapshot returns the view as the renderer takes it.
func (v View) Snapshot() snapshot.View {
	view := snapshot.View{Camera: v.Camera, BrakeLights: v.BrakeLights, Speedometer: v.Speedometer, GapDisplay: v.GapDisplay, RenderScale: v.RenderScale}
	if v.ScreenWidthCm > 0 {
		view.HorizontalFOVRad = 2 * math.Atan(v.ScreenWidthCm/2/v.ViewingDistanceCm)
	}
	return view
}
