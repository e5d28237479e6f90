package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/experiment/internal/ghost"
	"tailgate/experiment/internal/pace"
	"tailgate/experiment/protocol"
	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

// ReplayRequest says what to play back.
type ReplayRequest struct {
	// Subject is ID or ID:condition.
	Subject string
	// Phase left empty is the test phase or, failing that, the last one driven.
	Phase string
	// Attempt counts from 1. Left 0 it is the last complete one or, failing that, the last.
	Attempt int
	// AtS, when set, starts the replay there, paused.
	AtS *float64
	Display
	// Version is stored with any fit that a ghost needs.
	Version string
	Say     Say `json:"-"`
}

// speeds are a replay's, as multiples of real time.
var speeds = []float64{0.1, 0.25, 0.5, 1, 2, 4, 8}

// Replay plays one attempt back. Its methods belong to one goroutine.
type Replay struct {
	status   string
	task     sim.Task
	text     protocol.Text
	view     snapshot.View
	states   []sim.State
	controls []sim.Controls
	hits     []int // ticks
	ghosts   *ghost.Pack

	position float64 // in ticks from the first state
	speed    int     // an index into speeds
	paused   bool
	last     time.Time
	frame    snapshot.Frame
	timeline snapshot.Timeline
}

// OpenReplay loads an attempt and its ghosts, which it fits if need be. The caller must Close the replay.
func OpenReplay(ctx context.Context, store *data.Store, r ReplayRequest) (*Replay, error) {
	participant, condition, _ := strings.Cut(r.Subject, ":")
	session, err := store.Session(ctx, participant)
	if err != nil {
		return nil, err
	}
	attempt, err := r.choose(session, condition)
	if err != nil {
		return nil, err
	}
	p, err := protocol.Parse("the session's protocol", session.Protocol)
	if err != nil {
		return nil, err
	}
	settings, known := p.For(attempt.Condition)
	if !known {
		settings = p.Settings
	}
	replay := &Replay{
		status: describe(session, attempt), task: attempt.Task, text: settings.Text,
		view: r.over(settings.View).Snapshot(), speed: slices.Index(speeds, 1),
	}
	if err := replay.load(ctx, store, attempt); err != nil {
		return nil, err
	}
	if attempt.Task.Unscripted {
		replay.suitViewToRoad()
	}
	if r.AtS != nil {
		if err := replay.startAt(*r.AtS); err != nil {
			return nil, err
		}
	}
	return replay, replay.startGhosts(ctx, store, r, attempt.Condition)
}

func (r ReplayRequest) choose(session data.Session, condition string) (data.Attempt, error) {
	var all, conditions []string
	var matching []data.Attempt
	for _, a := range session.Attempts {
		if a.Ticks == 0 {
			continue
		}
		all = append(all, fmt.Sprintf("%s (attempt %d)", phaseName(a.Condition, a.Phase), a.Number))
		named := r.Phase == "" || strings.EqualFold(r.Phase, a.Phase) || strings.EqualFold(r.Phase, phaseName(a.Condition, a.Phase))
		if named && (condition == "" || strings.EqualFold(condition, a.Condition)) && (r.Attempt == 0 || r.Attempt == a.Number) {
			matching = append(matching, a)
			if a.Condition != "" && !slices.Contains(conditions, a.Condition) {
				conditions = append(conditions, a.Condition)
			}
		}
	}
	switch {
	case len(all) == 0:
		return data.Attempt{}, fmt.Errorf("%q has not driven yet", session.Participant)
	case len(matching) == 0:
		return data.Attempt{}, fmt.Errorf("%q has no such attempt; there are: %s", session.Participant, strings.Join(all, ", "))
	case len(conditions) > 1:
		return data.Attempt{}, fmt.Errorf("%q drove the conditions %q; name one, such as %s", session.Participant, conditions, subjectLabel(session.Participant, conditions[0]))
	}
	slices.Reverse(matching)
	best := slices.IndexFunc(matching, func(a data.Attempt) bool { return a.Used && (r.Phase != "" || a.Role == data.RoleTest) })
	return matching[max(best, 0)], nil
}

func describe(session data.Session, attempt data.Attempt) string {
	parts := []string{subjectLabel(session.Participant, attempt.Condition), attempt.Phase}
	if attempt.Number > 1 {
		parts = append(parts, fmt.Sprint("attempt ", attempt.Number))
	}
	if attempt.Status != data.StatusComplete {
		parts = append(parts, string(attempt.Status))
	}
	if session.Source == data.SourceSimulated {
		parts = append(parts, "simulated")
	}
	return strings.Join(parts, " · ")
}

func (r *Replay) load(ctx context.Context, store *data.Store, attempt data.Attempt) error {
	ticks, err := store.Ticks(ctx, attempt.ID)
	if err != nil {
		return err
	}
	if len(ticks) == 0 {
		return fmt.Errorf("%s has no ticks; see what `tailgate check` says", r.status)
	}
	for i, tick := range ticks {
		r.states, r.controls = append(r.states, tick.State), append(r.controls, tick.Controls)
		if i > 0 && tick.State.IncidentsSince(ticks[i-1].State).Collision {
			r.hits = append(r.hits, tick.State.Tick)
			r.timeline.CollisionsAtS = append(r.timeline.CollisionsAtS, tick.State.TimeS())
		}
	}
	r.timeline.LengthS = r.states[len(r.states)-1].TimeS() + sim.TickS
	return nil
}

// suitViewToRoad is for an attempt from a real road, whose driver never saw this picture. It shows the readings, and keeps the leader in the top view.
func (r *Replay) suitViewToRoad() {
	const farthestM = 200 // beyond this the cars would be specks
	r.view.Speedometer, r.view.GapDisplay, r.view.BrakeLights = true, true, true
	for _, state := range r.states {
		r.view.TopReachM = max(r.view.TopReachM, min(state.XRelM()+2*sim.CarLengthM, farthestM))
	}
}

func (r *Replay) startAt(atS float64) error {
	// An import may begin or end a moment off the phase's own limits.
	const slackS = 1
	if !(atS >= 0 && atS >= r.states[0].TimeS()-slackS && atS <= r.timeline.LengthS+slackS) {
		return fmt.Errorf("%g s is outside the phase; give a time from %.1f to %.1f", atS, r.states[0].TimeS(), r.timeline.LengthS)
	}
	r.paused = true
	r.moveTo(math.Round(atS*sim.TicksPerSecond) - float64(r.states[0].Tick))
	return nil
}

func (r *Replay) startGhosts(ctx context.Context, store *data.Store, request ReplayRequest, condition string) error {
	var members []ghost.Member
	for _, wanted := range parseGhosts(request.Ghosts) {
		// A bare ID means the condition on screen, for anyone who drove it.
		if same := subjectLabel(wanted.Participant, condition); wanted.File == "" {
			if _, err := store.Subjects(ctx, same); err == nil {
				wanted.Participant = same
			}
		}
		loaded, err := loadSource(ctx, analysis.Study{Store: store, Version: request.Version}.Saying(request.Say), wanted, request.Say)
		if err != nil {
			return err
		}
		member, err := loaded.member(r.task)
		if err != nil {
			return err
		}
		members = append(members, member)
	}
	predict := request.GhostMode == protocol.Predict
	r.ghosts = ghost.Start(members, predict, r.task.Vehicle, func() []sim.State { return r.states })
	r.moveTo(r.position)
	return nil
}

// Update advances the replay to a frame's time. It pauses at the end.
func (r *Replay) Update(now time.Time) {
	if !r.paused && !r.last.IsZero() {
		r.moveTo(r.position + min(now.Sub(r.last), pace.StallAfter).Seconds()*speeds[r.speed]*sim.TicksPerSecond)
		r.paused = r.atEnd()
	}
	r.last = now
}

func (r *Replay) atEnd() bool { return int(r.position) == len(r.states)-1 }

func (r *Replay) past() []sim.State { return r.states[:int(r.position)+1] }

func (r *Replay) moveTo(position float64) {
	r.position = min(max(position, 0), float64(len(r.states)-1))
	r.ghosts.Follow(r.past())
}

// TogglePause pauses or plays. At the end it plays from the start.
func (r *Replay) TogglePause() {
	if r.paused = !r.paused; !r.paused && r.atEnd() {
		r.moveTo(0)
	}
}

// Skip moves on by some seconds, or back if they are negative.
func (r *Replay) Skip(seconds float64) { r.moveTo(r.position + seconds*sim.TicksPerSecond) }

// Scrub moves to a share, from 0 to 1, of the timeline.
func (r *Replay) Scrub(share float64) {
	r.moveTo(share*r.timeline.LengthS*sim.TicksPerSecond - float64(r.states[0].Tick))
}

// Step pauses and moves by whole ticks.
func (r *Replay) Step(ticks int) {
	r.paused = true
	r.moveTo(math.Floor(r.position) + float64(ticks))
}

// ChangeSpeed goes some notches faster, or slower if they are negative.
func (r *Replay) ChangeSpeed(notches int) { r.speed = min(max(r.speed+notches, 0), len(speeds)-1) }

// NextCamera looks from elsewhere.
func (r *Replay) NextCamera() {
	cameras := []snapshot.Camera{snapshot.Chase, snapshot.DriverSeat, snapshot.Top}
	r.view.Camera = cameras[(slices.Index(cameras, r.view.Camera)+1)%len(cameras)]
}

// AwaitGhosts waits until the next frame has every ghost in it. Playing does not need to.
func (r *Replay) AwaitGhosts(ctx context.Context) error {
	for !r.ghosts.Ready(r.past()) {
		if err := cmp.Or(r.ghosts.Failure(), ctx.Err()); err != nil {
			return err
		}
		time.Sleep(headlessPoll)
	}
	return nil
}

// Frame returns what to draw. It is valid until the next call.
func (r *Replay) Frame() *snapshot.Frame {
	i := int(r.position)
	shown := interpolation{
		task: &r.task, from: r.states[i], to: r.states[min(i+1, len(r.states)-1)],
		fraction: r.position - float64(i), controls: r.controls[i], hitAt: neverHit,
	}
	if before, _ := slices.BinarySearch(r.hits, shown.from.Tick+1); before > 0 {
		shown.hitAt = r.hits[before-1]
	}
	r.timeline.AtS, r.timeline.Speed, r.timeline.Paused = shown.from.TimeS()+shown.fraction*sim.TickS, speeds[r.speed], r.paused
	r.frame = snapshot.Frame{View: r.view, Status: r.status, Ghosts: r.frame.Ghosts[:0], Timeline: &r.timeline}
	shown.fill(&r.frame, r.ghosts, &r.text)
	return &r.frame
}

// Close stops the ghosts.
func (r *Replay) Close() { r.ghosts.Stop() }
