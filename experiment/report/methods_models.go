package report

import (
	"fmt"
	"slices"
	"strings"

	"tailgate/experiment/analysis"
	"tailgate/internal/words"
	"tailgate/irl"
)

// describeModels says how the fitted subjects' models were made and scored. It leaves the last paragraph open.
func (s sample) describeModels(p *prose, noun string) {
	p.say("Each participant's costs and risk envelope were inferred by risk-sensitive inverse reinforcement learning (Singh, Lacotte, Majumdar and Pavone, 2018), " +
		"from the last complete attempt at each train phase.")
	p.tell(s, func(m methods) string { return m.fits })
	p.endParagraph()

	if n := s.where(func(e *entry) bool { return e.scores != nil }).people(); n > 0 {
		p.say(fmt.Sprintf("The models of %s were scored on the held-out test phase, beside five baselines: no input, the last acceleration held, "+
			"a linear and a nonlinear ridge regression, and the Intelligent Driver Model, the last three fitted to the same train phase.", words.Count(n, noun)))
	}
}

func describeFits(models []irl.Model) string {
	var sentences []string
	for i := 0; i < len(models); i++ {
		m := models[i].Resolved()
		name := fmt.Sprintf("The model %s (%s)", m.Name, describeEnvelope(m))
		if next := i + 1; next < len(models) && slices.Contains(twins, twin{m.Name, models[next].Name}) &&
			describePlanning(models[next].Resolved()) == describePlanning(m) {
			name += fmt.Sprintf(" and its twin %s (%s)", models[next].Name, describeEnvelope(models[next].Resolved()))
			i++
		}
		sentences = append(sentences, name+" "+describePlanning(m)+".")
	}
	return strings.Join(sentences, " ")
}

func fitOptions(m irl.Model) irl.Options {
	if m.Training == nil {
		return irl.Options{}
	}
	return m.Training.Options
}

func describeEnvelope(m irl.Model) string {
	if analysis.EnvelopeUndetermined(m) {
		return "whose envelope was undetermined, since its plan ended before the next maneuver"
	}
	switch o := fitOptions(m); o.Envelope {
	case "":
		return "risk-neutral"
	case "cvar":
		if m.Task.Cued() {
			return "CVaR at a fitted level about each cue's odds"
		}
		return "CVaR at a fitted level"
	case "normals":
		return "an envelope with " + words.Count(len(o.Normals), "fixed normal")
	default:
		return "a " + o.Envelope + " envelope"
	}
}

func describePlanning(m irl.Model) string {
	o := fitOptions(m)
	var sizes []string
	for _, library := range m.Libraries {
		sizes = append(sizes, fmt.Sprint(len(library)))
	}
	react, beta := "a react time of "+seconds(m.ReactSteps), fmt.Sprintf("β = %g", m.Beta)
	if o.LearnReact {
		react = "a react time learned for each participant"
	}
	if o.FitBeta {
		beta = "a fitted β"
	}
	softmin := map[string]string{"boltzmann": "Boltzmann-mean", "logsumexp": "log-sum-exp"}[m.Softmin]
	text := fmt.Sprintf("planned %s of %s with k-means libraries of %s actions, %s, %s, %s jerk, the %s softmin and %s",
		words.Count(o.Horizon, "stage"), seconds(m.SegmentSteps()), words.List(sizes), react, words.Count(len(m.FeatureNames()), "cost feature"), m.Jerk, softmin, beta)
	if m.Law != nil && m.Regression != nil {
		text += ", with features scaled to each person's own gaps and pedals, less weight on later stages, a weak prior and steering by a fitted feedback law; " +
			"ghosts shared their driving with a feedback law for the pedals, in a proportion chosen on the train phase, and braked when needed to keep clear"
		if m.Law.IDM != nil {
			text += "; half of that law was the Intelligent Driver Model"
		}
		if m.Task.Unscripted {
			text += fmt.Sprintf("; forecasts gave the nonlinear regression a share of %g", m.Regression.Share)
		} else {
			text += "; forecasts were averaged with the nonlinear regression's where that forecast the train phase better"
		}
	}
	return text
}
