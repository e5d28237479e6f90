package irl

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/stat"

	"tailgate/irl/core"
	"tailgate/sim"
)

const (
	minTrainSegments = 5
	// A driver whose acceleration varies less than this made no choices to learn from.
	minAccelSpreadMps2 = 0.02
	minMeanSpeedMps    = 0.5
)

// Fit fits the named model to the traces of a train phase, one for each of its blocks.
// It uses one core, and the same traces and options always give the same model, bit for bit.
func Fit(name string, train []sim.Trace, options Options) (Model, error) {
	d, err := newDraft(name, train, options)
	if err != nil {
		return Model{}, err
	}
	plain := len(d.cut().across(train, 0))
	demos, err := d.demonstrations(d.cut().across(train, d.shifts(plain)...))
	if err != nil {
		return Model{}, err
	}
	settings := d.fitSettings()
	if d.Features == extendedFeatures {
		settings.Prior = extendedPrior(plain)
	}
	result, err := core.Fit(demos, settings)
	if err != nil {
		return Model{}, err
	}
	m := d.fitted(result)
	m.Steering = new(fitSteering(d.runs))
	logLikelihood, err := meanLogLikelihood(m, demos[:plain])
	m.Training = &Training{Options: d.options, Segments: plain, LogLikelihood: logLikelihood, Converged: result.Status == core.Converged}
	if err == nil && m.Features == extendedFeatures {
		m.GhostWeights, err = tuneGhost(m, d.runs)
	}
	return m, err
}

// draft is a model with its libraries and settings, before its weights and envelope are known.
type draft struct {
	Model
	options Options
	// runs holds each trace's states after warm-up, one a step.
	runs [][]sim.State
}

func newDraft(name string, train []sim.Trace, options Options) (*draft, error) {
	d, err := newPlainDraft(name, train, options)
	if err != nil {
		return nil, err
	}
	return d, d.makeLibraries()
}

// newPlainDraft checks the train phase and settles the options, but makes no libraries.
func newPlainDraft(name string, train []sim.Trace, options Options) (*draft, error) {
	task, err := commonTask(train)
	if err != nil {
		return nil, err
	}
	if options, err = options.Resolve(name, task); err != nil {
		return nil, err
	}
	k, _ := kindNamed(name)
	d := &draft{options: options, Model: Model{
		Format: modelFormat, Name: name, Features: k.features, Softmin: options.Softmin, Jerk: options.Jerk,
		ReactSteps: options.ReactSteps, Reactive: k.reactive, Task: &task, Envelope: core.Envelope{Normals: options.Normals},
	}.Resolved()}
	for _, trace := range train {
		d.runs = append(d.runs, stepStates(trace))
	}
	if err := d.checkDriving(train); err != nil {
		return nil, err
	}
	if options.LearnReact {
		if d.ReactSteps, err = learnReactSteps(task, d.runs, min(options.SegmentSteps, task.ManeuverSteps)-1); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func commonTask(traces []sim.Trace) (sim.Task, error) {
	if len(traces) == 0 {
		return sim.Task{}, errors.New("there is no complete train phase to fit")
	}
	task := traces[0].Task
	for _, trace := range traces[1:] {
		if !reflect.DeepEqual(trace.Task, task) {
			return task, errors.New("the blocks of the train phase were driven with different task settings, so they cannot be pooled")
		}
	}
	return task, task.Validate()
}

func (d *draft) cut() cut { return cut{d.options.SegmentSteps, d.ReactSteps} }

// checkDriving says why a train phase holds nothing to learn from.
func (d *draft) checkDriving(train []sim.Trace) error {
	if n := len(d.cut().across(train, 0)); n < minTrainSegments {
		return fmt.Errorf("the train phase is too short: it has %d whole segments after %d warm-up maneuvers, and a fit needs %d; record a longer one",
			n, d.Task.WarmUpManeuvers, minTrainSegments)
	}
	var speeds, accels []float64
	for _, run := range d.runs {
		for k, c := range stepControls(run) {
			if speed := run[k+1].Follower.SpeedMps; speed > 0 {
				accels = append(accels, c.AccelMps2)
			}
			speeds = append(speeds, run[k].Follower.SpeedMps)
		}
	}
	if !(stat.Mean(speeds, nil) >= minMeanSpeedMps) {
		return errors.New("the car never moved in the train phase; check the pedals with 'tailgate wheel' and record it again")
	}
	if !(stat.PopStdDev(accels, nil) >= minAccelSpreadMps2) {
		return errors.New("the pedals never moved in the train phase; check them with 'tailgate wheel' and record it again")
	}
	return nil
}

func (d *draft) makeLibraries() error {
	var sizes, steps []int
	for _, size := range d.options.LibrarySizes {
		if d.Reactive {
			sizes, steps = append(sizes, size, size), append(steps, d.options.SegmentSteps-d.ReactSteps, d.ReactSteps)
		} else {
			sizes, steps = append(sizes, size), append(steps, d.options.SegmentSteps)
		}
	}
	if err := checkMemory(d.shapeWith(sizes), 1, d.options.MemoryLimitMB); err != nil {
		return err
	}
	var controls []Action
	for _, run := range d.runs {
		controls = append(controls, stepControls(run))
	}
	for stage, size := range sizes {
		library, err := newLibrary(controls, steps[stage], size, d.Features == paperFeatures)
		if err != nil {
			return err
		}
		d.Libraries = append(d.Libraries, library)
	}
	return nil
}

var devShifts = []int{0, 2, 4, 6}

// shifts lists how many steps after the usual start each set of training segments begins, 0 first.
// The extended models also learn from the later moments at which their ghost replans.
func (d *draft) shifts(plainSegments int) []int {
	const enoughSegments = 600
	if d.Features != extendedFeatures {
		return []int{0}
	}
	shifts := slices.DeleteFunc(slices.Clone(devShifts), func(shift int) bool { return d.ReactSteps+shift > d.Task.ManeuverSteps })
	return shifts[:min(len(shifts), max(1, enoughSegments/plainSegments))]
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
	first := nearestAction(m.Libraries[0], s.controls)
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

func meanLogLikelihood(m Model, demos []core.Demonstration) (float64, error) {
	planner, err := core.NewPlanner(m.shape(), m.agent())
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

var devPriorW, devPriorE = 0.1, 1.0
var devMean map[string]float64

func extendedPrior(segments int) core.Prior {
	p := core.Prior{EnvelopeStiffness: devPriorE / float64(segments)}
	for _, name := range extendedFeatureNames {
		p.ScaledWeights = append(p.ScaledWeights, devMean[name])
		p.Stiffness = append(p.Stiffness, devPriorW/float64(segments))
	}
	return p
}

func tuneGhost(Model, [][]sim.State) (Weights, error) { return nil, nil }

func learnReactSteps(sim.Task, [][]sim.State, int) (int, error) { return 8, nil }
