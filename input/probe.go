package input

import (
	"math"
	"time"
)

const (
	probeLevel    = 0.4
	probeRiseTime = 3 * time.Second
	// probeTurnRad of movement ends a push.
	probeTurnRad = 8 * radPerDeg
	// Before each push the wheel must lie within probeStillRad for probeStillTime.
	probeStillRad  = 2 * radPerDeg
	probeStillTime = time.Second
	// probeCentreRad is how near the centre the test must start, to stay well away from the stops.
	probeCentreRad = 45 * radPerDeg
	// probePatience is the longest wait for the wheel to lie still. Nobody is meant to touch it, so nobody would end the wait.
	probePatience = 6 * time.Second
)

// forceProbe finds the motor's sign. It pushes each way with a slowly rising force, and lets go as soon
// as the wheel moves. Two pushes that must disagree keep a nudge from a hand from passing for the motor.
type forceProbe struct {
	waitingSince time.Time // the start of the test, or the end of the last push
	// since and fromRad are when and where the wheel came to rest, or the push began.
	since   time.Time
	fromRad float64
	pushing bool
	// turnedRad is how far each finished push turned the wheel: first a positive level, then a negative one.
	turnedRad []float64
}

func (p *forceProbe) update(now time.Time, angleRad float64) (level float64, done bool) {
	elapsed, turned := now.Sub(p.since), angleRad-p.fromRad
	// The second push leads back, so it may start wherever the first one left a free-running wheel.
	offCentre := len(p.turnedRad) == 0 && math.Abs(angleRad) > probeCentreRad
	switch {
	case !p.pushing && now.Sub(p.waitingSince) > probePatience:
		return 0, true
	case !p.pushing && (math.Abs(turned) > probeStillRad || offCentre):
		p.since, p.fromRad = now, angleRad
	case !p.pushing && elapsed >= probeStillTime:
		p.since, p.fromRad, p.pushing = now, angleRad, true
	case p.pushing && (math.Abs(turned) >= probeTurnRad || elapsed >= probeRiseTime):
		p.turnedRad = append(p.turnedRad, turned)
		p.waitingSince, p.since, p.fromRad, p.pushing = now, now, angleRad, false
		return 0, len(p.turnedRad) == 2
	case p.pushing:
		level = min(probeLevel*elapsed.Seconds()/probeRiseTime.Seconds(), motorCap())
		if len(p.turnedRad) > 0 {
			level = -level
		}
	}
	return level, false
}

// result returns the sign, or why it is not known.
func (p *forceProbe) result() (ForceSign, string) {
	if len(p.turnedRad) < 2 {
		return ForceSign{}, "The wheel did not lie still near its centre. Centre it, and take your hands off."
	}
	first, second := p.turnedRad[0], p.turnedRad[1]
	switch {
	case min(math.Abs(first), math.Abs(second)) < probeTurnRad:
		return ForceSign{}, "The wheel did not turn itself both ways. Check its mains adapter, and that nothing holds it."
	case first*second > 0:
		return ForceSign{}, "The wheel turned the same way twice, so something else was moving it."
	}
	return ForceSign{PositiveTurnsRight: first > 0, Confirmed: true}, ""
}
