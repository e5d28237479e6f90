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

// protocolSource is what messages call the protocol of a request or of a stored session.
const protocolSource = "the session's protocol"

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
	case r.Seed != nil && *r.Seed != stored.Seed && (was.Simulated() || storedIsCued(stored.Protocol)):
		return r, fmt.Errorf("%q was begun with seed %d; drop --seed", stored.Participant, stored.Seed)
	}
	r.Participant, r.Seed, r.Protocol = stored.Participant, &stored.Seed, cmp.Or(r.Protocol, stored.Protocol)
	return r, nil
}

// storedIsCued reports whether a stored protocol has cues.
func storedIsCued(protocolText string) bool {
	p, err := protocol.Parse(protocolSource, protocolText)
	return err == nil && isCued(p)
}

func isCued(p *protocol.Protocol) bool { return anyTask(p, sim.Task.Cued) }

func anyTask(p *protocol.Protocol, is func(sim.Task) bool) bool {
	return is(p.Task) || slices.ContainsFunc(p.Conditions, func(c protocol.Condition) bool { return is(c.Task) })
}

// Start begins or resumes a session. Whatever can be found wrong is found here, before the participant starts.
// Background work stops when ctx ends. The caller must Close the session.
func Start(ctx context.Context, store *data.Store, r Request) (*Session, error) {
	s, err := newSession(ctx, store, r)
	if err != nil {
		return nil, err
	}
	byHand, err := s.request.rowByHand(s.protocol)
	if err != nil {
		return nil, err
	}
	if r.Resume {
		err = s.planResumed(ctx, store, byHand)
	} else {
		s.planNew(byHand)
	}
	if err = cmp.Or(err, s.checkSimulatedDriver()); err != nil {
		return nil, err
	}
	silent, err := s.openSound()
	if err != nil {
		return nil, err
	}
	if s.models, err = loadModels(ctx, store, s.request, s.agenda); err != nil {
		return nil, err
	}
	if s.markers, err = marker.Dial(s.protocol.Markers.UDP); err != nil {
		return nil, err
	}
	if r.Resume {
		s.recorder, err = store.ResumeSession(ctx, s.request.Participant)
	} else {
		s.recorder, err = s.storeNew(ctx, store, byHand)
	}
	if err != nil {
		return nil, errors.Join(err, s.markers.Close())
	}
	s.guardStudy(ctx, store)
	s.begin()
	if byHand != unassigned && !r.Resume {
		s.record(eventAssignedByHand, strings.Join(s.recorder.Session().Conditions, ", "))
	}
	if silent {
		s.record(eventSoundLost, "no audio device")
	}
	return s, nil
}

// newSession settles and checks a request.
func newSession(ctx context.Context, store *data.Store, r Request) (*Session, error) {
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
	p, err := r.resolvedProtocol()
	if err != nil {
		return nil, err
	}
	if r.Attributes, err = settleAttributes(r.Attributes, p.Questions); err != nil {
		return nil, err
	}
	if r.Seed != nil && !r.Resume && !r.Driver.Simulated() && !isCued(p) {
		r.Say("warning: --seed has no effect on a person's session without cues; the leader's script comes from the protocol")
	}
	return &Session{request: r, protocol: p, seed: r.chooseSeed(isCued(p)), renderScale: p.View.RenderScale, rested: true}, nil
}

// begin readies the first screen of a session that is now stored.
func (s *Session) begin() {
	stored, known := s.recorder.Session(), s.request.Attributes
	s.models.recorder = s.recorder
	if s.request.Resume {
		for _, a := range known {
			_ = s.recorder.SetAttribute(a.Name, a.Value) // settleAttributes has passed it
		}
		known = slices.Concat(known, stored.Attributes)
	} else {
		s.agenda = agendaOf(s.protocol.Schedule(stored.Conditions), nil, nil)
	}
	s.opening = openingQuestions(s.protocol, known)
	for _, earlier := range slices.Backward(stored.Attempts) {
		s.renderScale = cmp.Or(s.renderScale, earlier.Timing.RenderScale)
	}
	for _, earlier := range stored.Attempts {
		if earlier.Used && earlier.Role == data.RoleTrain {
			s.models.trained(earlier.Condition, s.agenda)
		}
	}
	// The briefing stands over the first phase's scene. A resumed session may have only its closing screen left.
	first := step{Drive: s.protocol.Schedule(nil)[0]}
	if len(s.agenda) > 0 {
		first = s.agenda[0]
	}
	s.attempt = s.newAttempt(first)
	s.sayAssignment(stored)
}

// resolvedProtocol puts the command line's view into the protocol, so that it is stored with the session.
func (r Request) resolvedProtocol() (*protocol.Protocol, error) {
	p, err := protocol.Load(protocol.Default)
	if r.Protocol != "" {
		p, err = protocol.Parse(protocolSource, r.Protocol)
	}
	if err != nil {
		return nil, err
	}
	if anyTask(p, func(task sim.Task) bool { return task.Unscripted || task.AlongRoadOnly }) {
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
