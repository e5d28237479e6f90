// Package measures computes the measures of driving performance that simulator studies report.
package measures

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"tailgate/data"
	"tailgate/sim"
)

// Measures describes one attempt after its warm-up. A value that the data cannot give is NaN.
type Measures struct {
	MeanXRelM           float64
	MeanTimeGapS        float64
	MinTimeGapS         float64
	MinTimeToCollisionS float64
	LanePositionSDM     float64
	// ReversalsPerMin needs a steering wheel. PathReversalsPerMin uses the angle that the car's path implies.
	ReversalsPerMin     float64
	PathReversalsPerMin float64
	// Brake needs a recorded pedal. Deceleration uses the car's speed.
	Brake          Responses
	Deceleration   Responses
	Collisions     float64
	RoadDepartures float64
	// analysedTicks weighs the attempt in [Definition.Pool].
	analysedTicks int
}

// Of measures an attempt from its consecutive ticks.
func Of(attempt data.Attempt, ticks []data.Tick) Measures {
	task, unknown := attempt.Task, math.NaN()
	none := Responses{unknown, unknown, unknown}
	first := slices.IndexFunc(ticks, func(t data.Tick) bool { return t.State.Tick >= task.WarmUpTicks() })
	if first < 0 || len(ticks)-first < sim.TicksPerSecond {
		return Measures{unknown, unknown, unknown, unknown, unknown, unknown, unknown, none, none, unknown, unknown, 0}
	}
	analysed := ticks[first:]
	gaps := series(analysed, timeGapS)
	m := Measures{
		MeanXRelM:           mean(series(analysed, func(t data.Tick) float64 { return t.State.XRelM() })),
		MeanTimeGapS:        mean(gaps),
		MinTimeGapS:         least(gaps),
		MinTimeToCollisionS: least(series(analysed, timeToCollisionS)),
		LanePositionSDM:     lanePositionSDM(task, ticks, first),
		ReversalsPerMin:     unknown,
		PathReversalsPerMin: reversalsPerMin(series(analysed, func(t data.Tick) float64 { return -t.State.Follower.SteerRad * task.Vehicle.SteeringRatio })),
		Brake:               none,
		Deceleration:        responses(task, ticks, first, decelerating),
		analysedTicks:       len(analysed),
	}
	if recorded := !slices.ContainsFunc(analysed, func(t data.Tick) bool { return t.Derived }); recorded {
		m.Brake = responses(task, ticks, first, braking)
		// With a keyboard the program turns the wheel, not the person.
		if attempt.Source != data.SourceKeyboard {
			m.ReversalsPerMin = reversalsPerMin(series(analysed, func(t data.Tick) float64 { return t.Controls.WheelRad }))
		}
	}
	for i := 1; i < len(analysed); i++ {
		incidents := analysed[i].State.IncidentsSince(analysed[i-1].State)
		if incidents.Collision {
			m.Collisions++
		}
		if incidents.LeftRoad {
			m.RoadDepartures++
		}
	}
	// An unscripted leader's maneuvers are labels on fixed stretches of time, which do not mark when it began to brake.
	if task.Unscripted {
		m.Brake, m.Deceleration = none, none
	}
	if task.AlongRoadOnly {
		m.LanePositionSDM, m.ReversalsPerMin, m.PathReversalsPerMin, m.RoadDepartures = unknown, unknown, unknown, unknown
	}
	return m
}

// series returns a value for each tick at which it is defined.
func series(ticks []data.Tick, value func(data.Tick) float64) []float64 {
	values := make([]float64, 0, len(ticks))
	for _, t := range ticks {
		if v := value(t); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// mean is NaN for no values.
func mean(values []float64) float64 { return stat.Mean(values, nil) }

func least(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return floats.Min(values)
}

// slowestMps keeps a crawl from giving time gaps without bound.
const slowestMps = 1

func timeGapS(t data.Tick) float64 {
	s := t.State
	switch {
	case s.InContact():
		return 0
	case s.GapM() < 0 || s.Follower.VxMps() < slowestMps:
		return math.NaN()
	}
	return s.GapM() / s.Follower.VxMps()
}

func timeToCollisionS(t data.Tick) float64 {
	// Below this, closing is rounding error.
	const leastClosingMps = 1e-6
	s := t.State
	closingMps := -s.RelativeSpeedMps()
	switch {
	case s.InContact():
		return 0
	case s.GapM() < 0 || closingMps < leastClosingMps || math.Abs(s.YRelM()) >= sim.CarWidthM:
		return math.NaN()
	}
	return s.GapM() / closingMps
}
