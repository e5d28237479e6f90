package irl

import (
	"tailgate/irl/core"
	"tailgate/sim"
)

// Fit fits the named model to the traces of a train phase, one for each of its blocks.
// It uses one core, and the same traces and options always give the same model, bit for bit.
func Fit(name string, train []sim.Trace, options Options) (Model, error) {
	d, err := newDraft(name, train, options)
	if err != nil {
		return Model{}, err
	}
	segments := d.cut().across(train, 0)
	demos, err := d.demonstrations(segments)
	if err != nil {
		return Model{}, err
	}
	settings := d.fitSettings()
	if prior := d.featureKind().prior; prior != nil {
		settings.Prior = prior(len(demos))
	}
	result, err := core.Fit(demos, settings)
	if err != nil {
		return Model{}, err
	}
	m := d.fitted(result)
	m.Steering = new(fitSteering(*d.Task, d.cut(), train))
	logLikelihood, err := core.LogLikelihood(demos, m.agent())
	m.Training = &Training{Options: d.options, Segments: len(demos), LogLikelihood: logLikelihood, Converged: result.Status == core.Converged}
	if err != nil || !m.featureKind().personal {
		return m, err
	}
	if m.Regression, err = d.fitNonlinear(train); err != nil {
		return m, err
	}
	m.Regression.Share = usualRegressionShare(d.Task)
	predictor, err := NewPredictor(m)
	if err != nil {
		return m, err
	}
	if !d.Task.Unscripted && !regressionHelps(predictor, segments) {
		m.Regression.Share = 0
	}
	law := fitLaw(d.Task, d.runs, *d.Scale)
	law.Share = chooseLawShare(predictor, law, d.runs)
	m.Law = &law
	return m, nil
}

func (d *draft) demonstrations(segments []segment) ([]core.Demonstration, error) {
	if err := checkMemory(d.shape(), len(segments), d.options.MemoryLimitMB); err != nil {
		return nil, err
	}
	lookahead := newLookahead(d.Model)
	demos := make([]core.Demonstration, len(segments))
	for i, s := range segments {
		demos[i].Tree = lookahead.newTree(s.Situation)
		demos[i].Actions, demos[i].Outcomes = d.choices(s)
	}
	return demos, nil
}

// choices are the library actions nearest to what the person did, and what the leader did in between.
func (m Model) choices(s segment) (actions, outcomes []int) {
	first := nearestAction(m.driven(m.Libraries[0], s.Last), s.controls)
	if !m.Reactive {
		return []int{first}, nil
	}
	react := nearestAction(m.Libraries[1], s.controls[len(m.Libraries[0][0]):])
	return []int{first, react}, []int{m.outcomes().of(s.next)}
}

func (d *draft) fitSettings() core.FitSettings {
	return core.FitSettings{
		Nominal: d.outcomes().sum(d.Task.Probabilities()),
		Family:  d.options.family(),
		Normals: d.options.Normals,
		Softmin: d.softmin(),
		Beta:    d.options.Beta,
	}
}

func (d *draft) fitted(result core.Result) Model {
	m, nominal := d.Model, d.Task.Probabilities()
	if m.Format = m.oldestFormat(); !m.featureKind().personal {
		m.Scale = nil
	}
	m.Beta, m.Weights = result.Beta, m.named(result.Weights)
	switch d.options.family() {
	case core.Neutral:
		m.Envelope = core.Point(nominal)
	case core.CVaRLevel:
		m.Envelope, m.CVaRLevel = core.CVaR(nominal, result.Level), result.Level
	default:
		m.Envelope = d.outcomes().split(result.Envelope, nominal)
	}
	return m
}
