package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"tailgate/data"
	"tailgate/experiment/figure"
	"tailgate/experiment/protocol"
	"tailgate/irl"
	"tailgate/sim"
)

// methods holds the sentences that are true of one subject. Subjects treated alike have the same ones.
type methods struct{ apparatus, task, procedure, fits string }

func (e *entry) describe(models []irl.Model) (methods, error) {
	p, err := protocol.Parse("the stored protocol", e.Protocol)
	if err != nil {
		return methods{}, err
	}
	settings, ok := p.For(e.Condition)
	if !ok {
		settings = p.Settings
	}
	train, _ := e.last(data.RoleTrain)
	return methods{e.describeApparatus(settings), describeTask(train.Task), e.describeProcedure(p), describeFits(models)}, nil
}

func (e *entry) describeApparatus(settings protocol.Settings) string {
	switch e.session.Source {
	case data.SourceImport:
		return "The recordings were imported from another simulator, whose display and controls are not on record, and the task's settings are those of the protocol given at import."
	case data.SourceSimulated:
		return "The driving was simulated by the program's own planner, with no person, display or controls."
	}
	var devices []string
	for _, d := range e.drives {
		device := "a keyboard, with assisted steering"
		if d.Source == data.SourceWheel {
			device = fmt.Sprintf("a wheel and pedals (%s; steering ratio %g to 1; force feedback set to %.0f %%)", d.Device, d.Task.Vehicle.SteeringRatio, 100*settings.Force.Strength)
		}
		if !slices.Contains(devices, device) {
			devices = append(devices, device)
		}
	}
	var aids []string
	view := settings.View
	for i, on := range []bool{view.BrakeLights, view.Speedometer, view.GapDisplay} {
		if on {
			aids = append(aids, []string{"brake lights", "a speedometer", "a display of the gap"}[i])
		}
	}
	shown := "no brake lights, speedometer or display of the gap"
	if len(aids) > 0 {
		shown = listed(aids)
	}
	text := fmt.Sprintf("Participants drove with %s. The simulation ran at %d Hz and was seen in the %s view, with %s.",
		strings.Join(devices, " and with "), sim.TicksPerSecond, view.Camera, shown)
	if view.ScreenWidthCm > 0 {
		text += fmt.Sprintf(" The field of view was set for a screen %g cm wide at %g cm.", view.ScreenWidthCm, view.ViewingDistanceCm)
	}
	return text
}

func describeTask(task sim.Task) string {
	var maneuvers []string
	for _, m := range task.Maneuvers {
		details := fmt.Sprintf("%g", m.Probability)
		if m.PeakAccelMps2 != 0 {
			details += strings.Replace(fmt.Sprintf("; peak about %g m/s²", m.PeakAccelMps2), "-", "−", 1)
		}
		if m.SwapsLane {
			details += "; a change of lane"
		}
		maneuvers = append(maneuvers, fmt.Sprintf("%s (%s)", m.Name, details))
	}
	text := fmt.Sprintf("The task was to follow a leader on a straight road with two lanes of %g m, starting at %g m/s. "+
		"Every %s the leader began one of these maneuvers, given with their nominal probabilities: %s.",
		sim.LaneWidthM, task.StartSpeedMps, seconds(task.ManeuverSteps), listed(maneuvers))
	if _, canForce := task.Forced(0); canForce && task.SpeedFloorMps > 0 {
		text += fmt.Sprintf(" A leader at %g m/s or less always accelerated.", task.SpeedFloorMps)
	}
	if task.WarmUpManeuvers > 0 {
		text += fmt.Sprintf(" Each phase began with %s of warm-up, which was not analysed.", seconds(task.WarmUpManeuvers*task.ManeuverSteps))
	}
	return text
}

func (e *entry) describeProcedure(p *protocol.Protocol) string {
	var phases []string
	for _, d := range e.drives {
		// An import may begin a little late, so the length is counted in whole maneuvers.
		maneuvers := min(utf8.RuneCountInString(d.Script), (d.Ticks+d.Task.ManeuverTicks()-1)/d.Task.ManeuverTicks())
		details := seconds(maneuvers * d.Task.ManeuverSteps)
		if len(d.Ghosts) > 0 {
			details += ", with a ghost car in view"
		}
		phases = append(phases, fmt.Sprintf("%s (%s)", d.Phase, details))
	}
	text := "The phases recorded were " + listed(phases) + "."
	if !e.imported() {
		text = fmt.Sprintf("Under the protocol “%s”, the phases driven were %s.", p.Name, listed(phases))
	}
	if len(p.Conditions) > 1 && !e.imported() {
		var names []string
		for _, c := range p.Conditions {
			names = append(names, c.Name)
		}
		text += " The conditions " + listed(names) + " were ordered by a balanced Latin square, and each was fitted apart."
	}
	return text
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
	switch o := fitOptions(m); o.Envelope {
	case "":
		return "risk-neutral"
	case "cvar":
		return "CVaR at a fitted level"
	case "normals":
		return "an envelope with " + count(len(o.Normals), "fixed normal")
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
		count(o.Horizon, "stage"), seconds(m.SegmentSteps()), listed(sizes), react, count(len(m.FeatureNames()), "cost feature"), m.Jerk, softmin, beta)
	if m.Features == "extended" {
		text += ", with less weight on later stages, a weak prior, steering by a fitted feedback law, and ghosts tuned in closed loop"
	}
	return text
}

// prose gathers sentences into paragraphs.
type prose struct {
	paragraphs []figure.Block
	open       []string
}

func (p *prose) say(sentence string) {
	if sentence != "" {
		p.open = append(p.open, sentence)
	}
}

func (p *prose) endParagraph() {
	if len(p.open) > 0 {
		p.paragraphs, p.open = append(p.paragraphs, figure.Paragraph(strings.Join(p.open, " "))), nil
	}
}

// tell says something once if it is true of everybody. Otherwise each version gets a paragraph, with those of whom it is true.
func (p *prose) tell(s sample, sentence func(methods) string) {
	versions := distinct(s, func(e *entry) []string { return []string{sentence(e.methods)} })
	if len(versions) == 1 {
		p.say(versions[0])
		return
	}
	p.endParagraph()
	for _, version := range versions {
		group := s.where(func(e *entry) bool { return sentence(e.methods) == version })
		p.say(fmt.Sprintf("For %s: %s", group.described(s), version))
		p.endParagraph()
	}
}

// described names part of a sample as briefly as it can.
func (s sample) described(within sample) string {
	const mostNamed = 5
	conditions := distinct(s, func(e *entry) []string { return []string{e.Condition} })
	whole := within.where(func(e *entry) bool { return slices.Contains(conditions, e.Condition) })
	switch {
	case len(whole) == len(s) && !slices.Contains(conditions, ""):
		return "the condition " + strings.Join(conditions, " and the condition ")
	case len(s) <= mostNamed:
		return listed(distinct(s, func(e *entry) []string { return []string{e.Label()} }))
	}
	return count(s.people(), "participant")
}

// describeScripts says whether everybody met the same leader. Rows missing from an import leave a script unknown.
func (s sample) describeScripts() string {
	scripts := map[string]string{}
	var differing []string
	for _, e := range s {
		for _, d := range e.drives {
			if strings.Contains(d.Script, "?") {
				return ""
			}
			phase := phaseName(d.Attempt)
			if earlier, met := scripts[phase]; met && earlier != d.Script && !slices.Contains(differing, phase) {
				differing = append(differing, phase)
			}
			scripts[phase] = d.Script
		}
	}
	switch {
	case s.people() < 2:
		return ""
	case len(differing) > 0:
		return "The leader's sequence of maneuvers differed between participants in " + listed(differing) + "."
	}
	return "In each phase everybody met the same sequence of maneuvers."
}

func (s sample) methodBlocks() []figure.Block {
	fitted := s.counted().where(func(e *entry) bool { return e.methods != methods{} })
	if len(fitted) == 0 {
		return []figure.Block{figure.Paragraph("No participant who counts toward the study has been fitted, so there are no methods to describe.")}
	}
	noun := "participant"
	if fitted[0].Simulated {
		noun = "simulated participant"
	}
	var p prose
	p.say(fmt.Sprintf("Models were fitted to %s.", count(fitted.people(), noun)))
	if n := s.where(func(e *entry) bool { return e.Excluded && e.Simulated == fitted[0].Simulated }).people(); n > 0 {
		p.say(fmt.Sprintf("Exclusions removed %d more.", n))
	}
	if n := s.counted().people() - fitted.people(); n > 0 {
		p.say(fmt.Sprintf("Another %d could not be fitted.", n))
	}
	p.tell(fitted, func(m methods) string { return m.apparatus })
	p.tell(fitted, func(m methods) string { return m.task })
	p.say(fitted.describeScripts())
	p.tell(fitted, func(m methods) string { return m.procedure })
	p.endParagraph()

	p.say("Each participant's costs and risk envelope were inferred by risk-sensitive inverse reinforcement learning (Singh, Lacotte, Majumdar and Pavone, 2018), " +
		"from the last complete attempt at each train phase.")
	p.tell(fitted, func(m methods) string { return m.fits })
	p.endParagraph()

	if n := fitted.where(func(e *entry) bool { return e.scores != nil }).people(); n > 0 {
		p.say(fmt.Sprintf("The models of %s were scored on the held-out test phase, beside four baselines: no input, the last acceleration held, "+
			"a ridge regression and the Intelligent Driver Model, the last two fitted to the same train phase.", count(n, noun)))
	}
	if fitted.people() > 1 {
		p.say("Means are given with " + intervalMethod + ", and models are compared by paired differences.")
	}
	if len(fitted) > fitted.people() {
		p.say("A participant's conditions were averaged in those comparisons.")
	}
	p.say(fitted.describeRiskTests())
	p.endParagraph()
	return p.paragraphs
}
