package data

import (
	"database/sql"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// relation is how an incoming attempt stands to the stored one of the same phase and number.
type relation int

const (
	absent    relation = iota
	same               // or the start of the stored one, from a copy made while it was driven
	continued          // the stored one is its start
	different
	superseded // it was replaced here by a correction
)

// receiveAttempts adds the attempts that a stored session lacks, with their events.
func (r *receiver) receiveAttempts(stored *Session, in incoming) (err error) {
	driven := stored.Live || !r.arrival().New && len(stored.Attempts) == 0 || slices.ContainsFunc(stored.Attempts, func(a Attempt) bool { return !a.Imported })
	freed := map[string]AttemptID{}
	ours, theirs := stored.history(), in.history()
	if err := r.dropCorrected(stored, in, freed); err != nil {
		return err
	}
	relations := make([]relation, len(in.Attempts))
	for i, digest := range in.digests {
		if !in.byID && !in.replace && ours.count(replacedField, digest) > theirs.count(replacedField, digest) {
			relations[i] = superseded
		} else if relations[i], err = r.relate(*stored, in, i); err != nil {
			return err
		}
		if in.byID && driven && relations[i] == absent {
			return fmt.Errorf("%q %w from a session that was driven; give the newcomer another ID with --rename", stored.Participant, ErrHasData)
		}
	}
	ids := map[AttemptID]AttemptID{} // from the ID there to the ID here
	for i, a := range in.Attempts {
		old, _ := counterpart(stored.Attempts, a)
		switch relations[i] {
		case superseded:
			continue
		case same:
			// What first came through an export is now known to have been driven, so check can simulate it again.
			if ids[a.ID] = old.ID; old.Imported && in.digests[i] == "" && old.Ticks == a.Ticks {
				if _, err := r.tx.Exec(`UPDATE attempts SET import_digest = NULL WHERE id = ?`, old.ID); err != nil {
					return err
				}
			}
			continue
		case different:
			if in.byID || in.fromFile && old.StartedAt.Equal(a.StartedAt) {
				return fmt.Errorf("%q %w for %s in %s, and it differs; if the file corrects an imported one give --replace, and if it is somebody else's give --rename",
					r.arrival().Participant, ErrHasData, a.Name(), r.store.name)
			}
			r.warn("has a different %s there than here; ours is kept", a.Name())
			continue
		case continued:
			if err := dropAttempt(r.tx, old.ID); err != nil {
				return err
			}
			freed[a.Name()] = old.ID
		case absent:
			if displacesOurs(in, relations, a) {
				r.warn("has %s there, which is left out since an earlier attempt differs", a.Name())
				continue
			}
		}
		if ids[a.ID], err = r.addAttempt(stored.id, in, i, freed[a.Name()]); err != nil {
			return err
		}
		r.arrival().Added[i] = true
	}
	maps.Copy(r.attempts, ids)
	return r.receiveEvents(*stored, in, ids)
}

func counterpart(attempts []Attempt, a Attempt) (Attempt, bool) {
	for _, other := range attempts {
		if other.Condition == a.Condition && other.Phase == a.Phase && other.Number == a.Number {
			return other, true
		}
	}
	return Attempt{}, false
}

// wholePhase is a phase's name without the number of the block that import gives to each part after a dropout.
func wholePhase(a Attempt) string {
	name, _, _ := strings.Cut(a.Phase, " block ")
	return name
}

// displacesOurs reports whether an attempt belongs to a phase in which the two sides went different ways.
func displacesOurs(in incoming, relations []relation, a Attempt) bool {
	for i, other := range in.Attempts {
		if relations[i] == different && other.Condition == a.Condition && wholePhase(other) == wholePhase(a) {
			return true
		}
	}
	return false
}

func (r *receiver) relate(stored Session, in incoming, i int) (relation, error) {
	a := in.Attempts[i]
	old, found := counterpart(stored.Attempts, a)
	if in.byID {
		if known, err := r.allImported(in.digests[i : i+1]); err != nil || known {
			return same, err
		}
		otherTask := func(old Attempt) bool { return old.Condition == a.Condition && !reflect.DeepEqual(old.Task, a.Task) }
		if slices.ContainsFunc(stored.Attempts, otherTask) {
			return different, fmt.Errorf("%q %w with other task settings; import with the same --protocol as before, or all their phases from one file with --replace",
				stored.Participant, ErrHasData)
		}
	}
	if !found {
		return absent, nil
	}
	return r.compare(old, in, i)
}

// allImported reports whether each of the digests is stored, under whatever ID.
func (r *receiver) allImported(digests []string) (bool, error) {
	for _, digest := range digests {
		if found, err := column[AttemptID](r.tx, `SELECT id FROM attempts WHERE import_digest = ?`, digest); err != nil || len(found) == 0 {
			return false, err
		}
	}
	return true, nil
}

// compare loads the ticks only where the records leave a doubt, which keeps a repeated merge quick.
func (r *receiver) compare(old Attempt, in incoming, i int) (relation, error) {
	a := in.Attempts[i]
	oneStart := !in.byID && old.StartedAt.Equal(a.StartedAt)
	sameDigest, err := column[bool](r.tx, `SELECT coalesce(import_digest, '') = ? FROM attempts WHERE id = ?`, in.digests[i], old.ID)
	if err != nil || sameDigest[0] && (old.Imported || oneStart && old.Ticks == a.Ticks) && old.Status == a.Status {
		return same, err
	}
	ours, err := loadTicks(r.tx, old.ID)
	if err != nil {
		return different, err
	}
	theirs, err := in.ticks(i)
	n := min(len(ours), len(theirs))
	switch {
	case err != nil || !slices.EqualFunc(ours[:n], theirs[:n], func(a, b Tick) bool { return a.State == b.State }):
		return different, err
	case oneStart && old.Status != StatusComplete && len(ours) == n && (len(theirs) > n || a.Status == StatusComplete):
		return continued, nil
	case len(ours) == len(theirs), oneStart && a.Status != StatusComplete && len(theirs) == n:
		return same, nil
	}
	return different, nil
}

// dropCorrected deletes the imported attempts that the incoming ones correct, or that were replaced in the other study.
// It notes their IDs by name in freed.
func (r *receiver) dropCorrected(stored *Session, in incoming, freed map[string]AttemptID) error {
	digests, err := importDigests(r.tx, stored.id)
	if err != nil {
		return err
	}
	ours, theirs := stored.history(), in.history()
	var kept []Attempt
	for i, old := range stored.Attempts {
		covered := slices.IndexFunc(in.Attempts, func(a Attempt) bool {
			return a.Condition == old.Condition && a.Number == old.Number && wholePhase(a) == wholePhase(old)
		})
		replacedThere := theirs.count(replacedField, digests[i]) > ours.count(replacedField, digests[i])
		corrected := old.Imported && covered >= 0 && (in.replace || replacedThere)
		newTask := corrected && !reflect.DeepEqual(old.Task, in.Attempts[covered].Task)
		if i := slices.IndexFunc(in.Attempts, func(a Attempt) bool { return a.Name() == old.Name() }); corrected && !newTask && i >= 0 {
			ticks, err := r.compare(old, in, i)
			if err != nil {
				return err
			}
			corrected = ticks != same || old.Role != in.Attempts[i].Role || old.Status != in.Attempts[i].Status
		}
		if !corrected {
			kept = append(kept, old)
			continue
		}
		if newTask {
			r.protocols[stored.id] = in.Protocol
		}
		if err := dropAttempt(r.tx, old.ID); err != nil {
			return err
		}
		ours.add(replacedField, digests[i])
		freed[old.Name()], stored.History = old.ID, ours.String()
		r.changed("the earlier %s is deleted, with any results that came from it", old.Name())
	}
	stored.Attempts = kept
	return nil
}

// dropAttempt deletes an attempt and every result that came from it.
func dropAttempt(tx *sql.Tx, id AttemptID) error {
	_, err := tx.Exec(`DELETE FROM results WHERE id IN (SELECT result_id FROM result_sources WHERE attempt_id = ?)`, id)
	if err == nil {
		_, err = tx.Exec(`DELETE FROM attempts WHERE id = ?`, id)
	}
	return err
}

// addAttempt uses the ID of the attempt that it replaces, if any, and so keeps its place in the order driven.
func (r *receiver) addAttempt(sessionID int64, in incoming, i int, replaced AttemptID) (id AttemptID, err error) {
	a := in.Attempts[i]
	a.ID, a.Ghosts = replaced, nil
	if a.Status == StatusRunning {
		a.Status = StatusInterrupted
	}
	if id, err = insertAttempt(r.tx, sessionID, a, in.digests[i]); err != nil {
		return 0, err
	}
	if ghosts := in.Attempts[i].Ghosts; len(ghosts) > 0 {
		r.ghosts[id] = ghosts
	}
	if err := in.copyRows(i, id); err != nil {
		return 0, err
	}
	return id, flagNotFollowing(r.tx, id)
}

// receiveEvents stores all the events of the attempts just added. For the rest of the session it stores those that
// a later sitting can bring: events between phases, and answers to questions that are still open here.
func (r *receiver) receiveEvents(stored Session, in incoming, ids map[AttemptID]AttemptID) error {
	ours, err := loadEvents(r.tx, stored.Participant)
	if err != nil {
		return err
	}
	added := map[AttemptID]bool{0: r.arrival().New}
	for i, a := range in.Attempts {
		added[a.ID] = r.arrival().Added[i]
	}
	var wanted []Event
	for _, e := range in.events {
		there := e.Attempt
		if e.Attempt = ids[there]; e.Attempt == 0 && there != 0 {
			continue
		}
		if added[there] || !in.byID && there == 0 {
			wanted = append(wanted, e)
		} else if !in.byID && e.Kind == EventAnswer {
			i := slices.IndexFunc(ours, func(our Event) bool { return our.Attempt == e.Attempt && our.Question == e.Question })
			if i < 0 {
				wanted = append(wanted, e)
				r.changed("an answer to %s", e.Question)
			} else if ours[i].Detail != e.Detail {
				r.warn("answered %s with %q here and %q there; ours is kept", e.Question, ours[i].Detail, e.Detail)
			}
		}
	}
	return insertEvents(r.tx, stored.id, 0, missingFrom(ours, wanted))
}
