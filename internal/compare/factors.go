package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"tailgate/data"
	"tailgate/internal/words"
)

// Condition is what to compare by for the protocol's conditions. Any other name is an attribute's.
const Condition = "condition"

// mostGroups keeps an attribute such as a name or a date from giving hundreds of pairs.
const mostGroups = 12

// group is the people who share an attribute's value. For a numeric attribute it is all who have a number, by their IDs.
type group struct {
	name    string
	people  []*person
	numbers map[string]float64
}

// question is what a study is split by.
type question struct {
	by        []string
	contrasts []contrast
	leftOut   []LeftOut
}

// ask works out the contrasts: every pair of conditions, in every pair of groups.
func (s *Study) ask(by []string) (q question, err error) {
	byCondition, attribute := false, ""
	for _, name := range by {
		switch parsed, err := data.ParseAttribute(name, ""); {
		case parsed.Name == Condition:
			byCondition = true
		case err != nil || !slices.Contains(s.attributes(), parsed.Name):
			return q, fmt.Errorf("--by %q: no participant who counts has that attribute; %s", name, s.offerFactors())
		case attribute != "" && parsed.Name != attribute:
			return q, errors.New("--by takes condition, one attribute, or both; compare by each attribute in turn")
		default:
			attribute = parsed.Name
		}
	}
	conditionPairs, groupPairs, per := [][]string{{""}}, [][]group{{{people: s.people}}}, ""
	if byCondition {
		q.by = append(q.by, Condition)
		if conditionPairs = pairs(s.conditions()); len(conditionPairs) == 0 {
			return q, fmt.Errorf("--by condition: the participants who count do not have two conditions; %s", s.offerFactors())
		}
	}
	if attribute != "" {
		q.by = append(q.by, attribute)
		var groups []group
		switch groups, q.leftOut = s.split(attribute); {
		case groups[0].numbers != nil:
			groupPairs, per = [][]group{groups}, attribute
		case len(groups) == 1:
			return q, fmt.Errorf("--by %s: everybody who has it has the value %q, so there is nothing to compare; see 'tailgate list'", attribute, groups[0].name)
		case len(groups) > mostGroups:
			return q, fmt.Errorf("--by %s: it has %d values, and at most %d groups are compared; give it numbers or fewer values with 'tailgate set'",
				attribute, len(groups), mostGroups)
		default:
			groupPairs = pairs(groups)
		}
	}
	for _, conditions := range conditionPairs {
		for _, groups := range groupPairs {
			q.contrasts = append(q.contrasts, contrast{conditions, groups, s.within(conditions), per})
		}
	}
	for _, p := range s.people {
		if byCondition && len(p.conditions) == 0 {
			q.leftOut = append(q.leftOut, LeftOut{p.id, "no condition"})
		}
	}
	return q, nil
}

func pairs[Level any](levels []Level) (all [][]Level) {
	for i, a := range levels {
		for _, b := range levels[i+1:] {
			all = append(all, []Level{a, b})
		}
	}
	return all
}

// within reports whether two conditions are compared within participants. The majority decides, so that neither one pilot
// who drove both nor a few who gave up halfway change a study's design.
func (s *Study) within(conditions []string) bool {
	if len(conditions) < 2 {
		return false
	}
	both, one := 0, 0
	for _, p := range s.people {
		switch a, b := slices.Contains(p.conditions, conditions[0]), slices.Contains(p.conditions, conditions[1]); {
		case a && b:
			both++
		case a || b:
			one++
		}
	}
	return both >= one
}

// conditions lists by name those that somebody has begun.
func (s *Study) conditions() []string {
	var names []string
	for _, subject := range s.counted {
		if subject.Condition != "" && !slices.Contains(names, subject.Condition) {
			names = append(names, subject.Condition)
		}
	}
	slices.Sort(names)
	return names
}

func (s *Study) attributes() []string {
	var names []string
	for _, p := range s.people {
		for _, a := range p.session.Attributes {
			names = append(names, a.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (s *Study) offerFactors() string {
	names := s.attributes()
	if len(s.conditions()) > 1 {
		names = slices.Insert(names, 0, Condition)
	}
	if len(names) == 0 {
		return "give participants an attribute, as in 'tailgate set p01 group=older'"
	}
	return "use --by " + strings.Join(names, " or --by ")
}

func (s *Study) split(attribute string) (groups []group, leftOut []LeftOut) {
	var values []string
	var holders []*person
	for _, p := range s.people {
		if value := p.session.Attribute(attribute); value != "" {
			values, holders = append(values, value), append(holders, p)
		} else {
			leftOut = append(leftOut, LeftOut{p.id, "no attribute " + attribute})
		}
	}
	if numbers := Numbers(values); numbers != nil {
		all := group{numbers: map[string]float64{}}
		for i, p := range holders {
			if math.IsNaN(numbers[i]) {
				leftOut = append(leftOut, LeftOut{p.id, fmt.Sprintf("%s is %q, which is not a number", attribute, values[i])})
			} else {
				all.people, all.numbers[p.id] = append(all.people, p), numbers[i]
			}
		}
		return []group{all}, leftOut
	}
	for i, p := range holders {
		at := slices.IndexFunc(groups, func(g group) bool { return strings.EqualFold(g.name, values[i]) })
		if at < 0 {
			at, groups = len(groups), append(groups, group{name: values[i]})
		}
		groups[at].people = append(groups[at].people, p)
	}
	slices.SortFunc(groups, func(a, b group) int { return cmp.Compare(strings.ToLower(a.name), strings.ToLower(b.name)) })
	return groups, leftOut
}

// decimalComma matches 34,5 but not 1,200, whose comma may part thousands.
var decimalComma = regexp.MustCompile(`^([-+]?\d+),(\d{1,2}|\d{4,})$`)

// Numbers reads an attribute's values as numbers, with NaN for a stray word. It returns nil if they name groups:
// when half or more are words, or when there are only two numbers, which are taken for codes.
func Numbers(values []string) []float64 {
	numbers := make([]float64, len(values))
	var read []float64
	for i, value := range values {
		if number, err := strconv.ParseFloat(decimalComma.ReplaceAllString(value, "$1.$2"), 64); err == nil && Number(number).Known() {
			numbers[i], read = number, append(read, number)
		} else {
			numbers[i] = math.NaN()
		}
	}
	if slices.Sort(read); 2*len(read) <= len(values) || len(slices.Compact(read)) <= 2 {
		return nil
	}
	return numbers
}

// Title names what was compared, as in "condition and group".
func (r Result) Title() string { return words.List(r.By) }
