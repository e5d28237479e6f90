package data

import (
	"fmt"
	"time"

	"tailgate/sim"
)

// Source is where an attempt's controls came from.
type Source string

// The sources.
const (
	SourceWheel     Source = "wheel"
	SourceKeyboard  Source = "keyboard"
	SourceSimulated Source = "simulated"
	SourceImport    Source = "import"
)

// Role is what a phase is for.
type Role string

// The roles.
const (
	RoleFamiliarize Role = "familiarize"
	RoleTrain       Role = "train"
	RoleTest        Role = "test"
	RoleLap         Role = "lap"
)

// Status is how far an attempt got.
type Status string

// The statuses. An attempt is running only while its [Recorder] is alive.
const (
	StatusRunning     Status = "running"
	StatusComplete    Status = "complete"
	StatusInterrupted Status = "interrupted"
)

// Session is a participant's one pass through a protocol, over however many sittings.
type Session struct {
	Participant string
	Source      Source
	Driver      string // such as "sim:cautious"
	Protocol    string // TOML, every key resolved
	Seed        uint64
	Conditions  []string // in the order driven
	OrderRow    int      // of the Latin square, from 0
	Version     string
	StartedAt   time.Time   // now, if left zero
	Attributes  []Attribute // by name

	// The store fills in the rest.

	// Identity is the same in every study and export that holds the session, under any ID.
	Identity string
	// History lets a merge tell a newer ID, exclusion or attribute from an older one. Carry it along unchanged.
	History         string
	Finished        bool // the protocol was driven to its end
	Live            bool // a process is recording it now
	ExcludedBecause string
	Notes           []Note
	Attempts        []Attempt // in the order driven
	id              int64
	abandoned       bool // an attempt is stored as running, but nobody is recording it
}

// Note is a remark on a participant.
type Note struct {
	WrittenAt time.Time `json:"written_at"`
	Text      string    `json:"text"`
}

// AttemptID names an attempt for good, within one file.
type AttemptID int64

// Attempt is one go at one phase. A phase is known by its condition and name together.
type Attempt struct {
	Phase      string
	Condition  string // "" for none
	Role       Role
	Task       sim.Task
	Script     string // maneuver letters; in an import, ? for one that was not recorded
	ScriptSeed uint64
	// ScriptSeenBefore is also set by the store when an earlier attempt, at any phase, began with the same script.
	ScriptSeenBefore bool
	Ghosts           []Ghost // those on screen
	// A resumed session may use another device or program. Source and Version default to the session's.
	Source      Source
	Device      string
	Calibration string // JSON
	Version     string
	StartedAt   time.Time // now, if left zero
	// Flags are the stored ones. The store adds the flag not_following by itself, and [Store.Flags] returns those that are counted too.
	Flags []Flag

	// The store fills in the rest.

	ID       AttemptID
	Number   int // from 1
	Status   Status
	Ticks    int
	Timing   Timing
	Used     bool // the last complete attempt at its phase
	Imported bool // not driven into this file
}

// Ghost is a model's car that the participant could see.
type Ghost struct {
	// Participant is "" for a model file, and for someone who has since been removed.
	Participant string `json:"participant,omitempty"`
	Condition   string `json:"condition,omitempty"`
	Model       string `json:"model"`
	Mode        string `json:"mode"`
}

// Timing sums up how smoothly an attempt was shown. It is zero without a window.
type Timing struct {
	RefreshPeriodS float64 `json:"refresh_period_s,omitempty"` // 0 if the display reports none
	Frames         int     `json:"frames"`
	DroppedFrames  int     `json:"dropped_frames"`
	Poor           bool    `json:"poor"`
	RenderScale    float64 `json:"render_scale,omitempty"` // the scene's resolution over the window's; 0 if unknown
}

// Tick is the state at the start of a tick and the controls applied during it.
type Tick struct {
	State     sim.State
	Controls  sim.Controls
	ClockS    float64 // monotonic, from any origin that holds for the sitting
	InputAgeS float64 // 0 where it is not measured, as without a wheel
	Raw       RawAxes
	// Derived marks a tick worked out from imported positions. It has no clock or input age.
	Derived bool
}

// RawAxes is what the device reported, before calibration.
type RawAxes struct {
	Present                bool // false for the keyboard and simulated drivers
	Wheel, Throttle, Brake int
}

// Frame is one picture shown.
type Frame struct {
	Tick      int
	IntervalS float64 // since the one before
	InputAgeS float64 // as in a [Tick]
}

// EventKind is what happened.
type EventKind string

// The kinds of event. The [Recorder] adds the two about writing by itself.
const (
	EventManeuver       EventKind = "maneuver"
	EventCollision      EventKind = "collision"
	EventOffRoad        EventKind = "off_road"
	EventPause          EventKind = "pause"
	EventResume         EventKind = "resume"
	EventStall          EventKind = "stall"
	EventDisconnect     EventKind = "disconnect"
	EventReconnect      EventKind = "reconnect"
	EventFocusLost      EventKind = "focus_lost"
	EventFocusGained    EventKind = "focus_gained"
	EventWriteFailure   EventKind = "write_failure"
	EventWriteRecovered EventKind = "write_recovered"
	EventAnswer         EventKind = "answer"
)

// Event is something that happened in a session.
type Event struct {
	Kind   EventKind
	Tick   int
	ClockS float64
	// Detail is a maneuver's name, the cause of a pause, or an answer as it was shown.
	Detail string
	// Question, QuestionText and Value belong to an answer.
	Question     string
	QuestionText string
	Value        float64
	// Attempt is 0 between phases. A [Recorder] fills it in, unless it names an attempt of an earlier sitting.
	Attempt AttemptID
}

// Name is how messages and tables refer to the attempt, such as "night: train (attempt 2)".
func (a Attempt) Name() string {
	name := a.Phase
	if a.Condition != "" {
		name = a.Condition + ": " + name
	}
	if a.Number > 1 {
		name += fmt.Sprintf(" (attempt %d)", a.Number)
	}
	return name
}
