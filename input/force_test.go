package input

import (
	"flag"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"tailgate/sim"
)

const pollS = 0.002

var cruising = sim.State{Follower: sim.Follower{SpeedMps: 45}, Leader: sim.Leader{XM: 30}}

// gearedWheel is a simulated wheel with nobody holding it: inertia, a motor that sticks under a fifth
// of full force, and about two turns a second flat out.
type gearedWheel struct{ angleRad, rateRadps float64 }

func (w *gearedWheel) push(force float64) {
	const sticksBelow, fullRadps2, topRadps = 0.2, 120, 12
	if w.rateRadps == 0 && math.Abs(force) <= sticksBelow {
		return
	}
	friction := math.Copysign(0.15, w.rateRadps+force*1e-9) + w.rateRadps/topRadps
	rate := w.rateRadps + (force-friction)*fullRadps2*pollS
	if rate*w.rateRadps < 0 {
		rate = 0
	}
	w.angleRad, w.rateRadps = w.angleRad+rate*pollS, rate
}

// forceBench runs a force law, fed at every poll.
type forceBench struct {
	law         ForceLaw
	now         time.Time
	calibration Calibration
}

func newForceBench(confirmed bool) *forceBench {
	b := &forceBench{now: epoch, calibration: g29Profile()}
	b.calibration.Force.Confirmed = confirmed
	return b
}

func (b *forceBench) unfed(angleRad float64) float64 {
	b.now = b.now.Add(2 * time.Millisecond)
	return b.law.Force(Reading{At: b.now, Trusted: Trust{Steer: true}, Controls: sim.Controls{WheelRad: angleRad}}, b.calibration)
}

func (b *forceBench) poll(car sim.State, strength, angleRad float64) float64 {
	b.law.Feed(b.now, car, strength)
	return b.unfed(angleRad)
}

func (b *forceBench) settle(car sim.State, angleRad float64) (force float64) {
	for range 750 {
		force = b.poll(car, 1, angleRad)
	}
	return force
}

func TestCentringGrowsWithSpeedAndIsFeltOutOfTheBox(t *testing.T) {
	last := 0.0
	for _, speed := range []float64{10, 25, 45} {
		car := sim.State{Follower: sim.Follower{SpeedMps: speed}, Leader: cruising.Leader}
		force := newForceBench(false).settle(car, -15*radPerDeg)
		if force <= last || speed >= 25 && force < 0.2 || force != newForceBench(true).settle(car, -15*radPerDeg) {
			t.Errorf("%g m/s: %.3f after %.3f", speed, force, last)
		}
		last = force
	}
}

func TestDampingOpposesTurning(t *testing.T) {
	b, parked := newForceBench(true), sim.State{Leader: cruising.Leader}
	force := b.settle(parked, 0)
	for i := range 200 {
		force = b.poll(parked, 1, 3*float64(i)*pollS)
	}
	if math.Abs(force+3*dampingPerRadps) > 1e-3 {
		t.Errorf("turning right at 3 rad/s: %.3f", force)
	}
}

func TestForceDiesUnfedAndRampsInAgain(t *testing.T) {
	b := newForceBench(true)
	full := b.settle(cruising, 0.3)
	for i := 1; i < 150; i++ {
		if force := b.unfed(0.3); (force == 0) != (i >= 100) {
			t.Fatalf("%d ms after the feed: %g", 2*i+2, force)
		}
	}
	for i := 1; i <= 500; i++ {
		if force := b.poll(cruising, 1, 0.3); math.Abs(force-full*float64(i)/500) > 1e-6 {
			t.Fatalf("%d ms into the ramp: %g of %g", 2*i, force, full)
		}
	}
}

func TestForceNeverPassesItsCap(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		b := newForceBench(rapid.Bool().Draw(t, "confirmed"))
		b.settle(cruising, 0)
		number := rapid.OneOf(rapid.Float64Range(-8, 8), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), 45}))
		for range 20 {
			car := sim.State{Follower: sim.Follower{YM: number.Draw(t, "y"), SpeedMps: number.Draw(t, "speed")}, Leader: sim.Leader{XM: number.Draw(t, "x")}}
			if force := b.poll(car, number.Draw(t, "strength"), number.Draw(t, "angle")); !(math.Abs(force) <= forceCap) {
				t.Fatalf("force %g", force)
			}
		}
	})
}

// letGo returns where a wheel comes to rest and how far it got, with its motor 20 ms behind the law.
func letGo(b *forceBench, car sim.State, fromDeg, motorSign float64) (restDeg, furthestDeg float64) {
	wheel, queued := gearedWheel{angleRad: fromDeg * radPerDeg}, make([]float64, 10)
	for range 5000 {
		queued = append(queued[1:], b.poll(car, 1, wheel.angleRad))
		wheel.push(motorSign * queued[0])
		furthestDeg = max(furthestDeg, math.Abs(wheel.angleRad)/radPerDeg)
	}
	return wheel.angleRad / radPerDeg, furthestDeg
}

func TestReleasedWheelReturnsToTheCentre(t *testing.T) {
	for _, confirmed := range []bool{false, true} {
		if rest, furthest := letGo(newForceBench(confirmed), cruising, 90, 1); math.Abs(rest) > 8 || furthest > 90.01 {
			t.Errorf("confirmed %t: rests at %.1f°, having reached %.1f°", confirmed, rest, furthest)
		}
	}
}

func TestAForceThatMayOutliveTheProgramStaysWithinTheUnconfirmedLimits(t *testing.T) {
	defer func(live bool) { effectsRunOut = live }(effectsRunOut)
	effectsRunOut = false
	b, crash := newForceBench(true), cruising
	crash.Follower.YM, crash.Leader = 3, sim.Leader{XM: 2, YM: 3}
	largest := math.Abs(b.settle(cruising, 1.5))
	for range 200 {
		largest = max(largest, math.Abs(b.poll(crash, 1, 1.5)))
	}
	if nearLock := b.settle(cruising, 4); largest != unconfirmedCap || nearLock != 0 {
		t.Errorf("up to %g, and %g at 229°", largest, nearLock)
	}
}

func TestUnconfirmedWrongSignStopsWellShortOfTheLock(t *testing.T) {
	edge := cruising
	edge.Follower.YM = 3
	for _, car := range []sim.State{cruising, edge} {
		_, furthest := letGo(newForceBench(false), car, 20, -1)
		if t.Logf("reached %.0f° of 450°", furthest); furthest < 90 || furthest > 260 {
			t.Fail()
		}
	}
}
