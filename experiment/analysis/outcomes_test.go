package analysis

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl"
	"tailgate/irl/core"
)

func TestManeuversThatCannotBeToldApartShareAnOutcome(t *testing.T) {
	m := irl.Model{Features: "extended", Envelope: core.Point([]float64{0.15, 0.2, 0.6, 0.05})}
	o := OutcomesOf(m)
	if !slices.Equal(o.Names, []string{"cruise or swap", "accelerate", "brake"}) || !floats.EqualApprox(o.Nominal, []float64{0.4, 0.3, 0.3}, 1e-12) ||
		len(o.Vertices) != 1 || !floats.EqualApprox(o.Vertices[0], []float64{0.2, 0.2, 0.6}, 1e-12) {
		t.Errorf("got %+v", o)
	}
	m.Features = "paper"
	if o := OutcomesOf(m); len(o.Names) != 4 {
		t.Errorf("the paper's features tell all four apart, but got %v", o.Names)
	}
}
