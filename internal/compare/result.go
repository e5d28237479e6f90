// Package compare answers whether a study's conditions, or an attribute of its participants, made a difference.
//
// A [Study] gathers each participant's measures. Every comparison then reduces to one value for each person, or one for each
// of their two conditions, and a t test on those: a person never counts twice.
package compare

import (
	"encoding/json"
	"math"
)

// Result is the answer to one question. Holm's correction runs over its comparisons.
type Result struct {
	By []string `json:"by"`
	// Planned is set when the measures were named.
	Planned     bool         `json:"planned"`
	Simulated   bool         `json:"simulated"`
	Comparisons []Comparison `json:"comparisons"`
	// LeftOut are those who are in no comparison. Each comparison lists who else it lacks.
	LeftOut []LeftOut `json:"left_out"`
	// averaged is set when people's conditions were averaged.
	averaged bool
}

// LeftOut says why a participant does not count.
type LeftOut struct {
	Participant string `json:"participant"`
	Reason      string `json:"reason"`
}

// Test names a way of comparing.
type Test string

// The tests.
const (
	Paired      Test = "paired t"
	Welch       Test = "Welch's t"
	Correlation Test = "correlation"
)

// Comparison is one measure in one pair of levels, or along one numeric attribute.
type Comparison struct {
	Measure
	// A and B are conditions or groups. In a plain correlation A is the attribute, and B is empty.
	A string `json:"a"`
	B string `json:"b"`
	// ConditionA and ConditionB are set when groups are compared in the difference between two conditions.
	// MeanA and MeanB are then that difference in each group.
	ConditionA string `json:"condition_a,omitempty"`
	ConditionB string `json:"condition_b,omitempty"`
	// Per names a numeric attribute. Difference is then a slope: the change in the measure, or in A less B, for each unit of it.
	Per  string `json:"per,omitempty"`
	Test Test   `json:"test"`
	// N counts people, and NA and NB those on each side.
	N     int    `json:"n"`
	NA    int    `json:"n_a"`
	NB    int    `json:"n_b"`
	MeanA Number `json:"mean_a"`
	MeanB Number `json:"mean_b"`
	SDA   Number `json:"sd_a"`
	SDB   Number `json:"sd_b"`
	// Difference is A less B, and Low and High its 95 % interval.
	Difference Number `json:"difference"`
	Low        Number `json:"low"`
	High       Number `json:"high"`
	// EffectSizeName is Cohen's d, dz or q, or Pearson's r. Only r has an interval.
	EffectSize       Number `json:"effect_size"`
	EffectSizeName   string `json:"effect_size_name"`
	EffectSizeLow    Number `json:"effect_size_low"`
	EffectSizeHigh   Number `json:"effect_size_high"`
	T                Number `json:"t"`
	DegreesOfFreedom Number `json:"df"`
	P                Number `json:"p"`
	PAdjusted        Number `json:"p_adjusted"`
	// Untested says why there is no p value.
	Untested string `json:"untested,omitempty"`
	// NotFollowing lists those who count although an attempt of theirs has that flag.
	NotFollowing []string  `json:"not_following,omitempty"`
	LeftOut      []LeftOut `json:"left_out,omitempty"`
	// Sentence can go into a paper.
	Sentence string `json:"sentence"`

	// Cells hold the values that were compared: for each group, one for each condition.
	Cells []Cell `json:"-"`
	// Within is set when a group's two cells hold the same people, in the same order.
	Within bool `json:"-"`
}

// Cell is one group's values in one condition. Either name is empty where the question does not split by it.
type Cell struct {
	Group, Condition string
	Values           []float64
	// Attribute holds each person's value of a numeric attribute.
	Attribute []float64
}

// Differs reports whether the comparison is significant after Holm's correction.
func (c Comparison) Differs() bool { return c.PAdjusted < Level }

// Number is NaN, and null in JSON, where the data give no value.
type Number float64

var unknown = Number(math.NaN())

// Known reports whether there is a value.
func (n Number) Known() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}
