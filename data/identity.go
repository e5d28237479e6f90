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

// deriveIdentity is for a session of a version-1 study or export, which stored none. It hashes what never changes,
// so that every copy gives the same. opening holds the first and last ticks, at least, of the first attempt that has any.
func deriveIdentity(session Session, opening []Tick) string {
	// A driven session is told from others by its first clock reading, and its last tick may be yet to come.
	// Imported ones may all begin alike.
	var tick Tick
	if len(opening) > 0 && session.Driver != "" {
		tick = opening[0]
	} else if len(opening) > 0 {
		tick = opening[len(opening)-1]
	}
	return "s" + hashOf(fmt.Sprintf("%q %q %d %s %q %q %x %v", session.Source, session.Driver, session.Seed, stamp(session.StartedAt),
		session.Conditions, ghostSetting.ReplaceAllString(session.Protocol, ""), stateBytes(nil, tick.State), tick.ClockS), identityBytes)
}

// givenIdentities holds the ID that has each identity, within one study or export.
type givenIdentities map[string]string

// claim returns an identity that nobody else has been given. Two sessions simulated with one seed in one second
// derive the same one, and are told apart by their order, which a rename does not change.
func (given givenIdentities) claim(identity, id string) string {
	for given[identity] != "" && given[identity] != id {
		identity = "s" + hashOf(identity, identityBytes)
	}
	given[identity] = id
	return identity
}

// deriveIdentities returns an identity for each session of a version-1 study, by its row's id.
func deriveIdentities(tx *sql.Tx) (map[int64]string, error) {
	ids, err := allIDs(tx)
	if err != nil {
		return nil, err
	}
	identities, given := map[int64]string{}, givenIdentities{}
	for _, id := range ids {
		session, err := loadSessionRow(tx, id)
		if err != nil {
			return nil, err
		}
		var opening []Tick
		for _, order := range []string{"ASC", "DESC"} {
			end, err := queryTicks(tx, `attempt_id = (SELECT min(id) FROM attempts WHERE session_id = ? AND ticks > 0) ORDER BY tick `+order+` LIMIT 1`, session.id)
			if opening = append(opening, end...); err != nil {
				return nil, err
			}
		}
		identities[session.id] = given.claim(deriveIdentity(session, opening), id)
	}
	return identities, nil
}
