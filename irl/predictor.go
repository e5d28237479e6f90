package irl

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/core"
	"tailgate/sim"
)

// Predictor says what a model would do in one situation after another. It is not safe for concurrent use.
type Predictor struct {
	model     Model
	lookahead *lookahead
	planner   *core.Planner
	tree      *core.Tree
	// options are the ways to drive the coming segment: the first library, or a reactive model's
	// every prepare part joined to every react part.
	options []Action
	// solved is the situation last solved.
	solved Situation
}

// Prediction rates the actions of a model's first library.
type Prediction struct {
	// Costs are risk-adjusted.
	Costs []float64 `json:"costs"`
	// Probabilities are proportional to exp(-β cost).
	Probabilities []float64 `json:"probabilities"`
}

// Outlook is where a model expects the driver to go over one segment.
type Outlook struct {
	// Paths has one entry for each way to drive the segment.
	Paths []Path
	// Mean is the model's forecast: the probability-weighted mean of the paths, mixed with the [Regression] if there is one.
	Mean []sim.Follower
	// Guarding names the maneuver to which the model gives the most weight beyond its probability.
	// It is empty when there is none, as for a risk-neutral model.
	Guarding string
}

// Path is the follower's state at the start of a segment and after each step.
type Path struct {
	Probability float64
	States      []sim.Follower
}

// NewPredictor returns a predictor for the model's own task.
func NewPredictor(m Model) (*Predictor, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	m = m.Resolved()
	planner, err := core.NewPlanner(m.shape(), m.agent())
	if err != nil {
		return nil, err
	}
	p := &Predictor{model: m, lookahead: newLookahead(m), planner: planner, tree: core.NewTree(m.shape()), options: m.Libraries[0]}
	if m.Reactive {
		p.options = nil
		for _, prepare := range m.Libraries[0] {
			for _, react := range m.Libraries[1] {
				p.options = append(p.options, slices.Concat(prepare, react))
			}
		}
	}
	return p, nil
}

// In returns the model set in another task, which must have the same maneuvers for its envelope to apply.
// In a cued task the envelope becomes a CVaR level about the odds shown.
func (m Model) In(task sim.Task) (Model, error) {
	m = m.Resolved()
	if own, other := m.Task.ManeuverNames(), task.ManeuverNames(); !slices.Equal(own, other) {
		return m, fmt.Errorf("the model was fitted with the maneuvers %s, and this task has %s; use a model fitted under this protocol",
			strings.Join(own, ", "), strings.Join(other, ", "))
	}
	if task.Cued() || m.Task.Cued() {
		if err := m.Validate(); err != nil {
			return m, err
		}
		level := m.oddsLevel()
		if m.Envelope = core.CVaR(task.Probabilities(), level); level < 1 {
			m.CVaRLevel = level
		}
	}
	m.Task, m.ReactSteps = &task, min(m.ReactSteps, task.ManeuverSteps-1)
	return m, m.Validate()
}

// oddsLevel is the CVaR level at which a valid model guards about announced odds. One that states no level
// takes that of the smallest CVaR envelope that holds its own, unless its own is a single belief.
func (m Model) oddsLevel() float64 {
	const leastLevel, tolerance = 0.01, 1e-4
	if m.CVaRLevel > 0 {
		return min(m.CVaRLevel, 1)
	}
	level := 1.0
	if floats.EqualApprox(m.Envelope.Lower, m.Envelope.Upper, tolerance) {
		return level
	}
	for i, probability := range m.Task.Probabilities() {
		if upper := m.Envelope.Upper[i]; probability > 0 && upper > probability {
			level = min(level, probability/upper)
		}
	}
	return max(level, leastLevel)
}

func (p *Predictor) solve(s Situation) {
	p.solved = s
	p.lookahead.fill(p.tree, s)
	p.planner.Solve(p.tree)
}

// Predict rates the first-stage actions in a situation.
func (p *Predictor) Predict(s Situation) Prediction {
	p.solve(s)
	return Prediction{Costs: p.planner.Costs(0, 0), Probabilities: p.planner.Policy(0, 0)}
}

// SegmentStarts reports whether a segment starts at a tick.
func (p *Predictor) SegmentStarts(tick int) bool {
	return tick%p.model.Task.ManeuverTicks() == p.model.ReactSteps*sim.TicksPerStep
}

// Outlook predicts the segment that starts at a state. It also needs the state one step (six ticks) before.
func (p *Predictor) Outlook(now, stepBefore sim.State) Outlook {
	s := situationAt(*p.model.Task, now, stepBefore, p.model.ReactSteps)
	p.solve(s)
	return p.outlook(s)
}

// OutlookAfter is [Predictor.Outlook] at the last of some consecutive states, of which a regression uses 0.8 s.
func (p *Predictor) OutlookAfter(states []sim.State) Outlook {
	remembered := memoryAfter(states)
	s := remembered.situation(*p.model.Task, p.model.ReactSteps)
	p.solve(s)
	return p.outlook(s)
}

// outlook is for the situation just solved.
func (p *Predictor) outlook(s Situation) Outlook {
	o := p.untouchedOutlook(s)
	o.Mean = p.withRegression(s, o.Mean)
	return o
}

// withRegression gives the regression, if the model has one, its share in a forecast.
func (p *Predictor) withRegression(s Situation, planned []sim.Follower) []sim.Follower {
	m := &p.model
	if m.Regression == nil {
		return planned
	}
	action := m.Regression.forecast(m.Task, s)
	action = m.Steering.steer(action, s, expectedLeader(m.Task, s, len(action)))
	mixed := make([]sim.Follower, len(planned))
	addPath(mixed, 1-m.Regression.Share, planned)
	addPath(mixed, m.Regression.Share, rollOut(s.Follower, action))
	return mixed
}

// untouchedOutlook is the policy's alone.
func (p *Predictor) untouchedOutlook(s Situation) Outlook {
	o := Outlook{Mean: make([]sim.Follower, len(p.options[0])+1), Guarding: p.guarding()}
	actions, leader := p.model.driven(p.options, s.Last), expectedLeader(p.model.Task, s, len(p.options[0]))
	for a, probability := range p.policy() {
		action := actions[a]
		if !p.model.featureKind().steers {
			action = p.model.Steering.steer(action, s, leader)
		}
		states := rollOut(s.Follower, action)
		o.Paths = append(o.Paths, Path{probability, states})
		addPath(o.Mean, probability, states)
	}
	return o
}

// addPath adds a multiple of a path to a sum of them.
func addPath(sum []sim.Follower, weight float64, path []sim.Follower) {
	for k, f := range path {
		sum[k].XM += weight * f.XM
		sum[k].YM += weight * f.YM
		sum[k].HeadingRad += weight * f.HeadingRad
		sum[k].SpeedMps += weight * f.SpeedMps
		sum[k].SteerRad += weight * f.SteerRad
	}
}

// policy gives each option's probability in the situation just solved. A reactive model's react part
// is averaged over the coming maneuver, which is not yet known.
func (p *Predictor) policy() []float64 {
	first := p.planner.Policy(0, 0)
	if !p.model.Reactive {
		return first
	}
	reacts := len(p.model.Libraries[1])
	policy := make([]float64, len(p.options))
	for prepare, chance := range first {
		for outcome, nominal := range p.lookahead.odds(p.solved) {
			node := p.lookahead.shape.Edge(0, 0, prepare, outcome)
			floats.AddScaled(policy[prepare*reacts:][:reacts], chance*nominal, p.planner.Policy(1, node))
		}
	}
	return policy
}

func (p *Predictor) guarding() string {
	const leastExcess = 0.01
	excess := p.lookahead.odds(p.solved)
	floats.Scale(-1, excess)
	for a, probability := range p.planner.Policy(0, 0) {
		floats.AddScaled(excess, probability, p.planner.WorstCase(0, 0, a))
	}
	most := floats.MaxIdx(excess)
	if excess[most] < leastExcess {
		return ""
	}
	return p.model.Task.Maneuvers[p.lookahead.outcomes[most][0]].Name
}

func rollOut(start sim.Follower, action Action) []sim.Follower {
	states := append(make([]sim.Follower, 0, len(action)+1), start)
	for k, c := range action {
		states = append(states, states[k].Advance(c.AccelMps2, c.SteerRateRadps, sim.StepS))
	}
	return states
}
