package analysis

import (
	"slices"
	"strings"

	"tailgate/irl"
	"tailgate/sim"
)

// Outcomes is a model's envelope as far as data can determine it. Maneuvers that the model cannot tell apart
// share one entry, such as "cruise or swap", which holds the sum of their probabilities.
type Outcomes struct {
	Names    []string
	Nominal  []float64
	Vertices [][]float64
	// Undetermined is [EnvelopeUndetermined]. Vertices then say nothing of the person.
	Undetermined bool
}

// WhyUndetermined explains [EnvelopeUndetermined] to the user.
const WhyUndetermined = "the model's plan ends before the leader's next maneuver begins, so no envelope fits better than another; use longer segments or a longer horizon"

// EnvelopeUndetermined reports whether a valid model's envelope was fitted, though no cost depends on it.
func EnvelopeUndetermined(m irl.Model) bool {
	return m.Training != nil && m.Training.Options.Envelope != "" && !m.ReachesNextManeuver()
}

// OutcomesOf takes a valid model.
func OutcomesOf(m irl.Model) Outcomes {
	m = m.Resolved()
	alike, vertices := m.Indistinguishable(), m.Envelope.Vertices()
	o := Outcomes{Vertices: make([][]float64, len(vertices)), Undetermined: EnvelopeUndetermined(m)}
	for id := range sim.ManeuverID(len(m.Task.Maneuvers)) {
		group := []sim.ManeuverID{id}
		if i := slices.IndexFunc(alike, func(group []sim.ManeuverID) bool { return slices.Contains(group, id) }); i >= 0 {
			group = alike[i]
		}
		if group[0] != id {
			continue
		}
		var names []string
		for _, member := range group {
			names = append(names, m.Task.Maneuvers[member].Name)
		}
		o.Names, o.Nominal = append(o.Names, strings.Join(names, " or ")), append(o.Nominal, sumOver(group, m.Task.Probabilities()))
		for v, vertex := range vertices {
			o.Vertices[v] = append(o.Vertices[v], sumOver(group, vertex))
		}
	}
	return o
}

func sumOver(group []sim.ManeuverID, probabilities []float64) (sum float64) {
	for _, id := range group {
		sum += probabilities[id]
	}
	return sum
}
