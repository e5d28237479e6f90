package experiment

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/irl"
	"tailgate/sim"
)

// Driver is who drives a session: [Wheel], [Keyboard], a simulated participant such as "sim:cautious",
// or the path of a model file, from which a simulated participant draws its actions.
type Driver string

// A person's two ways to drive. Auto stands for whichever is at hand, until the caller settles it.
const (
	Auto     Driver = "auto"
	Wheel    Driver = "wheel"
	Keyboard Driver = "keyboard"
)

const (
	simulatedPrefix = "sim:"
	// defaultSimulated drives a headless session for which no driver was named.
	defaultSimulated Driver = simulatedPrefix + irl.SimNeutral
	// reflex has no model, and ignores cues.
	reflex Driver = simulatedPrefix + "reflex"
	// storedModelPrefix and a checksum of the model are what is stored of a model file.
	// Its path and its contents are someone else's data, which would outlive `tailgate remove`.
	storedModelPrefix = simulatedPrefix + "model-"
)

// Drivers lists the names that --driver takes.
func Drivers() []Driver {
	drivers := []Driver{Auto, Wheel, Keyboard}
	for _, name := range irl.SimulatedDriverNames() {
		drivers = append(drivers, Driver(simulatedPrefix+name))
	}
	return append(drivers, reflex)
}

// Simulated reports whether the driver is no person.
func (d Driver) Simulated() bool { return strings.HasPrefix(string(d), simulatedPrefix) || d.isFile() }

func (d Driver) isFile() bool {
	return strings.ContainsAny(string(d), `/\`) || strings.HasSuffix(strings.ToLower(string(d)), ".json")
}

func (d Driver) source() data.Source {
	if d.Simulated() {
		return data.SourceSimulated
	}
	return data.Source(d)
}

// loadDriver reads the model file, if one drives and it has not been read.
func (r *Request) loadDriver() error {
	if !r.Driver.isFile() || r.driverModel != nil {
		return nil
	}
	model, warning, err := analysis.ReadModelFile(string(r.Driver))
	if err != nil {
		return fmt.Errorf("the driver's model: %w", err)
	}
	if warning != "" {
		r.Say("warning: %s", warning)
	}
	r.driverModel = &model
	return nil
}

// storedDriver is the driver's name in the study.
func (r Request) storedDriver() Driver {
	if r.driverModel == nil {
		return r.Driver
	}
	canonical, _ := json.Marshal(r.driverModel) // it was read from JSON
	return Driver(fmt.Sprintf("%s%.4x", storedModelPrefix, sha256.Sum256(canonical)))
}

// simulatedDriver gives each phase draws of its own, which are the same when the phase is resumed.
func (s *Session) simulatedDriver(of step) (sim.Driver, error) {
	const stride = 0x9e3779b97f4a7c15 // keeps the phases of neighbouring seeds apart
	r, task, seed := s.request, of.Settings.Task, s.seed+uint64(of.place)*stride
	if r.Driver == reflex {
		return irl.NewReflexDriver(task, seed), nil
	}
	if r.driverModel != nil {
		return irl.NewSimulatedDriver(*r.driverModel, task, seed)
	}
	model, err := irl.SimulatedModel(strings.TrimPrefix(string(r.Driver), simulatedPrefix), task)
	if err != nil {
		return nil, err
	}
	return irl.NewSimulatedDriver(model, task, seed)
}

func (s *Session) checkSimulatedDriver() error {
	if !s.request.Driver.Simulated() {
		return nil
	}
	for _, step := range s.agenda {
		if _, err := s.simulatedDriver(step); err != nil {
			return fmt.Errorf("%s cannot drive this protocol: %w", s.request.Driver, err)
		}
	}
	return nil
}
