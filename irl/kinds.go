package irl

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"tailgate/irl/core"
	"tailgate/sim"
)

// The models that [Fit] knows. Each risk-neutral model differs from its twin only in the envelope.
const (
	RS      = "rs"
	RN      = "rn"
	PaperRS = "paper-rs"
	PaperRN = "paper-rn"
	ReactRS = "react-rs"
)

const (
	defaultHorizon       = 2
	defaultMemoryLimitMB = 1000
	paperBeta            = 3
	// paperReactShare is the paper's 8 steps of 15.
	paperReactShare = 8.0 / 15
)

// kind is what a model's name fixes.
type kind struct {
	name, features    string
	neutral, reactive bool
	librarySizes      []int
}

var kinds = []kind{
	{name: RS, features: scaledFeatures, librarySizes: []int{30, 3}},
	{name: RN, features: scaledFeatures, librarySizes: []int{30, 3}, neutral: true},
	{name: PaperRS, features: paperFeatures, librarySizes: []int{15, 5}},
	{name: PaperRN, features: paperFeatures, librarySizes: []int{15, 5}, neutral: true},
	{name: ReactRS, features: paperFeatures, librarySizes: []int{6, 3}, reactive: true},
}

// ModelNames lists the models that [Fit] knows.
func ModelNames() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.name)
	}
	return names
}

func kindNamed(name string) (kind, error) {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		return kind{}, fmt.Errorf("there is no model %q; use %s", name, strings.Join(ModelNames(), ", "))
	}
	return kinds[i], nil
}

func defaultReactSteps(maneuverSteps int) int {
	return min(max(int(math.Round(paperReactShare*float64(maneuverSteps))), 1), maneuverSteps-1)
}

// Resolve checks the options and fills in the named model's defaults for a task.
// Options that resolve alike give the same fit.
func (o Options) Resolve(model string, task sim.Task) (Options, error) {
	k, err := kindNamed(model)
	if err = cmp.Or(err, o.Validate(task)); err != nil {
		return o, err
	}
	o.Horizon = cmp.Or(o.Horizon, max(defaultHorizon, len(o.LibrarySizes)))
	sizes := slices.Clone(o.LibrarySizes)
	if len(sizes) == 0 {
		sizes = slices.Clone(k.librarySizes)
	}
	for len(sizes) < o.Horizon {
		sizes = append(sizes, sizes[len(sizes)-1])
	}
	o.LibrarySizes = sizes[:o.Horizon]
	o.SegmentSteps = cmp.Or(o.SegmentSteps, task.ManeuverSteps)
	if !o.LearnReact {
		o.ReactSteps = cmp.Or(o.ReactSteps, min(defaultReactSteps(task.ManeuverSteps), o.SegmentSteps-1))
	}
	switch {
	case k.neutral:
		o.Envelope, o.Normals = "", nil
	case task.Cued():
		o.Envelope = cvarEnvelope
	case len(o.Normals) > 0:
		o.Envelope = normalsEnvelope
	default:
		o.Envelope, o.Normals = cmp.Or(o.Envelope, boxEnvelope), nil
	}
	o.Softmin, o.Jerk = cmp.Or(o.Softmin, boltzmannSoftmin), cmp.Or(o.Jerk, absoluteJerk)
	if o.Beta == 0 && !o.FitBeta {
		o.Beta = featureKindNamed(k.features).beta
	}
	o.FitBeta = o.Beta == 0
	o.MemoryLimitMB = cmp.Or(o.MemoryLimitMB, defaultMemoryLimitMB)
	return o, refuseIf(k.reactive && o.SegmentSteps != task.ManeuverSteps, "segment_steps",
		fmt.Sprintf("%s splits each segment where a maneuver begins, so a segment must last one maneuver; use %d", k.name, task.ManeuverSteps))
}

// family is the core's name for resolved options' envelope.
func (o Options) family() core.Family {
	switch o.Envelope {
	case boxEnvelope:
		return core.Box
	case cvarEnvelope:
		return core.CVaRLevel
	case normalsEnvelope:
		return core.FixedNormals
	}
	return core.Neutral
}

// With returns the options with each one that is set in override replaced, along with any that it rules out.
func (o Options) With(override Options) Options {
	if override.Horizon != 0 {
		o.Horizon, o.LibrarySizes = override.Horizon, o.LibrarySizes[:min(len(o.LibrarySizes), max(override.Horizon, 0))]
	}
	if len(override.LibrarySizes) > 0 {
		o.LibrarySizes = override.LibrarySizes
	}
	if override.ReactSteps != 0 || override.LearnReact {
		o.ReactSteps, o.LearnReact = override.ReactSteps, override.LearnReact
	}
	if override.Beta != 0 || override.FitBeta {
		o.Beta, o.FitBeta = override.Beta, override.FitBeta
	}
	if len(override.Normals) > 0 || override.Envelope != "" && override.Envelope != normalsEnvelope {
		o.Envelope, o.Normals = override.Envelope, override.Normals
	}
	o.Envelope = cmp.Or(override.Envelope, o.Envelope)
	o.SegmentSteps, o.MemoryLimitMB = cmp.Or(override.SegmentSteps, o.SegmentSteps), cmp.Or(override.MemoryLimitMB, o.MemoryLimitMB)
	o.Softmin, o.Jerk = cmp.Or(override.Softmin, o.Softmin), cmp.Or(override.Jerk, o.Jerk)
	return o
}
