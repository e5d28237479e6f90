package sim

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"
)

// MaxScriptLength is the most maneuvers in one phase: over four hours of the study's task.
const MaxScriptLength = 10_000

// Script is the leader's maneuvers in order, with the speed floor and ceiling already applied.
type Script []ManeuverID

// DrawScript draws maneuvers with their probabilities, except where the speed floor or ceiling forces one.
func (t Task) DrawScript(seed uint64, length int) Script { return t.DrawCourse(seed, length).script }

// DrawCourse draws a script. In a cued task it first draws each maneuver's cue, and then the maneuver with the
// odds announced. The first maneuver has no cue, nor has a forced one.
func (t Task) DrawCourse(seed uint64, length int) *Course {
	random := rand.NewPCG(seed, 0)
	// Built from PCG's raw output, whose sequence Go promises to keep.
	uniform := func() float64 { return float64(random.Uint64()>>11) / (1 << 53) }
	script, cues := make(Script, length), make([]Cue, length)
	speedMps := t.StartSpeedMps
	for i := range script {
		quantile := uniform()
		id, forced := t.Forced(speedMps)
		if !forced {
			if t.Cued() && i > 0 {
				cues[i] = Cue{Shown: true, Chance: t.CueChances[int(uniform()*float64(len(t.CueChances)))]}
			}
			id = maneuverAtQuantile(t.Odds(cues[i]), quantile)
		}
		script[i] = id
		speedMps += t.speedChangeMps(id)
	}
	course := NewCourse(t, script)
	course.cues = cues
	return course
}

func maneuverAtQuantile(odds []float64, quantile float64) ManeuverID {
	var last ManeuverID
	for i, probability := range odds {
		if probability == 0 {
			continue
		}
		last = ManeuverID(i)
		if quantile -= probability; quantile < 0 {
			break
		}
	}
	return last
}

// ParseScript reads a script written as maneuver letters, in either case and with any spacing.
// A script that breaks the speed floor or ceiling is refused, so the leader does exactly what was written.
func (t Task) ParseScript(letters string) (Script, error) {
	var script Script
	speedMps := t.StartSpeedMps
	for _, letter := range letters {
		if unicode.IsSpace(letter) {
			continue
		}
		if len(script) == MaxScriptLength {
			return nil, fmt.Errorf("the script has over %d maneuvers; split it into phases", MaxScriptLength)
		}
		id := ManeuverID(slices.IndexFunc(t.Maneuvers, func(m Maneuver) bool { return strings.EqualFold(m.Letter, string(letter)) }))
		if id < 0 {
			return nil, fmt.Errorf("maneuver %d is %q; use %s", len(script)+1, letter, t.legend())
		}
		if must, forced := t.Forced(speedMps); forced && id != must {
			limit, cure := fmt.Sprintf("within the speed floor of %g", t.SpeedFloorMps), "lower the floor"
			if speedMps > t.SpeedFloorMps {
				limit, cure = fmt.Sprintf("at the speed ceiling of %g", t.SpeedCeilingMps), "raise the ceiling"
			}
			return nil, fmt.Errorf("maneuver %d is %q, but the leader is then at %.1f m/s, %s m/s; write %q there or %s",
				len(script)+1, letter, speedMps, limit, t.Maneuvers[must].Letter, cure)
		}
		script = append(script, id)
		speedMps += t.speedChangeMps(id)
	}
	if len(script) == 0 {
		return nil, errors.New("the script is empty; write it with " + t.legend())
	}
	return script, nil
}

// FormatScript writes a script as letters.
func (t Task) FormatScript(script Script) string {
	var letters strings.Builder
	for _, id := range script {
		letters.WriteString(t.Maneuvers[id].Letter)
	}
	return letters.String()
}

// ForcedCount is how many of a script's maneuvers the speed floor or ceiling imposed.
func (t Task) ForcedCount(script Script) int {
	count, speedMps := 0, t.StartSpeedMps
	for _, id := range script {
		if _, forced := t.Forced(speedMps); forced {
			count++
		}
		speedMps += t.speedChangeMps(id)
	}
	return count
}

func (t Task) legend() string {
	entries := make([]string, len(t.Maneuvers))
	for i, m := range t.Maneuvers {
		entries[i] = m.Letter + " (" + m.Name + ")"
	}
	return strings.Join(entries, ", ")
}
