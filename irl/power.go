package irl

import (
	"context"
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"tailgate/internal/cues"
	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// PowerPlan is a planned train phase and the driver who would sit through it.
type PowerPlan struct {
	Driver Model
	Task   sim.Task
	// Scripts are the train phase's blocks. They are repeated or cut short to make the length asked for.
	// In a cued task only their lengths count, since each driver gets a draw of their own.
	Scripts []sim.Script
	// Options are those that [AssessRisk] will be given.
	Options Options
	// Drivers is how many sessions are simulated for each length.
	Drivers int
	// StudySizes are the numbers of participants to plan for, in a cued task.
	StudySizes []int
	Seed       uint64
	// Progress, if set, is called after each simulated session, from any goroutine.
	Progress func()
}

// Power is the chance of detecting a driver's attitude with one length of train phase.
type Power struct {
	// TrainS is the time spent driving, warm-ups included.
	TrainS   float64 `json:"train_s"`
	Segments int     `json:"segments"`
	// RejectNeutral is the chance that p_neutral is at most [TestLevel], and RiskSensitive that p_belief is too.
	RejectNeutral Chance `json:"reject_neutral,omitzero"`
	RiskSensitive Chance `json:"risk_sensitive,omitzero"`
	// Cues takes their place in a cued task.
	Cues *cues.Power `json:"cues,omitempty"`
}

// Chance is an estimated probability. Its standard error covers both the simulated sessions and the simulated null.
type Chance struct {
	Value         float64 `json:"value"`
	StandardError float64 `json:"standard_error"`
}

// MinPowerDrivers is the fewest sessions whose null draws can reject at [TestLevel] with room to spare.
const MinPowerDrivers = MinRiskDraws + 1

// simulatedSession holds, for each null, the statistic of a simulated driver and of one draw from that driver's fitted null.
type simulatedSession struct{ observed, drawn [2]float64 }

// Simulate estimates the power for a train phase of some maneuvers. Each driver goes through the whole analysis.
// Without cues, in place of a bootstrap apiece they share one null distribution, to which each adds a draw.
func (p PowerPlan) Simulate(ctx context.Context, maneuvers int) (Power, error) {
	if len(p.Scripts) == 0 || p.Drivers < MinPowerDrivers {
		return Power{}, errors.New("a power analysis needs a train phase and enough drivers to draw a null distribution")
	}
	sessions, cued, segments := make([]simulatedSession, p.Drivers), make([]cues.Result, p.Drivers), make([]int, p.Drivers)
	err := attitude.Parallel(ctx, p.Drivers, p.Progress, func(i int) error {
		random := rand.New(rand.NewPCG(p.Seed, uint64(maneuvers)<<32|uint64(i)))
		train, err := p.drive(maneuvers, random)
		if err != nil {
			return err
		}
		if p.Task.Cued() {
			cued[i], err = cues.Assess(train)
			return err
		}
		_, problem, err := newRiskProblem(train, RiskOptions{Model: p.Options, Seed: random.Uint64()})
		if err == nil {
			segments[i] = len(problem.Demos)
			sessions[i], err = newSimulatedSession(ctx, problem)
		}
		return err
	})
	if err != nil {
		return Power{}, err
	}
	power := Power{TrainS: float64(maneuvers*p.Task.ManeuverTicks()) / sim.TicksPerSecond, Segments: segments[0]}
	if p.Task.Cued() {
		power.Cues = new(cues.PowerOf(cued, p.StudySizes))
		power.Segments = power.Cues.MeanCues
		return power, nil
	}
	power.RejectNeutral, power.RiskSensitive = chanceOf(sessions, attitude.Neutral), chanceOf(sessions, attitude.Neutral, attitude.Belief)
	return power, nil
}

// drive takes one simulated driver through a train phase of some maneuvers.
func (p PowerPlan) drive(maneuvers int, random *rand.Rand) (train []sim.Trace, err error) {
	for block := 0; maneuvers > 0; block++ {
		script := p.Scripts[block%len(p.Scripts)]
		script = script[:min(len(script), maneuvers)]
		course := sim.NewCourse(p.Task, script)
		if p.Task.Cued() {
			course = p.Task.DrawCourse(random.Uint64(), len(script))
		}
		driver, err := NewSimulatedDriver(p.Driver, p.Task, random.Uint64())
		if err != nil {
			return nil, err
		}
		train, maneuvers = append(train, course.Run(driver)), maneuvers-len(script)
	}
	return train, nil
}

func newSimulatedSession(ctx context.Context, problem attitude.Problem) (simulatedSession, error) {
	var session simulatedSession
	fits, err := problem.Fit()
	if err != nil {
		return session, err
	}
	for _, null := range []attitude.Null{attitude.Neutral, attitude.Belief} {
		drawn, err := problem.NullDraws(ctx, fits, null, nil, 1)
		if err != nil {
			return session, err
		}
		session.observed[null], session.drawn[null] = problem.Statistic(fits, null), drawn[0]
	}
	return session, nil
}

// chanceOf is the share of sessions that reject every one of the nulls. Its error comes from resampling the sessions.
func chanceOf(sessions []simulatedSession, nulls ...attitude.Null) Chance {
	const resamples = 200
	random := rand.New(rand.NewPCG(1, 1))
	shares, resampled := make([]float64, resamples), make([]simulatedSession, len(sessions))
	for r := range shares {
		for i := range resampled {
			resampled[i] = sessions[random.IntN(len(sessions))]
		}
		shares[r] = shareRejecting(resampled, nulls)
	}
	// When every session agrees, resampling finds no error at all, though one more session might disagree.
	return Chance{shareRejecting(sessions, nulls), max(stat.StdDev(shares, nil), 1/float64(len(sessions)+1))}
}

func shareRejecting(sessions []simulatedSession, nulls []attitude.Null) float64 {
	var drawn [2][]float64
	for _, s := range sessions {
		drawn[0], drawn[1] = append(drawn[0], s.drawn[0]), append(drawn[1], s.drawn[1])
	}
	rejecting := 0
	for _, s := range sessions {
		rejects := true
		for _, null := range nulls {
			rejects = rejects && attitude.PValue(s.observed[null], drawn[null]) <= TestLevel
		}
		if rejects {
			rejecting++
		}
	}
	return float64(rejecting) / float64(len(sessions))
}
