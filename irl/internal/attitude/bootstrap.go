// Package attitude tests whether choices show risk sensitivity, by parametric bootstrap of likelihood ratios.
// It works on demonstrations, and knows nothing of cars.
package attitude

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"tailgate/irl/core"
)

// Level is the p value at or below which a test rejects.
const Level = 0.05

// A test that stops early looks at its draws after each of these counts. Each is one less than
// a multiple of 1/Level, so that p can equal Level.
var looks = []int{MinDraws, 59, 99, 139, 199}

// MinDraws is the fewest draws that any test makes.
const MinDraws = 39

// Problem is one person's choices.
type Problem struct {
	Demos []core.Demonstration
	Shape core.Shape
	// Settings gives the nominal probabilities and the softmin.
	Settings core.FitSettings
	Seed     uint64
	// Progress, if set, is called after each refit, from any goroutine.
	Progress func()
}

// Fits holds the three nested models.
type Fits struct{ Neutral, Belief, Envelope core.Result }

// Fit is the one way in which real and simulated choices are fitted: plain likelihood, β free, the same starts for the envelope.
func (p Problem) Fit() (Fits, error) {
	settings := core.FitSettings{Nominal: p.Settings.Nominal, Softmin: p.Settings.Softmin, Start: p.Settings.Start, Quick: true}
	results, err := core.FitNested(p.Demos, settings, core.Neutral, core.Belief, core.Box)
	if err != nil {
		return Fits{}, err
	}
	return Fits{results[0], results[1], results[2]}, nil
}

// Null is the model that a test tries to reject in favour of an envelope.
type Null int

// The nulls.
const (
	Neutral Null = iota
	Belief
)

func (f Fits) null(n Null) core.Result { return [...]core.Result{f.Neutral, f.Belief}[n] }

// Statistic is twice the log of the likelihood ratio of the envelope over the null.
func (p Problem) Statistic(fits Fits, n Null) float64 {
	// Below this a difference is the optimiser's tolerance, and would only break ties at random.
	const resolution = 1e-2
	statistic := 2 * float64(len(p.Demos)) * (fits.Envelope.LogLikelihood - fits.null(n).LogLikelihood)
	if statistic < resolution {
		return 0
	}
	return statistic
}

// Policies holds an agent's probability of each first action in each of a problem's trees.
type Policies [][]float64

// Policies solves each tree for an agent.
func (p Problem) Policies(agent core.Agent) (Policies, error) {
	planner, err := core.NewPlanner(p.Shape, agent)
	if err != nil {
		return nil, err
	}
	policies := make(Policies, len(p.Demos))
	for i, demo := range p.Demos {
		planner.Solve(demo.Tree)
		policies[i] = planner.Policy(0, 0)
	}
	return policies, nil
}

// leastProbability changes a refit's statistic by about as much as the optimiser's own tolerance does.
const leastProbability = 1e-3

// narrowed readies the problem for refits. It leaves out of each tree the actions that were not chosen and have next to
// no probability under any of the fits, which is over half of them, and starts from the neutral fit's weights.
func (p Problem) narrowed(fits Fits) (Problem, error) {
	var all []Policies
	for _, fit := range []core.Result{fits.Neutral, fits.Belief, fits.Envelope} {
		policies, err := p.Policies(fit.Agent)
		if err != nil {
			return p, err
		}
		all = append(all, policies)
	}
	p.Demos, p.Settings.Start = slices.Clone(p.Demos), floats.ScaleTo(make([]float64, p.Shape.Features), fits.Neutral.Beta, fits.Neutral.Weights)
	for i, demo := range p.Demos {
		var open []int
		for a := range all[0][i] {
			if a == demo.Actions[0] || max(all[0][i][a], all[1][i][a], all[2][i][a]) > leastProbability {
				open = append(open, a)
			}
		}
		p.Demos[i] = core.Demonstration{Tree: demo.Tree.Only(open), Actions: []int{slices.Index(open, demo.Actions[0])}}
	}
	return p, nil
}

// Redrawn returns the problem with its choices drawn from some policies.
func (p Problem) Redrawn(policies Policies, random *rand.Rand) Problem {
	p.Demos = slices.Clone(p.Demos)
	for i, policy := range policies {
		p.Demos[i].Actions = []int{Draw(policy, random)}
	}
	return p
}

// Draw picks an index with the given probabilities.
func Draw(probabilities []float64, random *rand.Rand) int {
	rest := random.Float64()
	for i, p := range probabilities {
		if rest -= p; rest < 0 {
			return i
		}
	}
	return len(probabilities) - 1
}

// random gives each draw of each purpose a stream of its own, so that the number of cores does not matter.
// The choices go into the seed, so that different people's draws are independent, as pooling needs.
func (p Problem) random(purpose, draw int) *rand.Rand {
	hash := fnv.New64a()
	for _, demo := range p.Demos {
		hash.Write([]byte{byte(demo.Actions[0])})
	}
	return rand.New(rand.NewPCG(p.Seed^hash.Sum64(), uint64(purpose)<<32|uint64(draw)))
}

// NullDraws appends to drawn the statistics of choices simulated from the fitted null, until there are count.
func (p Problem) NullDraws(ctx context.Context, fits Fits, n Null, drawn []float64, count int) ([]float64, error) {
	p, err := p.narrowed(fits)
	if err != nil {
		return nil, err
	}
	policies, err := p.Policies(fits.null(n).Agent)
	if err != nil {
		return nil, err
	}
	from := len(drawn)
	drawn = append(drawn, make([]float64, count-from)...)
	return drawn, Parallel(ctx, count-from, p.Progress, func(i int) error {
		simulated := p.Redrawn(policies, p.random(int(n), from+i))
		refits, err := simulated.Fit()
		drawn[from+i] = simulated.Statistic(refits, n)
		return err
	})
}

// Test returns the statistics of the null's draws: as many as asked for, or with draws at 0, as many as
// it takes for the answer to be plain.
func (p Problem) Test(ctx context.Context, fits Fits, n Null, draws int) (drawn []float64, err error) {
	if draws > 0 {
		return p.NullDraws(ctx, fits, n, nil, draws)
	}
	most := looks[len(looks)-1]
	for _, count := range looks {
		if drawn, err = p.NullDraws(ctx, fits, n, drawn, count); err != nil {
			return nil, err
		}
		k := exceeding(p.Statistic(fits, n), drawn)
		cannotReject, clearlyRejects := float64(1+k)/float64(most+1) > Level, PValue(p.Statistic(fits, n), drawn) <= 0.4*Level
		if cannotReject || clearlyRejects {
			break
		}
	}
	return drawn, nil
}

// PValue is (1 + k) / (B + 1), where k of the B drawn statistics are at least the observed one.
func PValue(observed float64, drawn []float64) float64 {
	return float64(1+exceeding(observed, drawn)) / float64(len(drawn)+1)
}

func exceeding(observed float64, drawn []float64) int {
	k := 0
	for _, statistic := range drawn {
		if statistic >= observed {
			k++
		}
	}
	return k
}

// Parallel does count jobs on every core, and calls progress, if it is set, after each.
func Parallel(ctx context.Context, count int, progress func(), job func(int) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < count && groupCtx.Err() == nil; i++ {
		group.Go(func() error {
			if progress != nil {
				defer progress()
			}
			return job(i)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
