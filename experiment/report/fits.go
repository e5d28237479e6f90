package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot/plotter"

	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/sim"
)

func (f family) envelope() figure.Figure {
	const truthKey = "true probabilities"
	m := f.models[0]
	space := analysis.OutcomesOf(m)
	if space.Undetermined {
		return figure.Figure{}
	}
	truth, vertices := space.Nominal, space.Vertices
	drawn := figure.Figure{Title: "Risk envelope of " + m.Name, HowToRead: "The blue shape holds the probabilities of the leader's next maneuver from which the model picks the worst. " +
		"A risk-neutral driver who knew the true ones would have a single point on the cross. A short train phase barely determines this shape, so judge by the risk verdict, not by its look."}
	if m.Task.Cued() {
		drawn.HowToRead += " With cues the envelope is a CVaR level about each cue's odds, and it is drawn about their mean."
	}
	for _, name := range space.Names {
		if !slices.Contains(m.Task.ManeuverNames(), name) {
			drawn.HowToRead += fmt.Sprintf(" This model looks only along the road, so it fits one probability for %s.", name)
		}
	}
	axes := len(space.Names)
	if axes >= 3 {
		inSpace := func(p []float64) r3.Vec { return r3.Vec{X: p[0], Y: p[1], Z: p[2]} }
		corners := make([]r3.Vec, len(vertices))
		for i, vertex := range vertices {
			corners[i] = inSpace(vertex)
		}
		c := figure.NewSpaceChart("Three probabilities", space.Names[0], space.Names[1], space.Names[2])
		c.Solid("envelope", figure.Series(0), corners)
		c.Pin(truthKey, figure.Reference(), inSpace(truth))
		drawn.Charts = append(drawn.Charts, c)
	}
	// Each outcome is plotted against the next. With three, so is the last against the first.
	pairs := axes - 1
	if axes == 3 {
		pairs = 3
	}
	for across := range pairs {
		up := (across + 1) % axes
		c := figure.NewChart(space.Names[up]+" against "+space.Names[across], "probability of "+space.Names[across], "probability of "+space.Names[up])
		shadow := make(plotter.XYs, len(vertices))
		for i, vertex := range vertices {
			shadow[i] = plotter.XY{X: vertex[across], Y: vertex[up]}
		}
		c.Region("envelope", figure.Series(0), shadow)
		c.Points(truthKey, figure.Reference(), plotter.XYs{{X: truth[across], Y: truth[up]}})
		c.Plot.X.Min, c.Plot.X.Max, c.Plot.Y.Min, c.Plot.Y.Max = -0.02, 1.02, -0.02, 1.02
		drawn.Charts = append(drawn.Charts, c)
	}
	return drawn
}

func (f family) weights() figure.Figure {
	names := f.models[0].FeatureNames()
	c := figure.NewChart("", "weight (share of the total)", "")
	c.Wide = true
	thickness := 0.76 / float64(len(f.models))
	var betas []string
	for i, m := range f.models {
		for row, name := range names {
			top := float64(row) - 0.38 + float64(i)*thickness
			c.Bar(m.Name, figure.Series(i), m.Weights[name], top, top+thickness)
		}
		betas = append(betas, fmt.Sprintf("%.3g for %s", m.Beta, m.Name))
	}
	c.Rows(names...)
	figure.Loosen(&c.Plot.X)
	drawn := figure.Figure{Title: "Cost weights", Charts: []*figure.Chart{c},
		HowToRead: "A longer bar is a cost that the model tries harder to avoid. The costs have different scales, so compare one cost across models or people, not one cost with another. " +
			"β, how firmly the cheapest action is chosen, is " + words.List(betas) + "."}
	if scale := f.models[0].Scale; scale != nil {
		drawn.HowToRead += fmt.Sprintf(" Costs are measured against this participant's own mean gap (%.1f m) and spread of acceleration (%.2f m/s²).", scale.MeanGapM, scale.AccelSDMps2)
	}
	return drawn
}

func (f family) libraries() figure.Figure {
	m := f.models[0]
	drawn := figure.Figure{Title: "Action libraries of " + m.Name,
		HowToRead: "Each line is one action that the model can choose, found by clustering this participant's own driving. " +
			"The span shows where the first two choices together take a car from the starting speed."}
	steers := slices.ContainsFunc(m.Libraries[0], func(a irl.Action) bool {
		return slices.ContainsFunc(a, func(c irl.Control) bool { return c.SteerRateRadps != 0 })
	})
	drawn.Charts = append(drawn.Charts, libraryChart(m, "Acceleration", "acceleration (m/s²)", func(c irl.Control) float64 { return c.AccelMps2 }))
	if steers {
		drawn.Charts = append(drawn.Charts, libraryChart(m, "Steering", "steering rate (rad/s)", func(c irl.Control) float64 { return c.SteerRateRadps }))
	} else {
		drawn.HowToRead += " These actions hold no steering, which is a feedback law of its own, and in use each is eased in from the present acceleration."
	}
	drawn.Charts = append(drawn.Charts, spanChart(m, steers))
	return drawn
}

func libraryStyle(stage int) figure.Style {
	return figure.Series([]int{0, 4, 2, 3}[stage%4]).Weighted(1).Faded(0.8)
}

// libraryChart sets the stages one after another in time.
func libraryChart(m irl.Model, title, axis string, value func(irl.Control) float64) *figure.Chart {
	c := figure.NewChart(title, "time into the plan (s)", axis)
	c.Height = 200
	start := 0
	for stage, library := range m.Libraries {
		label := fmt.Sprintf("stage %d: %s", stage+1, words.Count(len(library), "action"))
		if m.Reactive {
			label = fmt.Sprintf("%s %d: %s", []string{"prepare", "react"}[stage%2], stage/2+1, words.Count(len(library), "action"))
		}
		for _, action := range library {
			points := make(plotter.XYs, len(action))
			for k, control := range action {
				points[k] = plotter.XY{X: (float64(start+k) + 0.5) * sim.StepS, Y: value(control)}
			}
			c.Line(label, libraryStyle(stage), points)
		}
		start += len(library[0])
	}
	figure.Loosen(&c.Plot.Y)
	return c
}

// spanChart drives every first action, and every second one after it, from the task's starting speed.
func spanChart(m irl.Model, steers bool) *figure.Chart {
	const stepsBetweenPoints = 3
	c := figure.NewChart("Span", "time into the plan (s)", "lead on steady speed (m)")
	place := func(f sim.Follower, step int) plotter.XY {
		elapsedS := float64(step) * sim.StepS
		return plotter.XY{X: elapsedS, Y: f.XM - m.Task.StartSpeedMps*elapsedS}
	}
	if steers {
		c = figure.NewChart("Span", "x, along the road (m)", "y, to the right (m)")
		place = func(f sim.Follower, _ int) plotter.XY { return plotter.XY{X: f.XM, Y: f.YM} }
	}
	c.Height, c.Wide = 200, steers
	play := func(f sim.Follower, from int, action irl.Action) (sim.Follower, plotter.XYs) {
		points := plotter.XYs{place(f, from)}
		for k, control := range action {
			if f = f.Advance(control.AccelMps2, control.SteerRateRadps, sim.StepS); (len(action)-1-k)%stepsBetweenPoints == 0 {
				points = append(points, place(f, from+k+1))
			}
		}
		return f, points
	}
	ends := make([]sim.Follower, len(m.Libraries[0]))
	for i, action := range m.Libraries[0] {
		var points plotter.XYs
		ends[i], points = play(sim.Follower{SpeedMps: m.Task.StartSpeedMps}, 0, action)
		c.Line("first choice", libraryStyle(0), points)
	}
	if len(m.Libraries) > 1 {
		for _, end := range ends {
			for _, action := range m.Libraries[1] {
				_, points := play(end, len(m.Libraries[0][0]), action)
				c.Line("second choice", libraryStyle(1).Weighted(0.6), points)
			}
		}
	}
	return c
}
