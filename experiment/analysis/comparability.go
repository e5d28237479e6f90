package analysis

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/sim"
)

// Comparability says which other scores a model's or a baseline's can be compared with. Closed-loop scores can always be compared.
type Comparability struct {
	// SegmentSteps is the length of the segments that were scored, or 0 if none were.
	SegmentSteps int `json:"segment_steps,omitempty"`
	// ErrorsComparable is false where that length is not the baselines'. An error sums over a segment's states, so it grows with their number.
	ErrorsComparable bool `json:"errors_comparable"`
	// LogLikelihoodPeers names the other models that chose from the same actions in the same segments. It is nil for a baseline.
	LogLikelihoodPeers []string `json:"loglik_comparable_with,omitzero"`
}

// SameSegments reports whether two were scored on the very same stretches of a test phase.
func (s Scored) SameSegments(other Scored) bool {
	return len(s.Segments) > 0 && slices.EqualFunc(s.Segments, other.Segments, func(a, b irl.SegmentScores) bool {
		return a.Block == b.Block && a.StartTick == b.StartTick && a.Steps == b.Steps
	})
}

// SameChoices reports whether two models' log-likelihoods are of the same choices, and so can be compared.
func (s Scored) SameChoices(other Scored) bool {
	if s.Model == nil || other.Model == nil || !s.SameSegments(other) {
		return false
	}
	return reflect.DeepEqual(observedLibraries(s.Model), observedLibraries(other.Model))
}

// observedLibraries returns the libraries whose choices the likelihood scores.
func observedLibraries(m *irl.Model) [][]irl.Action {
	if m.Reactive {
		return m.Libraries[:2]
	}
	return m.Libraries[:1]
}

func (e *Evaluation) setComparability() {
	for i := range e.Scored {
		s := &e.Scored[i]
		if len(s.Segments) > 0 {
			s.SegmentSteps = s.Segments[0].Steps
		}
		s.ErrorsComparable = s.SegmentSteps == 0 || s.SegmentSteps == e.SegmentSteps
		if s.Model != nil {
			s.LogLikelihoodPeers = []string{}
		}
		for j, other := range e.Scored {
			if i != j && s.SameChoices(other) {
				s.LogLikelihoodPeers = append(s.LogLikelihoodPeers, other.Name)
			}
		}
	}
}

// UsualSegmentSteps is the length over which a study's errors are averaged, given that of each counted subject's baselines.
func UsualSegmentSteps(lengths []int) int { return commonest(lengths) }

// commonest returns the most frequent of some counts, and of equally frequent ones the largest.
func commonest(counts []int) (most int) {
	times := map[int]int{}
	for _, n := range counts {
		if times[n]++; times[n] > times[most] || times[n] == times[most] && n > most {
			most = n
		}
	}
	return most
}

// Remarks says in words what a reader must know before comparing these scores with others.
func (c Comparability) Remarks() []string {
	var remarks []string
	if !c.ErrorsComparable {
		remarks = append(remarks, fmt.Sprintf("errors not comparable: segments of %.4g s", float64(c.SegmentSteps)*sim.StepS))
	}
	if len(c.LogLikelihoodPeers) > 0 {
		remarks = append(remarks, "loglik compares with "+words.List(c.LogLikelihoodPeers))
	} else if c.LogLikelihoodPeers != nil {
		remarks = append(remarks, "loglik not comparable with another model's")
	}
	return remarks
}

// NotFollowingNote is the sentence that goes beside a mean which includes subjects flagged as not following. For none it is empty.
func NotFollowingNote(labels []string) string {
	if len(labels) == 0 {
		return ""
	}
	return "These means include driving that is flagged as not car following (" + strings.Join(labels, ", ") + "); 'tailgate exclude' leaves a participant out."
}
