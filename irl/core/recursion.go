package core

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/ordered"
)

// Softmin is how an agent rates a decision that it has yet to make.
type Softmin int

const (
	// BoltzmannMean is the mean cost under the policy, which the paper's experiments used.
	BoltzmannMean Softmin = iota
	// LogSumExp is -log Σ exp(-β cost) / β, which the paper's derivation uses.
	LogSumExp
)

// recursion is the soft risk-sensitive Bellman recursion and its reverse-mode derivative.
// Costs here are multiplied by β, so that β and the weights appear only as their product.
// It owns its buffers and allocates nothing after it is made.
type recursion struct {
	shape   Shape
	softmin Softmin
	// edgeCosts holds each edge's own cost and, after solve, the softmin of what follows it too.
	edgeCosts    []float64
	edgeGradient []float64
	stages       []stageBuffers
	// announced is the first stage's envelope in a tree with odds. Its parameter is aversion, 1 less the CVaR level.
	// backward adds to aversionGradient, by way of announcedRows.
	announced        *cvarFamily
	aversion         [1]float64
	aversionGradient float64
	announcedRows    []float64
}

// stageBuffers holds a value for each of a stage's edges, or for each action at each of its nodes.
type stageBuffers struct {
	edgeCosts, edgeGradient     []float64
	actionCosts, actionGradient []float64
	// measure is the envelope with which the stage was solved, and worstVertex indexes its vertices.
	measure     measure
	worstVertex []int32
	// softminSlope is the derivative of a node's softmin in each action's cost.
	softminSlope []float64
	// leastCosts has an entry for each node.
	leastCosts []float64
}

func newRecursion(shape Shape, softmin Softmin) *recursion {
	offsets := shape.edgeOffsets()
	edges := offsets[len(shape.Stages)]
	r := &recursion{shape: shape, softmin: softmin, edgeCosts: make([]float64, edges), edgeGradient: make([]float64, edges)}
	r.announced = newCVaRFamily(make([]float64, shape.Outcomes))
	r.announcedRows = make([]float64, len(r.announced.box.rows))
	for i := range shape.Stages {
		actions := (offsets[i+1] - offsets[i]) / shape.Branches(i)
		r.stages = append(r.stages, stageBuffers{
			actionCosts:    make([]float64, actions),
			actionGradient: make([]float64, actions),
			worstVertex:    make([]int32, actions),
			softminSlope:   make([]float64, actions),
			leastCosts:     make([]float64, actions/shape.Stages[i].Actions),
		})
	}
	return r
}

// cutBuffersTo fits the buffers to a tree, which may have fewer first actions than the shape.
func (r *recursion) cutBuffersTo(tree *Tree) {
	for i := range r.stages {
		s, from, to := &r.stages[i], tree.offsets[i], tree.offsets[i+1]
		actions := (to - from) / r.shape.Branches(i)
		s.edgeCosts, s.edgeGradient = r.edgeCosts[from:to], r.edgeGradient[from:to]
		s.actionCosts, s.actionGradient = s.actionCosts[:actions], s.actionGradient[:actions]
		s.worstVertex, s.softminSlope = s.worstVertex[:actions], s.softminSlope[:actions]
	}
}

// solve works from the last stage to the first and leaves the cost of every action at every node.
func (r *recursion) solve(tree *Tree, scaledWeights []float64, envelope measure) {
	r.cutBuffersTo(tree)
	gonum.Implementation{}.Dgemv(blas.Trans, r.shape.Features, tree.edges, 1, tree.features, tree.edges, scaledWeights, 1, 0, r.edgeCosts[:tree.edges], 1)
	for i := len(r.stages) - 1; i >= 0; i-- {
		stage := &r.stages[i]
		if stage.measure = envelope; i == 0 && len(tree.odds) > 0 {
			r.announced.nominal = tree.odds
			stage.measure = r.announced.apply(r.aversion[:])
		}
		if r.shape.Stages[i].Certain {
			copy(stage.actionCosts, stage.edgeCosts)
		} else {
			stage.measure.worstCases(stage.edgeCosts, stage.actionCosts, stage.worstVertex)
		}
		if i > 0 {
			r.addSoftmins(r.stages[i-1].edgeCosts, stage, r.shape.Stages[i].Actions)
		}
	}
}

// addSoftmins adds each node's softmin to the edge that leads to it.
func (r *recursion) addSoftmins(edgesBefore []float64, stage *stageBuffers, actions int) {
	for node := range edgesBefore {
		stage.leastCosts[node] = belowLeast(stage.actionCosts[node*actions:][:actions], stage.softminSlope[node*actions:])
	}
	expAll(stage.softminSlope)
	for node := range edgesBefore {
		costs, slopes := stage.actionCosts[node*actions:][:actions], stage.softminSlope[node*actions:][:actions]
		total, weighted := 0.0, 0.0
		for a, term := range slopes {
			total += term
			weighted += term * costs[a]
		}
		scale := 1 / total
		if r.softmin == LogSumExp {
			floats.Scale(scale, slopes)
			edgesBefore[node] += stage.leastCosts[node] - math.Log(total)
			continue
		}
		mean := weighted * scale
		for a, cost := range costs {
			// The paper keeps only the 1. The rest comes from the policy moving with the costs.
			slopes[a] *= scale * (1 + mean - cost)
		}
		edgesBefore[node] += mean
	}
}

// belowLeast sets each exponent to the least cost less its own, so that no exponential can overflow.
func belowLeast(costs, exponents []float64) (least float64) {
	least = costs[0]
	for _, cost := range costs[1:] {
		least = min(least, cost)
	}
	exponents = exponents[:len(costs)]
	for a, cost := range costs {
		exponents[a] = least - cost
	}
	return least
}

// boltzmannTerms sets each term to exp(least - cost), and returns their total.
func boltzmannTerms(costs, terms []float64) (least, total float64) {
	least, terms = belowLeast(costs, terms), terms[:len(costs)]
	expAll(terms)
	return least, ordered.Sum(terms)
}

// costsAt returns the solved costs of a node's actions.
func (r *recursion) costsAt(stage, node int) []float64 {
	if stage == 0 {
		return r.stages[0].actionCosts
	}
	actions := r.shape.Stages[stage].Actions
	return r.stages[stage].actionCosts[node*actions:][:actions]
}

// backward returns the log-likelihood of a demonstration whose tree was just solved, and adds its gradient
// in the scaled weights and in the rows of the envelope's vertices. terms has room for any node's actions.
func (r *recursion) backward(d Demonstration, terms, weightGradient, rowGradient []float64) float64 {
	logLikelihood, node := 0.0, 0
	for i := range r.stages {
		stage, actions := &r.stages[i], r.shape.Stages[i].Actions
		if i == 0 {
			clear(stage.actionGradient)
		} else {
			stage.inheritGradient(r.stages[i-1].edgeGradient, actions)
		}
		if i < len(d.Actions) {
			costs := r.costsAt(i, node)
			gradient := stage.actionGradient[node*actions:][:len(costs)]
			least, total := boltzmannTerms(costs, terms)
			logLikelihood += least - costs[d.Actions[i]] - math.Log(total)
			for a := range gradient {
				gradient[a] += terms[a] / total
			}
			gradient[d.Actions[i]]--
			if i < len(d.Outcomes) {
				node = r.shape.Edge(i, node, d.Actions[i], d.Outcomes[i])
			}
		}
		switch {
		case r.shape.Stages[i].Certain:
			copy(stage.edgeGradient, stage.actionGradient)
		case i == 0 && len(d.Tree.odds) > 0:
			var slope [1]float64
			clear(r.announcedRows)
			stage.spreadGradient(r.shape.Outcomes, r.announcedRows)
			r.announced.chain(r.aversion[:], r.announcedRows, slope[:])
			r.aversionGradient += slope[0]
		default:
			stage.spreadGradient(r.shape.Outcomes, rowGradient)
		}
	}
	gonum.Implementation{}.Dgemv(blas.NoTrans, r.shape.Features, d.Tree.edges, 1, d.Tree.features, d.Tree.edges, r.edgeGradient[:d.Tree.edges], 1, 1, weightGradient, 1)
	return logLikelihood
}

func (s *stageBuffers) inheritGradient(edgesBefore []float64, actions int) {
	for node, upstream := range edgesBefore {
		gradient := s.actionGradient[node*actions:][:actions]
		for a, slope := range s.softminSlope[node*actions:][:actions] {
			gradient[a] = upstream * slope
		}
	}
}

// spreadGradient differentiates each worst case, vertex · costs, in both its factors.
// The usual numbers of outcomes are unrolled.
func (s *stageBuffers) spreadGradient(outcomes int, rowGradient []float64) {
	vertices, worstVertex := s.measure.vertices(), s.worstVertex[:len(s.actionGradient)]
	switch outcomes {
	case 3:
		for i, g := range s.actionGradient {
			at := 3 * int(worstVertex[i])
			p, row := (*[3]float64)(vertices[at:]), (*[3]float64)(rowGradient[at:])
			c, edge := (*[3]float64)(s.edgeCosts[3*i:]), (*[3]float64)(s.edgeGradient[3*i:])
			edge[0], edge[1], edge[2] = g*p[0], g*p[1], g*p[2]
			row[0], row[1], row[2] = row[0]+g*c[0], row[1]+g*c[1], row[2]+g*c[2]
		}
	case 4:
		for i, g := range s.actionGradient {
			at := 4 * int(worstVertex[i])
			p, row := (*[4]float64)(vertices[at:]), (*[4]float64)(rowGradient[at:])
			c, edge := (*[4]float64)(s.edgeCosts[4*i:]), (*[4]float64)(s.edgeGradient[4*i:])
			edge[0], edge[1], edge[2], edge[3] = g*p[0], g*p[1], g*p[2], g*p[3]
			row[0], row[1], row[2], row[3] = row[0]+g*c[0], row[1]+g*c[1], row[2]+g*c[2], row[3]+g*c[3]
		}
	default:
		for i, g := range s.actionGradient {
			at := outcomes * int(worstVertex[i])
			for j := range outcomes {
				s.edgeGradient[i*outcomes+j] = g * vertices[at+j]
				rowGradient[at+j] += g * s.edgeCosts[i*outcomes+j]
			}
		}
	}
}
