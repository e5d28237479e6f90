package irl

import (
	"math"
	"math/rand/v2"

	"tailgate/sim"
)

// reflexDriver plans nothing and sees no cue. Once a step it applies a law to what it saw a moment ago.
type reflexDriver struct {
	vehicle sim.Vehicle
	// law gives the acceleration wanted in a state, behind a leader with some acceleration.
	law        func(seen sim.State, leaderAccelMps2 float64) float64
	delaySteps int
	// thresholdMps2 is the least change for which the foot moves.
	thresholdMps2 float64
	// The noise wanders: it is an Ornstein-Uhlenbeck process with this spread and memory.
	noiseMps2, noiseMemoryS float64
	random                  *rand.Rand

	past                []sim.State // one a step
	strayMps2, footMps2 float64
}

// NewReflexDriver returns a simulated participant for one run, who has no model and ignores cues. It keeps a time gap
// by feedback, with a delay, a threshold and a person's noise. The seed decides the noise.
func NewReflexDriver(task sim.Task, seed uint64) sim.Driver {
	// People stray by about a quarter of the leader's hardest maneuver.
	const noiseShare = 0.25
	hardestMps2 := 0.0
	for _, m := range task.Maneuvers {
		hardestMps2 = max(hardestMps2, math.Abs(m.PeakAccelMps2))
	}
	return &reflexDriver{
		vehicle: task.Vehicle, law: timeGapLaw, delaySteps: 4, thresholdMps2: 0.3,
		noiseMps2: noiseShare * hardestMps2, noiseMemoryS: 1.5, random: rand.New(rand.NewPCG(seed, 0x7ef1)),
	}
}

// timeGapLaw is Helly's linear law, with a share of the leader's acceleration copied.
func timeGapLaw(seen sim.State, leaderAccelMps2 float64) float64 {
	const standstillGapM, timeGapS, perGapM, perOpeningMps, copiedShare = 8, 0.5, 0.2, 0.8, 0.3
	spareM := seen.GapM() - standstillGapM - timeGapS*seen.Follower.SpeedMps
	return perGapM*spareM + perOpeningMps*seen.RelativeSpeedMps() + copiedShare*leaderAccelMps2
}

func (d *reflexDriver) Drive(s sim.State) sim.Controls {
	if s.Tick%sim.TicksPerStep == 0 {
		d.past = append(d.past[max(0, len(d.past)-d.delaySteps-1):], s)
		before, seen := d.past[0], d.past[min(1, len(d.past)-1)]
		kept := math.Exp(-sim.StepS / d.noiseMemoryS)
		d.strayMps2 = kept*d.strayMps2 + math.Sqrt(1-kept*kept)*d.noiseMps2*d.random.NormFloat64()
		wantedMps2 := d.law(seen, (seen.Leader.VxMps-before.Leader.VxMps)/sim.StepS) + d.strayMps2
		if math.Abs(wantedMps2-d.footMps2) > d.thresholdMps2 {
			d.footMps2 = wantedMps2
		}
	}
	return d.vehicle.ControlsFor(d.footMps2, typicalSteering.nextSteerRad(s))
}
