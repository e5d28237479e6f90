// Package analysis runs the engine over a stored study: fits, scores and risk verdicts.
package analysis

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/sim"
)

// Study analyses the subjects of one store. It is safe for concurrent use.
// Results are stored as they are computed, unless the store is read-only.
type Study struct {
	Store *data.Store
	// Version is the program's, and is stored with each result.
	Version string

	notices *notices
	lineup  *lineup
}

// Counted returns the subjects that a study's means and pooled tests cover: those not excluded,
// and simulated ones only when there are no real ones.
func Counted(subjects []data.Subject) []data.Subject {
	return onlyCounted(subjects, func(s data.Subject) data.Subject { return s })
}

func onlyCounted[Item any](items []Item, subject func(Item) data.Subject) []Item {
	counted := where(items, func(item Item) bool { return !subject(item).Excluded })
	if slices.ContainsFunc(counted, func(item Item) bool { return !subject(item).Simulated }) {
		return slices.DeleteFunc(counted, func(item Item) bool { return subject(item).Simulated })
	}
	return counted
}

// Marked is a subject's label with what a reader must know of it.
func Marked(s data.Subject) string {
	label := s.Label()
	if s.Simulated {
		label += " (simulated)"
	}
	if s.Excluded {
		label += " (excluded)"
	}
	return label
}

// Each calls work for every subject, on every core, with the subject's index. One subject's failure does not
// stop the others; it returns each one's error. When the context ends, those not yet begun get its error.
func Each(ctx context.Context, subjects []data.Subject, work func(int, data.Subject) error) []error {
	failures := make([]error, len(subjects))
	queue := make(chan int)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := range queue {
				if failures[i] = ctx.Err(); failures[i] == nil {
					failures[i] = work(i, subjects[i])
				}
			}
		})
	}
	for i := range subjects {
		queue <- i
	}
	close(queue)
	workers.Wait()
	return failures
}

// training is a subject's train phase. Its ticks are loaded only when something must be computed from them.
type training struct {
	study    Study
	subject  data.Subject
	attempts []data.AttemptID
	// settings are those of the session's protocol.
	settings protocol.Settings
	traces   []sim.Trace
}

func (s Study) training(ctx context.Context, subject data.Subject) (*training, error) {
	attempts, err := s.Store.UsedAttempts(ctx, subject, data.RoleTrain)
	if err != nil {
		return nil, err
	}
	if len(attempts) == 0 {
		return nil, errNoPhase(subject, data.RoleTrain)
	}
	p, err := protocol.Parse("the stored protocol", subject.Protocol)
	if err != nil {
		return nil, err
	}
	settings, ok := p.For(subject.Condition)
	if !ok {
		// An imported file may name a condition that its protocol lacks.
		settings, _ = p.For("")
	}
	return &training{study: s, subject: subject, attempts: attempts, settings: settings}, nil
}

func errNoPhase(subject data.Subject, role data.Role) error {
	return fmt.Errorf("there is no complete %s phase; see 'tailgate list', then import one or finish the session with 'tailgate run %q --resume'", role, subject.Participant)
}

func (t *training) load(ctx context.Context) (err error) {
	if t.traces == nil {
		t.traces, t.attempts, err = t.study.Store.Traces(ctx, t.subject, data.RoleTrain)
	}
	return err
}
