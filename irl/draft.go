package irl

import (
	"errors"
	"fmt"
	"reflect"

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
		Name: name, Features: k.features, Softmin: options.Softmin, Jerk: options.Jerk,
		ReactSteps: options.ReactSteps, Reactive: k.reactive, Task: &task, Envelope: core.Envelope{Normals: options.Normals},
	}.Resolved()}
	d.runs = stepRuns(train)
	if err := d.checkDriving(train); err != nil {
		return nil, err
	}
	d.Scale = new(scaleOf(d.runs))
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
	// The risk tests supply the first library themselves.
	for stage := len(d.Libraries); stage < len(sizes); stage++ {
		library, err := newLibrary(controls, steps[stage], sizes[stage], d.featureKind().steers)
		if err != nil {
			return err
		}
		d.Libraries = append(d.Libraries, library)
	}
	return nil
}
