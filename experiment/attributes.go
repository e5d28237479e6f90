package experiment

import (
	"fmt"
	"slices"

	"tailgate/data"
	"tailgate/experiment/protocol"
)

// attributeName is the stored name of the attribute that a question's answer becomes.
func attributeName(q protocol.Question) string {
	a, _ := data.ParseAttribute(q.Name, "") // the protocol has checked it
	return a.Name
}

// settleAttributes checks the request's attributes. One that answers a question must be an answer that the question allows,
// and is spelled as the question spells it, so that one group is never stored under two names.
func settleAttributes(given []data.Attribute, questions []protocol.Question) (settled []data.Attribute, err error) {
	for _, a := range given {
		if a, err = data.ParseAttribute(a.Name, a.Value); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(questions, func(q protocol.Question) bool { return attributeName(q) == a.Name }); i >= 0 && a.Value != "" {
			if a.Value, err = allowedAnswer(questions[i], a.Value); err != nil {
				return nil, err
			}
		}
		settled = append(settled, a)
	}
	return settled, nil
}

func allowedAnswer(q protocol.Question, typed string) (string, error) {
	if place, allowed := q.Place(typed); allowed {
		return q.Answer(place), nil
	}
	wanted := fmt.Sprintf("one of %q", q.Choices)
	if q.Numeric() {
		wanted = allowedNumbers("a number from {min} to {max}, in steps of {step}", q)
	}
	return "", fmt.Errorf("--set %s=%s is no answer to the protocol's question; give %s", q.Name, typed, wanted)
}

// openingQuestions returns the protocol's questions that none of the attributes answers.
func openingQuestions(p *protocol.Protocol, known []data.Attribute) []protocol.Question {
	return slices.DeleteFunc(slices.Clone(p.Questions), func(q protocol.Question) bool {
		return slices.ContainsFunc(known, func(a data.Attribute) bool { return a.Name == attributeName(q) && a.Value != "" })
	})
}
