package data

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"regexp"
	"strings"
)

const identityBytes = 16

// newIdentity starts with a letter, so that nothing reads it as a number.
func newIdentity() string { return "s" + strings.ToLower(rand.Text()) }

// ghostSetting finds the lines of a protocol that rename and remove may rewrite.
var ghostSetting = regexp.MustCompile(`\b(participant|label|file) *= *("[^"\n]*"|'[^'\n]*')`)

// derivedIdentities gives identities to the sessions of one version-1 study or export, which stored none.
// It holds the ID that each went to.
type derivedIdentities map[string]string

// derive hashes what never changes about a session, so that every copy and export of it gives the same identity.
// load returns the tick at one end of the session's first attempt that has any.
func (given derivedIdentities) derive(session Session, load func(last bool) (Tick, error)) (string, error) {
	// A driven session is told from others by its first clock reading, and its end may be yet to come.
	// Imported ones may all begin alike.
	tick, err := load(session.Driver == "")
	identity := "s" + hashOf(fmt.Sprintf("%q %q %d %s %q %q %x %v", session.Source, session.Driver, session.Seed, stamp(session.StartedAt),
		session.Conditions, ghostSetting.ReplaceAllString(session.Protocol, ""), stateBytes(nil, tick.State), tick.ClockS), identityBytes)
	// Simulated with one seed in one second, two sessions differ in nothing but their IDs.
	if holder, taken := given[identity]; taken && holder != session.Participant {
		return "s" + hashOf(identity+session.Participant, identityBytes), err
	}
	given[identity] = session.Participant
	return identity, err
}

// deriveIdentities returns an identity for each session of a version-1 study, by its row's id.
func deriveIdentities(tx *sql.Tx) (map[int64]string, error) {
	ids, err := allIDs(tx)
	if err != nil {
		return nil, err
	}
	identities, given := map[int64]string{}, derivedIdentities{}
	for _, id := range ids {
		session, err := loadSessionRow(tx, id)
		if err != nil {
			return nil, err
		}
		identities[session.id], err = given.derive(session, func(last bool) (Tick, error) {
			first, err := column[AttemptID](tx, `SELECT coalesce(min(id), 0) FROM attempts WHERE session_id = ? AND ticks > 0`, session.id)
			if err != nil {
				return Tick{}, err
			}
			return endTick(tx, first[0], last)
		})
		if err != nil {
			return nil, err
		}
	}
	return identities, nil
}

// endTick returns an attempt's first or last tick, or the zero one if it has none.
func endTick(tx *sql.Tx, id AttemptID, last bool) (Tick, error) {
	order := `ORDER BY tick LIMIT 1`
	if last {
		order = `ORDER BY tick DESC LIMIT 1`
	}
	ticks, err := queryTicks(tx, `attempt_id = ? `+order, id)
	return append(ticks, Tick{})[0], err
}
