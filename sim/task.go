// Package sim is the driving task: a follower, an erratic leader and a straight two-lane road,
// advanced in fixed ticks. It reads no clock and keeps no hidden state, so on one processor
// architecture the same script and controls give the same states, bit for bit.
//
// x runs along the road and y is positive to the right. Units are SI and end each field's name.
package sim

import (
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
	StartSpeedMps float64 `json:"start_speed_mps"`
	StartXRelM    float64 `json:"start_x_rel_m"`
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

// Probabilities returns each maneuver's nominal probability.
func (t Task) Probabilities() []float64 {
	p := make([]float64, len(t.Maneuvers))
	for i, m := range t.Maneuvers {
		p[i] = m.Probability
	}
	return p
}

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
		within("maneuver_steps", float64(t.ManeuverSteps), minManeuverSteps, MaxManeuverSteps),
		within("warm_up_maneuvers", float64(t.WarmUpManeuvers), 0, MaxScriptLength),
		within("speed_floor_mps", t.SpeedFloorMps, 0, maxSpeedMps),
		within("start_speed_mps", t.StartSpeedMps, 0, maxSpeedMps),
		within("start_x_rel_m", t.StartXRelM, ContactXRelM, maxStartGapM),
		within("vehicle.steering_ratio", v.SteeringRatio, 1, 100),
		within("vehicle.full_throttle_mps2", v.FullThrottleMps2, 0.5, maxAccelMps2),
		within("vehicle.full_brake_mps2", v.FullBrakeMps2, -maxAccelMps2, -0.5),
		within("vehicle.coast_mps2", v.CoastMps2, v.FullBrakeMps2/2, 0),
	} {
		if err != nil {
			return err
		}
	}
	return t.validateManeuvers()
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
	return nil
}

func within(key string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return &SettingError{key, fmt.Sprintf("%g is out of range; give a value from %g to %g", value, low, high)}
}
