package report

import (
	"fmt"
	"slices"
	"strings"

	"tailgate/experiment/figure"
	"tailgate/internal/compare"
	"tailgate/internal/words"
)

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

// tell adds one of the subjects' sentences. If it is the same for all it is said once; otherwise each version gets a paragraph that names its subjects.
func (p *prose) tell(s sample, sentence func(methods) string) {
	versions := distinct(s, func(e *entry) []string { return []string{sentence(e.methods)} })
	if len(versions) == 1 {
		p.say(versions[0])
		return
	}
	p.endParagraph()
	for _, version := range versions {
		group := s.where(func(e *entry) bool { return sentence(e.methods) == version })
		if version != "" {
			p.say(fmt.Sprintf("For %s: %s", group.described(s), version))
		}
		p.endParagraph()
	}
}

// described names part of a sample: by its conditions if it is the whole of them, else by its labels, or by its size if they are many.
func (s sample) described(within sample) string {
	const mostNamed = 5
	conditions := distinct(s, func(e *entry) []string { return []string{e.Condition} })
	whole := within.where(func(e *entry) bool { return slices.Contains(conditions, e.Condition) })
	switch {
	case len(whole) == len(s) && !slices.Contains(conditions, ""):
		return "the condition " + strings.Join(conditions, " and the condition ")
	case len(s) <= mostNamed:
		return words.List(distinct(s, func(e *entry) []string { return []string{e.Label()} }))
	}
	return words.Count(s.people(), "participant")
}

// describeScripts says whether everybody met the same maneuvers. Rows missing from an import leave a script unknown.
func (s sample) describeScripts() string {
	scripts := map[string]string{}
	var differing []string
	for _, e := range s {
		for _, a := range e.used {
			if strings.Contains(a.Script, "?") || a.Task.Unscripted {
				return ""
			}
			if a.Task.Cued() {
				continue
			}
			phase := phaseName(a.Attempt)
			if earlier, met := scripts[phase]; met && earlier != a.Script && !slices.Contains(differing, phase) {
				differing = append(differing, phase)
			}
			scripts[phase] = a.Script
		}
	}
	switch {
	case s.people() < 2 || len(scripts) == 0:
		return ""
	case len(differing) > 0:
		return "The leader's sequence of maneuvers differed between participants in " + words.List(differing) + "."
	}
	if len(s.where((*entry).cued)) > 0 {
		return "In each phase without cues everybody met the same sequence of maneuvers."
	}
	return "In each phase everybody met the same sequence of maneuvers."
}

func (r *Report) methodBlocks() []figure.Block {
	s := sample(r.entries)
	fitted := s.counted().where(func(e *entry) bool { return e.methods != methods{} })
	var p prose
	p.say(s.counted().describeAttributes())
	p.say(s.counted().describeAssignment(r.hadEvent))
	if len(fitted) == 0 {
		p.say(compare.Method(r.compared...))
		p.say("No participant who counts toward the study has been fitted, so the task and the models are not described.")
		p.endParagraph()
		return p.paragraphs
	}
	noun := "participant"
	if fitted[0].Simulated {
		noun = "simulated participant"
	}
	p.say(fmt.Sprintf("Models were fitted to %s.", words.Count(fitted.people(), noun)))
	if n := s.where(func(e *entry) bool { return e.Excluded && e.Simulated == fitted[0].Simulated }).people(); n > 0 {
		p.say(fmt.Sprintf("Exclusions removed %d more.", n))
	}
	if n := s.counted().people() - fitted.people(); n > 0 {
		p.say(fmt.Sprintf("Another %d could not be fitted.", n))
	}
	p.tell(fitted, func(m methods) string { return m.apparatus })
	p.say(fitted.describeRenderScale())
	if n := fitted.where(func(e *entry) bool { return r.hadEvent(e, "sound_lost") }).people(); n > 0 {
		p.say(fmt.Sprintf("For %s the audio device was missing for some or all of the session.", words.Count(n, noun)))
	}
	p.tell(fitted, func(m methods) string { return m.task })
	p.say(fitted.describeScripts())
	p.tell(fitted, func(m methods) string { return m.procedure })
	p.say(fitted.describeUnscriptedPhases())
	if flagged := s.counted().where((*entry).notFollowing); len(flagged) > 0 {
		p.say(fmt.Sprintf("The results include driving by %s that was flagged as not car following.", words.Count(flagged.people(), noun)))
	}
	p.endParagraph()

	p.say(compare.Method(r.compared...))
	p.endParagraph()

	fitted.describeModels(&p, noun)
	if fitted.people() > 1 {
		p.say("Means are given with " + intervalMethod + ", and models are compared by paired differences.")
	}
	if len(fitted) > fitted.people() {
		p.say("A participant's conditions were averaged in comparing models.")
	}
	p.say(fitted.describeRiskTests())
	p.endParagraph()
	return p.paragraphs
}
