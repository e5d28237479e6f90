package data

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"
)

// The recorder's own goroutine, which commits what the session has queued.

func (r *Recorder) keepWriting(ctx context.Context) {
	defer close(r.stopped)
	ticker := time.NewTicker(commitEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-r.wake:
		}
		r.commit(context.WithoutCancel(ctx))
	}
}

func (r *Recorder) takeQueue() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.writing, r.queue = append(r.writing, r.queue...), nil
}

// commit makes one try at writing all that is held.
func (r *Recorder) commit(ctx context.Context) {
	r.takeQueue()
	var added map[*liveAttempt]AttemptID
	ends := slices.ContainsFunc(r.writing, func(b *batch) bool { return b.end != nil })
	err := r.followStudy(ctx)
	if err == nil && len(r.writing) > 0 {
		err = r.store.writeWithin(ctx, recorderPatience, func(tx *sql.Tx) (err error) {
			added, err = r.insertAll(tx, r.writing, false)
			return err
		})
	}
	if errors.Is(err, errDisplaced) { // since the look just now
		err = r.followStudy(ctx)
	}
	r.settle(added, err)
	// After a failure, a checkpoint lets the log's space be used again.
	if err != nil || ends {
		r.checkpoint()
	}
}

// checkpoint copies the log into the file itself, as far as readers allow. No data depends on its success.
func (r *Recorder) checkpoint() {
	s := r.store
	s.mu.RLock()
	defer s.mu.RUnlock()
	if r.overwrite.look(&s.studyFile); s.watch.look() == inPlace {
		_, _ = s.writer.Exec(`PRAGMA wal_checkpoint(PASSIVE)`)
		r.overwrite.look(&s.studyFile)
	}
}

// committed takes note that the batches being written are in the file. The caller holds the mutex.
func (r *Recorder) committed(added map[*liveAttempt]AttemptID) {
	for owner, id := range added {
		owner.ID = id
	}
	r.saved, r.writing = append(r.saved, r.writing...), nil
}

func (r *Recorder) settle(added map[*liveAttempt]AttemptID, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err == nil {
		r.committed(added)
	}
	switch {
	case err != nil && r.fault == nil:
		r.event(Event{Kind: EventWriteFailure, Tick: r.tick, ClockS: r.clockS, Detail: err.Error()})
	case err == nil && r.fault != nil:
		r.event(Event{Kind: EventWriteRecovered, Tick: r.tick, ClockS: r.clockS})
	}
	r.fault = err
	close(r.tried)
	r.tried = make(chan struct{})
}

// insertAll returns the IDs of the attempts that it added. anew says that the file has none of this sitting's attempts.
func (r *Recorder) insertAll(tx *sql.Tx, batches []*batch, anew bool) (added map[*liveAttempt]AttemptID, err error) {
	added = map[*liveAttempt]AttemptID{}
	for _, b := range batches {
		var attempt Attempt
		if b.attempt != nil {
			r.mu.Lock()
			attempt = b.attempt.Attempt
			r.mu.Unlock()
			if added[b.attempt] == 0 && (attempt.ID == 0 || anew) {
				if added[b.attempt], err = insertAttempt(tx, r.session.id, attempt, ""); err != nil {
					return nil, err
				}
			}
		}
		if err := r.insert(tx, b, cmp.Or(attempt.ID, added[b.attempt])); err != nil {
			return nil, err
		}
	}
	return added, nil
}

func (r *Recorder) insert(tx *sql.Tx, b *batch, id AttemptID) (err error) {
	// A failed statement may have rolled the transaction back, so nothing may run after one.
	if err = insertTicks(tx, id, b.ticks); err == nil {
		err = insertFrames(tx, id, b.firstFrame, b.frames)
	}
	if err == nil {
		err = insertEvents(tx, r.session.id, id, b.events)
	}
	if err == nil {
		err = setAttributes(tx, r.session.Participant, b.attributes)
	}
	if err == nil && b.end != nil {
		t := b.end.timing
		_, err = tx.Exec(`UPDATE attempts SET status = ?, refresh_period_s = ?, frames = ?, dropped_frames = ?, poor_timing = ?, render_scale = ? WHERE id = ?`,
			b.end.status, number(t.RefreshPeriodS), t.Frames, t.DroppedFrames, t.Poor, number(t.RenderScale), id)
		if err == nil {
			err = flagNotFollowing(tx, id)
		}
	}
	if err == nil && b.finishes {
		_, err = tx.Exec(`UPDATE sessions SET finished = TRUE WHERE id = ?`, r.session.id)
	}
	return err
}
