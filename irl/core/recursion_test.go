package core

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

var testShapes = []Shape{
	{Stages: []Stage{{Actions: 4}}, Outcomes: 2, Features: 2},
	{Stages: []Stage{{Actions: 5}, {Actions: 3}}, Outcomes: 4, Features: 6},
	{Stages: []Stage{{Actions: 3}, {Actions: 2}, {Actions: 2}}, Outcomes: 3, Features: 3},
	{Stages: []Stage{{Actions: 3}, {Actions: 2, Certain: true}, {Actions: 2}, {Actions: 3, Certain: true}}, Outcomes: 5, Features: 4},
}

// bruteForceCosts is the recursion as the paper writes it, with a linear program for each risk measure.
func bruteForceCosts(t *testing.T, tree *Tree, agent Agent, stage, node int) []float64 {
	shape := tree.shape
	costs := make([]float64, shape.Stages[stage].Actions)
	for a := range costs {
		outcomeCosts := make([]float64, shape.Branches(stage))
		for w := range outcomeCosts {
			edge := shape.Edge(stage, node, a, w)
			for h, weight := range agent.Weights {
				outcomeCosts[w] += weight * tree.features[h*tree.edges+tree.offsets[stage]+edge]
			}
			if stage+1 == len(shape.Stages) {
				continue
			}
			var total, weighted float64
			for _, cost := range bruteForceCosts(t, tree, agent, stage+1, edge) {
				total, weighted = total+math.Exp(-agent.Beta*cost), weighted+cost*math.Exp(-agent.Beta*cost)
			}
			outcomeCosts[w] += map[Softmin]float64{BoltzmannMean: weighted / total, LogSumExp: -math.Log(total) / agent.Beta}[agent.Softmin]
		}
		if costs[a] = outcomeCosts[0]; len(outcomeCosts) > 1 {
			envelope := agent.Envelope
			if stage == 0 && len(tree.odds) > 0 {
				envelope = CVaR(tree.odds, agent.OddsLevel)
			}
			costs[a] = must(solveLP(envelope, outcomeCosts))(t)
		}
	}
	return costs
}

func TestPlannerMatchesABruteForceTree(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, shape := range testShapes {
		for _, softmin := range []Softmin{BoltzmannMean, LogSumExp} {
			agent := Agent{Beta: 2.5, Weights: uniform(shape.Features), Envelope: CVaR(uniform(shape.Outcomes), 0.55), Softmin: softmin, OddsLevel: 0.7}
			tree, planner := randomTree(shape, random), must(NewPlanner(shape, agent))(t)
			for _, odds := range [][]float64{skewed(shape.Outcomes), nil} {
				tree.SetOdds(odds)
				planner.Solve(tree)
				for a, want := range bruteForceCosts(t, tree, agent, 0, 0) {
					near(t, fmt.Sprintf("%v, softmin %d, odds %v: cost %d", shape, softmin, odds, a), planner.Costs(0, 0)[a], want, 1e-6)
				}
			}
		}
	}
}

// skewed returns odds in proportion to 1, 2, 3 and so on.
func skewed(n int) []float64 {
	odds := make([]float64, n)
	for i := range odds {
		odds[i] = float64(2*(i+1)) / float64(n*(n+1))
	}
	return odds
}

func TestATreeWithSomeFirstActionsGivesThemTheSameCosts(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 5))
	for _, shape := range testShapes {
		agent := Agent{Beta: 2.5, Weights: uniform(shape.Features), Envelope: CVaR(uniform(shape.Outcomes), 0.55)}
		tree, planner := randomTree(shape, random), must(NewPlanner(shape, agent))(t)
		planner.Solve(tree.Only([]int{2, 0}))
		got := planner.Costs(0, 0)
		planner.Solve(tree)
		if all := planner.Costs(0, 0); !floats.EqualApprox(got, []float64{all[2], all[0]}, 1e-12) {
			t.Errorf("%v: the costs are %v, of %v", shape, got, all)
		}
	}
}

func everyFamily(t *testing.T, n int) []family {
	normals := [][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}
	normals[0][0], normals[1][0], normals[1][1], normals[2][1] = 1, -1, 0.5, -1
	return []family{
		&neutralFamily{vertexList{n, uniform(n)}},
		&beliefFamily{vertexList{n, make([]float64, n)}},
		newBoxFamily(n),
		newCVaRFamily(uniform(n)),
		must(newNormalsFamily(normals, n))(t),
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, shape := range testShapes {
		n := shape.Outcomes
		demos := simulate(t, shape, Agent{Beta: 1, Weights: uniform(shape.Features), Envelope: Point(uniform(n))}, 5, min(2, len(shape.Stages)))
		demos[1].Tree.SetOdds(skewed(n))
		demos[2].Tree, demos[2].Actions[0] = demos[2].Tree.Only([]int{1, 2}), 1
		demos[4].Tree = demos[3].Tree
		prior := Prior{uniform(shape.Features), uniform(shape.Features), 0.3}
		for _, settings := range []FitSettings{{Softmin: BoltzmannMean, Beta: 3}, {Softmin: LogSumExp}, {Prior: prior}} {
			settings.Nominal = uniform(n)
			for _, family := range everyFamily(t, n) {
				l := newLikelihood(demos, settings, family, newRecursion(shape, settings.Softmin))
				x, _ := l.limits()
				for i := range x {
					x[i] = 0.1 + 0.4*random.Float64()
				}
				checkGradient(t, fmt.Sprintf("%v, %+v, %T", shape, settings, family), l, x)
			}
		}
	}
}

func checkGradient(t *testing.T, what string, l *likelihood, x []float64) {
	const step = 1e-6
	gradient, unused := make([]float64, len(x)), make([]float64, len(x))
	if allocations := testing.AllocsPerRun(1, func() { l.Evaluate(x, gradient) }); allocations > 0 {
		t.Errorf("%s: %v allocations", what, allocations)
	}
	for i := range x {
		up, down := slices.Clone(x), slices.Clone(x)
		up[i], down[i] = x[i]+step, x[i]-step
		near(t, fmt.Sprintf("%s: slope %d", what, i), gradient[i], (l.Evaluate(up, unused)-l.Evaluate(down, unused))/(2*step), 1e-7)
	}
}

func TestExpAllMatchesMathExp(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	exponents := []float64{0, -1e-300, leastExponent}
	for range 10_000 {
		exponents = append(exponents, -3*random.Float64(), leastExponent*random.Float64())
	}
	got := slices.Clone(exponents)
	expAll(got)
	for i, x := range exponents {
		near(t, fmt.Sprintf("exp(%v) over math.Exp", x), got[i]/math.Exp(x), 1, 1e-15)
	}
	extremes := []float64{math.Inf(-1), math.NaN()}
	if expAll(extremes); extremes[0] > 1e-300 || !math.IsNaN(extremes[1]) {
		t.Errorf("exp of -Inf and NaN gave %v", extremes)
	}
}
