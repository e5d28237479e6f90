package data

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"tailgate/sim"
)

// Recording is an attempt as a file gave it, with its ticks and frames.
type Recording struct {
	Attempt Attempt
	Ticks   []Tick
	Frames  []Frame
}

// Imported is some or all of one participant's session, read from files.
type Imported struct {
	// Session has an Identity or a start if it comes from an export, and is then treated as in [Store.Merge].
	// Otherwise it joins the imported participant with its ID, if there is one.
	Session    Session
	Recordings []Recording
	// Events name their attempt by its place in Recordings, from 1.
	Events []Event
	// Replace lets the recordings take the place of imported attempts at their phases. Results from those are deleted.
	Replace bool
}

// Import stores the recordings that are new, all or none, and reports which those were.
// One that would take the place of a different stored attempt is refused, unless [Imported.Replace] is set.
func (s *Store) Import(ctx context.Context, in Imported) (added []bool, err error) {
	arrivals, err := s.Receive(ctx, Naming{}, slices.Values([]Imported{in}))
	if err != nil {
		return nil, err
	}
	return arrivals[0].Added, nil
}

// Receive is [Store.Import] for all the participants of one file, in one transaction. It returns what became of each.
func (s *Store) Receive(ctx context.Context, naming Naming, items iter.Seq[Imported]) (arrivals []Arrival, err error) {
	err = s.write(ctx, func(tx *sql.Tx) error {
		r, given := s.newReceiver(tx, naming), givenIdentities{}
		for item := range items {
			in, err := item.incoming(tx, given)
			if err == nil {
				err = r.receive(ctx, in)
			}
			if err != nil {
				return err
			}
		}
		err := r.finish(ctx)
		arrivals = r.arrivals
		return err
	})
	if err != nil {
		return nil, err
	}
	return arrivals, nil
}

func (item Imported) incoming(into *sql.Tx, given givenIdentities) (in incoming, err error) {
	in = incoming{Session: item.Session, fromFile: true, replace: item.Replace, events: item.Events}
	in.ticks = func(i int) ([]Tick, error) { return item.Recordings[i].Ticks, nil }
	in.copyRows = func(i int, to AttemptID) error {
		return insertRows(into, to, item.Recordings[i].Ticks, item.Recordings[i].Frames)
	}
	if in.Participant, err = ParseID(in.Participant); err != nil {
		return in, err
	}
	in.ExcludedBecause, in.Attempts, in.Attributes, in.Notes = strings.TrimSpace(in.ExcludedBecause), nil, nil, slices.Clone(in.Notes)
	for i := range in.Notes {
		in.Notes[i].WrittenAt = in.Notes[i].WrittenAt.UTC().Truncate(time.Second) // as it would come back from the store
	}
	for _, typed := range item.Session.Attributes {
		a, err := ParseAttribute(typed.Name, typed.Value)
		if err != nil {
			return in, fmt.Errorf("%s: %w", in.Participant, err)
		}
		in.Attributes = append(in.Attributes, a)
	}
	var opening []Tick // of the first attempt that has any
	for i, r := range item.Recordings {
		r.Attempt.ID, r.Attempt.Ticks = AttemptID(i+1), len(r.Ticks)
		in.Attempts, in.digests = append(in.Attempts, r.Attempt), append(in.digests, digest(in.Participant, r.Attempt, r.Ticks))
		if len(opening) == 0 {
			opening = r.Ticks
		}
	}
	in.clocked = len(opening) > 0 && !opening[0].Derived
	switch {
	case in.Identity != "":
		in.Identity = given.claim(in.Identity, in.Participant)
	case in.StartedAt.IsZero():
		in.byID = true
	default:
		in.Identity, in.derived = given.claim(deriveIdentity(in.Session, opening), in.Participant), true
	}
	return in, nil
}

// digest identifies an attempt under the ID that its file gave it, so that it is still known after a rename.
func digest(participant string, a Attempt, ticks []Tick) string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q %q %d\n", participant, a.Condition, a.Phase, a.Number)
	var row []byte
	for _, t := range ticks {
		row = stateBytes(row[:0], t.State)
		hash.Write(row)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// stateBytes appends a state for hashing. Stored digests and identities depend on these exact bytes.
func stateBytes(row []byte, state sim.State) []byte {
	for _, value := range stateValues(state) {
		if value == 0 {
			value = 0 // SQLite drops the sign of -0
		}
		row = binary.LittleEndian.AppendUint64(row, math.Float64bits(value))
	}
	if state.Cue.Shown {
		row = binary.LittleEndian.AppendUint64(row, math.Float64bits(state.Cue.Chance))
	}
	return row
}
