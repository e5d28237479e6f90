package data

import (
	"database/sql"
	"fmt"
	"slices"

	"tailgate/internal/words"
	"tailgate/sim"
)

// notFollowingFlag names the flag of an attempt that is not car following.
const notFollowingFlag = "not_following"

const (
	// The rule looks twice a second, which keeps it quick on a whole study.
	followingEveryTicks = sim.TicksPerSecond / 2
	minFollowingLooks   = 10
	// Far behind is beyond both of these: people leave 120 m on a real road, and any time gap at a standstill.
	farBehindM = 150.0
	farBehindS = 5.0
	// notFollowingShare is how much of an attempt must be spent ahead, far behind or off the road.
	notFollowingShare = 0.25
)

// NotFollowing reports whether the follower spent a quarter or more of a trace ahead of the leader, far behind it or off the road.
// The flag's detail says which.
func NotFollowing(trace sim.Trace) (Flag, bool) {
	var looks, astray, ahead, behind, offRoad int
	var aheadM, behindM float64
	for _, s := range trace.States {
		if s.Tick%followingEveryTicks != 0 {
			continue
		}
		looks++
		switch {
		case s.XRelM() < 0:
			ahead, aheadM = ahead+1, max(aheadM, -s.XRelM())
		case s.GapM() > max(farBehindM, farBehindS*s.Follower.SpeedMps):
			behind, behindM = behind+1, max(behindM, s.GapM())
		case s.OffRoad():
			offRoad++
		default:
			continue
		}
		astray++
	}
	if looks < minFollowingLooks || float64(astray) < notFollowingShare*float64(looks) {
		return Flag{}, false
	}
	var parts []string
	say := func(count int, where string) {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%.0f %% of the time %s", 100*float64(count)/float64(looks), where))
		}
	}
	say(ahead, fmt.Sprintf("ahead of the leader (by up to %.0f m)", aheadM))
	say(behind, fmt.Sprintf("far behind the leader (by up to %.0f m)", behindM))
	say(offRoad, "off the road")
	return Flag{Name: notFollowingFlag, Detail: words.List(parts)}, true
}

// followingFlags applies [NotFollowing] to a stored attempt, loading only the ticks that it looks at.
func followingFlags(tx *sql.Tx, id AttemptID) ([]Flag, error) {
	var trace sim.Trace
	err := eachRow(tx, func(rows *sql.Rows) error {
		var s sim.State
		// A tick that was edited into nonsense is for check to report. It must not keep the study from opening.
		if rows.Scan(stateFields(&s)...) == nil {
			trace.States = append(trace.States, s)
		}
		return nil
	}, `SELECT `+stateColumns+` FROM ticks WHERE attempt_id = ? AND tick % ? = 0`, id, followingEveryTicks)
	if flag, found := NotFollowing(trace); found {
		return []Flag{flag}, err
	}
	return nil, err
}

func flagNotFollowing(tx *sql.Tx, ids ...AttemptID) error {
	for _, id := range ids {
		flags, err := followingFlags(tx, id)
		if err == nil {
			_, err = tx.Exec(`DELETE FROM flags WHERE attempt_id = ? AND name = ?`, id, notFollowingFlag)
		}
		if err == nil {
			err = insertFlags(tx, id, flags...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// NotFollowing reports whether the attempt is stored with the flag not_following.
func (a Attempt) NotFollowing() bool {
	return slices.ContainsFunc(a.Flags, func(f Flag) bool { return f.Name == notFollowingFlag })
}
