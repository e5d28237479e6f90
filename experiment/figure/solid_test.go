package figure

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

func TestFacesOfAHull(t *testing.T) {
	cube := []r3.Vec{{X: 0.5, Y: 0.5, Z: 0.5}}
	for i := range 8 {
		cube = append(cube, r3.Vec{X: float64(i & 1), Y: float64(i >> 1 & 1), Z: float64(i >> 2)})
	}
	for name, c := range map[string]struct {
		points []r3.Vec
		want   int
	}{"cube": {cube, 6}, "square": {cube[1:5], 0}, "point": {cube[:1], 0}, "tetrahedron": {[]r3.Vec{{}, {X: 1}, {Y: 1}, {Z: 1}}, 4}} {
		if got := len(faces(c.points)); got != c.want {
			t.Errorf("a %s has %d faces, want %d", name, got, c.want)
		}
		chart := NewSpaceChart(name, "x", "y", "z")
		chart.Solid("solid", Series(0), c.points)
		chart.Pin("pin", Reference(), c.points[0])
		baselines(t, chart)
	}
}

func TestRulesAndUnknownStrokesLeaveTheAxesFinite(t *testing.T) {
	c := NewChart("", "x", "y")
	c.Spans("span", Series(1), true, []Span{{0, 1}})
	c.Level("level", 7)
	c.Upright("", -3)
	c.Strokes("", Series(0), Stroke{plotter.XY{X: math.NaN()}, plotter.XY{X: 2}})
	if x, y := c.Plot.X, c.Plot.Y; x.Min != -3 || x.Max != 2 || y.Min != 0 || y.Max != 7 {
		t.Errorf("the axes run from %g to %g and from %g to %g", x.Min, x.Max, y.Min, y.Max)
	}
	baselines(t, c)
}

func TestLinesAreWrittenAsStepsThatDoNotDrift(t *testing.T) {
	c := newSVGCanvas(10, 10, "")
	c.SetLineWidth(1)
	var path vg.Path
	path.Move(vg.Point{})
	for i := 1; i <= 4; i++ {
		path.Line(vg.Point{X: 0.14 * vg.Length(i)})
	}
	c.Stroke(path)
	if got := c.finish(); !strings.Contains(got, `d="M0 10l0.1 0 0.2 0 0.1 0 0.2 0"`) {
		t.Error(got)
	}
}
