package export

import (
	"encoding/json"
	"slices"
	"strings"

	"tailgate/data"
	"tailgate/data/tidy"
	"tailgate/experiment/analysis"
	"tailgate/experiment/measures"
	"tailgate/irl"
	"tailgate/sim"
)

// modelKey says whose row it is, and of which model if any.
type modelKey struct {
	data.Subject
	model string
}

func (k modelKey) key() modelKey { return k }

type keyed interface{ key() modelKey }

func subjectTable[Row keyed](file string, columns ...tidy.Column[Row]) tidy.Table[Row] {
	return tidy.Table[Row]{File: file, Columns: append([]tidy.Column[Row]{
		tidy.Text("participant", "The participant's ID", func(r Row) string { return r.key().Participant }),
		tidy.Text("condition", "The condition, or empty for none", func(r Row) string { return r.key().Condition }),
		tidy.Bool("simulated", "Whether the participant is a simulated driver", func(r Row) bool { return r.key().Simulated }),
		tidy.Bool("excluded", "Whether the participant is left out of analyses", func(r Row) bool { return r.key().Excluded }),
	}, columns...)}
}

func modelTable[Row keyed](file string, columns ...tidy.Column[Row]) tidy.Table[Row] {
	model := tidy.Text("model", "The name of the model or baseline", func(r Row) string { return r.key().model })
	return subjectTable(file, append([]tidy.Column[Row]{model}, columns...)...)
}

type measureRow struct {
	modelKey
	attempt  data.Attempt
	measures measures.Measures
}

var measuresTable = func() tidy.Table[measureRow] {
	t := subjectTable("measures.csv",
		tidy.Text("phase", "The phase's name; its warm-up is left out", func(r measureRow) string { return r.attempt.Phase }),
		tidy.Integer("attempt", "The last complete go at the phase, from 1", func(r measureRow) int { return r.attempt.Number }),
		tidy.Text("role", "What the phase is for", func(r measureRow) string { return string(r.attempt.Role) }),
	)
	for _, d := range measures.Definitions() {
		t.Columns = append(t.Columns, tidy.Number(d.Key, d.Unit, d.Name+". "+d.Meaning, func(r measureRow) float64 { return d.Value(r.measures) }))
	}
	return t
}()

type fitRow struct {
	modelKey
	irl.Training
	beta       float64
	reactSteps int
	file       string
	parameters []parameter
}

type parameter struct {
	kind, name string
	value      float64
}

func newFitRow(subject data.Subject, m irl.Model, file string) fitRow {
	r := fitRow{modelKey: modelKey{subject, m.Name}, beta: m.Beta, reactSteps: m.ReactSteps, file: file}
	if m.Training != nil {
		r.Training = *m.Training
	}
	for _, name := range m.FeatureNames() {
		r.parameters = append(r.parameters, parameter{"weight", name, m.Weights[name]})
	}
	outcomes := analysis.OutcomesOf(m)
	for i, name := range outcomes.Names {
		shares := make([]float64, len(outcomes.Vertices))
		for v, vertex := range outcomes.Vertices {
			shares[v] = vertex[i]
		}
		r.parameters = append(r.parameters, parameter{"lower", name, slices.Min(shares)}, parameter{"upper", name, slices.Max(shares)}, parameter{"nominal", name, outcomes.Nominal[i]})
	}
	if m.CVaRLevel != 0 {
		r.parameters = append(r.parameters, parameter{"cvar_level", "", m.CVaRLevel})
	}
	return r
}

var fitsTable = modelTable("fits.csv",
	tidy.Integer("train_segments", "The whole segments of the train phase", func(r fitRow) int { return r.Segments }),
	tidy.Number("train_loglik", "nats", "Their mean log-likelihood; compare it only between models with the same libraries", func(r fitRow) float64 { return r.LogLikelihood }),
	tidy.Bool("converged", "Whether the fit stopped improving", func(r fitRow) bool { return r.Converged }),
	tidy.Number("beta", "", "The inverse temperature", func(r fitRow) float64 { return r.beta }),
	tidy.Number("react_time", "s", "How far into a maneuver a segment starts", func(r fitRow) float64 { return timeS(r.reactSteps * sim.TicksPerStep) }),
	tidy.Text("settings", "The fit's options, as JSON", func(r fitRow) string {
		text, _ := json.Marshal(r.Options) // they were read from JSON or have been written as it
		return string(text)
	}),
	tidy.Text("file", "The model file, within this folder", func(r fitRow) string { return r.file }),
)

func timeS(tick int) float64 { return sim.State{Tick: tick}.TimeS() }

type parameterRow struct {
	modelKey
	parameter
}

func (r fitRow) parameterRows(add func(parameterRow)) {
	for _, p := range r.parameters {
		add(parameterRow{r.modelKey, p})
	}
}

var parametersTable = modelTable("parameters.csv",
	tidy.Text("parameter", "weight; lower or upper, a probability's range in the envelope; nominal, its true value; or cvar_level", func(r parameterRow) string { return r.kind }),
	tidy.Text("name", "The cost feature or the maneuver. Maneuvers that the model cannot tell apart share a row, as in 'cruise or swap'", func(r parameterRow) string { return r.name }),
	tidy.Number("value", "", "The parameter's value", func(r parameterRow) float64 { return r.value }),
)

type scoreRow struct {
	modelKey
	irl.Scores
	baseline bool
}

// errorColumns gives the four parts of an error, which is nil where it does not apply.
func errorColumns[Row any](prefix, meaning string, of func(Row) *irl.PathError) []tidy.Column[Row] {
	column := func(part, unit, quantity string, value func(*irl.PathError) float64) tidy.Column[Row] {
		return tidy.Number(prefix+"_"+part, unit, strings.Replace(meaning, "%s", quantity, 1), func(r Row) float64 { return value(of(r)) }).
			When(func(r Row) bool { return of(r) != nil })
	}
	return []tidy.Column[Row]{
		column("x", "m", "position along the road", func(e *irl.PathError) float64 { return e.XM }),
		column("y", "m", "position across the road", func(e *irl.PathError) float64 { return e.YM }),
		column("vx", "m/s", "speed along the road", func(e *irl.PathError) float64 { return e.VxMps }),
		column("vy", "m/s", "speed across the road", func(e *irl.PathError) float64 { return e.VyMps }),
	}
}

func closedLoopColumn(name, unit, meaning string, value func(*irl.ClosedLoop) float64) tidy.Column[scoreRow] {
	return tidy.Number("closed_loop_"+name, unit, meaning+" when the model drives the test phase by itself", func(r scoreRow) float64 { return value(r.ClosedLoop) }).
		When(func(r scoreRow) bool { return r.ClosedLoop != nil })
}

var scoresTable = modelTable("scores.csv", slices.Concat(
	[]tidy.Column[scoreRow]{
		tidy.Bool("baseline", "Whether it is a baseline", func(r scoreRow) bool { return r.baseline }),
		tidy.Number("loglik", "nats", "The mean over segments.csv", func(r scoreRow) float64 { return *r.LogLikelihood }).
			When(func(r scoreRow) bool { return r.LogLikelihood != nil }),
	},
	errorColumns("expected_error", "The mean over segments.csv, for %s", func(r scoreRow) *irl.PathError { return r.ExpectedError }),
	errorColumns("forecast_error", "The mean over segments.csv, for %s", func(r scoreRow) *irl.PathError { return r.ForecastError }),
	[]tidy.Column[scoreRow]{
		closedLoopColumn("x_rel_rmse", "m", "The root-mean-square error in x_rel", func(c *irl.ClosedLoop) float64 { return c.XRelRMSEM }),
		closedLoopColumn("mean_x_rel", "m", "The mean x_rel", func(c *irl.ClosedLoop) float64 { return c.MeanXRelM }),
		closedLoopColumn("min_x_rel", "m", "The least x_rel", func(c *irl.ClosedLoop) float64 { return c.MinXRelM }),
		closedLoopColumn("collisions", "", "The collisions", func(c *irl.ClosedLoop) float64 { return float64(c.Collisions) }),
		closedLoopColumn("max_abs_y", "m", "The greatest distance from the centre line", func(c *irl.ClosedLoop) float64 { return c.MaxAbsYM }),
	},
)...)

type segmentRow struct {
	modelKey
	irl.SegmentScores
	number   int
	baseline bool
}

func (r scoreRow) segmentRows(add func(segmentRow)) {
	for i, segment := range r.Segments {
		add(segmentRow{r.modelKey, segment, i + 1, r.baseline})
	}
}

var segmentsTable = modelTable("segments.csv", slices.Concat(
	[]tidy.Column[segmentRow]{
		tidy.Integer("segment", "The segment of the test phase, from 1", func(r segmentRow) int { return r.number }),
		tidy.Integer("tick", "The tick at which it starts, as in ticks.csv", func(r segmentRow) int { return r.StartTick }),
		tidy.Number("time", "s", "When it starts", func(r segmentRow) float64 { return timeS(r.StartTick) }),
		tidy.Number("duration", "s", "How long it lasts", func(r segmentRow) float64 { return timeS(r.Steps * sim.TicksPerStep) }),
		tidy.Number("loglik", "nats", "The log-probability of the action nearest to what was done; compare it only between models with the same libraries",
			func(r segmentRow) float64 { return r.LogLikelihood }).When(func(r segmentRow) bool { return !r.baseline }),
	},
	errorColumns("expected_error", "Each action's error in %s, weighted by its probability", func(r segmentRow) *irl.PathError {
		if r.baseline {
			return nil
		}
		return &r.ExpectedError
	}),
	errorColumns("forecast_error", "The mean prediction's error in %s: the root of the summed squares over the states, 0.1 s apart", func(r segmentRow) *irl.PathError { return &r.ForecastError }),
)...)

type riskRow struct {
	modelKey
	irl.RiskAssessment
}

var riskTable = subjectTable("risk.csv",
	tidy.Number("p_neutral", "", "The p value of the nominal probabilities against an envelope", func(r riskRow) float64 { return r.PNeutral }),
	tidy.Number("p_belief", "", "The p value of any one set of probabilities against an envelope", func(r riskRow) float64 { return r.PBelief }),
	tidy.Text("verdict", "What the two tests allow one to say", func(r riskRow) string { return string(r.Verdict) }),
)
