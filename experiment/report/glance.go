package report

import (
	"fmt"
	"strconv"
	"strings"

	"tailgate/data"
	"tailgate/experiment/figure"
	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/sim"
)

func (s sample) glanceBlocks() []figure.Block {
	facts := figure.Facts{s.participantsFact()}
	for _, score := range []score{forecastX, closedLoop} {
		if best, found := s.bestBaseline(score); found && s.mean(score, irl.RS).known() {
			facts = append(facts, figure.Fact{
				Name: score.name, Value: decimals(2)(s.mean(score, irl.RS).mean) + " m" + s.mean(score, irl.RS).mark(),
				Detail: fmt.Sprintf("for %s, against %s m for the best baseline, %s", irl.RS, decimals(2)(s.mean(score, best).mean), best) + s.untouchedAside(score),
			})
		}
	}
	blocks := []figure.Block{append(facts, s.riskFact())}
	simulated := s.where(func(e *entry) bool { return e.Simulated && !e.Excluded })
	switch {
	case len(s.counted()) == 0:
		blocks = append(blocks, figure.Note("Everybody in this report is excluded, so it has no means."))
	case len(simulated.counted()) > 0:
		blocks = append(blocks, figure.Note("Every participant analysed here is simulated. These results describe the program's built-in drivers, not people."))
	case len(simulated) > 0:
		blocks = append(blocks, figure.Note("Simulated participants are marked, and are left out of every mean and pooled test."))
	}
	return append(append(blocks, s.notFollowingNote()...), s.participantsTable())
}

func (s sample) participantsFact() figure.Fact {
	var details []string
	for _, group := range []struct {
		what string
		is   func(*entry) bool
	}{
		{"in the mean scores", func(e *entry) bool { return e.counted && e.scores != nil }},
		{"incomplete", func(e *entry) bool { return e.counted && e.problem != "" }},
		{"simulated", func(e *entry) bool { return e.Simulated }},
		{"excluded", func(e *entry) bool { return e.Excluded }},
		{"with quality flags", func(e *entry) bool { return len(e.quality()) > 0 }},
	} {
		if n := s.where(group.is).people(); n > 0 {
			details = append(details, fmt.Sprintf("%d\u00a0%s", n, group.what))
		}
	}
	return figure.Fact{Name: "Participants", Value: strconv.Itoa(s.people()), Detail: strings.Join(details, ", ")}
}

// table fills t with a row for each subject. The first cell is their name, linked to their figures.
func (s sample) table(t figure.Table, cells func(*entry) []string) figure.Table {
	t.Header = append([]string{"Participant"}, t.Header...)
	t.TextColumns++
	for _, e := range s {
		t.Rows, t.Links = append(t.Rows, append([]string{e.marked()}, cells(e)...)), append(t.Links, e.anchor)
	}
	return t
}

func (s sample) participantsTable() figure.Table {
	untimed := ""
	if len(s.where((*entry).imported)) > 0 {
		untimed = " Imported positions have no record of timing, so it is never flagged."
	}
	return s.table(figure.Table{
		Caption: "Participants and data quality", Header: []string{"Source", "Data quality", "Train, test\u00a0(s)"}, TextColumns: 2,
		HowToRead: "Train and test give the driving that is analysed: the last complete attempt at each phase, with its warm-up. " +
			"Flags cover the warm-up too, so they may count more collisions than the measures do. A participant's name leads to their figures." + untimed,
	}, func(e *entry) []string {
		source := string(e.session.Source)
		for _, a := range e.session.Attributes {
			source += "\n" + a.Name + ": " + strings.Join(strings.Fields(a.Value), " ")
		}
		return []string{source, e.qualityCell(), e.duration(data.RoleTrain) + ", " + e.duration(data.RoleTest)}
	})
}

func (e *entry) qualityCell() string {
	var lines []string
	if e.Excluded {
		lines = append(lines, "Excluded: "+strings.Join(strings.Fields(e.ExcludedBecause), " "))
	}
	if e.problem != "" {
		lines = append(lines, e.problem)
	}
	if remarks := e.quality(); len(remarks) > 0 {
		lines = append(lines, strings.Join(remarks, "; "))
	}
	if len(lines) == 0 {
		lines = append(lines, "no flags")
	}
	for _, a := range e.used {
		for _, flag := range a.Flags {
			if flag.Detail != "" {
				lines = append(lines, a.Name()+": "+flag.Detail)
			}
		}
	}
	if frames, dropped := e.frames(); frames > 0 {
		lines = append(lines, decimals(1)(100*float64(dropped)/float64(frames))+" % of frames dropped")
	}
	if n := len(e.session.Notes); n > 0 {
		lines = append(lines, words.Count(n, "note"))
	}
	return strings.Join(lines, "\n")
}

func (e *entry) imported() bool { return e.session.Source == data.SourceImport }

func (e *entry) duration(role data.Role) string {
	if durationS := e.durationS(role); durationS > 0 {
		return decimals(0)(durationS)
	}
	return undefined
}

func (e *entry) durationS(role data.Role) float64 {
	ticks := 0
	for _, a := range e.session.Attempts {
		if a.Used && a.Role == role && a.Condition == e.Condition {
			ticks += a.Ticks
		}
	}
	return float64(ticks) * sim.TickS
}

func (e *entry) frames() (shown, dropped int) {
	for _, a := range e.used {
		shown, dropped = shown+a.Timing.Frames, dropped+a.Timing.DroppedFrames
	}
	return shown, dropped
}
