package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"tailgate/experiment/figure"
	"tailgate/irl"
	"tailgate/sim"
)

const (
	timeAxis = "time (s)"
	xRelAxis = "x_rel (m)"
	// driverKey is for a simulated participant as much as for a person.
	driverKey = "participant"
)

func timeS(tick int) float64 { return sim.State{Tick: tick}.TimeS() }

// xRelLine thins some states to about as many points as a chart can show.
func xRelLine(states []sim.State) plotter.XYs {
	const mostPoints = 450
	var points plotter.XYs
	for i := 0; i < len(states); i += 1 + len(states)/mostPoints {
		points = append(points, plotter.XY{X: states[i].TimeS(), Y: states[i].XRelM()})
	}
	return points
}

func (f family) following() figure.Figure {
	c := figure.NewChart("", timeAxis, xRelAxis)
	c.Wide, c.Height = true, 260
	markManeuvers(c, f.test)
	c.Line(driverKey, figure.Reference(), xRelLine(f.test.States))
	for i, s := range f.scored {
		label := s.Name + " ghost"
		if s.LawShare != nil {
			label += fmt.Sprintf(" (law's share %.2f)", *s.LawShare)
		}
		c.Line(label, figure.Series(i), xRelLine(s.Driven))
	}
	c.Level("bumpers touch", sim.ContactXRelM)
	figure.Loosen(&c.Plot.Y)
	// The marks stand in a strip under the data.
	c.Plot.Y.Min = min(0, c.Plot.Y.Min-0.07*(c.Plot.Y.Max-c.Plot.Y.Min))
	return figure.Figure{Title: "Following the leader in the test phase", Charts: []*figure.Chart{c},
		HowToRead: "x_rel is how far the leader is ahead. Each ghost starts where the participant was at the end of warm-up and then drives by itself, " +
			"so the nearer its line stays to the black one, the better. The marks along the foot are the leader's maneuvers; where there is none it held its speed and lane."}
}

func markManeuvers(c *figure.Chart, trace sim.Trace) {
	spans := make([][]figure.Span, len(trace.Task.Maneuvers))
	length := trace.Task.ManeuverTicks()
	for i, s := range trace.States {
		if i == 0 || s.Tick%length == 0 {
			spans[s.Maneuver] = append(spans[s.Maneuver], figure.Span{From: s.TimeS(), To: timeS((s.Tick/length + 1) * length)})
		}
	}
	for id, m := range trace.Task.Maneuvers {
		style := figure.Muted()
		switch {
		case len(spans[id]) == 0:
			continue
		case m.PeakAccelMps2 < 0:
			style.Color, style.Glyph = figure.Reference().Faded(0.75).Color, figure.Polygon{Corners: 3, AngleRad: -math.Pi / 2}
		case m.PeakAccelMps2 > 0:
			style.Color, style.Glyph = figure.Series(2).Color, figure.Polygon{Corners: 3, AngleRad: math.Pi / 2}
		case m.SwapsLane:
			style.Color, style.Glyph = figure.Series(3).Color, figure.Polygon{Corners: 4}
		default:
			continue
		}
		c.Spans(m.Name, style, m.PeakAccelMps2 < 0, spans[id])
	}
}

func (f family) paired() bool { return len(f.scored) == 2 && f.scored[0].SameSegments(f.scored[1]) }

func (f family) segmentErrors() figure.Figure {
	const axis = "segment's start (s)"
	drawn := figure.Figure{Title: "Error in each segment", HowToRead: "Each segment is predicted afresh from the participant's true state, in position (x) and speed (vx) along the road; lower is better."}
	for _, part := range []errorPart{xError, vxError} {
		c := figure.NewChart("Expected error in "+part.name, axis, withUnit("error", part.unit))
		for i, s := range f.scored {
			var points plotter.XYs
			for _, segment := range s.Segments {
				points = append(points, plotter.XY{X: timeS(segment.StartTick), Y: part.of(segment.ExpectedError)})
			}
			c.Line(s.Name, figure.Series(i), points)
		}
		c.Height, c.Plot.Y.Min = 180, 0
		figure.Loosen(&c.Plot.Y)
		drawn.Charts = append(drawn.Charts, c)
		if f.paired() {
			drawn.Charts = append(drawn.Charts, f.improvementChart(part, axis))
		}
	}
	if f.paired() {
		drawn.HowToRead += fmt.Sprintf(" A bar above zero is a segment that %s predicts better than %s.", f.scored[0].Name, f.scored[1].Name)
	}
	return drawn
}

func (f family) improvementChart(part errorPart, axis string) *figure.Chart {
	c := figure.NewChart("Improvement in "+part.name, axis, "improvement (%)")
	c.Height = 180
	percent := part.improvements(f.scored[0], f.scored[1])
	var bars [2][]figure.Stroke
	for i, segment := range f.scored[0].Segments {
		winner := 0
		if percent[i] < 0 {
			winner = 1
		}
		at := timeS(segment.StartTick)
		bars[winner] = append(bars[winner], figure.Stroke{From: plotter.XY{X: at}, To: plotter.XY{X: at, Y: percent[i]}})
	}
	for i, s := range f.scored {
		c.Strokes(s.Name+" better", figure.Series(i).Weighted(vg.Length(min(3.5, 190/float64(len(percent))))), bars[i]...)
	}
	if mean := estimateOf(percent); mean.known() {
		c.Level("mean "+signed(1)(mean.mean)+" %", mean.mean)
	}
	figure.Loosen(&c.Plot.Y)
	return c
}

// closeUps picks its segments by the rank of their error, so that the choice cannot favour the model.
func (f family) closeUps() (figure.Figure, error) {
	ranked := slices.SortedStableFunc(slices.Values(f.scored[0].Segments), func(a, b irl.SegmentScores) int {
		return cmp.Compare(a.ForecastError.XM, b.ForecastError.XM)
	})
	xRelAt := func(s irl.SegmentScores) float64 {
		state, _ := f.test.At(s.StartTick)
		return state.XRelM()
	}
	closest := slices.MinFunc(ranked, func(a, b irl.SegmentScores) int { return cmp.Compare(xRelAt(a), xRelAt(b)) })
	shown := f.models[:1]
	if f.paired() {
		shown = f.models
	}
	predictors := make([]*irl.Predictor, len(shown))
	for i, m := range shown {
		m, err := m.In(f.test.Task)
		if err == nil {
			predictors[i], err = irl.NewPredictor(m)
		}
		if err != nil {
			return figure.Figure{}, err
		}
	}
	return figure.Figure{
		Title: "Predicted and actual paths",
		HowToRead: fmt.Sprintf("Bold lines are each model's forecast and what the participant did. Thin lines are the actions that %[1]s thought likely, "+
			"darker for likelier. The segments are those where its forecast was best, typical and worst, and the one that began nearest the leader.", f.models[0].Name),
		Charts: []*figure.Chart{
			f.closeUp("Best forecast", ranked[0], predictors), f.closeUp("Median forecast", ranked[len(ranked)/2], predictors),
			f.closeUp("Worst forecast", ranked[len(ranked)-1], predictors), f.closeUp("Nearest the leader", closest, predictors),
		},
	}, nil
}

func (f family) closeUp(title string, segment irl.SegmentScores, predictors []*irl.Predictor) *figure.Chart {
	const leastProbability = 0.02
	states := make([]sim.State, segment.Steps+1)
	actual := make([]sim.Follower, len(states))
	for k := range states {
		states[k], _ = f.test.At(segment.StartTick + k*sim.TicksPerStep)
		actual[k] = states[k].Follower
	}
	xRel := func(path []sim.Follower) plotter.XYs {
		points := make(plotter.XYs, len(path))
		for k, follower := range path {
			points[k] = plotter.XY{X: states[k].TimeS(), Y: states[k].Leader.XM - follower.XM}
		}
		return points
	}
	maneuvers := f.test.Task.Maneuvers
	c := figure.NewChart(fmt.Sprintf("%s: %s, then %s", title, maneuvers[states[0].Maneuver].Name, maneuvers[states[len(states)-2].Maneuver].Name), timeAxis, xRelAxis)
	c.Height = 180
	past := f.test.States[:segment.StartTick-f.test.States[0].Tick+1]
	for i, predictor := range predictors {
		outlook := predictor.OutlookAfter(past)
		for _, path := range outlook.Paths {
			if i == 0 && path.Probability >= leastProbability {
				c.Line("", figure.Series(0).Weighted(0.7).Faded(min(0.15+1.5*path.Probability, 0.8)), xRel(path.States))
			}
		}
		c.Line(f.models[i].Name, figure.Series(i), xRel(outlook.Mean))
	}
	c.Line(driverKey, figure.Reference(), xRel(actual))
	figure.Loosen(&c.Plot.Y)
	return c
}
