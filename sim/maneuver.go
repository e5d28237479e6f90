package sim

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ManeuverID is an index into [Task.Maneuvers].
type ManeuverID int

// Maneuver is one thing the leader may do.
type Maneuver struct {
	Name        string  `json:"name"`
	Letter      string  `json:"letter"` // stands for it in a written script
	Probability float64 `json:"probability"`
	// PeakAccelMps2 scales a parabolic pulse of acceleration along the road.
	PeakAccelMps2 float64 `json:"peak_accel_mps2"`
	SwapsLane     bool    `json:"swaps_lane"`
}

func (m Maneuver) validate(keyPrefix string, earlier []Maneuver) error {
	first, _ := utf8.DecodeRuneInString(m.Name)
	if !unicode.IsLetter(first) || strings.ContainsFunc(m.Name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-'
	}) {
		return &SettingError{keyPrefix + "name", fmt.Sprintf("%q is not a name; start with a letter and use letters, digits, - and _", m.Name)}
	}
	if r, size := utf8.DecodeRuneInString(m.Letter); !unicode.IsLetter(r) || size != len(m.Letter) {
		return &SettingError{keyPrefix + "letter", fmt.Sprintf("%q is not one letter; give the letter that stands for %s in scripts", m.Letter, m.Name)}
	}
	for _, other := range earlier {
		if strings.EqualFold(other.Name, m.Name) {
			return &SettingError{keyPrefix + "name", fmt.Sprintf("%q is used twice; give each maneuver its own name", m.Name)}
		}
		if strings.EqualFold(other.Letter, m.Letter) {
			return &SettingError{keyPrefix + "letter", fmt.Sprintf("%q already stands for %s; choose another letter", m.Letter, other.Name)}
		}
	}
	if err := Within(keyPrefix+"probability", m.Probability, 0, 1); err != nil {
		return err
	}
	return Within(keyPrefix+"peak_accel_mps2", m.PeakAccelMps2, -maxAccelMps2, maxAccelMps2)
}

// LeaderInput is what moves the leader. It is held for one step.
type LeaderInput struct {
	AccelMps2       float64
	LateralJerkMps3 float64
}

// Lane is the sign of y at a lane's centre.
type Lane int

// The two lanes.
const (
	LeftLane  Lane = -1
	RightLane Lane = 1
)

// LeaderInput returns the input at a step, counted from 0, of a maneuver that ends in the given lane.
func (t Task) LeaderInput(id ManeuverID, step int, toward Lane) LeaderInput {
	m := t.Maneuvers[id]
	n, k := float64(t.ManeuverSteps), float64(step+1)
	in := LeaderInput{AccelMps2: m.PeakAccelMps2 * 4 * k * (n + 1 - k) / (n * n)}
	if m.SwapsLane {
		in.LateralJerkMps3 = float64(toward) * swapJerkMps3(n, k)
	}
	return in
}

// swapJerkMps3 is term k of the least-energy sequence of n held jerks that moves the leader one lane
// and leaves it at lateral rest. Ending at rest makes the sequence orthogonal to constants and ramps,
// and least energy makes it a quadratic, so it is a multiple of the second discrete Legendre polynomial.
func swapJerkMps3(n, k float64) float64 {
	fromMiddle := k - (n+1)/2
	shape := fromMiddle*fromMiddle - (n*n-1)/12
	shapeEnergy := n * (n*n - 1) * (n*n - 4) / 180
	return 2 * LaneWidthM * shape / (shapeEnergy * StepS * StepS * StepS)
}

// Forced returns the maneuver that is imposed on a leader at this speed, if any: at the floor the one
// that accelerates hardest, and at the ceiling the one that brakes hardest.
func (t Task) Forced(leaderSpeedMps float64) (id ManeuverID, forced bool) {
	direction := 1.0
	if leaderSpeedMps > t.SpeedFloorMps {
		if t.SpeedCeilingMps == 0 || leaderSpeedMps < t.SpeedCeilingMps {
			return 0, false
		}
		direction = -1
	}
	for i, m := range t.Maneuvers {
		if direction*m.PeakAccelMps2 > direction*t.Maneuvers[id].PeakAccelMps2 {
			id = ManeuverID(i)
		}
	}
	return id, direction*t.Maneuvers[id].PeakAccelMps2 > 0
}

func (t Task) speedChangeMps(id ManeuverID) float64 {
	change := 0.0
	for step := range t.ManeuverSteps {
		change += t.LeaderInput(id, step, RightLane).AccelMps2 * StepS
	}
	return change
}
