package irl

import (
	"tailgate/irl/core"
	"tailgate/sim"
)

// lookahead fills planning trees. The follower's path depends only on its actions and the leader's only on
// its maneuvers, so each path is rolled out once, and an edge's features come from a pair of them.
type lookahead struct {
	task     sim.Task
	shape    core.Shape
	outcomes outcomes
	features featureSet
	stages   []lookaheadStage
	scratch  []float64
}

type lookaheadStage struct {
	library   []Action
	followers []followerPath
	leaders   []leaderPath
	// edges pairs the paths, in the order of core.Shape.Edge.
	edges []pathPair
}

type pathPair struct{ follower, leader int32 }

// followerPath is the follower over one stage.
type followerPath struct {
	action Action
	end    sim.Follower
	points []pathPoint
	// own holds the features that do not involve the leader.
	own []float64
}

// leaderPath is the leader over one stage.
type leaderPath struct {
	end    leaderPlan
	points []pathPoint
}

// pathPoint is a car after one step.
type pathPoint struct {
	xM, vxMps, yM float64
	// paceSPerM turns a gap into time, for the extended features.
	paceSPerM float64
	// The paper's features are sums of log(1 + exp(difference between the cars)). With each car's factor of those
	// exponentials kept here, an edge takes a product and one logarithm in place of an exp and a log a step.
	gapFactor, speedFactor, speedInverse, lateralFactor, lateralInverse float64
}

// featureSet is the named costs of a model.
type featureSet interface {
	// roll moves the follower through the path's action, and sets its end, points and own features.
	roll(path *followerPath, from sim.Follower, last Control, stage int)
	// noteLeader completes a point of the leader's.
	noteLeader(point *pathPoint, now *sim.Leader)
	// compare adds the features that involve both cars.
	compare(follower, leader []pathPoint, features []float64, stage int)
}

func newLookahead(m Model) *lookahead {
	l := &lookahead{task: *m.Task, shape: m.shape(), outcomes: m.outcomes(), features: m.featureKind().newSet(m)}
	l.scratch = make([]float64, l.shape.Features)
	nodes, followers, leaders := []pathPair{{}}, 1, 1
	for i, library := range m.Libraries {
		actions, branches, steps := len(library), l.shape.Branches(i), len(library[0])
		followers, leaders = followers*actions, leaders*branches
		stage := lookaheadStage{library: library, followers: make([]followerPath, followers), leaders: make([]leaderPath, leaders)}
		for f := range stage.followers {
			stage.followers[f] = followerPath{action: library[f%actions], points: make([]pathPoint, steps), own: make([]float64, l.shape.Features)}
		}
		for p := range stage.leaders {
			stage.leaders[p].points = make([]pathPoint, steps)
		}
		for _, node := range nodes {
			for a := range int32(actions) {
				for b := range int32(branches) {
					stage.edges = append(stage.edges, pathPair{node.follower*int32(actions) + a, node.leader*int32(branches) + b})
				}
			}
		}
		l.stages, nodes = append(l.stages, stage), stage.edges
	}
	return l
}

func (l *lookahead) newTree(s Situation) *core.Tree {
	tree := core.NewTree(l.shape)
	l.fill(tree, s)
	return tree
}

// odds gives each outcome's probability for the coming maneuver.
func (l *lookahead) odds(s Situation) []float64 { return l.outcomes.sum(l.task.Odds(s.Cue)) }

// fill sets every edge of the tree, and the odds that a cue announces. The cues of later maneuvers are
// yet to come, so later stages keep the task's mean odds. Without a cue it allocates nothing.
func (l *lookahead) fill(tree *core.Tree, s Situation) {
	if tree.SetOdds(nil); s.Cue.Shown {
		tree.SetOdds(l.odds(s))
	}
	// Measuring x from the leader keeps the exponentials small.
	s.Follower.XM -= s.Leader.XM
	s.Leader.XM = 0
	for i := range l.stages {
		l.rollFollowers(i, s)
		l.rollLeaders(i, s)
		stage := &l.stages[i]
		for edge, pair := range stage.edges {
			follower := &stage.followers[pair.follower]
			copy(l.scratch, follower.own)
			l.features.compare(follower.points, stage.leaders[pair.leader].points, l.scratch, i)
			tree.SetFeatures(i, edge, l.scratch)
		}
	}
}

func (l *lookahead) rollFollowers(i int, s Situation) {
	stage := &l.stages[i]
	for f := range stage.followers {
		from, last := s.Follower, s.Last
		if i > 0 {
			parent := &l.stages[i-1].followers[f/len(stage.library)]
			from, last = parent.end, parent.action[len(parent.action)-1]
		}
		l.features.roll(&stage.followers[f], from, last, i)
	}
}

func (l *lookahead) rollLeaders(i int, s Situation) {
	stage, branches := &l.stages[i], l.shape.Branches(i)
	for p := range stage.leaders {
		plan := newLeaderPlan(&l.task, s)
		if i > 0 {
			plan = l.stages[i-1].leaders[p/branches].end
		}
		if !l.shape.Stages[i].Certain {
			plan.next = l.outcomes[p%branches][0]
		}
		path := &stage.leaders[p]
		for k := range path.points {
			plan.step(&l.task)
			path.points[k] = pathPoint{xM: plan.XM, vxMps: plan.VxMps, yM: plan.YM}
			l.features.noteLeader(&path.points[k], &s.Leader)
		}
		path.end = plan
	}
}

// leaderPlan is the leader as a model imagines it.
type leaderPlan struct {
	sim.Leader
	maneuver, next sim.ManeuverID
	stepsDone      int
	lane           sim.Lane
	// seenMps2 is the acceleration that an unscripted leader keeps up until the next maneuver.
	seenMps2 float64
}

func newLeaderPlan(task *sim.Task, s Situation) leaderPlan {
	if task.Unscripted {
		s.Maneuver = unknownManeuver
	}
	return leaderPlan{Leader: s.Leader, maneuver: s.Maneuver, next: unknownManeuver, stepsDone: s.StepsDone, lane: s.Lane, seenMps2: s.LeaderAccelMps2}
}

// expectedLeader returns the leader's state before each of some steps, if it finishes its maneuver and then holds its course.
func expectedLeader(task *sim.Task, s Situation, steps int) []sim.Leader {
	states, plan := make([]sim.Leader, steps), newLeaderPlan(task, s)
	for k := range states {
		states[k] = plan.Leader
		plan.step(task)
	}
	return states
}

// step advances the imagined leader. It ignores the speed floor, as the paper does. A tree that knows it predicts people less well.
func (p *leaderPlan) step(task *sim.Task) {
	if p.stepsDone == task.ManeuverSteps {
		p.maneuver, p.stepsDone = p.next, 0
		if p.maneuver != unknownManeuver && task.Maneuvers[p.maneuver].SwapsLane {
			p.lane = -p.lane
		}
	}
	var in sim.LeaderInput
	if p.maneuver == unknownManeuver {
		p.VyMps, p.AyMps2 = 0, 0
	} else {
		in = task.LeaderInput(p.maneuver, p.stepsDone, p.lane)
	}
	if task.Unscripted {
		if p.maneuver == unknownManeuver {
			in.AccelMps2 = p.seenMps2
		}
		// A real leader may come to a stop, and does not then reverse.
		in.AccelMps2 = max(in.AccelMps2, -positivePart(p.VxMps)/sim.StepS)
	}
	p.Leader = p.Advance(in, sim.StepS)
	p.stepsDone++
}
