package irl

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"tailgate/sim"
)

func TestAShapeIsAnActionsCosineTerms(t *testing.T) {
	action := make(Action, 15)
	for k := range action {
		action[k].AccelMps2 = 3 - 2*math.Cos(math.Pi*(float64(k)+0.5)/15)
	}
	if got := action.shape(); !floats.EqualApprox(got, []float64{3, -1, 0, 0, 0}, 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestHabitsFavourAReflexsChoiceWithoutSeeingIt(t *testing.T) {
	task := sim.StudyTask()
	segments := cut{15, 8}.segments(task.DrawCourse(1, 120).Run(NewReflexDriver(task, 1)))
	library := must(newRepertoire(segments, 30))(t)
	features := must(habits(task, segments, library))(t)
	var chosen, all float64
	for i, s := range segments {
		chosen += features[i][nearestAction(library, s.controls.uneased(s.Last))][0] / float64(len(segments))
		for _, f := range features[i] {
			all += f[0] / float64(len(segments)*len(library))
		}
	}
	// Half a squared distance in five dimensions averages 2.5, and a library's actions are a little tidier than what was done.
	if near(t, "the chosen actions' habit", chosen, 2.5, 0.8); all < 3*chosen {
		t.Errorf("all actions average %.2f", all)
	}
	favourite := func(features [][habitFeatures]float64) int {
		return slices.Index(features, slices.MinFunc(features, func(a, b [habitFeatures]float64) int { return int(math.Copysign(1, a[0]-b[0])) }))
	}
	// With so few segments, a forecast that had seen its own would follow it.
	few := slices.Clone(segments[:20])
	few[0].controls = library[0].easedFrom(few[0].Last)
	afterBraking := favourite(must(habits(task, few, library))(t)[0])
	few[0].controls = library[len(library)-1].easedFrom(few[0].Last)
	afterSpeeding := favourite(must(habits(task, few, library))(t)[0])
	near(t, "the favoured action's change", library[afterSpeeding].meanAccelMps2(), library[afterBraking].meanAccelMps2(), 2)
}
