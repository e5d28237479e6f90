package core_test

import (
	"fmt"
	"math/rand/v2"

	"tailgate/irl/core"
)

// A shopkeeper orders stock before demand is known, and minds both waste and lost sales.
// From the orders alone, Fit recovers how the two are weighed and how much bad days are feared.
func Example() {
	chances := []float64{0.25, 0.5, 0.25} // of low, usual and high demand
	shape := core.Shape{Stages: []core.Stage{{Actions: 12}}, Outcomes: len(chances), Features: 2}
	shopkeeper, err := core.NewPlanner(shape, core.Agent{Beta: 4, Weights: []float64{0.3, 0.7}, Envelope: core.CVaR(chances, 0.6)})
	if err != nil {
		panic(err)
	}

	random := rand.New(rand.NewPCG(1, 1))
	var demos []core.Demonstration
	for range 5000 {
		usual := 3 + 5*random.Float64()
		demands := []float64{usual * random.Float64(), usual, usual + 4*random.Float64()}
		tree := core.NewTree(shape)
		for order := range shape.Stages[0].Actions {
			for outcome, demand := range demands {
				waste, lostSales := max(float64(order)-demand, 0), max(demand-float64(order), 0)
				tree.SetFeatures(0, shape.Edge(0, 0, order, outcome), []float64{waste, lostSales})
			}
		}
		shopkeeper.Solve(tree)
		demos = append(demos, core.Demonstration{Tree: tree, Actions: []int{choose(shopkeeper.Policy(0, 0), random)}})
	}

	fit, err := core.Fit(demos, core.FitSettings{Nominal: chances, Family: core.CVaRLevel})
	if err != nil {
		panic(err)
	}
	fmt.Printf("weights %.1f, β %.0f, CVaR level %.1f\n", fit.Weights, fit.Beta, fit.Level)
	// Output: weights [0.3 0.7], β 4, CVaR level 0.6
}

func choose(policy []float64, random *rand.Rand) int {
	action := 0
	for rest := random.Float64() - policy[0]; rest > 0 && action+1 < len(policy); rest -= policy[action] {
		action++
	}
	return action
}
