package irl

import (
	"testing"

	"tailgate/sim"
)

// BenchmarkFit covers libraries, trees and fit for one 90 s train phase, on one core. The target for paper-rs is 0.2 s.
func BenchmarkFit(b *testing.B) {
	var trains [][]sim.Trace
	for seed := range uint64(8) {
		trains = append(trains, []sim.Trace{driveDrawn(b, builtIn(b, SimCautious), seed, 60)})
	}
	for _, name := range ModelNames() {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				must(Fit(name, trains[i%len(trains)], Options{}))(b)
			}
		})
	}
}

// BenchmarkOwnGhost fits rs to ten minutes of driving. In a gentle task that includes an IDM. The target is 1 s.
func BenchmarkOwnGhost(b *testing.B) {
	run := func(name string, train sim.Trace) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(Fit(RS, []sim.Trace{train}, Options{}))(b)
			}
		})
	}
	run("cued", driveCued(b, builtIn(b, SimCautious), 2, 400))
	run("gentle", driveNoisyIDM(taskAt(25, false), idm{1.2, 2, 2, 3}, 2, 400))
}

// BenchmarkGhostPlan is one plan: the tree, the recursion and the mean action. The target is 2 ms.
func BenchmarkGhostPlan(b *testing.B) {
	train := driveDrawn(b, builtIn(b, SimCautious), 1, 60)
	for _, name := range []string{RS, PaperRS} {
		b.Run(name, func(b *testing.B) {
			m := must(Fit(name, []sim.Trace{train}, Options{}))(b)
			ghost, segments := must(NewGhost(m, train.Task))(b), cut{m.SegmentSteps(), m.ReactSteps}.segments(train)
			for i := 0; b.Loop(); i++ {
				ghost.plan(segments[i%len(segments)].Situation)
			}
		})
	}
}

// BenchmarkAssessRisk makes the most draws that the default ever does, on every core. The target is 10 s on two.
func BenchmarkAssessRisk(b *testing.B) {
	train := []sim.Trace{driveDrawn(b, builtIn(b, SimCautious), 1, 60)}
	for b.Loop() {
		must(AssessRisk(b.Context(), train, RiskOptions{Draws: 199}))(b)
	}
}
