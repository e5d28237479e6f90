package irl

import (
	"context"
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

// PowerPlan is a planned train phase and the driver who would sit through it.
type PowerPlan struct {
	Driver Model
	Task   sim.Task
	// Scripts are the train phase's blocks. They are repeated or cut short to make the length asked for.
	Scripts []sim.Script
	// Options are those that [AssessRisk] will be given.
	Options Options
	// Drivers is how many sessions are simulated for each length.
	Drivers int
	Seed    uint64
	// Progress, if set, is called after each simulated session, from any goroutine.
	Progress func()
}

// Power is the chance of detecting a driver's attitude with one length of train phase.
type Power struct {
	// TrainS is the time spent driving, warm-ups included.
	TrainS   float64 `json:"train_s"`
	Segments int     `json:"segments"`
	// RejectNeutral is the chance that p_neutral is at most [TestLevel], and RiskSensitive that p_belief is too.
	RejectNeutral Chance `json:"reject_neutral"`
	RiskSensitive Chance `json:"risk_sensitive"`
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

// Simulate estimates the power for a train phase of some maneuvers. Each driver goes through the whole analysis, from
// libraries on, but in place of a bootstrap apiece they share one null distribution, to which each adds a draw.
func (p PowerPlan) Simulate(ctx context.Context, maneuvers int) (Power, error) {
	if len(p.Scripts) == 0 || p.Drivers < MinPowerDrivers {
		return Power{}, errors.New("a power analysis needs a train phase and enough drivers to draw a null distribution")
	}
	courses := p.courses(maneuvers)
	sessions, segments := make([]simulatedSession, p.Drivers), make([]int, p.Drivers)
	err := attitude.Parallel(ctx, p.Drivers, p.Progress, func(i int) error {
		problem, err := p.drive(courses, rand.New(rand.NewPCG(p.Seed, uint64(maneuvers)<<32|uint64(i))))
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
	power.RejectNeutral, power.RiskSensitive = chanceOf(sessions, attitude.Neutral), chanceOf(sessions, attitude.Neutral, attitude.Belief)
	return power, nil
}

func (p PowerPlan) courses(maneuvers int) []*sim.Course {
	var courses []*sim.Course
	for block := 0; maneuvers > 0; block++ {
		script := p.Scripts[block%len(p.Scripts)]
		script = script[:min(len(script), maneuvers)]
		courses, maneuvers = append(courses, sim.NewCourse(p.Task, script)), maneuvers-len(script)
	}
	return courses
}

func (p PowerPlan) drive(courses []*sim.Course, random *rand.Rand) (attitude.Problem, error) {
	var train []sim.Trace
	for _, course := range courses {
		driver, err := NewSimulatedDriver(p.Driver, p.Task, random.Uint64())
		if err != nil {
			return attitude.Problem{}, err
		}
		train = append(train, course.Run(driver))
	}
	_, problem, err := newRiskProblem(train, RiskOptions{Model: p.Options, Seed: random.Uint64()})
	return problem, err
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
