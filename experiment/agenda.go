package experiment

import (
	"context"
	"fmt"
	"slices"

	"tailgate/data"
	"tailgate/experiment/protocol"
)

// step is a phase and the questions after it. A resumed session may have only the questions left.
type step struct {
	protocol.Drive
	place     int // in the whole schedule
	driven    data.AttemptID
	questions []protocol.Question
}

// planNew sets an agenda of everything that the participant might be assigned, so that all of it is checked.
// Their own is known only once the session is stored.
func (s *Session) planNew(byHand int) {
	var conditions []string
	for _, c := range s.protocol.Conditions {
		conditions = append(conditions, c.Name)
	}
	if byHand != unassigned {
		conditions = s.protocol.Orders()[byHand]
	}
	s.agenda = agendaOf(s.protocol.Schedule(conditions), nil, nil)
}

// planResumed sets the agenda to what is left of the stored session.
func (s *Session) planResumed(ctx context.Context, store *data.Store, byHand int) error {
	r := s.request
	stored, err := store.Session(ctx, r.Participant)
	if err != nil {
		return err
	}
	// Printed again, since another version of the program may word the comments differently.
	if was, err := protocol.Parse(protocolSource, stored.Protocol); err != nil {
		return err
	} else if was.TOML() != s.protocol.TOML() {
		return fmt.Errorf("%q was begun with another protocol or view, which a resumed session keeps; drop the flags that change them", r.Participant)
	}
	if byHand != unassigned && byHand != stored.OrderRow {
		return fmt.Errorf("%q was assigned %q, which a resumed session keeps; drop --order and --condition", r.Participant, stored.Conditions)
	}
	events, err := store.Events(ctx, r.Participant)
	if err != nil {
		return err
	}
	s.agenda = agendaOf(s.protocol.Schedule(stored.Conditions), stored.Attempts, events)
	if stored.Finished && (len(s.agenda) == 0 || r.Driver.Simulated()) {
		return fmt.Errorf("%q has finished, so there is nothing to resume; choose another ID for a new session", r.Participant)
	}
	return nil
}

// agendaOf returns what follows the last complete phase, starting with any of its questions that are unanswered.
func agendaOf(schedule []protocol.Drive, attempts []data.Attempt, events []data.Event) []step {
	var agenda []step
	for place, planned := range schedule {
		next := step{Drive: planned, place: place, questions: planned.Phase.Questions}
		i := slices.IndexFunc(attempts, func(a data.Attempt) bool {
			return a.Used && a.Condition == planned.Condition && a.Phase == planned.Phase.Name
		})
		if i >= 0 {
			agenda, next.driven = nil, attempts[i].ID
			next.questions = slices.DeleteFunc(slices.Clone(next.questions), func(q protocol.Question) bool {
				return slices.ContainsFunc(events, func(e data.Event) bool { return e.Attempt == next.driven && e.Question == q.Name })
			})
		}
		if i < 0 || len(next.questions) > 0 {
			agenda = append(agenda, next)
		}
	}
	return agenda
}
