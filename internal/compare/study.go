package compare

import (
	"context"
	"fmt"
	"slices"

	"tailgate/data"
	"tailgate/experiment/analysis"
)

// Request says what to compare. The zero value compares every measure by condition, with the driving of the test phase.
type Request struct {
	// By holds [Condition], an attribute's name, or both.
	By []string
	// Measures are the planned ones.
	Measures []string
	// Phase is the role or the name of the phases whose driving is measured.
	Phase string
}

// Study gathers the measures of a study's participants, and compares them.
type Study struct {
	analysis analysis.Study
	request  Request
	counted  []data.Subject
	people   []*person
	byID     map[string]*person
	leftOut  []LeftOut
}

// person is a participant who counts.
type person struct {
	id      string
	session data.Session
	// conditions are those assigned, whether or not they were driven.
	conditions []string
	// observed is by condition. Its keys are fixed before anything is observed, so subjects can be observed at once.
	observed map[string]*observation
}

// New starts a comparison of these subjects. It refuses at once a request that cannot be met.
// Call [Study.Observe] for each of [Study.Subjects], and then [Study.Compare].
func New(ctx context.Context, study analysis.Study, subjects []data.Subject, request Request) (*Study, error) {
	s := &Study{analysis: study, request: request, counted: analysis.Counted(subjects), byID: map[string]*person{}}
	for _, subject := range s.counted {
		p := s.byID[subject.Participant]
		if p == nil {
			session, err := study.Store.Session(ctx, subject.Participant)
			if err != nil {
				return nil, err
			}
			session.Protocol = subject.Protocol // subjects share one copy of each protocol, which saves memory
			p = &person{subject.Participant, session, slices.Clone(session.Conditions), map[string]*observation{}}
			s.people, s.byID[p.id] = append(s.people, p), p
		}
		p.observed[subject.Condition] = &observation{}
		if subject.Condition != "" && !slices.Contains(p.conditions, subject.Condition) {
			p.conditions = append(p.conditions, subject.Condition)
		}
	}
	// A condition that nobody has begun, or that was not among those typed, is not missed.
	begun := s.conditions()
	for _, p := range s.people {
		p.conditions = slices.DeleteFunc(p.conditions, func(name string) bool { return !slices.Contains(begun, name) })
	}
	for _, subject := range subjects {
		left := LeftOut{subject.Participant, "simulated, in a study with real participants"}
		if subject.Excluded {
			left.Reason = "excluded: " + subject.ExcludedBecause
		}
		if s.byID[subject.Participant] == nil && !slices.Contains(s.leftOut, left) {
			s.leftOut = append(s.leftOut, left)
		}
	}
	if len(request.By) == 0 && len(begun) < 2 {
		return nil, NothingAskedError{s.offerFactors()}
	}
	if len(request.By) == 0 {
		s.request.By = []string{Condition}
	}
	if _, err := s.ask(s.request.By); err != nil {
		if len(s.leftOut) > 0 {
			err = fmt.Errorf("%w (%d are left out, such as %s: %s)", err, len(s.leftOut), s.leftOut[0].Participant, s.leftOut[0].Reason)
		}
		return nil, err
	}
	if err := s.checkPhase(); err != nil {
		return nil, err
	}
	return s, nil
}

// NothingAskedError means that the request names nothing to compare by, and that the study has no conditions to fall back on.
type NothingAskedError struct{ offer string }

func (e NothingAskedError) Error() string {
	return "the participants who count do not have two conditions to compare; " + e.offer
}

func (s *Study) checkPhase() error {
	var names []string
	for _, p := range s.people {
		if s.request.Phase == "" || len(s.measured(p.session.Attempts)) > 0 {
			return nil
		}
		for _, a := range p.session.Attempts {
			if a.Used && !slices.Contains(names, a.Phase) {
				names = append(names, a.Phase)
			}
		}
	}
	return fmt.Errorf("--phase %s: nobody who counts has completed that phase; the complete ones are %q", s.request.Phase, names)
}

// Subjects are those who count.
func (s *Study) Subjects() []data.Subject { return s.counted }

// Compare answers the request.
func (s *Study) Compare() (Result, error) { return s.compareBy(s.request.By...) }

// CompareWithParts answers the request and, if that names both the condition and an attribute, compares by each alone too.
func (s *Study) CompareWithParts() ([]Result, error) {
	whole, err := s.Compare()
	results := []Result{whole}
	for i := 0; err == nil && len(whole.By) > 1 && i < len(whole.By); i++ {
		var part Result
		part, err = s.compareBy(whole.By[i])
		results = append(results, part)
	}
	return results, err
}

func (s *Study) compareBy(by ...string) (Result, error) {
	q, err := s.ask(by)
	if err != nil {
		return Result{}, err
	}
	measures, err := s.measures()
	if err != nil {
		return Result{}, err
	}
	r := Result{
		By: q.by, Planned: len(s.request.Measures) > 0, Simulated: s.counted[0].Simulated,
		Comparisons: []Comparison{}, LeftOut: append(append([]LeftOut{}, s.leftOut...), q.leftOut...),
		averaged: q.by[0] != Condition && slices.ContainsFunc(s.people, func(p *person) bool { return len(p.conditions) > 1 }),
	}
	var p []float64
	for _, m := range measures {
		for _, k := range q.contrasts {
			// What was measured once, outside the conditions, is the same in both of a person's.
			if k.within && m.outsideConditions && !r.Planned {
				continue
			}
			c := k.compare(m)
			r.Comparisons, p = append(r.Comparisons, c), append(p, float64(c.P))
		}
	}
	for i, adjusted := range holm(p) {
		r.Comparisons[i].PAdjusted = Number(adjusted)
	}
	for i := range r.Comparisons {
		r.Comparisons[i].Sentence = r.sentence(r.Comparisons[i])
	}
	return r, nil
}

// Tests counts the comparisons over which Holm's correction runs.
func (r Result) Tests() (n int) {
	for _, c := range r.Comparisons {
		if c.P.Known() {
			n++
		}
	}
	return n
}
