package ghost

import (
	"cmp"
	"slices"

	"tailgate/experiment/snapshot"
	"tailgate/irl"
	"tailgate/sim"
)

// Only the likeliest paths are shown; all of them would be a blur.
const (
	maxPaths         = 6
	leastProbability = 0.02
)

// fitted is an [irl.Model] as a [Model].
type fitted struct {
	model     irl.Model
	predictor *irl.Predictor
}

// Adapt readies a model for a task, or says why it cannot drive there.
func Adapt(model irl.Model, task sim.Task) (Model, error) {
	model, err := model.In(task)
	if err != nil {
		return nil, err
	}
	if _, err := irl.NewGhost(model, task); err != nil {
		return nil, err
	}
	predictor, err := irl.NewPredictor(model)
	return &fitted{model, predictor}, err
}

func (f *fitted) Free() sim.Driver {
	driver, err := irl.NewGhost(f.model, *f.model.Task)
	if err != nil {
		panic(err) // Adapt has made one
	}
	return driver
}

// SegmentStart is the moment at which a driver recognises the maneuver under way.
func (f *fitted) SegmentStart(tick int) int {
	length := f.model.Task.ManeuverTicks()
	return tick - (tick+length-f.model.ReactSteps*sim.TicksPerStep)%length
}

func (f *fitted) Predict(past []sim.State) Prediction {
	outlook := f.predictor.OutlookAfter(past)
	prediction := Prediction{Mean: outlook.Mean, Guarding: outlook.Guarding}
	slices.SortStableFunc(outlook.Paths, func(a, b irl.Path) int { return cmp.Compare(b.Probability, a.Probability) })
	for i, path := range outlook.Paths[:min(len(outlook.Paths), maxPaths)] {
		if i == 0 || path.Probability >= leastProbability {
			prediction.Paths = append(prediction.Paths, snapshot.Path{Probability: path.Probability, Points: path.States})
		}
	}
	return prediction
}
