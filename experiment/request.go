package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/irl"
)

// Request is a session as the experimenter asked for it.
type Request struct {
	Participant string
	// Protocol is TOML text. Left empty it is the default, or the stored one when resuming.
	Protocol string
	Driver   Driver
	// Seed decides a simulated driver's choices, and the cues of a cued task. Left nil it follows from the ID,
	// so that two IDs never drive alike by accident, except that a person's cues are then drawn at random.
	Seed   *uint64
	Resume bool
	// Order, from 1, or Condition assigns the conditions by hand. See [protocol.Protocol.Orders].
	Order     int
	Condition string
	// Attributes are stored with the participant. A question that one of them answers is not asked.
	Attributes []data.Attribute
	// Headless passes over screens and waits.
	Headless bool
	// NoFit leaves out the fit at the end of the train phase, unless a ghost needs it.
	NoFit bool
	// NoBackup leaves out the study's backup after the session.
	NoBackup bool
	// LiveLine also says the session's status twice a second, for a terminal that shows it as one live line.
	LiveLine bool
	Display
	Version string
	Say     Say `json:"-"`
	// OpenSound opens the audio device. [Start] calls it only if the protocol asks for sound, and before it stores anything.
	OpenSound func() error `json:"-"`

	driverModel *irl.Model // read from the file that Driver names
}

// Say takes a line of progress or a warning for the experimenter. It is called from the caller's own goroutine.
type Say func(format string, args ...any)

// Display is what the command line may change of the picture, in a session or a replay.
type Display struct {
	// Camera and the numbers replace the protocol's unless they are zero.
	Camera            snapshot.Camera
	ScreenWidthCm     float64
	ViewingDistanceCm float64
	RenderScale       float64
	// Ghosts are ID, ID:condition, either followed by @MODEL, or a model file.
	Ghosts    []string
	GhostMode protocol.GhostMode
}

// Validate finds mistakes that need no database to be seen.
func (r Request) Validate() error {
	switch {
	case !slices.Contains(Drivers(), r.Driver) && !r.Driver.isFile():
		return fmt.Errorf("there is no driver %q; use one of %q, or the path of a model file", r.Driver, Drivers())
	case r.Headless && (r.Driver == Wheel || r.Driver == Keyboard):
		return fmt.Errorf("--headless has no window to drive in; drop it, or use a simulated driver such as --driver %s", defaultSimulated)
	case r.Order < 0 || r.Order > 0 && r.Condition != "":
		return errors.New("give either --order, counted from 1, or --condition")
	}
	if _, err := data.ParseID(r.Participant); err != nil {
		return err
	}
	if err := r.Display.Validate(); err != nil || r.Protocol == "" {
		return err
	}
	p, err := r.resolvedProtocol()
	if err != nil {
		return err
	}
	_, orderErr := r.rowByHand(p)
	_, attributeErr := settleAttributes(r.Attributes, p.Questions)
	r.Say = func(string, ...any) {} // warnings are left to the session
	return cmp.Or(orderErr, attributeErr, r.loadDriver())
}

// Validate finds mistakes that need no database to be seen.
func (d Display) Validate() error {
	if d.GhostMode != "" && d.GhostMode != protocol.Free && d.GhostMode != protocol.Predict {
		return fmt.Errorf("there is no ghost mode %q; use %s or %s", d.GhostMode, protocol.Free, protocol.Predict)
	}
	if len(d.Ghosts) > protocol.MaxGhosts {
		return fmt.Errorf("there are %d ghosts; show at most %d", len(d.Ghosts), protocol.MaxGhosts)
	}
	return d.over(protocol.View{Camera: snapshot.Chase}).Validate()
}

func (d Display) over(view protocol.View) protocol.View {
	view.Camera, view.RenderScale = cmp.Or(d.Camera, view.Camera), cmp.Or(d.RenderScale, view.RenderScale)
	if d.ScreenWidthCm != 0 || d.ViewingDistanceCm != 0 {
		view.ScreenWidthCm, view.ViewingDistanceCm = d.ScreenWidthCm, d.ViewingDistanceCm
	}
	return view
}
