// Package cues tests how drivers weigh announced odds. It rests on the cues being drawn at random, and on no model of driving.
//
// Let r(c) be the mean acceleration just before a maneuver that was announced with chance c, adjusted for the situation.
// The effect E is the slope of r between the lowest chance and the highest, and S is its slope over the chances between them.
//
//	driver                            E         S
//	any reflex that ignores the cue   0         0
//	weighs outcomes by their chances  some E    E
//	guards against the worst case     some E    0
//
// So the contrast S - E is 0 for the first two, and caution, 1 - S/E, runs from 0 for the second to 1 for the third.
package cues

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/sim"
)

// Level is the p value at or below which a test rejects. An interval leaves that much out on each side.
const Level = 0.05

// NeutralCaution is the most caution that counts as none. A neutral planner does not respond quite in proportion
// to the chance, which gave those with the costs of six people a caution of up to this. A large study would detect that.
const NeutralCaution = 0.08

// leastShowings is how often a chance must have been shown to count.
const leastShowings = 3

// The verdicts.
const (
	NotUsed    = "did not use the cues"
	NoEvidence = "no evidence of caution"
	Cautious   = "cautious"
)

// Result is what the cues show of one person or of a study.
type Result struct {
	// Effect is E, in m/s². PUsed tests it against 0, on both sides.
	Effect Interval `json:"effect"`
	PUsed  float64  `json:"p_used"`
	// Caution is undetermined unless the cues were [Result.Heeded].
	// PCaution tests the contrast against that of [NeutralCaution], on the cautious side.
	// It needs two chances between the outer two, and is nil without them.
	Caution  Interval `json:"caution"`
	PCaution *float64 `json:"p_caution,omitempty"`
	Weights  []Weight `json:"weights"`
	// Person holds the estimates that a study pools, or their means.
	Person Person `json:"estimates"`
}

// Weight is the chance at which a neutral driver with the same effect would respond as this one did to a cue.
type Weight struct {
	Chance float64  `json:"chance"`
	Weight Interval `json:"weight"`
	// WeightedEffect is the weight times the effect, in m/s², which is known even when the weight is not.
	WeightedEffect float64 `json:"weighted_effect"`
}

// Person is one driver's estimates, in m/s².
type Person struct {
	Effect   float64 `json:"effect"`
	Contrast float64 `json:"contrast"`
	// Direction is the sign that the task gives the effect: -1 when a brake is cued.
	Direction float64 `json:"direction"`
	// Cues counts those that the estimates rest on.
	Cues int `json:"cues"`
}

// Heeded reports whether the cues had a clear effect in the direction that the task gives it.
// Someone who speeds up for a likely brake is not guarding against it, so their ratios say nothing of caution.
func (r Result) Heeded() bool { return r.PUsed <= Level && r.Person.Effect*r.Person.Direction > 0 }

// Verdict says what the two tests allow. Failing to reject never shows neutrality.
func (r Result) Verdict() string {
	switch {
	case r.PUsed > Level:
		return NotUsed
	case r.Caution.Determined && *r.Caution.Value > NeutralCaution && *r.PCaution <= Level:
		return Cautious
	}
	return NoEvidence
}

// Finding is the verdict, with the amount of any caution.
func (r Result) Finding() string {
	switch verdict := r.Verdict(); {
	case verdict == Cautious:
		return verdict + ", by " + r.Caution.String()
	case verdict == NoEvidence && !r.Heeded():
		return verdict + "; the effect is the wrong way round, by chance or because the cue was misread"
	default:
		return verdict
	}
}

// Assess tests one person's traces of a cued task.
func Assess(traces []sim.Trace) (Result, error) {
	var observations []observation
	showings := map[float64]int{}
	for _, trace := range traces {
		for _, o := range observe(trace) {
			observations = append(observations, o)
			showings[o.chance]++
		}
	}
	maps.DeleteFunc(showings, func(_ float64, count int) bool { return count < leastShowings })
	if len(showings) < 2 {
		return Result{}, fmt.Errorf("there are too few cues to test: %d after warm-up, and it takes two different chances, each shown %d times; "+
			"record a longer phase, with more than one value in task.cue_chances", len(observations), leastShowings)
	}
	observations = slices.DeleteFunc(observations, func(o observation) bool { return showings[o.chance] == 0 })
	chances := slices.Sorted(maps.Keys(showings))
	responses, err := adjustedResponses(observations, chances)
	if err != nil {
		return Result{}, err
	}
	last := len(chances) - 1
	effect, contrast := make([]float64, len(chances)), []float64(nil)
	effect[last] = 1 / (chances[last] - chances[0])
	effect[0] = -effect[last]
	if inner := chances[1:last]; len(inner) >= 2 {
		contrast = slices.Concat([]float64{-effect[0]}, slopeCoefficients(inner), []float64{-effect[last]})
	}
	r := test(responses, effect, contrast, direction(traces[0].Task))
	r.Person.Cues = len(observations)
	for i, chance := range chances {
		// The lowest cue is given its own chance, which makes the highest get its own too.
		weighted := floats.ScaleTo(make([]float64, len(chances)), chances[0], effect)
		weighted[i]++
		weighted[0]--
		r.Weights = append(r.Weights, r.weight(chance, responses, weighted, effect))
	}
	return r, nil
}

// slopeCoefficients turn values at some points into the slope of their least-squares line.
func slopeCoefficients(points []float64) []float64 {
	centred := slices.Clone(points)
	floats.AddConst(-stat.Mean(points, nil), centred)
	floats.Scale(1/floats.Dot(centred, centred), centred)
	return centred
}

func test(s sample, effect, contrast []float64, direction float64) Result {
	r := Result{Effect: s.interval(effect), PUsed: 2 * s.pBeyond(effect, s.value(effect)), Person: Person{Effect: s.value(effect), Direction: direction}}
	if contrast == nil {
		return r
	}
	excess := floats.AddScaledTo(make([]float64, len(contrast)), contrast, NeutralCaution, effect)
	r.Person.Contrast, r.PCaution = s.value(contrast), new(s.pBeyond(excess, -direction))
	if r.Heeded() {
		r.Caution = s.ratio(floats.ScaleTo(make([]float64, len(contrast)), -1, contrast), effect)
	}
	return r
}

func (r Result) weight(chance float64, s sample, weighted, effect []float64) Weight {
	w := Weight{Chance: chance, WeightedEffect: s.value(weighted)}
	if r.Heeded() {
		w.Weight = s.ratio(weighted, effect)
	}
	return w
}
