package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"tailgate/experiment/measures"
)

// Kind says where a measure comes from.
type Kind string

// The kinds, in the order in which they are listed.
const (
	Driving Kind = "driving"
	Rating  Kind = "rating"
	Cue     Kind = "cue"
	Weight  Kind = "weight"
)

var kinds = []Kind{Driving, Rating, Cue, Weight}

// Measure is something that participants can be compared in.
type Measure struct {
	// Key is a column of measures.csv, rating_QUESTION_PHASE, cue_effect, caution or weight_FEATURE.
	Key  string `json:"measure"`
	Kind Kind   `json:"kind"`
	Unit string `json:"unit"`
	// Phase is the one that was measured, or that a rating followed.
	Phase string `json:"phase"`
	// Name is what a reader calls it.
	Name string `json:"-"`
	// Decimals is how many of its means are worth showing.
	Decimals int `json:"-"`
	// shortName is a question's or a feature's own, which --measure takes too.
	shortName string
	// outsideConditions is set for a phase that is driven once, whatever the conditions.
	outsideConditions bool
}

var (
	cueEffect = Measure{Key: "cue_effect", Kind: Cue, Name: "Cue effect", Unit: "m/s²", Phase: "train", Decimals: 2}
	caution   = Measure{Key: "caution", Kind: Cue, Name: "Caution", Phase: "train", Decimals: 2}
)

// Principal is the key of the measure that car-following studies report first. It is listed even if nobody has it, which shows why.
const Principal = "mean_time_gap"

// inWords names the measure within a sentence.
func (m Measure) inWords() string {
	switch m.Kind {
	case Driving:
		return fmt.Sprintf("%s in the %s phase", m.Name, m.Phase)
	case Rating:
		return fmt.Sprintf("The rating “%s” after the %s phase", m.shortName, m.Phase)
	case Weight:
		return "The cost weight of " + m.shortName
	}
	return m.Name
}

// Resampled reports whether the measure is a ratio over a group, which has no value for one person. See [jackknife].
func (m Measure) Resampled() bool { return m.Key == caution.Key }

func (m Measure) answersTo(name string) bool {
	return strings.EqualFold(name, m.Key) || m.shortName != "" && (strings.EqualFold(name, m.shortName) || strings.EqualFold(name, string(m.Kind)+"_"+m.shortName))
}

// wants reports whether a kind that is slow to compute may be asked for.
func (r Request) wants(prefixes ...string) bool {
	return len(r.Measures) == 0 || slices.ContainsFunc(r.Measures, func(name string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(strings.ToLower(strings.TrimSpace(name)), prefix) })
	})
}

// measures returns those that were named, or else all that somebody has.
func (s *Study) measures() ([]Measure, error) {
	var all []Measure
	having := map[string]int{}
	for _, subject := range s.counted {
		for _, r := range s.byID[subject.Participant].observed[subject.Condition].readings {
			if _, met := having[r.Key]; !met {
				all, having[r.Key] = append(all, r.Measure), 0
			}
			if r.lacking == "" {
				having[r.Key]++
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Measure) int { return cmp.Compare(slices.Index(kinds, a.Kind), slices.Index(kinds, b.Kind)) })
	if len(s.request.Measures) > 0 {
		return planned(all, s.request.Measures)
	}
	// A count that only supports another measure, or a stand-in for one that as many have, would lengthen Holm's list for nothing.
	for _, d := range measures.Definitions() {
		if d.Supporting || d.StandsInFor != "" && having[d.StandsInFor] >= having[d.Key] {
			all = slices.DeleteFunc(all, func(m Measure) bool { return m.Key == d.Key })
		}
	}
	return slices.DeleteFunc(all, func(m Measure) bool { return having[m.Key] == 0 && m.Key != Principal }), nil
}

func planned(all []Measure, names []string) (chosen []Measure, err error) {
	for _, name := range names {
		name = strings.TrimSpace(name)
		matches := slices.DeleteFunc(slices.Clone(all), func(m Measure) bool { return !m.answersTo(name) })
		// A key wins over a question that happens to have the same name.
		if i := slices.IndexFunc(matches, func(m Measure) bool { return strings.EqualFold(m.Key, name) }); i >= 0 {
			matches = matches[i : i+1]
		}
		if len(matches) == 0 {
			var keys []string
			for _, m := range all {
				keys = append(keys, m.Key)
			}
			return nil, fmt.Errorf("--measure: this study has no %q; use %s, or another that 'tailgate compare' lists without --measure", name, strings.Join(keys, ", "))
		}
		for _, m := range matches {
			if !slices.Contains(chosen, m) {
				chosen = append(chosen, m)
			}
		}
	}
	return chosen, nil
}
