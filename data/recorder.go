package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

const (
	commitEvery = 100 * time.Millisecond
	// recorderPatience is how long another writer may hold the file before that counts as a fault.
	recorderPatience = 2 * time.Second
)

// Recorder writes one live session. Only Flush and Close ever wait: the other methods queue in memory,
// and a goroutine of its own commits the queue, holding on to it for as long as writes fail.
type Recorder struct {
	store   *Store
	study   string // the name of the store's file before any rescue
	session Session
	wake    chan struct{}
	stop    context.CancelFunc
	stopped chan struct{}
	closing sync.Once

	// These belong to the writer.
	home      string // the file that has the session's lock
	lock      *sessionLock
	overwrite overwriteWatch
	saved     []*batch // kept for a rescue file that cannot be copied from the study

	mu       sync.Mutex
	queue    []*batch
	writing  []*batch // taken from the queue, not yet committed; only the writer changes it
	attempts []*liveAttempt
	current  *liveAttempt // nil between phases
	tick     int          // the latest, with clockS, for the recorder's own events
	clockS   float64
	fault    error
	tried    chan struct{} // closed, and replaced, after each try at a commit

	rescuedTo, rescueNotice string
}

// liveAttempt is an attempt being recorded. Its ID belongs to the writer.
type liveAttempt struct {
	Attempt
	frames int
}

// batch is a run of records that share an attempt, or have none.
type batch struct {
	attempt    *liveAttempt
	ticks      []Tick
	firstFrame int
	frames     []Frame
	events     []Event
	attributes []Attribute
	end        *ending
	finishes   bool
}

type ending struct {
	status Status
	timing Timing
}

func newRecorder(store *Store, session Session, lock *sessionLock) *Recorder {
	ctx, stop := context.WithCancel(context.Background())
	r := &Recorder{store: store, study: store.name, session: session,
		home: store.path, lock: lock, overwrite: overwriteWatch{session: session, ticks: -1}, stop: stop,
		wake: make(chan struct{}, 1), stopped: make(chan struct{}), tried: make(chan struct{})}
	for _, a := range session.Attempts {
		r.attempts = append(r.attempts, &liveAttempt{Attempt: a})
	}
	store.recorders.Add(1)
	r.checkpoint() // puts the session in the file itself, where overwriteWatch looks for it
	go r.keepWriting(ctx)
	return r
}

// Session returns the session as it stood when this recorder began.
func (r *Recorder) Session() Session { return r.session }

// BeginAttempt starts a phase, and returns the attempt's number.
func (r *Recorder) BeginAttempt(a Attempt) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.end(StatusInterrupted, Timing{})
	a.ID, a.Number, a.Status = 0, 1, StatusRunning
	a.Source, a.Version, a.StartedAt = cmp.Or(a.Source, r.session.Source), cmp.Or(a.Version, r.session.Version), cmp.Or(a.StartedAt, time.Now())
	a.Ghosts = slices.Clone(a.Ghosts)
	for _, earlier := range r.attempts {
		if earlier.Phase == a.Phase && earlier.Condition == a.Condition {
			a.Number = max(a.Number, earlier.Number+1)
		}
		a.ScriptSeenBefore = a.ScriptSeenBefore || earlier.Ticks > 0 && beginAlike(earlier.Script, a.Script)
	}
	r.current, r.tick = &liveAttempt{Attempt: a}, 0
	r.attempts = append(r.attempts, r.current)
	r.batchFor(r.current)
	return a.Number
}

// beginAlike reports whether one script is the start of the other, or all of it.
func beginAlike(a, b string) bool {
	n := min(len(a), len(b))
	return n > 0 && a[:n] == b[:n]
}

// Tick records the next tick of the attempt under way. Between attempts it does nothing.
func (r *Recorder) Tick(t Tick) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.current != nil {
		b := r.batchFor(r.current)
		b.ticks = append(b.ticks, t)
		r.current.Ticks++
		r.tick, r.clockS = t.State.Tick, t.ClockS
	}
}

// Frame records a picture shown in the attempt under way. Between attempts it does nothing.
func (r *Recorder) Frame(f Frame) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.current != nil {
		b := r.batchFor(r.current)
		b.frames = append(b.frames, f)
		r.current.frames++
	}
}

// Event records an event, in the attempt under way if there is one. An answer belongs to the latest attempt.
func (r *Recorder) Event(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.event(e)
}

func (r *Recorder) event(e Event) {
	owner := r.current
	if e.Kind == EventAnswer && len(r.attempts) > 0 {
		owner = r.attempts[len(r.attempts)-1]
	}
	b := r.batchFor(owner)
	b.events = append(b.events, e)
}

// SetAttribute records an attribute of the participant. It fails only as [ParseAttribute] does.
func (r *Recorder) SetAttribute(name, value string) error {
	a, err := ParseAttribute(name, value)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	b := r.batchFor(r.current)
	b.attributes = append(b.attributes, a)
	return nil
}

// EndAttempt ends the attempt under way, as complete or interrupted.
func (r *Recorder) EndAttempt(status Status, timing Timing) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.end(status, timing)
}

func (r *Recorder) end(status Status, timing Timing) {
	if r.current != nil {
		r.batchFor(r.current).end = &ending{status, timing}
		r.current, r.tick = nil, 0
		r.hurry()
	}
}

// FinishSession records that the protocol was driven to its end.
func (r *Recorder) FinishSession() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.batchFor(r.current).finishes = true
}

func (r *Recorder) batchFor(owner *liveAttempt) *batch {
	if n := len(r.queue); n > 0 && r.queue[n-1].attempt == owner {
		return r.queue[n-1]
	}
	b := &batch{attempt: owner}
	if owner != nil {
		b.firstFrame = owner.frames
	}
	r.queue = append(r.queue, b)
	return b
}

func (r *Recorder) hurry() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// Fault says why the queue cannot be written. It is nil again once everything that was held has been.
func (r *Recorder) Fault() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.fault
}

// Saved reports whether everything recorded so far is in the file.
func (r *Recorder) Saved() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.queue)+len(r.writing) == 0
}

// Flush waits, through any fault, until everything recorded before the call is in the file or ctx ends.
func (r *Recorder) Flush(ctx context.Context) error {
	r.mu.Lock()
	awaited := slices.Concat(r.writing, r.queue)
	r.mu.Unlock()
	r.hurry()
	for len(awaited) > 0 {
		r.mu.Lock()
		last := awaited[len(awaited)-1]
		saved, tried := !slices.Contains(r.queue, last) && !slices.Contains(r.writing, last), r.tried
		r.mu.Unlock()
		if saved {
			break
		}
		select {
		case <-tried:
		case <-r.stopped:
			return errors.New("the recorder is closed")
		case <-ctx.Done():
			return cmp.Or(r.Fault(), ctx.Err())
		}
	}
	return nil
}

// Close marks an attempt still under way as interrupted, saves everything and frees the session.
// It keeps trying until ctx ends, and tries at least once, so a context cancelled by Ctrl-C loses nothing.
// What cannot be written to the study goes to a rescue file; see [Recorder.RescuedTo]. The error says how much is saved nowhere.
func (r *Recorder) Close(ctx context.Context) (err error) {
	r.closing.Do(func() {
		r.EndAttempt(StatusInterrupted, Timing{})
		_ = r.Flush(ctx) // the tries below decide
		r.stop()
		<-r.stopped
		ctx := context.WithoutCancel(ctx)
		if r.commit(ctx); r.Fault() == nil {
			r.commit(ctx) // the record of a recovery, and a last look at the file
		}
		if fault := cmp.Or(r.Fault(), r.readBack(ctx)); fault != nil {
			r.takeQueue()
			if err = r.rescue(ctx, fault.Error(), rescueFolders(r.home)[1:]); err == nil {
				r.settle(nil, nil)
			} else {
				lost := 0
				for _, b := range r.writing {
					lost += len(b.ticks)
				}
				err = fmt.Errorf("the last %d ticks of %q were not saved: %w", lost, r.session.Participant, err)
			}
		}
		r.store.recorders.Add(-1)
		err = errors.Join(err, r.lock.release())
	})
	return err
}
