package experiment

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/internal/ghost"
	"tailgate/experiment/protocol"
	"tailgate/sim"
)

// models holds the ghosts of a session: other people's, loaded before it starts, and the participant's own,
// fitted in the background.
type models struct {
	ctx      context.Context
	stop     context.CancelFunc
	study    analysis.Study
	recorder *data.Recorder
	request  Request

	named       map[protocol.Ghost]source
	throughout  []protocol.Ghost // from the command line
	jobs        []*job
	fits        []*ownFit
	lastTrained string     // the condition
	oneAtATime  sync.Mutex // leaves a core for the window
}

// ownFit is a fit of the participant.
type ownFit struct {
	*job
	condition, model string
	source           source
	// outdated is set when another train phase has ended since.
	outdated bool
}

// loadModels loads every ghost of someone else, and tries it on each task that it will drive.
func loadModels(ctx context.Context, store *data.Store, r Request, agenda []step) (*models, error) {
	m := &models{study: analysis.Study{Store: store, Version: r.Version}, request: r, named: map[protocol.Ghost]source{}, throughout: parseGhosts(r.Ghosts)}
	for _, step := range agenda {
		for _, wanted := range m.wantedIn(step.Phase) {
			err := m.load(ctx, wanted, step.Settings.Task)
			// The stored protocol cannot be edited, and its ghost may have withdrawn since.
			if err != nil && r.Resume && ctx.Err() == nil && !slices.Contains(m.throughout, wanted) {
				r.Say("warning: %s goes on without %v", step.Phase.Name, err)
			} else if err != nil {
				return nil, err
			}
		}
	}
	if len(m.throughout) > 0 {
		r.Say("warning: a ghost is visible in every phase. Seeing one changes how people drive, so this session " +
			"is not comparable with those driven without; that it was visible is recorded")
	}
	m.ctx, m.stop = context.WithCancel(ctx)
	return m, nil
}

func (m *models) wantedIn(phase protocol.Phase) []protocol.Ghost {
	wanted := slices.Clone(phase.Ghosts)
	for _, extra := range m.throughout {
		if !slices.Contains(wanted, extra) {
			wanted = append(wanted, extra)
		}
	}
	return wanted
}

func (m *models) load(ctx context.Context, wanted protocol.Ghost, task sim.Task) (err error) {
	if wanted.Own() {
		return nil
	}
	loaded, ok := m.named[wanted]
	if !ok {
		if loaded, err = loadSource(ctx, m.study.Saying(m.request.Say), wanted, m.request.Say); err != nil {
			return err
		}
		m.named[wanted] = loaded
	}
	_, err = loaded.member(task)
	return err
}

// trained fits the participant when a condition's last train phase has ended.
func (m *models) trained(condition string, left []step) {
	m.lastTrained = condition
	for _, fit := range m.fits {
		fit.outdated = fit.outdated || fit.condition == condition
	}
	moreToCome := slices.ContainsFunc(left, func(s step) bool {
		return s.Condition == condition && s.Phase.Role == protocol.Train && s.driven == 0 && !s.Phase.Optional
	})
	if !moreToCome && !m.request.NoFit {
		m.own(condition, defaultModel)
	}
}

// own returns a fit of the participant, and starts it if need be.
func (m *models) own(condition, model string) *ownFit {
	for _, fit := range m.fits {
		if fit.condition == condition && fit.model == model && !fit.outdated {
			return fit
		}
	}
	fit, label := &ownFit{condition: condition, model: model}, subjectLabel(m.request.Participant, condition)
	fit.job = m.start(label+": fitted "+model, label+" could not be fitted", func() (err error) {
		fit.source, err = loadSubject(m.ctx, m.study, label, model)
		return err
	})
	m.fits = append(m.fits, fit)
	return fit
}

// sources returns the models of an attempt's ghosts, less those that could not be had. ok is false while a fit is under way.
func (m *models) sources(a *attempt) (sources []source, ok bool) {
	for _, wanted := range m.wantedIn(a.Phase) {
		if !wanted.Own() {
			if loaded, ok := m.named[wanted]; ok {
				sources = append(sources, loaded)
			}
			continue
		}
		fit := m.own(cmp.Or(a.Condition, m.lastTrained), cmp.Or(wanted.Model, defaultModel))
		if !fit.finished() {
			return nil, false
		}
		if fit.err == nil {
			own := fit.source
			own.label = cmp.Or(wanted.Label, withModel(a.Settings.Text.OwnGhost, fit.model))
			sources = append(sources, own)
		}
	}
	return sources, true
}

// chooseGhosts sets the coming attempt's ghosts going, once they are fitted. A lap that has lost them all is skipped.
func (s *Session) chooseGhosts() {
	a := s.attempt
	sources, ok := s.models.sources(a)
	if !ok {
		return
	}
	a.ghostsChosen = true
	mode := cmp.Or(s.request.GhostMode, a.Phase.GhostMode)
	var members []ghost.Member
	for _, from := range sources {
		member, err := from.member(a.Settings.Task)
		if err != nil {
			s.request.Say("warning: %v", err)
			continue
		}
		from.shown.Mode = string(mode)
		members, a.shown = append(members, member), append(a.shown, from.shown)
	}
	if len(members) < len(s.models.wantedIn(a.Phase)) {
		s.record(eventGhostFailed, a.name())
		if len(members) == 0 && a.Phase.Role == protocol.Lap {
			s.skipStep()
			return
		}
	}
	if !s.request.Headless {
		a.ghosts = ghost.Start(members, mode == protocol.Predict, a.Settings.Task.Vehicle, func() []sim.State { return a.course.Run(coasting{}).States })
	}
}

// coasting is a driver who uses no control. The leader ignores the follower, so running a course
// with it gives the leader's whole path in advance, for the ghosts to drive behind.
type coasting struct{}

func (coasting) Drive(sim.State) sim.Controls { return sim.Controls{} }
