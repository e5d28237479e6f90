package irl

import (
	"math"
	"math/rand/v2"
	"testing"

	"tailgate/sim"
)

// taskAt has a leader about some speed, with the study's peaks or a quarter of them.
func taskAt(speedMps float64, violent bool) sim.Task {
	task := sim.StudyTask()
	task.StartSpeedMps, task.SpeedFloorMps, task.StartXRelM = speedMps, 0.8*speedMps, 5+speedMps
	if !violent {
		for i := range task.Maneuvers {
			task.Maneuvers[i].PeakAccelMps2 /= 4
		}
	}
	return task
}

// noisyIDM adds a noise that wanders over about two seconds to the Intelligent Driver Model's acceleration.
type noisyIDM struct {
	idmDriver
	noiseMps2 float64
	random    *rand.Rand
}

func (d *noisyIDM) Drive(s sim.State) sim.Controls {
	const sdMps2, kept = 0.3, 0.95
	if s.Tick%sim.TicksPerStep == 0 {
		d.noiseMps2 = kept*d.noiseMps2 + sdMps2*math.Sqrt(1-kept*kept)*d.random.NormFloat64()
		d.accelMps2 = d.idm.acceleration(d.vehicle, s) + d.noiseMps2
	}
	return d.vehicle.ControlsFor(d.accelMps2, d.steering.nextSteerRad(s))
}

func driveNoisyIDM(task sim.Task, driver idm, seed uint64, maneuvers int) sim.Trace {
	noisy := &noisyIDM{idmDriver: idmDriver{idm: driver, steering: typicalSteering, vehicle: task.Vehicle}, random: rand.New(rand.NewPCG(seed, 5))}
	return task.DrawCourse(seed, maneuvers).Run(noisy)
}

func TestAGhostHoldsALongGapInAGentleTask(t *testing.T) {
	task, driver := taskAt(25, false), idm{2, 4, 1.5, 2.5}
	m := must(Fit(RS, []sim.Trace{driveNoisyIDM(task, driver, 1, 60)}, Options{}))(t)
	unseen := driveNoisyIDM(task, driver, 2, 200)
	scores, want := must(ScoreModel(m, unseen))(t), DescribePerson([]sim.Trace{unseen}).MeanXRelM
	near(t, "the mean x_rel", scores.ClosedLoop.MeanXRelM, want, 0.15*want)
	near(t, "the untouched model's", scores.Untouched.ClosedLoop.MeanXRelM, want, 0.25*want)
}
