package experiment

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/experiment/protocol"
)

// unassigned is the row of a participant whose conditions are left to the design.
const unassigned = -1

// rowByHand returns the row of the protocol's orders that the request asks for, or unassigned.
func (r Request) rowByHand(p *protocol.Protocol) (int, error) {
	if r.Order == 0 && r.Condition == "" {
		return unassigned, nil
	}
	orders, row := p.Orders(), r.Order-1
	listed := make([]string, len(orders))
	for i, order := range orders {
		listed[i] = fmt.Sprintf("%d (%s)", i+1, strings.Join(order, ", "))
		if len(order) == 1 && strings.EqualFold(order[0], r.Condition) {
			row = i
		}
	}
	switch choices := strings.Join(listed, ", "); {
	case len(p.Conditions) == 0:
		return 0, fmt.Errorf("the protocol %q has no conditions to assign; drop --order and --condition, or give --protocol", p.Name)
	case r.Condition != "" && len(orders[0]) > 1:
		return 0, fmt.Errorf(`each participant drives every condition; give --order %s, or set design = "between" in the protocol`, choices)
	case r.Condition != "" && row == unassigned:
		return 0, fmt.Errorf("the protocol has no condition %q; use one of %q", r.Condition, slices.Concat(orders...))
	case row >= len(orders):
		return 0, fmt.Errorf("there is no order %d; the protocol has %s", r.Order, choices)
	}
	return row, nil
}

// storeNew stores a new session. Its row is chosen while no other session can start, so that two never take the same place.
func (s *Session) storeNew(ctx context.Context, store *data.Store, byHand int) (*data.Recorder, error) {
	r := s.request
	session := data.Session{
		Participant: r.Participant, Source: r.Driver.source(), Driver: string(r.storedDriver()), Seed: s.seed,
		Protocol: s.protocol.TOML(), Version: r.Version, Attributes: r.Attributes,
	}
	sameSeed := ""
	recorder, err := store.StartAssigned(ctx, session, func(session *data.Session, others []data.Session) error {
		peers := slices.DeleteFunc(slices.Clone(others), func(other data.Session) bool { return !holdsAPlace(other, r.Driver) })
		if session.OrderRow = byHand; byHand == unassigned {
			session.OrderRow = nextRow(s.protocol, peers)
		}
		session.Conditions = s.protocol.Orders()[session.OrderRow]
		if i := slices.IndexFunc(peers, func(other data.Session) bool { return other.Seed == s.seed }); i >= 0 {
			sameSeed = peers[i].Participant
		}
		return nil
	})
	if err == nil && sameSeed != "" && isCued(s.protocol) {
		r.Say("warning: %s has the same seed as %s, and so the same cues; the study's test of caution needs each participant's own", r.Participant, sameSeed)
	}
	return recorder, err
}

// holdsAPlace reports whether another session counts toward the balance that a driver joins. Anyone excluded, or who never
// drove, leaves their place to be filled again. Simulated participants are counted apart from real ones.
func holdsAPlace(other data.Session, driver Driver) bool {
	return other.ExcludedBecause == "" && (other.Live || len(other.Attempts) > 0) && (other.Source == data.SourceSimulated) == driver.Simulated()
}

func nextRow(p *protocol.Protocol, peers []data.Session) int {
	orders := p.Orders()
	uses := make([]int, len(orders))
	for _, other := range peers {
		if row := slices.IndexFunc(orders, func(order []string) bool { return slices.Equal(order, other.Conditions) }); row >= 0 {
			uses[row]++
		}
	}
	return p.NextOrder(uses)
}

func (s *Session) sayAssignment(stored data.Session) {
	switch id := stored.Participant; {
	case s.protocol.Design == protocol.Between:
		s.request.Say("%s drives the condition %q", id, stored.Conditions[0])
	case len(stored.Conditions) > 0:
		s.request.Say("%s drives the conditions in the order %q (order %d of %d)", id, stored.Conditions, stored.OrderRow+1, len(s.protocol.Orders()))
	}
}
