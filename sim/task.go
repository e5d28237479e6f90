// Package sim is the driving task: a follower, an erratic leader and a straight two-lane road,
// advanced in fixed ticks. It reads no clock and keeps no hidden state, so on one processor
// architecture the same script and controls give the same states, bit for bit.
//
// x runs along the road and y is positive to the right. Units are SI and end each field's name.
package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// The simulation advances in ticks. Maneuvers and analyses count in coarser steps.
const (
	TicksPerSecond = 60
	TicksPerStep   = 6
	TickS          = 1.0 / TicksPerSecond
	StepS          = TicksPerStep * TickS
)

// MaxManeuverSteps is the longest that a maneuver may last.
const MaxManeuverSteps = 100

// Limits on a task, far above real use.
const (
	maxManeuvers     = 12
	minManeuverSteps = 3 // a swap has three end conditions to meet
	maxSpeedMps      = 150
	maxAccelMps2     = 50
	maxStartGapM     = 500
)

// Task holds every setting that decides how the cars move.
type Task struct {
	Maneuvers     []Maneuver `json:"maneuvers"`
	ManeuverSteps int        `json:"maneuver_steps"`
	// WarmUpManeuvers at the start of a phase are driven but not analysed.
	WarmUpManeuvers int `json:"warm_up_maneuvers"`
	// A leader at or below SpeedFloorMps when a maneuver is due accelerates.
	SpeedFloorMps float64 `json:"speed_floor_mps"`
	// A leader at or above SpeedCeilingMps when a maneuver is due brakes. 0 means no ceiling.
	SpeedCeilingMps float64 `json:"speed_ceiling_mps,omitempty"`
	StartSpeedMps   float64 `json:"start_speed_mps"`
	StartXRelM      float64 `json:"start_x_rel_m"`
	// CuedManeuver names the maneuver whose chance is announced before each one, or is empty for none.
	// The chance is drawn from CueChances with equal odds.
	CuedManeuver string    `json:"cued_maneuver,omitempty"`
	CueChances   []float64 `json:"cue_chances,omitempty"`
	// Unscripted marks a leader on a real road. Its maneuvers are labels given in hindsight, which no driver may be shown.
	Unscripted bool `json:"unscripted,omitempty"`
	// AlongRoadOnly means that nothing across the road was recorded.
	AlongRoadOnly bool    `json:"along_road_only,omitempty"`
	Vehicle       Vehicle `json:"vehicle"`
}

// StudyTask returns the task of Singh, Lacotte, Majumdar and Pavone's 2017 study.
func StudyTask() Task {
	return Task{
		Maneuvers: []Maneuver{
			{Name: "cruise", Letter: "c", Probability: 0.3},
			{Name: "accelerate", Letter: "a", Probability: 0.3, PeakAccelMps2: 3},
			{Name: "brake", Letter: "b", Probability: 0.3, PeakAccelMps2: -5.5},
			{Name: "swap", Letter: "s", Probability: 0.1, SwapsLane: true},
		},
		ManeuverSteps:   15,
		WarmUpManeuvers: 6,
		SpeedFloorMps:   25,
		StartSpeedMps:   45,
		StartXRelM:      33,
		Vehicle:         Vehicle{SteeringRatio: 15, FullThrottleMps2: 4.7, FullBrakeMps2: -9.5, CoastMps2: -0.2},
	}
}

// ManeuverTicks is the length of one maneuver.
func (t Task) ManeuverTicks() int { return t.ManeuverSteps * TicksPerStep }

// WarmUpTicks is the first tick that analyses use.
func (t Task) WarmUpTicks() int { return t.WarmUpManeuvers * t.ManeuverTicks() }

// Probabilities returns each maneuver's nominal probability: its chance before any cue is seen.
func (t Task) Probabilities() []float64 { return t.Odds(Cue{}) }

// ManeuverNames returns each maneuver's name.
func (t Task) ManeuverNames() []string {
	names := make([]string, len(t.Maneuvers))
	for i, m := range t.Maneuvers {
		names[i] = m.Name
	}
	return names
}

// ManeuverNamed finds a maneuver by its name.
func (t Task) ManeuverNamed(name string) (ManeuverID, bool) {
	i := slices.IndexFunc(t.Maneuvers, func(m Maneuver) bool { return m.Name == name })
	return ManeuverID(i), i >= 0
}

// SettingError is a task setting that cannot be used.
type SettingError struct {
	Key     string // the setting's JSON path, such as "vehicle.coast_mps2" or "maneuvers.2.letter"
	Problem string
}

func (e *SettingError) Error() string { return e.Key + ": " + e.Problem }

// Validate returns a [*SettingError] for the first setting that cannot be used.
func (t Task) Validate() error {
	v := t.Vehicle
	for _, err := range []error{
		Within("maneuver_steps", float64(t.ManeuverSteps), minManeuverSteps, MaxManeuverSteps),
		Within("warm_up_maneuvers", float64(t.WarmUpManeuvers), 0, MaxScriptLength),
		Within("speed_floor_mps", t.SpeedFloorMps, 0, maxSpeedMps),
		Within("speed_ceiling_mps", t.SpeedCeilingMps, 0, maxSpeedMps),
		Within("start_speed_mps", t.StartSpeedMps, 0, maxSpeedMps),
		Within("start_x_rel_m", t.StartXRelM, ContactXRelM, maxStartGapM),
		Within("vehicle.steering_ratio", v.SteeringRatio, 1, 100),
		Within("vehicle.full_throttle_mps2", v.FullThrottleMps2, 0.5, maxAccelMps2),
		Within("vehicle.full_brake_mps2", v.FullBrakeMps2, -maxAccelMps2, -0.5),
		Within("vehicle.coast_mps2", v.CoastMps2, v.FullBrakeMps2/2, 0),
	} {
		if err != nil {
			return err
		}
	}
	return cmp.Or(t.validateManeuvers(), t.validateCues())
}

func (t Task) validateManeuvers() error {
	if n := len(t.Maneuvers); n < 1 || n > maxManeuvers {
		return &SettingError{"maneuvers", fmt.Sprintf("there are %d; give 1 to %d", n, maxManeuvers)}
	}
	total, largestLossMps := 0.0, 0.0
	for i, m := range t.Maneuvers {
		if err := m.validate(fmt.Sprintf("maneuvers.%d.", i), t.Maneuvers[:i]); err != nil {
			return err
		}
		total += m.Probability
		largestLossMps = max(largestLossMps, -t.speedChangeMps(ManeuverID(i)))
	}
	if math.Abs(total-1) > 1e-6 {
		return &SettingError{"maneuvers", fmt.Sprintf("the probabilities add up to %.6g; make them add up to 1", total)}
	}
	if _, canAccelerate := t.Forced(0); largestLossMps > 0 && !canAccelerate {
		return &SettingError{"maneuvers", "the leader brakes but cannot regain speed; add a maneuver that accelerates (its probability may be 0)"}
	}
	if t.SpeedFloorMps < largestLossMps {
		return &SettingError{"speed_floor_mps", fmt.Sprintf("one maneuver sheds %.2f m/s, so the leader could reverse; raise the floor above that", largestLossMps)}
	}
	if t.SpeedCeilingMps == 0 {
		return nil
	}
	if t.SpeedCeilingMps <= t.SpeedFloorMps {
		return &SettingError{"speed_ceiling_mps", fmt.Sprintf("it is not above the floor of %g m/s; raise it, or give 0 for no ceiling", t.SpeedFloorMps)}
	}
	if _, canBrake := t.Forced(t.SpeedCeilingMps); !canBrake {
		return &SettingError{"speed_ceiling_mps", "the leader cannot slow down at the ceiling; add a maneuver that brakes (its probability may be 0)"}
	}
	return nil
}

// Within returns a [*SettingError] unless a setting lies between two limits.
func Within(key string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return &SettingError{key, fmt.Sprintf("%g is out of range; give a value from %g to %g", value, low, high)}
}
