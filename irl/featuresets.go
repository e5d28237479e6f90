package irl

import (
	"slices"

	"tailgate/irl/core"
)

// The values of a model file's key "features".
const (
	paperFeatures    = "paper"
	extendedFeatures = "extended"
	scaledFeatures   = "scaled"
)

// featureKind is all that follows from a model's choice of features.
type featureKind struct {
	name string
	// weights names the features, in the order of their values in a tree.
	weights []string
	newSet  func(Model) featureSet
	// steers means that actions hold steering and the costs see across the road. Otherwise a feedback law steers,
	// and maneuvers that differ only across the road are one outcome.
	steers bool
	// eased actions are entered gradually from the present acceleration.
	eased bool
	// beta is the default inverse temperature, or 0 if it is fitted.
	beta float64
	// prior, if set, gives a fit's prior for a number of segments.
	prior func(segments int) core.Prior
	// personal features are measured in the model's Scale. A fit with them also gets a Law and a Regression.
	personal bool
}

var featureKinds = []featureKind{
	{
		name: paperFeatures, weights: paperFeatureNames, steers: true, beta: paperBeta,
		newSet: func(m Model) featureSet {
			return paperFeatureSet{squaredJerk: m.Jerk == squaredJerk, reactive: m.Reactive}
		},
	},
	{
		name: extendedFeatures, weights: extendedFeatureNames, eased: true, prior: extendedPrior,
		newSet: func(m Model) featureSet { return newExtendedFeatureSet(m.Jerk, studyScale) },
	},
	{
		name: scaledFeatures, weights: extendedFeatureNames, eased: true, prior: extendedPrior, personal: true,
		newSet: func(m Model) featureSet { return newExtendedFeatureSet(m.Jerk, *m.Scale) },
	},
}

// featureKindNamed returns the paper's for a name that is left out, or that [Model.Validate] refuses.
func featureKindNamed(name string) *featureKind {
	return &featureKinds[max(0, slices.IndexFunc(featureKinds, func(k featureKind) bool { return k.name == name }))]
}

func featureKindNames() []string {
	names := make([]string, len(featureKinds))
	for i, k := range featureKinds {
		names[i] = k.name
	}
	return names
}

func (m Model) featureKind() *featureKind { return featureKindNamed(m.Features) }
