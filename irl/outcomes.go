package irl

import (
	"slices"

	"tailgate/irl/core"
	"tailgate/sim"
)

// outcomes groups the maneuvers that a model's features cannot tell apart. The extended features look only
// along the road, where a swap is a cruise. Such maneuvers always cost the same, so one branch serves them all,
// and no data can say how the model's probability is shared among them.
type outcomes [][]sim.ManeuverID

func (m Model) outcomes() outcomes {
	// Faces in any direction do not survive merging, as a box's do.
	mergeable := !m.featureKind().steers && len(m.Envelope.Normals) == 0
	var groups outcomes
	for i, maneuver := range m.Task.Maneuvers {
		alike := slices.IndexFunc(groups, func(group []sim.ManeuverID) bool {
			cued := maneuver.Name == m.Task.CuedManeuver || m.Task.Maneuvers[group[0]].Name == m.Task.CuedManeuver
			return mergeable && !cued && m.Task.Maneuvers[group[0]].PeakAccelMps2 == maneuver.PeakAccelMps2
		})
		if alike < 0 {
			alike, groups = len(groups), append(groups, nil)
		}
		groups[alike] = append(groups[alike], sim.ManeuverID(i))
	}
	return groups
}

// Indistinguishable returns the groups of maneuvers that the model's features cannot tell apart, such as
// cruise and swap for a model that looks only along the road. Only each group's total probability is fitted;
// Envelope shares it out in proportion to the nominal probabilities.
func (m Model) Indistinguishable() [][]sim.ManeuverID {
	m.Envelope.Normals = nil
	return slices.DeleteFunc(m.Resolved().outcomes(), func(group []sim.ManeuverID) bool { return len(group) == 1 })
}

func (o outcomes) of(id sim.ManeuverID) int {
	return slices.IndexFunc(o, func(group []sim.ManeuverID) bool { return slices.Contains(group, id) })
}

// sum turns a value for each maneuver into one for each outcome.
func (o outcomes) sum(perManeuver []float64) []float64 {
	sums := make([]float64, len(o))
	for i, group := range o {
		for _, id := range group {
			sums[i] = min(1, sums[i]+perManeuver[id])
		}
	}
	return sums
}

// share splits each outcome's value among its maneuvers in proportion to their nominal probabilities.
func (o outcomes) share(perOutcome, nominal []float64) []float64 {
	totals := o.sum(nominal)
	shares := make([]float64, len(nominal))
	for i, group := range o {
		for _, id := range group {
			shares[id] = perOutcome[i] / float64(len(group))
			if totals[i] > 0 {
				shares[id] = perOutcome[i] * (nominal[id] / totals[i])
			}
		}
	}
	return shares
}

func (o outcomes) merge(e core.Envelope) core.Envelope {
	e.Lower, e.Upper = o.sum(e.Lower), o.sum(e.Upper)
	return e
}

func (o outcomes) split(e core.Envelope, nominal []float64) core.Envelope {
	e.Lower, e.Upper = o.share(e.Lower, nominal), o.share(e.Upper, nominal)
	return e
}
