// Package ghost drives models' cars on a goroutine of its own, so that planning never holds up a frame.
// A frame shows what has been worked out by then. That is the same whenever it is computed, because the
// leader reacts to nobody and a planner is shown one tick at a time.
package ghost

import (
	"context"
	"fmt"
	"sync/atomic"

	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

// Model is a driver's model, ready for one task.
type Model interface {
	// Free returns a new driver.
	Free() sim.Driver
	// SegmentStart returns the tick at which the segment that holds a tick began. It is negative before the first.
	SegmentStart(tick int) int
	// Predict looks ahead from the last of a person's consecutive states.
	Predict(past []sim.State) Prediction
}

// Prediction is what a model would do in a person's place.
type Prediction struct {
	// Mean is the forecast, a step at a time from the person's state.
	Mean     []sim.Follower
	Paths    []snapshot.Path
	Guarding string
}

// Member is one ghost of a pack.
type Member struct {
	Label string
	Model Model
}

// run is a ghost's drive from one tick on. Once published it never changes.
type run struct {
	firstTick int
	cars      []sim.Follower
	paths     []snapshot.Path
	guarding  string
}

// overlapTicks keeps a predicting ghost on the road while its next segment is worked out.
const overlapTicks = sim.TicksPerSecond / 4

// Pack is the ghosts behind one leader. A nil Pack has none. Its methods belong to one goroutine.
type Pack struct {
	members []Member
	vehicle sim.Vehicle
	predict bool
	runs    []atomic.Pointer[run]
	asked   []int // the segment last asked of each member
	past    chan []sim.State
	stop    context.CancelFunc
	failure atomic.Pointer[error]
}

// Start sets ghosts going. Free ones drive behind the leader of some consecutive states, starting in the first
// one's follower, and ask for those states off the caller's goroutine.
func Start(members []Member, predict bool, vehicle sim.Vehicle, backdrop func() []sim.State) *Pack {
	if len(members) == 0 {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	p := &Pack{
		members: members, vehicle: vehicle, predict: predict, stop: stop,
		runs: make([]atomic.Pointer[run], len(members)), asked: make([]int, len(members)), past: make(chan []sim.State, 1),
	}
	for i := range p.asked {
		p.asked[i] = -1
	}
	go func() {
		// A participant's session outlives any fault of a model.
		defer func() {
			if cause := recover(); cause != nil {
				p.failure.Store(new(fmt.Errorf("a ghost's model failed: %v", cause)))
			}
		}()
		if predict {
			p.drivePredictions(ctx)
		} else {
			p.driveFree(ctx, backdrop())
		}
	}()
	return p
}

// driveFree takes turns among the ghosts, so that all of them are ahead of the frame from the start.
func (p *Pack) driveFree(ctx context.Context, backdrop []sim.State) {
	const turnTicks = sim.TicksPerSecond / 2
	drivers, cars := make([]sim.Driver, len(p.members)), make([][]sim.Follower, len(p.members))
	for i, member := range p.members {
		drivers[i], cars[i] = member.Model.Free(), append(make([]sim.Follower, 0, len(backdrop)+1), backdrop[0].Follower)
	}
	for from := 0; from < len(backdrop) && ctx.Err() == nil; from += turnTicks {
		for i := range p.members {
			for _, state := range backdrop[from:min(from+turnTicks, len(backdrop))] {
				state.Follower = cars[i][len(cars[i])-1]
				cars[i] = append(cars[i], p.vehicle.Step(state.Follower, drivers[i].Drive(state)))
			}
			p.runs[i].Store(&run{firstTick: backdrop[0].Tick, cars: cars[i]})
		}
	}
}

func (p *Pack) drivePredictions(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case past := <-p.past:
			for i, member := range p.members {
				start := member.Model.SegmentStart(past[len(past)-1].Tick)
				if done := p.runs[i].Load(); start >= past[0].Tick && (done == nil || done.firstTick != start) {
					p.runs[i].Store(predictFrom(member.Model, past[:start-past[0].Tick+1]))
				}
			}
		}
	}
}

// predictFrom moves the car along the forecast, and holds its speed beyond that.
func predictFrom(model Model, past []sim.State) *run {
	prediction := model.Predict(past)
	r := &run{firstTick: past[len(past)-1].Tick, paths: prediction.Paths, guarding: prediction.Guarding}
	for i := 0; model.SegmentStart(r.firstTick+i-overlapTicks) <= r.firstTick; i++ {
		if step := i / sim.TicksPerStep; step+1 < len(prediction.Mean) {
			r.cars = append(r.cars, Between(prediction.Mean[step], prediction.Mean[step+1], float64(i%sim.TicksPerStep)/sim.TicksPerStep))
		} else {
			last := len(prediction.Mean) - 1
			r.cars = append(r.cars, prediction.Mean[last].Advance(0, 0, float64(i-last*sim.TicksPerStep)*sim.TickS))
		}
	}
	return r
}

// Follow tells predicting ghosts how far the person has driven. The states must not change afterwards.
func (p *Pack) Follow(past []sim.State) {
	if p == nil || !p.predict || len(past) == 0 {
		return
	}
	moved := false
	for i, member := range p.members {
		start := member.Model.SegmentStart(past[len(past)-1].Tick)
		moved, p.asked[i] = moved || start != p.asked[i], start
	}
	if moved {
		select {
		case <-p.past: // only the newest matters
		default:
		}
		p.past <- past
	}
}

// Append adds the ghosts as they are between two ticks. One that is not worked out that far is left out.
func (p *Pack) Append(ghosts []snapshot.Ghost, fromTick, toTick int, fraction float64) []snapshot.Ghost {
	if p == nil {
		return ghosts
	}
	for i, member := range p.members {
		if r := p.runs[i].Load(); r.covers(fromTick, toTick) {
			car := Between(r.cars[fromTick-r.firstTick], r.cars[toTick-r.firstTick], fraction)
			ghosts = append(ghosts, snapshot.Ghost{Label: member.Label, Car: car, Paths: r.paths, Guarding: r.guarding})
		}
	}
	return ghosts
}

func (r *run) covers(fromTick, toTick int) bool {
	return r != nil && fromTick >= r.firstTick && toTick-r.firstTick < len(r.cars)
}

// Ready reports whether every ghost is worked out as far as the last of the states given to [Pack.Follow], and a tick beyond.
func (p *Pack) Ready(past []sim.State) bool {
	if p == nil {
		return true
	}
	tick := past[len(past)-1].Tick
	for i := range p.members {
		r := p.runs[i].Load()
		if p.predict && p.asked[i] < past[0].Tick {
			continue
		}
		if !r.covers(tick, tick+1) || p.predict && r.firstTick != p.asked[i] {
			return false
		}
	}
	return true
}

// Failure returns, once, why the ghosts stopped driving, if they did.
func (p *Pack) Failure() error {
	if p == nil || p.failure.Load() == nil {
		return nil
	}
	return *p.failure.Swap(nil)
}

// Stop ends the planning.
func (p *Pack) Stop() {
	if p != nil {
		p.stop()
	}
}

// Between returns a car part of the way from one tick to the next.
func Between(from, to sim.Follower, fraction float64) sim.Follower {
	mix := func(a, b float64) float64 { return a + (b-a)*fraction }
	return sim.Follower{
		XM: mix(from.XM, to.XM), YM: mix(from.YM, to.YM), HeadingRad: mix(from.HeadingRad, to.HeadingRad),
		SpeedMps: mix(from.SpeedMps, to.SpeedMps), SteerRad: mix(from.SteerRad, to.SteerRad),
	}
}
