package measures

import "fmt"

// Definition names and explains one measure.
type Definition struct {
	// Key is its column in an export.
	Key, Name, Unit, Meaning string
	// Decimals is how many are worth showing. A count has none.
	Decimals int
	Value    func(Measures) float64
}

// Definitions lists the measures.
func Definitions() []Definition {
	return []Definition{
		{"mean_x_rel", "Mean x_rel", "m", "The leader's position along the road less the follower's",
			1, func(m Measures) float64 { return m.MeanXRelM }},
		{"mean_time_gap", "Mean time gap", "s", fmt.Sprintf("The gap between the bumpers over the follower's speed, while it is behind the leader, in either lane, at %d m/s or more; 0 in contact", slowestMps),
			2, func(m Measures) float64 { return m.MeanTimeGapS }},
		{"min_time_gap", "Minimum time gap", "s", "The least time gap",
			2, func(m Measures) float64 { return m.MinTimeGapS }},
		{"min_ttc", "Minimum time to collision", "s", "The least gap over closing speed, at constant speeds, while the follower is closing and the cars overlap sideways; 0 after a collision",
			2, func(m Measures) float64 { return m.MinTimeToCollisionS }},
		{"sdlp", "SD of lane position", "m", fmt.Sprintf("The standard deviation of the distance from the lane's centre, leaving out each lane swap by the leader and the %d s after it", laneChangeS),
			2, func(m Measures) float64 { return m.LanePositionSDM }},
		{"steering_reversal_rate", "Steering reversal rate", "1/min", fmt.Sprintf("Turns of the steering wheel by over %d° between stationary points, after a %g Hz low-pass filter; undefined for imported positions and the keyboard", reversalGapDeg, reversalCutOffHz),
			1, func(m Measures) float64 { return m.ReversalsPerMin }},
		{"path_reversal_rate", "Reversal rate from the path", "1/min", "The steering reversal rate of the wheel angle that the car's path implies at the protocol's steering ratio",
			1, func(m Measures) float64 { return m.PathReversalsPerMin }},
		{"brake_response_time", "Brake response time", "s", fmt.Sprintf("The mean time from when the leader begins to brake until the brake is pressed, within %d s, if it was not pressed already; undefined for imported positions", responseWindowS),
			2, func(m Measures) float64 { return m.Brake.MeanS }},
		{"brake_events", "Brake events", "", "The times that the leader began to brake while the brake was not pressed",
			0, func(m Measures) float64 { return m.Brake.Events }},
		{"brake_responses", "Brake responses", "", "The brake events that were answered, over which brake response time is the mean",
			0, func(m Measures) float64 { return m.Brake.Answered }},
		{"deceleration_response_time", "Deceleration response time", "s", fmt.Sprintf("As brake response time, but until the car slows by over %d m/s², so that it needs no pedal", brakingMps2),
			2, func(m Measures) float64 { return m.Deceleration.MeanS }},
		{"deceleration_events", "Deceleration events", "", "The times that the leader began to brake while the car was not slowing that hard",
			0, func(m Measures) float64 { return m.Deceleration.Events }},
		{"deceleration_responses", "Deceleration responses", "", "The deceleration events that were answered",
			0, func(m Measures) float64 { return m.Deceleration.Answered }},
		{"collisions", "Collisions", "", "The contacts with the leader that began, however long each lasted",
			0, func(m Measures) float64 { return m.Collisions }},
		{"road_departures", "Road departures", "", "The times that the car's middle crossed the road's edge",
			0, func(m Measures) float64 { return m.RoadDepartures }},
	}
}
