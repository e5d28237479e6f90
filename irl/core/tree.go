// Package core is multi-step risk-sensitive inverse reinforcement learning for any task, after Singh,
// Lacotte, Majumdar and Pavone. It takes trees of feature vectors and the choices made in them, and knows
// nothing of cars.
//
// An agent picks an action, chance picks an outcome, and so on for some stages. Each such edge costs a
// weighted sum of its features. The agent rates an action by its worst expected cost over an [Envelope]
// of outcome probabilities, and picks actions with probability proportional to exp(-β cost).
// A [Planner] computes those costs, and [Fit] finds the weights and envelope that make observed choices likeliest.
package core

import (
	"errors"
	"fmt"
	"slices"
)

// MaxOutcomes is the most outcomes that a stage may have.
const MaxOutcomes = 12

// maxTreeBytes keeps every index within an int32.
const maxTreeBytes = 1 << 33

// Stage is one round of decisions.
type Stage struct {
	Actions int
	// Certain marks a stage in which no chance event follows the action.
	Certain bool
}

// Shape is the size of a tree. Every node of a stage has the same actions and outcomes.
type Shape struct {
	Stages   []Stage
	Outcomes int
	Features int
}

// Validate reports why trees of this shape cannot be made.
func (s Shape) Validate() error {
	switch {
	case len(s.Stages) == 0 || slices.ContainsFunc(s.Stages, func(stage Stage) bool { return stage.Actions < 1 }):
		return errors.New("a tree needs at least one stage, and each stage at least one action")
	case s.Outcomes < 1 || s.Outcomes > MaxOutcomes:
		return fmt.Errorf("a tree has %d outcomes; give 1 to %d", s.Outcomes, MaxOutcomes)
	case s.Features < 1:
		return errors.New("a tree needs at least one feature")
	case s.Bytes() > maxTreeBytes:
		return fmt.Errorf("one tree would take %.3g MB; use fewer stages or actions", s.Bytes()/1e6)
	}
	return nil
}

// Bytes is the memory that one tree takes. It is a float so that an absurd shape cannot overflow it.
func (s Shape) Bytes() float64 {
	nodes, edges := 1.0, 0.0
	for i, stage := range s.Stages {
		nodes *= float64(stage.Actions) * float64(s.Branches(i))
		edges += nodes
	}
	return edges * float64(s.Features) * 8
}

// Branches is the number of outcomes that follow an action at a stage.
func (s Shape) Branches(stage int) int {
	if s.Stages[stage].Certain {
		return 1
	}
	return s.Outcomes
}

// Edge numbers an action and its outcome at a node. The first stage has the one node 0,
// and each edge's number is that of the node it leads to in the next stage.
func (s Shape) Edge(stage, node, action, outcome int) int {
	return (node*s.Stages[stage].Actions+action)*s.Branches(stage) + outcome
}

// edgeOffsets returns where each stage's edges begin among all edges, then their total.
func (s Shape) edgeOffsets() []int {
	offsets := make([]int, len(s.Stages)+1)
	nodes := 1
	for i, stage := range s.Stages {
		nodes *= stage.Actions * s.Branches(i)
		offsets[i+1] = offsets[i] + nodes
	}
	return offsets
}

func (s Shape) equal(other Shape) bool {
	return s.Outcomes == other.Outcomes && s.Features == other.Features && slices.Equal(s.Stages, other.Stages)
}

// Tree holds the features of every edge that lies ahead in one situation.
// They do not depend on the parameters, so a fit builds each tree once.
type Tree struct {
	shape Shape
	// offsets are the shape's, or those of fewer first actions in a tree from [Tree.Only].
	offsets []int
	edges   int
	// features has a row for each feature, so that costs and gradients are matrix-vector products.
	features []float64
	// odds are announced for the first stage's outcomes, or empty.
	odds []float64
}

// NewTree allocates a tree of zeros. It panics if the shape is not valid.
func NewTree(shape Shape) *Tree {
	if err := shape.Validate(); err != nil {
		panic("core: " + err.Error())
	}
	offsets := shape.edgeOffsets()
	edges := offsets[len(shape.Stages)]
	return &Tree{shape: shape, offsets: offsets, edges: edges, features: make([]float64, edges*shape.Features)}
}

// SetFeatures stores the features of one edge, numbered by [Shape.Edge].
func (t *Tree) SetFeatures(stage, edge int, features []float64) {
	at := t.offsets[stage] + edge
	for _, value := range features[:t.shape.Features] {
		t.features[at] = value
		at += t.edges
	}
}

// Only returns a copy in which just these first actions are open, numbered in the order given. It can stand
// wherever a tree of the whole shape can, and takes less time to solve.
func (t *Tree) Only(firstActions []int) *Tree {
	narrow := &Tree{shape: t.shape, odds: slices.Clone(t.odds)}
	for _, offset := range t.offsets {
		narrow.offsets = append(narrow.offsets, offset/t.firstActions()*len(firstActions))
	}
	narrow.edges = narrow.offsets[len(t.shape.Stages)]
	narrow.features = make([]float64, 0, narrow.edges*t.shape.Features)
	for row := range slices.Chunk(t.features, t.edges) {
		for stage := range t.shape.Stages {
			// The edges that follow one first action lie together within each stage.
			span := (t.offsets[stage+1] - t.offsets[stage]) / t.firstActions()
			for _, action := range firstActions {
				narrow.features = append(narrow.features, row[t.offsets[stage]+action*span:][:span]...)
			}
		}
	}
	return narrow
}

func (t *Tree) firstActions() int { return t.offsets[1] / t.shape.Branches(0) }

// SetOdds announces the probabilities of the first stage's outcomes, or with nil announces none. At that stage
// an agent then guards by [Agent.OddsLevel] about them, in place of its envelope.
func (t *Tree) SetOdds(odds []float64) { t.odds = append(t.odds[:0], odds...) }

// Demonstration is what an agent chose in one tree.
type Demonstration struct {
	Tree *Tree
	// Actions holds the action taken at the first stage, and at as many later stages as were observed.
	Actions []int
	// Outcomes holds what followed each action but the last.
	Outcomes []int
}

func (d Demonstration) validate(shape Shape) error {
	switch {
	case d.Tree == nil || !d.Tree.shape.equal(shape):
		return errors.New("its tree is missing or differs in shape from the first")
	case !allFinite(d.Tree.features):
		return errors.New("a feature is not finite")
	case len(d.Tree.odds) > 0 && Point(d.Tree.odds).Validate(shape.Outcomes) != nil:
		return fmt.Errorf("the announced odds must be %d shares that add up to 1", shape.Outcomes)
	case len(d.Actions) < 1 || len(d.Actions) > len(shape.Stages) || len(d.Outcomes) != len(d.Actions)-1:
		return fmt.Errorf("it needs 1 to %d actions and one outcome fewer", len(shape.Stages))
	}
	for stage, action := range d.Actions {
		if action < 0 || action >= shape.Stages[stage].Actions || stage == 0 && action >= d.Tree.firstActions() {
			return fmt.Errorf("stage %d has no action %d", stage, action)
		}
	}
	for stage, outcome := range d.Outcomes {
		if outcome < 0 || outcome >= shape.Branches(stage) {
			return fmt.Errorf("stage %d has no outcome %d", stage, outcome)
		}
	}
	return nil
}

func validateDemonstrations(demos []Demonstration) error {
	if len(demos) == 0 || demos[0].Tree == nil {
		return errors.New("there are no demonstrations")
	}
	for i, d := range demos {
		if err := d.validate(demos[0].Tree.shape); err != nil {
			return fmt.Errorf("demonstration %d: %w", i, err)
		}
	}
	return nil
}
