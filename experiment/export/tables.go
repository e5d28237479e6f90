package export

import (
	"encoding/json"
	"math"
	"slices"

	"tailgate/data"
	"tailgate/data/tidy"
	"tailgate/experiment/analysis"
	"tailgate/experiment/measures"
	"tailgate/irl"
	"tailgate/sim"
)

// modelKey identifies a row by its subject and, in tables of models, by the model's name.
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
	t.Columns = append(t.Columns, tidy.Bool("not_following", "Whether the attempt is flagged as not car following", func(r measureRow) bool { return r.attempt.NotFollowing() }))
	return t
}()

type fitRow struct {
	modelKey
	irl.Training
	beta       float64
	reactSteps int
	file       string
	parameters []parameter
	// undetermined is set when the fit's envelope says nothing of the person.
	undetermined bool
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
	r.undetermined = outcomes.Undetermined
	ofEnvelope := func(value float64) float64 {
		if outcomes.Undetermined {
			return math.NaN()
		}
		return value
	}
	for i, name := range outcomes.Names {
		shares := make([]float64, len(outcomes.Vertices))
		for v, vertex := range outcomes.Vertices {
			shares[v] = vertex[i]
		}
		r.parameters = append(r.parameters,
			parameter{"lower", name, ofEnvelope(slices.Min(shares))}, parameter{"upper", name, ofEnvelope(slices.Max(shares))}, parameter{"nominal", name, outcomes.Nominal[i]})
	}
	if m.CVaRLevel != 0 {
		r.parameters = append(r.parameters, parameter{"cvar_level", "", ofEnvelope(m.CVaRLevel)})
	}
	if s := m.Scale; s != nil {
		r.parameters = append(r.parameters, parameter{"scale", "mean_gap_m", s.MeanGapM}, parameter{"scale", "mean_speed_mps", s.MeanSpeedMps},
			parameter{"scale", "relative_speed_sd_mps", s.RelativeSpeedSDMps}, parameter{"scale", "accel_sd_mps2", s.AccelSDMps2})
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
		text, _ := json.Marshal(r.Options) // cannot fail: the fit was stored with them as JSON
		return string(text)
	}),
	tidy.Text("file", "The model file, within this folder", func(r fitRow) string { return r.file }),
	tidy.Bool("envelope_undetermined", "Whether no envelope fits better than another, so that its parameters are left empty", func(r fitRow) bool { return r.undetermined }),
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
	tidy.Text("parameter", "weight; lower or upper, a probability's range in the envelope; nominal, its true value; cvar_level; or scale, a unit of the person's own in which the features are measured", func(r parameterRow) string { return r.kind }),
	tidy.Text("name", "The cost feature or the maneuver. Maneuvers that the model cannot tell apart share a row, as in 'cruise or swap'", func(r parameterRow) string { return r.name }),
	tidy.Number("value", "", "The parameter's value", func(r parameterRow) float64 { return r.value }),
)
