package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/experiment/internal/marker"
	"tailgate/experiment/protocol"
	"tailgate/sim"
)

// Settle fills in what a request leaves to the stored session or to a default, and refuses what contradicts
// the stored session. Only a person's [Auto] is left for the caller to settle. It stores nothing.
func Settle(ctx context.Context, store *data.Store, r Request) (Request, error) {
	if err := r.loadDriver(); err != nil {
		return r, err
	}
	if !r.Resume {
		if r.Headless && r.Driver == Auto {
			r.Driver = defaultSimulated
		}
		return r, nil
	}
	stored, err := store.Session(ctx, r.Participant)
	if err != nil {
		return r, err
	}
	was := Driver(stored.Driver)
	if r.Driver == Auto {
		r.Driver = was
	}
	switch {
	case stored.Source == data.SourceImport:
		return r, fmt.Errorf("%q was imported, so there is no session to go on with; choose another ID", stored.Participant)
	case r.Driver == was && strings.HasPrefix(stored.Driver, storedModelPrefix):
		return r, fmt.Errorf("%q was driven by a model file, which the study does not keep; give that file again with --driver", stored.Participant)
	case r.storedDriver() != was && (r.Driver.Simulated() || was.Simulated()), r.Headless && !was.Simulated():
		return r, fmt.Errorf("%q was driven by %s, and one session never mixes drivers; drop --driver and --headless, or choose another ID", stored.Participant, was)
	case r.Seed != nil && *r.Seed != stored.Seed && (was.Simulated() || isCued(stored.Protocol)):
		return r, fmt.Errorf("%q was begun with seed %d; drop --seed", stored.Participant, stored.Seed)
	}
	r.Participant, r.Seed, r.Protocol = stored.Participant, &stored.Seed, cmp.Or(r.Protocol, stored.Protocol)
	return r, nil
}

// isCued reports whether any task of a stored protocol is cued.
func isCued(protocolText string) bool {
	p, err := protocol.Parse("the session's protocol", protocolText)
	return err == nil && slices.ContainsFunc(tasksOf(p), sim.Task.Cued)
}

func tasksOf(p *protocol.Protocol) []sim.Task {
	tasks := []sim.Task{p.Task}
	for _, c := range p.Conditions {
		tasks = append(tasks, c.Task)
	}
	return tasks
}

// Start begins or resumes a session. Whatever can be found wrong is found here, before the participant starts.
// Background work stops when ctx ends. The caller must Close the session.
func Start(ctx context.Context, store *data.Store, r Request) (*Session, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	r, err := Settle(ctx, store, r)
	if err != nil {
		return nil, err
	}
	if r.Driver == Auto {
		return nil, errors.New("the driver is not settled; choose the wheel or the keyboard")
	}
	r.Participant, _ = data.ParseID(r.Participant) // Validate has passed it
	s := &Session{request: r, rested: true}
	if s.protocol, err = r.resolvedProtocol(); err != nil {
		return nil, err
	}
	cued := slices.ContainsFunc(tasksOf(s.protocol), sim.Task.Cued)
	s.seed = r.chooseSeed(cued)
	stored, err := s.plan(ctx, store)
	if err != nil {
		return nil, err
	}
	if err := s.checkSimulatedDriver(); err != nil {
		return nil, err
	}
	if s.models, err = loadModels(ctx, store, r, s.agenda); err != nil {
		return nil, err
	}
	silent, err := s.openSound()
	if err != nil {
		return nil, err
	}
	if s.markers, err = marker.Dial(s.protocol.Markers.UDP); err != nil {
		return nil, err
	}
	if r.Resume {
		s.recorder, err = store.ResumeSession(ctx, r.Participant)
	} else {
		s.recorder, err = store.StartSession(ctx, stored)
	}
	if err != nil {
		return nil, errors.Join(err, s.markers.Close())
	}
	s.models.recorder = s.recorder
	for _, attempt := range stored.Attempts {
		if attempt.Used && attempt.Role == data.RoleTrain {
			s.models.trained(attempt.Condition, s.agenda)
		}
	}
	// The briefing stands over the first drive's scene. A resumed session may have only its closing screen left.
	first := step{Drive: s.protocol.Schedule(nil)[0]}
	if len(s.agenda) > 0 {
		first = s.agenda[0]
	}
	s.attempt = s.newAttempt(first)
	s.renderScale = s.protocol.View.RenderScale
	if silent {
		s.record(eventSoundLost, "no audio device")
	}
	if r.Seed != nil && !r.Resume && !r.Driver.Simulated() && !cued {
		r.Say("warning: --seed has no effect on a person's session without cues; the leader's script comes from the protocol")
	}
	if len(stored.Conditions) > 0 {
		r.Say("%s drives the conditions in the order %q", r.Participant, stored.Conditions)
	}
	return s, nil
}

// resolvedProtocol puts the command line's view into the protocol, so that it is stored with the session.
func (r Request) resolvedProtocol() (*protocol.Protocol, error) {
	p, err := protocol.Load(protocol.Default)
	if r.Protocol != "" {
		p, err = protocol.Parse("the session's protocol", r.Protocol)
	}
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(tasksOf(p), func(task sim.Task) bool { return task.Unscripted || task.AlongRoadOnly }) {
		return nil, errors.New("the protocol describes a recording from a real road, which cannot be driven; drop task.unscripted and task.along_road_only")
	}
	for i, c := range p.Conditions {
		if c.View != p.View && r.over(c.View) == r.over(p.View) || r.Camera != "" && c.View.Camera != p.View.Camera {
			return nil, fmt.Errorf("condition %q has a view of its own, which the command line would undo; set the view in the protocol", c.Name)
		}
		p.Conditions[i].View = r.over(c.View)
	}
	p.View = r.over(p.View)
	return p, nil
}

// plan sets the agenda, and returns the session as it is stored or is to be.
func (s *Session) plan(ctx context.Context, store *data.Store) (data.Session, error) {
	r := s.request
	text := s.protocol.TOML()
	if !r.Resume {
		orders := s.protocol.Orders()
		row, err := leastUsedOrder(ctx, store, orders, r)
		s.agenda = agendaOf(s.protocol.Schedule(orders[row]), nil, nil)
		return data.Session{
			Participant: r.Participant, Source: r.Driver.source(), Driver: string(r.storedDriver()), Seed: s.seed,
			Protocol: text, Conditions: orders[row], OrderRow: row, Version: r.Version,
		}, err
	}
	stored, err := store.Session(ctx, r.Participant)
	if err != nil {
		return stored, err
	}
	// Printed again, since another version of the program may word the comments differently.
	if was, err := protocol.Parse("the session's protocol", stored.Protocol); err != nil {
		return stored, err
	} else if was.TOML() != text {
		return stored, fmt.Errorf("%q was begun with another protocol or view, which a resumed session keeps; drop the flags that change them", r.Participant)
	}
	events, err := store.Events(ctx, r.Participant)
	if err != nil {
		return stored, err
	}
	s.agenda = agendaOf(s.protocol.Schedule(stored.Conditions), stored.Attempts, events)
	if stored.Finished && (len(s.agenda) == 0 || r.Driver.Simulated()) {
		return stored, fmt.Errorf("%q has finished, so there is nothing to resume; choose another ID for a new session", r.Participant)
	}
	return stored, nil
}

// agendaOf returns what follows the last complete phase, starting with any of its questions that are unanswered.
func agendaOf(schedule []protocol.Drive, attempts []data.Attempt, events []data.Event) []step {
	var agenda []step
	for place, drive := range schedule {
		next := step{Drive: drive, place: place, questions: drive.Phase.Questions}
		i := slices.IndexFunc(attempts, func(a data.Attempt) bool {
			return a.Used && a.Condition == drive.Condition && a.Phase == drive.Phase.Name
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

// leastUsedOrder goes through the Latin square's rows in turn, and refills the row of anyone removed or excluded.
// Simulated participants are counted apart from real ones.
func leastUsedOrder(ctx context.Context, store *data.Store, orders [][]string, r Request) (int, error) {
	if len(orders) == 1 {
		return 0, nil
	}
	sessions, err := store.Sessions(ctx)
	uses := make([]int, len(orders))
	for _, other := range sessions {
		row := slices.IndexFunc(orders, func(order []string) bool { return slices.Equal(order, other.Conditions) })
		counts := other.ExcludedBecause == "" && (other.Live || len(other.Attempts) > 0)
		if row >= 0 && counts && (other.Source == data.SourceSimulated) == r.Driver.Simulated() {
			uses[row]++
		}
	}
	return slices.Index(uses, slices.Min(uses)), err
}
