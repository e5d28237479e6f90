package data

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"tailgate/internal/words"
)

// Naming gives other IDs to participants who arrive from another study or a file.
type Naming struct {
	Prefix  string            // for every ID that Renames lacks
	Renames map[string]string // from the ID there to the ID here
}

func (n Naming) apply(id string) (string, error) { return ParseID(cmp.Or(n.Renames[id], n.Prefix+id)) }

// afterRename returns the ID here of someone who was renamed there. Only those who have the prefix keep it,
// or two studies that merge each other would lengthen every ID each time.
func (n Naming) afterRename(here, there string) string {
	if strings.HasPrefix(here, n.Prefix) && !strings.HasPrefix(there, n.Prefix) {
		return normalID(cmp.Or(n.Renames[there], n.Prefix+there))
	}
	return normalID(cmp.Or(n.Renames[there], there))
}

// Arrival is what became of one session from another study or a file.
type Arrival struct {
	Participant string   `json:"participant"` // the ID here
	New         bool     `json:"new"`
	Removed     bool     `json:"removed"`            // passed over, having been removed from this study
	Added       []bool   `json:"-"`                  // for each of its attempts
	Changes     []string `json:"changes,omitempty"`  // besides the attempts that were added
	Warnings    []string `json:"warnings,omitempty"` // each names the participant
}

// AttemptsAdded counts the attempts that were stored.
func (a Arrival) AttemptsAdded() int {
	return len(slices.DeleteFunc(slices.Clone(a.Added), func(added bool) bool { return !added }))
}

// incoming is a session from another study or a file. Merge and import differ only in how they fill it in.
type incoming struct {
	Session
	// byID marks rows with no record of a session, which belong to whoever has their ID.
	byID     bool
	derived  bool // the identity was worked out from an export that has none
	clocked  bool // its ticks were driven in tailgate, so rows with no record of a session were taken out of an export
	fromFile bool
	replace  bool
	digests  []string // for each attempt; "" for one that was driven
	events   []Event
	ticks    func(attempt int) ([]Tick, error)
	copyRows func(attempt int, to AttemptID) error // its ticks and frames
}

// receiver brings the sessions of one file into a study, within one transaction.
type receiver struct {
	store  *Store
	tx     *sql.Tx
	naming Naming
	began  time.Time

	arrivals []Arrival
	// An ID is settled at the end, since a later session may give up the one that an earlier one wants.
	moves     []move
	ids       map[string]string       // from the ID there to the ID here, which is "" for someone who is not here
	attempts  map[AttemptID]AttemptID // from there to here
	ghosts    map[AttemptID][]Ghost   // of attempts added, naming participants by their IDs there
	protocols map[int64]string        // of sessions added, as they were there
	shared    interner                // of those protocols
	removed   []string                // IDs there of those who were removed here
}

// move is a participant who is stored under a stand-in ID until the end.
type move struct {
	standIn, theirs, from, to string // from is "" for someone new
}

func (s *Store) newReceiver(tx *sql.Tx, naming Naming) *receiver {
	return &receiver{store: s, tx: tx, naming: naming, began: time.Now(), ids: map[string]string{},
		attempts: map[AttemptID]AttemptID{}, ghosts: map[AttemptID][]Ghost{}, protocols: map[int64]string{}, shared: interner{}}
}

func (r *receiver) receive(ctx context.Context, in incoming) error {
	if err := cmp.Or(ctx.Err(), r.spareLiveSessions()); err != nil {
		return err
	}
	wanted, err := r.naming.apply(in.Participant)
	if err != nil {
		return err
	}
	r.arrivals = append(r.arrivals, Arrival{Participant: wanted, Added: make([]bool, len(in.Attempts))})
	stored, err := r.find(in, wanted)
	if err != nil {
		return err
	}
	if stored.id != 0 {
		return r.update(stored, in)
	}
	if !in.byID {
		if r.arrival().Removed, err = wasRemoved(r.tx, in.Session, in.digests); err != nil {
			return err
		}
	}
	if r.arrival().Removed {
		r.ids[in.Participant], r.removed = "", append(r.removed, in.Participant)
		r.warn("was removed from %s, and is not brought back; only another study can take them in", r.store.name)
		return nil
	}
	return r.add(in, wanted)
}

// spareLiveSessions gives up before the transaction has lasted long enough to pause a session.
func (r *receiver) spareLiveSessions() error {
	if len(r.arrivals) == 0 || r.began.IsZero() || time.Since(r.began) < recorderPatience/2 {
		return nil
	}
	r.began = time.Time{} // one look is enough, since no session can start while this transaction lasts
	if err := r.store.refuseAnyLive(r.tx); err != nil {
		return fmt.Errorf("bringing in this much at once would hold up a session: %w", err)
	}
	return nil
}

func (r *receiver) arrival() *Arrival { return &r.arrivals[len(r.arrivals)-1] }

func (r *receiver) changed(format string, args ...any) {
	if a := r.arrival(); !a.New {
		a.Changes = append(a.Changes, fmt.Sprintf(format, args...))
	}
}

func (r *receiver) warn(format string, args ...any) {
	a := r.arrival()
	a.Warnings = append(a.Warnings, a.Participant+" "+fmt.Sprintf(format, args...))
}

// find returns the stored session that is the incoming one, or the zero one.
func (r *receiver) find(in incoming, wanted string) (Session, error) {
	var ids []string
	var err error
	look := func(where string, args ...any) {
		if len(ids) == 0 && err == nil {
			ids, err = column[string](r.tx, `SELECT participant FROM sessions WHERE `+where, args...)
		}
	}
	if in.byID {
		look(`participant = ?`, wanted)
	} else {
		look(`identity = ? AND identity != ''`, in.Identity) // SQLite uses a partial index only if the query repeats its condition
	}
	// Positions that two studies both imported have an identity in each.
	if in.Driver == "" && (!in.byID || in.replace) {
		for _, digest := range in.digests {
			look(`driver = '' AND id IN (SELECT session_id FROM attempts WHERE import_digest = ?)`, digest)
		}
	}
	// A correction to such an export changes its identity. The phase tells apart two people who were imported in one second.
	if in.Driver == "" && in.derived && len(in.Attempts) > 0 {
		look(`driver = '' AND participant = ? AND started_at = ? AND id IN (SELECT session_id FROM attempts WHERE condition = ? AND phase = ?)`,
			wanted, stamp(in.StartedAt), in.Attempts[0].Condition, in.Attempts[0].Phase)
	}
	if err != nil || len(ids) == 0 {
		return Session{}, err
	}
	return r.store.loadSession(r.tx, ids[0])
}

// add stores a session that the study does not hold.
func (r *receiver) add(in incoming, wanted string) error {
	if in.byID {
		// Rows that were imported before a rename are not new.
		if known, err := r.allImported(in.digests); err != nil || known {
			return err
		}
	}
	taken, err := r.stillTaken(wanted, in)
	if err != nil {
		return err
	}
	if taken && len(in.Attempts) == 0 {
		r.ids[in.Participant] = ""
		r.warn("never began a phase there, and is passed over since the ID is taken here")
		return nil
	}
	stored := in.Session
	stored.id, stored.Attempts, stored.Participant, stored.History = 0, nil, wanted, newcomerHistory(in.Session, wanted).String()
	if taken {
		stored.Participant = r.standIn(in.Participant, "", wanted)
	}
	if stored.id, err = insertParticipant(r.tx, stored); err != nil {
		return err
	}
	r.arrival().New, r.ids[in.Participant], r.protocols[stored.id] = true, wanted, r.shared.share(in.Protocol)
	return r.receiveAttempts(&stored, in)
}

// stillTaken reports whether somebody else has an ID. A session that ended before its first phase gives the ID up,
// as it does to run, unless that would lose a note or an attribute.
func (r *receiver) stillTaken(id string, in incoming) (bool, error) {
	holder, err := holderOf(r.tx, id)
	if err != nil || holder == "" {
		return false, err
	}
	stored, err := r.store.loadSession(r.tx, holder)
	theirs := in.history()
	unseen := func(a Attribute) bool { return theirs.count(attributeField(a.Name), a.Value) == 0 }
	if err != nil || in.byID || holder != id || stored.Live || len(stored.Attempts) > 0 || len(in.Attempts) == 0 ||
		len(missingFrom(in.Notes, stored.Notes)) > 0 || slices.ContainsFunc(stored.Attributes, unseen) {
		return true, err
	}
	_, err = r.tx.Exec(`DELETE FROM participants WHERE participant = ?`, id)
	return false, err
}

// standIn returns an ID that nobody can have, and arranges for the right one to follow.
func (r *receiver) standIn(theirs, from, to string) string {
	m := move{fmt.Sprintf("#%d", len(r.moves)), theirs, from, to}
	r.moves = append(r.moves, m)
	return m.standIn
}

// update brings a stored session up to date with another copy of it.
func (r *receiver) update(stored Session, in incoming) error {
	r.arrival().Participant, r.ids[in.Participant] = stored.Participant, stored.Participant
	if err := r.receiveAttempts(&stored, in); err != nil {
		return err
	}
	if in.byID && in.clocked && r.arrival().AttemptsAdded() == len(in.Attempts) && len(stored.Attempts) > 0 {
		r.warn("was here already, and these ticks are added to theirs; if it is somebody else, remove them and import each whole export, with --rename")
	}
	rename, err := r.reconcile(stored, in)
	if err != nil {
		return err
	}
	if notes := missingFrom(stored.Notes, in.Notes); len(notes) > 0 && !in.byID {
		r.changed("%s", words.Count(len(notes), "new note"))
		if err := insertNotes(r.tx, stored.Participant, notes...); err != nil {
			return err
		}
	}
	if in.Finished && !stored.Finished && !in.byID {
		r.changed("finished")
		if _, err := r.tx.Exec(`UPDATE sessions SET finished = TRUE WHERE id = ?`, stored.id); err != nil {
			return err
		}
	}
	if wanted := r.naming.afterRename(stored.Participant, in.Participant); rename && wanted != stored.Participant {
		r.changed("renamed from %s", stored.Participant)
		r.arrival().Participant, r.ids[in.Participant] = wanted, wanted
		err = setID(r.tx, stored.Participant, r.standIn(in.Participant, stored.Participant, wanted))
	}
	if a := r.arrival(); err == nil && stored.Live && (len(a.Changes) > 0 || a.AttemptsAdded() > 0) {
		err = errRunning(stored.Participant)
	}
	return err
}

// missingFrom returns the items that have lacks. One that is wanted twice must be had twice.
func missingFrom[Item comparable](have, want []Item) (missing []Item) {
	spare := map[Item]int{}
	for _, item := range have {
		spare[item]++
	}
	for _, item := range want {
		if spare[item]--; spare[item] < 0 {
			missing = append(missing, item)
		}
	}
	return missing
}

// finish settles the IDs, and with them what names a participant.
func (r *receiver) finish(ctx context.Context) error {
	renamed, err := r.settleIDs()
	if err == nil && len(renamed) > 0 {
		err = rewriteProtocols(r.tx, func(protocol string) string { return renameGhosts(protocol, renamed) })
	}
	if err == nil {
		err = r.translateGhosts()
	}
	newIDs := slices.Collect(maps.Values(renamed))
	for i := 0; i < len(r.arrivals) && err == nil; i++ {
		if a := &r.arrivals[i]; a.New || slices.Contains(newIDs, a.Participant) {
			var warning string
			if warning, err = numberWarning(r.tx, a.Participant); warning != "" {
				a.Warnings = append(a.Warnings, warning)
			}
		}
	}
	return cmp.Or(err, ctx.Err())
}

// settleIDs gives each stand-in its ID, and returns the new ID of each stored participant who was renamed.
func (r *receiver) settleIDs() (renamed map[string]string, err error) {
	renamed = map[string]string{}
	var clashes []string
	for _, m := range r.moves {
		holder, err := holderOf(r.tx, m.to)
		if err == nil && holder == "" {
			err = setID(r.tx, m.standIn, m.to)
		}
		if err != nil {
			return nil, err
		}
		if holder != "" {
			clashes = append(clashes, m.theirs)
		} else if m.from != "" {
			renamed[m.from] = m.to
		}
	}
	if len(clashes) == 0 {
		return renamed, nil
	}
	const mostNamed = 10
	named := slices.Clone(clashes[:min(len(clashes), mostNamed)])
	if len(clashes) > mostNamed {
		named = append(named, fmt.Sprintf("%d more", len(clashes)-mostNamed))
	}
	return nil, fmt.Errorf("somebody else %w in %s under the ID of %s, so nothing was brought in; "+
		"give another ID with --rename \"%s=NEW\", or set all the newcomers apart with --prefix b-", ErrHasData, r.store.name, words.List(named), clashes[0])
}

// translateGhosts makes the ghosts and protocols that arrived name participants by their IDs here.
func (r *receiver) translateGhosts() error {
	for _, id := range slices.Sorted(maps.Keys(r.ghosts)) {
		ghosts := slices.Clone(r.ghosts[id])
		for i, g := range ghosts {
			if here, arrived := r.ids[g.Participant]; arrived {
				ghosts[i].Participant = here
			}
		}
		if err := insertGhosts(r.tx, id, ghosts); err != nil {
			return err
		}
	}
	maps.DeleteFunc(r.ids, func(_, here string) bool { return here == "" })
	for id, protocol := range r.protocols {
		for _, removed := range r.removed {
			protocol = withoutGhost(protocol, removed)
		}
		if err := setProtocol(r.tx, id, renameGhosts(protocol, r.ids)); err != nil {
			return err
		}
	}
	return nil
}

// insertParticipant stores a session with its notes, exclusion and attributes, but none of its attempts.
func insertParticipant(tx *sql.Tx, session Session) (sessionID int64, err error) {
	id := session.Participant
	err = enrol(tx, id)
	if err == nil {
		err = setAttributes(tx, id, session.Attributes)
	}
	if err == nil {
		err = insertNotes(tx, id, session.Notes...)
	}
	if err == nil {
		_, err = tx.Exec(`UPDATE participants SET excluded_because = nullif(?, ''), history = ? WHERE participant = ?`,
			strings.TrimSpace(session.ExcludedBecause), session.History, id)
	}
	if err != nil {
		return 0, err
	}
	return insertSession(tx, session)
}
