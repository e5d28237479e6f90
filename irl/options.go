package irl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"tailgate/irl/internal/refuse"
	"tailgate/sim"
)

// Options vary what the paper fixed. A field left at its zero value takes the model's default.
type Options struct {
	// Horizon is the number of stages planned ahead, the paper's T.
	Horizon int `json:"horizon,omitempty" toml:"horizon"`
	// LibrarySizes gives the number of actions at each stage. The last size serves any later stage.
	LibrarySizes []int `json:"library_sizes,omitempty" toml:"library_sizes"`
	// SegmentSteps is the length of an action, the paper's N. It defaults to a maneuver's length.
	SegmentSteps int `json:"segment_steps,omitempty" toml:"segment_steps"`
	// ReactSteps is how long after a maneuver begins the driver knows which it is, the paper's n_d.
	ReactSteps int `json:"react_steps,omitempty" toml:"react_steps"`
	// LearnReact estimates ReactSteps from the train phase.
	LearnReact bool `json:"learn_react,omitempty" toml:"learn_react"`
	// Envelope is "box", "cvar" or "normals". Risk-neutral models ignore it.
	Envelope string `json:"envelope,omitempty" toml:"envelope"`
	// Normals are the outward normals of the envelope's faces, each with one entry a maneuver.
	Normals [][]float64 `json:"normals,omitempty" toml:"normals"`
	// Softmin is "boltzmann" or "logsumexp".
	Softmin string `json:"softmin,omitempty" toml:"softmin"`
	// Jerk is "absolute" or "squared".
	Jerk string `json:"jerk,omitempty" toml:"jerk"`
	// Beta fixes the inverse temperature.
	Beta float64 `json:"beta,omitempty" toml:"beta"`
	// FitBeta fits the inverse temperature.
	FitBeta bool `json:"fit_beta,omitempty" toml:"fit_beta"`
	// MemoryLimitMB is the largest planning tree that one fit may allocate.
	MemoryLimitMB int `json:"memory_limit_mb,omitempty" toml:"memory_limit_mb"`
}

// The words that options and model files use.
const (
	boxEnvelope      = "box"
	cvarEnvelope     = "cvar"
	normalsEnvelope  = "normals"
	boltzmannSoftmin = "boltzmann"
	logSumExpSoftmin = "logsumexp"
	absoluteJerk     = "absolute"
	squaredJerk      = "squared"
)

// Limits on options, far above real use. The memory limit binds long before most of them.
const (
	maxHorizon      = 6
	maxLibrarySize  = 200
	maxSegmentSteps = 100
	maxNormals      = 24
	maxBeta         = 1e6
)

// Validate returns a [*sim.SettingError], keyed as in JSON and TOML, for the first option that cannot be used with the task.
func (o Options) Validate(task sim.Task) error {
	segmentSteps := o.SegmentSteps
	if segmentSteps == 0 {
		segmentSteps = task.ManeuverSteps
	}
	checks := []error{
		zeroOrWithin("horizon", float64(o.Horizon), 1, maxHorizon),
		zeroOrWithin("segment_steps", float64(o.SegmentSteps), 2, maxSegmentSteps),
		zeroOrWithin("react_steps", float64(o.ReactSteps), 1, float64(min(segmentSteps, task.ManeuverSteps)-1)),
		zeroOrWithin("beta", o.Beta, 1/maxBeta, maxBeta),
		zeroOrWithin("memory_limit_mb", float64(o.MemoryLimitMB), 1, 1<<20),
		zeroOrOneOf("envelope", o.Envelope, boxEnvelope, cvarEnvelope, normalsEnvelope),
		zeroOrOneOf("softmin", o.Softmin, boltzmannSoftmin, logSumExpSoftmin),
		zeroOrOneOf("jerk", o.Jerk, absoluteJerk, squaredJerk),
		refuseIf(o.Beta != 0 && o.FitBeta, "beta", "β cannot be both fixed and fitted; drop one of the two"),
		refuseIf(o.ReactSteps != 0 && o.LearnReact, "react_steps", "the react length cannot be both fixed and learned; drop one of the two"),
		refuseIf(o.LearnReact && task.Unscripted, "learn_react", "a leader with no script has no onsets to learn the react length from; drop it, or give react_steps"),
		refuseIf(len(o.LibrarySizes) > maxHorizon, "library_sizes", fmt.Sprintf("give at most %d sizes, one a stage", maxHorizon)),
		refuseIf(o.Horizon > 0 && len(o.LibrarySizes) > o.Horizon, "library_sizes", "there are more sizes than stages; drop some or raise the horizon"),
		refuseIf(slices.ContainsFunc(o.LibrarySizes, func(size int) bool { return size < 1 || size > maxLibrarySize }),
			"library_sizes", fmt.Sprintf("give each size from 1 to %d", maxLibrarySize)),
		refuseIf(task.Cued() && (len(o.Normals) > 0 || o.Envelope != "" && o.Envelope != cvarEnvelope), "envelope",
			`in a cued task the envelope is a CVaR level about each cue's odds; drop the envelope and its normals, or use "cvar"`),
		o.validateNormals(len(task.Maneuvers)),
	}
	for _, err := range checks {
		if err != nil {
			return err
		}
	}
	return nil
}

func (o Options) validateNormals(maneuvers int) error {
	switch {
	case o.Envelope == normalsEnvelope && len(o.Normals) == 0:
		return refuse.Setting("normals", "the envelope \"normals\" needs at least one normal, with one entry a maneuver")
	case o.Envelope != normalsEnvelope && o.Envelope != "" && len(o.Normals) > 0:
		return refuse.Setting("normals", "the envelope %q takes no normals; drop them or set the envelope to \"normals\"", o.Envelope)
	case len(o.Normals) > maxNormals:
		return refuse.Setting("normals", "there are %d; give at most %d", len(o.Normals), maxNormals)
	}
	for i, normal := range o.Normals {
		if len(normal) != maneuvers {
			return refuse.Setting("normals", "normal %d has %d entries; give one for each of the %d maneuvers", i+1, len(normal), maneuvers)
		}
		if spread := slices.Max(normal) - slices.Min(normal); !(spread > 0) || math.IsInf(spread, 0) {
			return refuse.Setting("normals", "normal %d cannot cut the simplex; give finite entries that are not all equal", i+1)
		}
	}
	return nil
}

func refuseIf(wrong bool, key, problem string) error {
	if !wrong {
		return nil
	}
	return refuse.Setting(key, "%s", problem)
}

func zeroOrWithin(key string, value, low, high float64) error {
	if value == 0 {
		return nil
	}
	return sim.Within(key, value, low, high)
}

func zeroOrOneOf(key, value string, known ...string) error {
	return refuseIf(value != "" && !slices.Contains(known, value), key, fmt.Sprintf("%q is not known; use %s", value, strings.Join(known, ", ")))
}
