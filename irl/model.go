package irl

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"tailgate/irl/core"
	"tailgate/irl/internal/refuse"
	"tailgate/sim"
)

// modelFormat is the newest model file that this program reads.
const modelFormat = 2

// maxParameter is far beyond any real scale, gain or coefficient, and keeps what is computed from them finite.
const maxParameter = 1e9

// Model is one driver's costs and risk envelope, with all that is needed to predict or drive by them.
// Its JSON form is the model file. A key left out takes the paper's value, so a file needs only
// beta, weights, envelope and libraries.
type Model struct {
	Format int    `json:"format,omitempty"`
	Name   string `json:"model,omitempty"`
	// Features is "paper", "extended" or "scaled". The last are the extended ones, measured in Scale.
	Features string  `json:"features,omitempty"`
	Scale    *Scale  `json:"scale,omitempty"`
	Beta     float64 `json:"beta"`
	Weights  Weights `json:"weights"`
	// Envelope has an entry for each of the task's maneuvers.
	Envelope  core.Envelope `json:"envelope"`
	CVaRLevel float64       `json:"cvar_level,omitempty"`
	Softmin   string        `json:"softmin,omitempty"`
	Jerk      string        `json:"jerk,omitempty"`
	// ReactSteps is how far into a maneuver a segment starts.
	ReactSteps int `json:"react_steps,omitempty"`
	// Reactive models have two libraries a stage: the prepare part, then the react part,
	// which is chosen knowing the new maneuver.
	Reactive bool      `json:"reactive,omitempty"`
	Task     *sim.Task `json:"task,omitempty"`
	Steering *Steering `json:"steering,omitempty"`
	// GhostWeights replace Weights when the model drives by itself. Only fits of format 1 have them.
	GhostWeights Weights `json:"ghost_weights,omitempty"`
	// Law has a share in a ghost's driving. A ghost with one also brakes when that is needed to keep clear of the leader.
	Law *Law `json:"law,omitempty"`
	// Regression has a share in the model's forecast.
	Regression *Regression `json:"regression,omitempty"`
	Training   *Training   `json:"training,omitempty"`
	// Libraries holds the actions open at each stage.
	Libraries [][]Action `json:"libraries"`
}

// Weights gives each feature's weight by name.
type Weights map[string]float64

// Training is how a fit went.
type Training struct {
	Options Options `json:"options"`
	// Segments counts the whole, non-overlapping segments, over which LogLikelihood is the mean.
	Segments      int     `json:"segments"`
	LogLikelihood float64 `json:"loglik"`
	Converged     bool    `json:"converged"`
}

// Action is a sequence of controls, each held for one step.
type Action []Control

// Control is the follower's input for one step. In JSON it is the pair [acceleration, steering rate].
type Control struct {
	AccelMps2      float64
	SteerRateRadps float64
}

// MarshalJSON writes the pair.
func (c Control) MarshalJSON() ([]byte, error) {
	return json.Marshal([2]float64{c.AccelMps2, c.SteerRateRadps})
}

// UnmarshalJSON reads anything but a pair as NaN, for [Model.Validate] to refuse, since that knows the place.
func (c *Control) UnmarshalJSON(text []byte) error {
	*c = Control{AccelMps2: math.NaN()}
	var pair []float64
	if json.Unmarshal(text, &pair) == nil && len(pair) == 2 {
		*c = Control{pair[0], pair[1]}
	}
	return nil
}

// Resolved returns the model with the paper's value for each setting that it leaves out.
func (m Model) Resolved() Model {
	if m.Task == nil {
		m.Task = new(sim.StudyTask())
	}
	if m.Steering == nil {
		m.Steering = new(typicalSteering)
	}
	m.Features = cmp.Or(m.Features, paperFeatures)
	m.Softmin = cmp.Or(m.Softmin, boltzmannSoftmin)
	m.Jerk = cmp.Or(m.Jerk, absoluteJerk)
	m.ReactSteps = cmp.Or(m.ReactSteps, defaultReactSteps(m.Task.ManeuverSteps))
	return m
}

// FeatureNames lists the keys of Weights in the order in which the docs give them.
func (m Model) FeatureNames() []string { return slices.Clone(m.featureKind().weights) }

// SegmentSteps is the length of the stretch that the model predicts.
func (m Model) SegmentSteps() int {
	steps := len(m.Libraries[0][0])
	if m.Reactive {
		steps += len(m.Libraries[1][0])
	}
	return steps
}

// ReachesNextManeuver reports whether the model plans beyond the maneuver under way. If not, no cost depends
// on the envelope, and no data can determine it.
func (m Model) ReachesNextManeuver() bool {
	m = m.Resolved()
	steps := m.ReactSteps
	for _, library := range m.Libraries {
		steps += len(library[0])
	}
	return steps > m.Task.ManeuverSteps
}

// Validate returns a [*sim.SettingError], keyed as in the model file, for the first thing that cannot be used.
func (m Model) Validate() error {
	if m.Format > modelFormat {
		return refuse.Setting("format", "this file is of format %d and this program reads up to %d; update tailgate", m.Format, modelFormat)
	}
	m = m.Resolved()
	if setting, ok := errors.AsType[*sim.SettingError](m.Task.Validate()); ok {
		return refuse.Setting("task."+setting.Key, "%s", setting.Problem)
	}
	err := cmp.Or(
		zeroOrOneOf("features", m.Features, featureKindNames()...),
		refuseIf(m.Beta == 0, "beta", "missing or 0; give the inverse temperature, a positive number"),
		Options{Beta: m.Beta, Softmin: m.Softmin, Jerk: m.Jerk, ReactSteps: m.ReactSteps}.Validate(*m.Task),
		m.validateWeights("weights", m.Weights),
		m.Steering.validate(),
		m.Law.validate(),
		m.validateLibraries(),
	)
	if err == nil && m.featureKind().personal {
		err = m.Scale.validate()
	}
	if err == nil {
		err = m.Regression.validate(m.SegmentSteps())
	}
	if err == nil && m.GhostWeights != nil {
		err = m.validateWeights("ghost_weights", m.GhostWeights)
	}
	if err != nil {
		return err
	}
	if err := m.Envelope.Validate(len(m.Task.Maneuvers)); err != nil {
		return refuse.Setting("envelope", "%s", err.Error())
	}
	if err := checkMemory(m.shape(), 1, defaultMemoryLimitMB); err != nil {
		return refuse.Setting("libraries", "%s", err.Error())
	}
	return nil
}

func (m Model) validateWeights(key string, weights Weights) error {
	names := m.FeatureNames()
	known := strings.Join(names, ", ")
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		if !slices.Contains(names, name) {
			return refuse.Setting(key+"."+name, "the %s features have none of this name; use %s", m.Features, known)
		}
		if weight := weights[name]; !(weight >= 0 && weight <= maxBeta) {
			return refuse.Setting(key+"."+name, "%g is out of range; give a weight from 0 to %g", weight, maxBeta)
		}
	}
	for _, name := range names {
		if _, ok := weights[name]; !ok {
			return refuse.Setting(key, "%s is missing; give a weight for each of %s", name, known)
		}
	}
	return nil
}

func (m Model) validateLibraries() error {
	const maxControl = 1000
	if n := len(m.Libraries); n == 0 || n > 2*maxHorizon || m.Reactive && n%2 == 1 {
		return refuse.Setting("libraries", "there are %d; give one for each stage (two in a reactive model), with at most %d stages", n, maxHorizon)
	}
	for stage, library := range m.Libraries {
		if len(library) == 0 || len(library) > maxLibrarySize {
			return refuse.Setting(fmt.Sprintf("libraries.%d", stage), "there are %d actions; give 1 to %d", len(library), maxLibrarySize)
		}
		steps := min(max(len(m.Libraries[0][0]), 2), maxSegmentSteps)
		if m.Reactive {
			steps = [2]int{m.Task.ManeuverSteps - m.ReactSteps, m.ReactSteps}[stage%2]
		}
		for a, action := range library {
			if len(action) != steps {
				return refuse.Setting(fmt.Sprintf("libraries.%d.%d", stage, a), "this action has %d steps; give it %d", len(action), steps)
			}
			for k, c := range action {
				if !(math.Abs(c.AccelMps2) <= maxControl && math.Abs(c.SteerRateRadps) <= maxControl) {
					return refuse.Setting(fmt.Sprintf("libraries.%d.%d.%d", stage, a, k), "give two numbers: [acceleration in m/s², steering rate in rad/s]")
				}
			}
		}
	}
	return nil
}

// The methods below are for a resolved model.

// oldestFormat is 1 unless a program that reads only that would take the model for another.
func (m Model) oldestFormat() int {
	if m.featureKind().personal || m.Task.Cued() || m.Task.Unscripted {
		return 2
	}
	return 1
}

func (m Model) shape() core.Shape {
	sizes := make([]int, len(m.Libraries))
	for i, library := range m.Libraries {
		sizes[i] = len(library)
	}
	return m.shapeWith(sizes)
}

func (m Model) shapeWith(librarySizes []int) core.Shape {
	shape := core.Shape{Outcomes: len(m.outcomes()), Features: len(m.FeatureNames())}
	for i, size := range librarySizes {
		shape.Stages = append(shape.Stages, core.Stage{Actions: size, Certain: m.Reactive && i%2 == 1})
	}
	return shape
}

func (m Model) softmin() core.Softmin {
	if m.Softmin == logSumExpSoftmin {
		return core.LogSumExp
	}
	return core.BoltzmannMean
}

func (m Model) agent() core.Agent {
	agent := core.Agent{Beta: m.Beta, Envelope: m.outcomes().merge(m.Envelope), Softmin: m.softmin(), OddsLevel: m.oddsLevel()}
	for _, name := range m.FeatureNames() {
		agent.Weights = append(agent.Weights, m.Weights[name])
	}
	return agent
}

func (m Model) named(weights []float64) Weights {
	named := Weights{}
	for i, name := range m.FeatureNames() {
		named[name] = weights[i]
	}
	return named
}

func checkMemory(shape core.Shape, trees, limitMB int) error {
	// The recursion's own buffers take about as much as one more tree.
	neededMB := shape.Bytes() * float64(trees+1) / 1e6
	if neededMB > float64(limitMB) {
		return fmt.Errorf("planning would take %.4g MB, over the memory limit of %d MB; lower the horizon or the library sizes, or raise memory_limit_mb", neededMB, limitMB)
	}
	return shape.Validate()
}
