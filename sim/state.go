package sim

import "math"

// The road has two lanes, centred on y = ±LaneWidthM/2, and a shoulder beyond each edge.
const (
	LaneWidthM = 3.0
	RoadEdgeM  = LaneWidthM
)

// State is the whole world at the start of a tick. It holds nothing of the future.
type State struct {
	Tick     int // counted from the start of the phase's first maneuver
	Follower Follower
	Leader   Leader
	Maneuver ManeuverID // under way during this tick
	Cue      Cue        // on display during this tick, for the maneuver after that one
}

// TimeS is the time since the phase's first maneuver began.
func (s State) TimeS() float64 { return float64(s.Tick) / TicksPerSecond }

// XRelM is the distance between the reference points, leader minus follower.
func (s State) XRelM() float64 { return s.Leader.XM - s.Follower.XM }

// YRelM is the lateral offset, leader minus follower.
func (s State) YRelM() float64 { return s.Leader.YM - s.Follower.YM }

// GapM is the distance between the bumpers.
func (s State) GapM() float64 { return s.XRelM() - ContactXRelM }

// RelativeSpeedMps is the rate at which the gap opens.
func (s State) RelativeSpeedMps() float64 { return s.Leader.VxMps - s.Follower.VxMps() }

// InContact reports whether the cars overlap, both taken as aligned with the road.
func (s State) InContact() bool {
	gap := s.GapM()
	return gap < 0 && gap > -2*CarLengthM && math.Abs(s.YRelM()) < CarWidthM
}

// OverEdge reports whether the follower's side has crossed the road's edge.
func (s State) OverEdge() bool { return math.Abs(s.Follower.YM) > RoadEdgeM-CarWidthM/2 }

// OffRoad reports whether the follower's middle has crossed the road's edge.
func (s State) OffRoad() bool { return math.Abs(s.Follower.YM) > RoadEdgeM }

// Incidents says what began between two ticks. However long it lasts, each is one event, and the run goes on.
type Incidents struct {
	Collision bool
	LeftRoad  bool
}

// IncidentsSince compares a state with the one a tick before.
func (s State) IncidentsSince(previous State) Incidents {
	return Incidents{
		Collision: s.InContact() && !previous.InContact(),
		LeftRoad:  s.OffRoad() && !previous.OffRoad(),
	}
}

// Trace is one phase as it was driven: consecutive ticks, which need not start at 0.
type Trace struct {
	Task   Task
	States []State
}

// At returns the state at a tick, if the trace covers it.
func (t Trace) At(tick int) (State, bool) {
	if len(t.States) == 0 || tick < t.States[0].Tick || tick-t.States[0].Tick >= len(t.States) {
		return State{}, false
	}
	return t.States[tick-t.States[0].Tick], true
}

// AfterWarmUp returns the states that analyses use.
func (t Trace) AfterWarmUp() []State {
	if len(t.States) == 0 {
		return nil
	}
	return t.States[min(max(t.Task.WarmUpTicks()-t.States[0].Tick, 0), len(t.States)):]
}

// Collisions counts the contacts that begin within consecutive states.
func Collisions(states []State) int {
	count := 0
	for i := 1; i < len(states); i++ {
		if states[i].IncidentsSince(states[i-1]).Collision {
			count++
		}
	}
	return count
}
