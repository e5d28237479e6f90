package irl

import (
	"testing"

	"tailgate/sim"
)

func TestAGhostTakesOverFromThePersonAtTheEndOfWarmUp(t *testing.T) {
	// The person brakes through the warm-up of 1.5 s and then holds their speed, as the ghost does from there.
	test := driveAt(append(steps(15, -2), steps(15, 0)...)...)
	test.Task.WarmUpManeuvers = 1
	got, driven := driveBehind([]sim.Trace{test}, func() sim.Driver { return steadyDriver(test.Task.Vehicle.ControlsFor(0, 0)) })
	near(t, "the first tick", float64(driven[0].Tick), 90, 0)
	near(t, "the RMSE", got.XRelRMSEM, 0, 1e-9)
}
