package measures

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Definition names and explains one measure.
type Definition struct {
	// Key is its column in an export.
	Key, Name, Unit, Meaning string
	// Decimals is how many are worth showing. A count has none.
	Decimals int
	Value    func(Measures) float64
	// Supporting measures say how much another rests on.
	Supporting bool
	// StandsInFor is the key of the measure that this one approximates without a pedal or wheel.
	StandsInFor string
}

// Pool takes a phase's blocks together: the least of a minimum, the sum of a count, and otherwise the mean, weighted by their lengths.
// It is NaN if no block has a value.
func (d Definition) Pool(blocks []Measures) float64 {
	var values, lengths []float64
	for _, block := range blocks {
		if value := d.Value(block); !math.IsNaN(value) {
			values, lengths = append(values, value), append(lengths, float64(block.analysedTicks))
		}
	}
	switch {
	case len(values) < 2, strings.HasPrefix(d.Key, "min_"):
		return least(values)
	case d.Decimals == 0:
		return floats.Sum(values)
	}
	return stat.Mean(values, lengths)
}

// Definitions lists the measures.
func Definitions() []Definition {
	return []Definition{
		{Key: "mean_x_rel", Name: "Mean x_rel", Unit: "m", Decimals: 1, Value: func(m Measures) float64 { return m.MeanXRelM },
			Meaning: "The leader's position along the road less the follower's"},
		{Key: "mean_time_gap", Name: "Mean time gap", Unit: "s", Decimals: 2, Value: func(m Measures) float64 { return m.MeanTimeGapS },
			Meaning: fmt.Sprintf("The gap between the bumpers over the follower's speed, while it is behind the leader, in either lane, at %d m/s or more; 0 in contact", slowestMps)},
		{Key: "min_time_gap", Name: "Minimum time gap", Unit: "s", Decimals: 2, Value: func(m Measures) float64 { return m.MinTimeGapS },
			Meaning: "The least time gap"},
		{Key: "min_ttc", Name: "Minimum time to collision", Unit: "s", Decimals: 2, Value: func(m Measures) float64 { return m.MinTimeToCollisionS },
			Meaning: "The least gap over closing speed, at constant speeds, while the follower is closing and the cars overlap sideways; 0 after a collision"},
		{Key: "sdlp", Name: "SD of lane position", Unit: "m", Decimals: 2, Value: func(m Measures) float64 { return m.LanePositionSDM },
			Meaning: fmt.Sprintf("The standard deviation of the distance from the lane's centre, leaving out each lane swap by the leader and the %d s after it", laneChangeS)},
		{Key: "steering_reversal_rate", Name: "Steering reversal rate", Unit: "1/min", Decimals: 1, Value: func(m Measures) float64 { return m.ReversalsPerMin },
			Meaning: fmt.Sprintf("Turns of the steering wheel by over %d° between stationary points, after a %g Hz low-pass filter; undefined for imported positions and the keyboard", reversalGapDeg, reversalCutOffHz)},
		{Key: "path_reversal_rate", Name: "Reversal rate from the path", Unit: "1/min", Decimals: 1, StandsInFor: "steering_reversal_rate", Value: func(m Measures) float64 { return m.PathReversalsPerMin },
			Meaning: "The steering reversal rate of the wheel angle that the car's path implies at the protocol's steering ratio"},
		{Key: "brake_response_time", Name: "Brake response time", Unit: "s", Decimals: 2, Value: func(m Measures) float64 { return m.Brake.MeanS },
			Meaning: fmt.Sprintf("The mean time from when the leader begins to brake until the brake is pressed, within %d s, if it was not pressed already. "+
				"Pressed is over %g %% of the travel beyond the pedal's dead zone, which is 5 %% unless calibrated otherwise. Undefined for imported positions", responseWindowS, 100*pressedShare)},
		{Key: "brake_events", Name: "Brake events", Supporting: true, Value: func(m Measures) float64 { return m.Brake.Events },
			Meaning: "The times that the leader began to brake while the brake was not pressed"},
		{Key: "brake_responses", Name: "Brake responses", Supporting: true, Value: func(m Measures) float64 { return m.Brake.Answered },
			Meaning: "The brake events that were answered, over which brake response time is the mean"},
		{Key: "deceleration_response_time", Name: "Deceleration response time", Unit: "s", Decimals: 2, StandsInFor: "brake_response_time", Value: func(m Measures) float64 { return m.Deceleration.MeanS },
			Meaning: fmt.Sprintf("As brake response time, but until the car slows by over %d m/s², so that it needs no pedal", brakingMps2)},
		{Key: "deceleration_events", Name: "Deceleration events", Supporting: true, Value: func(m Measures) float64 { return m.Deceleration.Events },
			Meaning: "The times that the leader began to brake while the car was not slowing that hard"},
		{Key: "deceleration_responses", Name: "Deceleration responses", Supporting: true, Value: func(m Measures) float64 { return m.Deceleration.Answered },
			Meaning: "The deceleration events that were answered"},
		{Key: "collisions", Name: "Collisions", Value: func(m Measures) float64 { return m.Collisions },
			Meaning: "The contacts with the leader that began, however long each lasted"},
		{Key: "road_departures", Name: "Road departures", Value: func(m Measures) float64 { return m.RoadDepartures },
			Meaning: "The times that the car's middle crossed the road's edge"},
	}
}
