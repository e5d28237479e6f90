package experiment

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/irl"
	"tailgate/sim"
)

// Driver is who drives a session: [Wheel], [Keyboard] or a simulated participant such as "sim:cautious".
type Driver string

// A person's two ways to drive. Auto stands for whichever is at hand, until the caller settles it.
const (
	Auto     Driver = "auto"
	Wheel    Driver = "wheel"
	Keyboard Driver = "keyboard"
)

const simulatedPrefix = "sim:"

// Drivers lists what --driver takes.
func Drivers() []Driver {
	drivers := []Driver{Auto, Wheel, Keyboard}
	for _, name := range irl.SimulatedDriverNames() {
		drivers = append(drivers, Driver(simulatedPrefix+name))
	}
	return drivers
}

// Simulated reports whether the driver is no person.
func (d Driver) Simulated() bool { return strings.HasPrefix(string(d), simulatedPrefix) }

func (d Driver) source() data.Source {
	if d.Simulated() {
		return data.SourceSimulated
	}
	return data.Source(d)
}

// Request is a session as the experimenter asked for it.
type Request struct {
	Participant string
	// Protocol is TOML text. Left empty it is the default, or the stored one when resuming.
	Protocol string
	Driver   Driver
	// Seed seeds a simulated driver. Left nil it follows from the ID, so that two IDs never drive alike by accident.
	Seed   *uint64
	Resume bool
	// Headless passes over screens and waits.
	Headless bool
	// NoFit leaves out the fit at the end of the train phase, unless a ghost needs it.
	NoFit bool
	Display
	Version string
	Say     Say `json:"-"`
	// OpenSound opens the audio device. [Start] calls it only if the protocol asks for sound, and before it stores anything.
	OpenSound func() error `json:"-"`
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
	case !slices.Contains(Drivers(), r.Driver):
		return fmt.Errorf("there is no driver %q; use one of %q", r.Driver, Drivers())
	case r.Headless && (r.Driver == Wheel || r.Driver == Keyboard):
		return fmt.Errorf("--headless has no window to drive in; drop it, or use a simulated driver such as --driver %s", defaultSimulated)
	}
	if _, err := data.ParseID(r.Participant); err != nil {
		return err
	}
	return r.Display.Validate()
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

// defaultSimulated drives a headless session for which no driver was named.
const defaultSimulated Driver = simulatedPrefix + irl.SimNeutral

func (r Request) seed() uint64 {
	if r.Seed != nil {
		return *r.Seed
	}
	hash := fnv.New32a()
	hash.Write([]byte(r.Participant))
	return uint64(hash.Sum32())
}

// simulatedDriver gives each phase draws of its own, which are the same when the phase is resumed.
func (r Request) simulatedDriver(task sim.Task, place int) (sim.Driver, error) {
	const stride = 0x9e3779b97f4a7c15 // keeps the phases of neighbouring seeds apart
	model, err := irl.SimulatedModel(strings.TrimPrefix(string(r.Driver), simulatedPrefix), task)
	if err != nil {
		return nil, err
	}
	return irl.NewSimulatedDriver(model, task, r.seed()+uint64(place)*stride)
}
