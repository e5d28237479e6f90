//go:build validate

package irl

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"tailgate/sim"
)

func TestValidateGhostsOfNoisyIDMDriversInOtherTasks(t *testing.T) {
	const trainManeuvers, tenMinutes, seeds = 60, 400, 3
	drivers := []idm{{0.6, 3, 3, 5}, {1.2, 2, 2, 3}, {2, 4, 1.5, 2.5}, {1.5, 2, 1, 1.5}}
	for _, speedMps := range []float64{10, 25, 45} {
		for _, violent := range []bool{false, true} {
			task := taskAt(speedMps, violent)
			var misses []float64
			var worst, share float64
			collisions, leastGapM := 0, math.Inf(1)
			for _, driver := range drivers {
				for seed := range uint64(seeds) {
					m := must(Fit(RS, []sim.Trace{driveNoisyIDM(task, driver, seed, trainManeuvers)}, Options{}))(t)
					unseen := driveNoisyIDM(task, driver, 100+seed, tenMinutes)
					ghost, _ := driveBehind([]sim.Trace{unseen}, func() sim.Driver { return must(NewGhost(m, task))(t) })
					miss := math.Abs((ghost.MeanXRelM-sim.ContactXRelM)/(DescribeFollowing(unseen.AfterWarmUp()).MeanXRelM-sim.ContactXRelM) - 1)
					misses, worst, share = append(misses, miss), max(worst, miss), share+m.Law.Share
					collisions, leastGapM = collisions+ghost.Collisions, min(leastGapM, ghost.MinXRelM-sim.ContactXRelM)
				}
			}
			mean := stat.Mean(misses, nil)
			fmt.Printf("%g m/s, violent %v, %d drivers: the ghost's mean gap is off by %.0f %% (at worst %.0f %%), %d collisions, least gap %.1f m, law's share %.2f\n",
				speedMps, violent, len(misses), 100*mean, 100*worst, collisions, leastGapM, share/float64(len(misses)))
			if mean > 0.15 || collisions > 0 {
				t.Error("that misses the target")
			}
		}
	}
}
