package input

import (
	"math"
	"math/rand/v2"
	"testing"

	"tailgate/sim"
)

// tapper is a simulated person at a keyboard. They see the car late and a little wrongly, tap for a
// roughly judged time that is never under 80 ms, and watch the result before they tap again.
type tapper struct {
	random     *rand.Rand
	delayTicks int
	seenYM     []float64
	hold, wait int
	keys       Keys
}

func (p *tapper) press(car sim.Follower, wantedYM float64) Keys {
	p.seenYM = append(p.seenYM, car.YM)
	switch {
	case p.hold > 0:
		p.hold--
		return p.keys
	case p.wait > 0:
		p.wait--
	default:
		offM := wantedYM - p.seenYM[max(0, len(p.seenYM)-1-p.delayTicks)] + 0.05*p.random.NormFloat64()
		if math.Abs(offM) > 0.3 {
			holdS := max(0.08, math.Abs(offM)/3*(0.7+0.6*p.random.Float64()))
			p.keys, p.hold, p.wait = Keys{Left: offM < 0, Right: offM > 0}, int(holdS/sim.TickS), p.delayTicks+15
		}
	}
	return Keys{}
}

func TestDelayedTapperHoldsAndChangesLanes(t *testing.T) {
	const laneTicks = 10 * sim.TicksPerSecond
	vehicle := sim.StudyTask().Vehicle
	vehicle.CoastMps2 = 0
	for _, speed := range []float64{25, 45, 65} {
		for _, delayTicks := range []int{12, 18, 30} {
			for seed := range uint64(10) {
				person := tapper{random: rand.New(rand.NewPCG(seed, 1)), delayTicks: delayTicks}
				keyboard, car := NewKeyboard(vehicle), sim.Follower{SpeedMps: speed, HeadingRad: 0.01}
				for tick := range 6 * laneTicks {
					laneYM := sim.LaneWidthM / 2 * float64(1-tick/laneTicks%2*2)
					controls := keyboard.Step(person.press(car, laneYM), car)
					car = vehicle.Step(car, controls)
					outOfLane := tick%laneTicks > 4*sim.TicksPerSecond && math.Abs(car.YM-laneYM) > (sim.LaneWidthM-sim.CarWidthM)/2
					if outOfLane || (sim.State{Follower: car}).OverEdge() || math.Abs(controls.WheelRad) > math.Pi/2 {
						t.Fatalf("%g m/s, delay of %d ticks, seed %d: at tick %d, y is %.2f and the wheel at %.2f", speed, delayTicks, seed, tick, car.YM, controls.WheelRad)
					}
				}
			}
		}
	}
}

func TestReleasedKeyStraightensTheCarWhereItIs(t *testing.T) {
	vehicle := sim.StudyTask().Vehicle
	keyboard, car := NewKeyboard(vehicle), sim.Follower{SpeedMps: 45}
	for tick := range 300 {
		car = vehicle.Step(car, keyboard.Step(Keys{Right: tick < 6}, car))
	}
	if math.Abs(car.YM-0.24) > 0.02 || math.Abs(car.VyMps()) > 1e-3 {
		t.Errorf("a tap of 100 ms left the car at y = %.3f, drifting at %.4f", car.YM, car.VyMps())
	}
}

func TestKeyboardPedalsRiseAndFallSmoothlyAtAStandstill(t *testing.T) {
	keyboard := NewKeyboard(sim.StudyTask().Vehicle)
	var last sim.Controls
	for tick := range 90 {
		held := tick < 60
		c := keyboard.Step(Keys{Throttle: held, Brake: held, Left: true}, sim.Follower{})
		if math.Abs(c.Throttle-last.Throttle) > 0.1 || math.Abs(c.Brake-last.Brake) > 0.1 || !(c.WheelRad < 0) || tick == 59 && c.Throttle+c.Brake != 2 {
			t.Fatalf("tick %d: %+v after %+v", tick, c, last)
		}
		last = c
	}
	if last.Throttle+last.Brake != 0 {
		t.Errorf("released: %+v", last)
	}
}
