package printout

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/irl"
	"tailgate/sim"
)

// Fits prints two tables a model, of envelopes and of weights. fits has an entry for each subject.
func Fits(w io.Writer, subjects []data.Subject, fits [][]analysis.Fitted, models []string) error {
	var cued, undetermined bool
	for _, name := range models {
		var weights, envelopes [][]string
		var maneuvers []string
		for i, subject := range subjects {
			j := slices.IndexFunc(fits[i], func(m analysis.Fitted) bool { return m.Name == name })
			if j < 0 {
				continue
			}
			m := fits[i][j].Model
			if weights == nil {
				weights = append(weights, append([]string{name + " weights"}, m.FeatureNames()...))
				if m.Law != nil {
					weights[0] = append(weights[0], "mean gap", "law's share")
				}
			}
			if !slices.Equal(maneuvers, m.Task.ManeuverNames()) {
				maneuvers = m.Task.ManeuverNames()
				envelopes = append(envelopes, append([]string{name, "segments", "train loglik", "converged", "β", "react s"}, maneuvers...))
			}
			cued, undetermined = cued || m.Task.Cued(), undetermined || analysis.EnvelopeUndetermined(m)
			weights, envelopes = append(weights, weightsRow(subject, m)), append(envelopes, envelopeRow(subject, m))
		}
		if weights == nil {
			continue
		}
		for _, table := range [][][]string{envelopes, weights} {
			if err := Table(w, table); err != nil {
				return err
			}
			fmt.Fprintln(w)
		}
	}
	if slices.ContainsFunc(fits, func(f []analysis.Fitted) bool { return len(f) > 0 }) {
		fmt.Fprintln(w, "Under each maneuver is the range of probabilities that the model guards against.\nOne short phase barely determines it: 'tailgate risk' says how sure it is.")
	}
	if cued {
		fmt.Fprintln(w, "With cues only the CVaR level is fitted. It holds about each cue's odds, and the ranges shown are about their mean.")
	}
	if undetermined {
		fmt.Fprintln(w, "Where it is undetermined, "+analysis.WhyUndetermined+".")
	}
	return nil
}

func weightsRow(subject data.Subject, m irl.Model) []string {
	row := []string{analysis.Marked(subject)}
	for _, name := range m.FeatureNames() {
		row = append(row, fmt.Sprintf("%.3f", m.Weights[name]))
	}
	if m.Law != nil && m.Scale != nil {
		row = append(row, fmt.Sprintf("%.1f m", m.Scale.MeanGapM), fmt.Sprintf("%.2f", m.Law.Share))
	}
	return row
}

func envelopeRow(subject data.Subject, m irl.Model) []string {
	converged := "yes"
	if !m.Training.Converged {
		converged = "NO"
	}
	row := []string{analysis.Marked(subject), strconv.Itoa(m.Training.Segments), fmt.Sprintf("%.3f", m.Training.LogLikelihood), converged,
		fmt.Sprintf("%.2f", m.Beta), fmt.Sprintf("%.1f", float64(m.ReactSteps)*sim.StepS)}
	if analysis.EnvelopeUndetermined(m) {
		return append(row, slices.Repeat([]string{"undetermined"}, len(m.Envelope.Lower))...)
	}
	for i, low := range m.Envelope.Lower {
		row = append(row, probabilityRange(low, m.Envelope.Upper[i]))
	}
	if m.CVaRLevel != 0 {
		row = append(row, fmt.Sprintf("CVaR level %.2f", m.CVaRLevel))
	}
	return row
}

func probabilityRange(low, high float64) string {
	from, to := fmt.Sprintf("%.2f", low), fmt.Sprintf("%.2f", high)
	if from == to {
		return from
	}
	return from + "-" + to
}
