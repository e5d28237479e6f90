package data

import (
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// field is something about a participant that can be changed in one copy of a study and not in another.
type field string

const (
	idField        field = "the ID"
	exclusionField field = "the exclusion"
	// receivedIDField marks an ID that came from another study with no record of the IDs before it.
	receivedIDField field = "the ID as received"
	// replacedField counts the digests of imported attempts that a correction has replaced.
	replacedField field = "a replaced attempt"
)

func attributeField(name string) field { return field("the attribute " + name) }

// history counts how often each field has taken each value. It is a version vector: a copy of a study has seen
// another copy's value if its count is at least as high. That needs no clock, and holds for any number of copies
// merged in any order. The keys are hashes, so that an ID which was corrected cannot be read from it.
type history map[string]int

func hashOf(text string, bytes int) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:bytes])
}

func historyKey(f field, value string) string { return hashOf(string(f)+"\x00"+value, 6) }

// parseHistory reads [Session.History]. Version 1 kept none, but its notes tell of each exclusion that ended.
func parseHistory(text string, notes []Note, excludedBecause string) history {
	var h history
	if json.Unmarshal([]byte(text), &h) == nil && h != nil {
		return h
	}
	h = history{}
	for _, note := range notes {
		if reason, found := strings.CutPrefix(note.Text, includedAgain); found {
			h.add(exclusionField, reason)
			h.add(exclusionField, "")
		} else if reason, found := strings.CutPrefix(note.Text, excludedEarlier); found {
			h.add(exclusionField, reason)
		}
	}
	if excludedBecause != "" {
		h.add(exclusionField, excludedBecause)
	}
	return h
}

func (h history) String() string {
	text, _ := json.Marshal(h) // cannot fail for this type
	return string(text)
}

// count is how often a field has had a value. Every field begins empty.
func (h history) count(f field, value string) int {
	if value == "" {
		return max(h[historyKey(f, value)], 1)
	}
	return h[historyKey(f, value)]
}

func (h history) add(f field, value string) { h[historyKey(f, value)] = h.count(f, value) + 1 }

// holds records a field's present value, which may have been written without a count.
func (h history) holds(f field, value string) {
	if h.count(f, value) == 0 {
		h.add(f, value)
	}
}

// recordChange must come before the change itself, and before any note about it.
func recordChange(tx *sql.Tx, id string, f field, from, to string) error {
	if from == to {
		return nil
	}
	stored := Session{Participant: id}
	err := tx.QueryRow(`SELECT history, coalesce(excluded_because, '') FROM participants WHERE participant = ?`, id).Scan(&stored.History, &stored.ExcludedBecause)
	if err == nil {
		err = stored.loadNotes(tx)
	}
	if err != nil {
		return err
	}
	h := parseHistory(stored.History, stored.Notes, stored.ExcludedBecause)
	h.holds(f, from)
	h.add(f, to)
	return writeHistory(tx, id, h)
}

func writeHistory(tx *sql.Tx, id string, h history) error {
	_, err := tx.Exec(`UPDATE participants SET history = ? WHERE participant = ?`, h.String(), id)
	return err
}

// history returns a session's history, with the values that it has now.
func (session Session) history() history {
	h := parseHistory(session.History, session.Notes, session.ExcludedBecause)
	h.holds(idField, session.Participant)
	h.holds(exclusionField, session.ExcludedBecause)
	for _, a := range session.Attributes {
		h.holds(attributeField(a.Name), a.Value)
	}
	return h
}

// newcomerHistory is the history of a session that arrives, and is stored under an ID that may not be its own.
func newcomerHistory(in Session, id string) history {
	h := in.history()
	h.markReceived(in)
	if id != in.Participant {
		h.add(idField, id)
	}
	return h
}

// markReceived notes an ID that comes with no record of those before it, as from version 1.
// If that study later has a new ID for the session, it is taken for a rename.
func (h history) markReceived(in Session) {
	if !in.recordsID() {
		h.holds(receivedIDField, in.Participant)
	}
}

// recordsID reports whether a session's stored history has its present ID.
func (session Session) recordsID() bool {
	return parseHistory(session.History, nil, "").count(idField, session.Participant) > 0
}

// reconcile takes the exclusion and the attributes that changed only on the other side, and reports whether the ID did.
// What changed on both sides stays ours, with a warning.
func (r *receiver) reconcile(stored Session, in incoming) (rename bool, err error) {
	ours, theirs := stored.history(), in.history()
	merged := maps.Clone(ours)
	for key, count := range theirs {
		merged[key] = max(merged[key], count)
	}
	takeTheirs := func(f field, our, their string) bool {
		weSaw, theySaw := ours.count(f, their) >= theirs.count(f, their), theirs.count(f, our) >= ours.count(f, our)
		if f == idField && !weSaw && ours.count(receivedIDField, our) > 0 {
			theySaw = true
		}
		if our != their && weSaw == theySaw {
			r.warn("was changed on both sides: %s is %s here and %s there; ours is kept", f, shown(our), shown(their))
			merged.add(f, our) // now the newer, so this is said once and a merge the other way takes ours
		}
		return our != their && theySaw && !weSaw
	}
	id := stored.Participant
	if !in.byID {
		// Version 1 kept no record of renames. An ID from there is newer if we have never seen it and ours came from
		// such a study too. It is older if we have seen it and renamed them ourselves. Otherwise nothing shows which.
		our := strings.TrimPrefix(id, r.naming.Prefix)
		agreed := id == in.Participant || our == in.Participant
		seen, received := ours.count(idField, in.Participant) > 0, ours.count(receivedIDField, our) > 0
		switch {
		case agreed:
		case !in.recordsID() && (seen && received || !seen && !received && !stored.recordsID()):
			r.warn("has the ID %q there, and nothing shows which is newer; ours is kept, so rename them if it is the wrong one", in.Participant)
		default:
			rename = takeTheirs(idField, our, in.Participant)
		}
		if agreed || rename {
			merged.markReceived(in.Session)
		}
	}
	if reason := in.ExcludedBecause; takeTheirs(exclusionField, stored.ExcludedBecause, reason) {
		if err = setExclusion(r.tx, id, reason); reason == "" {
			r.changed("included again")
		} else {
			r.changed("excluded: %s", reason)
		}
	}
	names := map[string]bool{}
	for _, a := range slices.Concat(stored.Attributes, in.Attributes) {
		names[a.Name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if value := in.Attribute(name); err == nil && takeTheirs(attributeField(name), stored.Attribute(name), value) {
			r.changed("%s is now %s", name, shown(value))
			err = writeAttribute(r.tx, id, Attribute{name, value})
		}
	}
	if err != nil {
		return false, err
	}
	return rename, writeHistory(r.tx, id, merged)
}

func shown(value string) string {
	if value == "" {
		return "not set"
	}
	return strconv.Quote(value)
}
