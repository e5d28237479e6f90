package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Agent is how somebody weighs costs and risk.
type Agent struct {
	// Beta is the inverse temperature: the higher, the more surely the cheapest action is taken.
	Beta float64
	// Weights has an entry for each feature. A fit makes them add up to 1.
	Weights  []float64
	Envelope Envelope
	Softmin  Softmin
	// OddsLevel is the CVaR level about odds that a tree announces. 0 stands for 1, which takes them as they are.
	OddsLevel float64
}

// Planner rates an agent's actions in one tree after another. It is not safe for concurrent use.
type Planner struct {
	beta          float64
	scaledWeights []float64
	envelope      measure
	recursion     *recursion
}

// NewPlanner returns a planner for trees of one shape.
func NewPlanner(shape Shape, agent Agent) (*Planner, error) {
	if err := shape.Validate(); err != nil {
		return nil, err
	}
	if !(agent.Beta > 0) || math.IsInf(agent.Beta, 0) {
		return nil, errors.New("β must be a positive number")
	}
	if len(agent.Weights) != shape.Features || !allFinite(agent.Weights) {
		return nil, fmt.Errorf("give one finite weight for each of the %d features", shape.Features)
	}
	envelope, err := agent.Envelope.measure(shape.Outcomes)
	if err != nil {
		return nil, fmt.Errorf("envelope: %w", err)
	}
	if !(agent.OddsLevel >= 0 && agent.OddsLevel <= 1) {
		return nil, errors.New("the CVaR level must be from 0 to 1")
	}
	r := newRecursion(shape, agent.Softmin)
	r.aversion[0] = 1 - cmp.Or(agent.OddsLevel, 1)
	return &Planner{
		beta:          agent.Beta,
		scaledWeights: floats.ScaleTo(make([]float64, shape.Features), agent.Beta, agent.Weights),
		envelope:      envelope,
		recursion:     r,
	}, nil
}

// Solve runs the recursion on a tree of the planner's shape. The other methods read its result.
func (p *Planner) Solve(tree *Tree) {
	if !tree.shape.equal(p.recursion.shape) {
		panic("core: the tree is not of the planner's shape")
	}
	p.recursion.solve(tree, p.scaledWeights, p.envelope)
}

// Costs returns the risk-adjusted cost of each action at a node, which is the paper's τ̃.
func (p *Planner) Costs(stage, node int) []float64 {
	costs := slices.Clone(p.recursion.costsAt(stage, node))
	floats.Scale(1/p.beta, costs)
	return costs
}

// Policy returns the probability of each action at a node.
func (p *Planner) Policy(stage, node int) []float64 {
	costs := p.recursion.costsAt(stage, node)
	policy := make([]float64, len(costs))
	_, total := boltzmannTerms(costs, policy)
	floats.Scale(1/total, policy)
	return policy
}

// WorstCase returns the outcome probabilities with which an action at a node was rated.
func (p *Planner) WorstCase(stage, node, action int) []float64 {
	shape := p.recursion.shape
	if shape.Stages[stage].Certain {
		return []float64{1}
	}
	vertex := int(p.recursion.stages[stage].worstVertex[node*shape.Stages[stage].Actions+action])
	return slices.Clone(p.recursion.stages[stage].measure.vertices()[vertex*shape.Outcomes:][:shape.Outcomes])
}

// LogLikelihood returns the log-probability of the choices in a [Demonstration] of the solved tree.
func (p *Planner) LogLikelihood(actions, outcomes []int) float64 {
	logLikelihood, node := 0.0, 0
	for stage, action := range actions {
		costs := p.recursion.costsAt(stage, node)
		least, total := boltzmannTerms(costs, make([]float64, len(costs)))
		logLikelihood += least - costs[action] - math.Log(total)
		if stage < len(outcomes) {
			node = p.recursion.shape.Edge(stage, node, action, outcomes[stage])
		}
	}
	return logLikelihood
}

// LogLikelihood returns the mean log-probability of some demonstrations under an agent.
func LogLikelihood(demos []Demonstration, agent Agent) (float64, error) {
	if err := validateDemonstrations(demos); err != nil {
		return 0, err
	}
	planner, err := NewPlanner(demos[0].Tree.shape, agent)
	if err != nil {
		return 0, err
	}
	total := 0.0
	for _, demo := range demos {
		planner.Solve(demo.Tree)
		total += planner.LogLikelihood(demo.Actions, demo.Outcomes)
	}
	return total / float64(len(demos)), nil
}
