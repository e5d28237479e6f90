package data

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"tailgate/sim"
)

// Recording is an attempt with all that was recorded in it.
type Recording struct {
	Attempt Attempt
	Ticks   []Tick
	Frames  []Frame
}

// Imported is some or all of one participant's session, read from files.
type Imported struct {
	// Session counts, with its notes and exclusion, only when the participant is new.
	Session    Session
	Recordings []Recording
	// Events name their attempt by its place in Recordings, from 1.
	Events []Event
}

// Import stores the recordings that are new, all or none, and reports which those were.
// One that would take the place of a different stored recording is refused.
func (s *Store) Import(ctx context.Context, in Imported) (added []bool, err error) {
	if in.Session.Participant, err = ParseID(in.Session.Participant); err != nil {
		return nil, err
	}
	digests := make([]string, len(in.Recordings))
	for i, r := range in.Recordings {
		digests[i] = digest(in.Session.Participant, r.Attempt, r.Ticks)
	}
	err = s.write(ctx, func(tx *sql.Tx) error {
		stored, err := s.loadSession(tx, in.Session.Participant)
		if err != nil && !errors.Is(err, errUnknownID) {
			return err
		}
		added = make([]bool, len(in.Recordings))
		for i, r := range in.Recordings {
			if added[i], err = s.isNew(tx, stored, r.Attempt, digests[i]); err != nil {
				return err
			}
		}
		if !slices.Contains(added, true) {
			return nil
		}
		return insertImported(tx, stored.id, in, added, digests)
	})
	return added, err
}

// digest identifies a recording under the ID that its file gave it, so that it is still known after a rename.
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

// isNew takes the zero Session for a participant who is not stored.
func (s *Store) isNew(tx *sql.Tx, stored Session, a Attempt, itsDigest string) (bool, error) {
	if same, err := column[AttemptID](tx, `SELECT id FROM attempts WHERE import_digest = ?`, itsDigest); err != nil || len(same) > 0 {
		return false, err
	}
	drivenHere := stored.Live || stored.id != 0 && len(stored.Attempts) == 0
	for _, old := range stored.Attempts {
		drivenHere = drivenHere || !old.Imported
		if old.Condition != a.Condition {
			continue
		}
		if !reflect.DeepEqual(old.Task, a.Task) {
			return false, fmt.Errorf("%q %w with other task settings; import with the same --protocol as before, or into another --db", stored.Participant, ErrHasData)
		}
		if old.Phase != a.Phase || old.Number != a.Number {
			continue
		}
		ticks, err := loadTicks(tx, old.ID)
		if err != nil || digest(stored.Participant, old, ticks) == itsDigest {
			return false, err
		}
		return false, fmt.Errorf("%q %w for %s in %s, and it differs; nothing is overwritten, so rename or remove the stored participant first",
			stored.Participant, ErrHasData, a.Name(), s.name)
	}
	if drivenHere {
		return false, fmt.Errorf("%q %w from a session driven here; rename that participant first, or change the ID in the file", stored.Participant, ErrHasData)
	}
	return true, nil
}

// Name is how messages and tables refer to the attempt, such as "night: train (attempt 2)".
func (a Attempt) Name() string {
	name := a.Phase
	if a.Condition != "" {
		name = a.Condition + ": " + name
	}
	if a.Number > 1 {
		name += fmt.Sprintf(" (attempt %d)", a.Number)
	}
	return name
}

func insertImported(tx *sql.Tx, sessionID int64, in Imported, added []bool, digests []string) (err error) {
	isNewSession := sessionID == 0
	if isNewSession {
		if sessionID, err = insertParticipant(tx, in.Session); err != nil {
			return err
		}
	}
	ids := make([]AttemptID, 1+len(in.Recordings))
	for i, r := range in.Recordings {
		if !added[i] {
			continue
		}
		r.Attempt.ID = 0
		if ids[i+1], err = insertAttempt(tx, sessionID, r.Attempt, digests[i]); err != nil {
			return err
		}
		if err := insertTicks(tx, ids[i+1], r.Ticks); err != nil {
			return err
		}
		if err := insertFrames(tx, ids[i+1], 0, r.Frames); err != nil {
			return err
		}
		if err := flagNotFollowing(tx, ids[i+1]); err != nil {
			return err
		}
	}
	var events []Event
	for _, e := range in.Events {
		if e.Attempt == 0 && isNewSession || ids[e.Attempt] != 0 {
			e.Attempt = ids[e.Attempt]
			events = append(events, e)
		}
	}
	return insertEvents(tx, sessionID, 0, events)
}

func insertParticipant(tx *sql.Tx, session Session) (sessionID int64, err error) {
	if err := enrol(tx, session.Participant); err != nil {
		return 0, err
	}
	if err := setExclusion(tx, session.Participant, strings.TrimSpace(session.ExcludedBecause)); err != nil {
		return 0, err
	}
	if err := insertNotes(tx, session.Participant, session.Notes...); err != nil {
		return 0, err
	}
	if err := setAttributes(tx, session.Participant, session.Attributes); err != nil {
		return 0, err
	}
	return insertSession(tx, session)
}
