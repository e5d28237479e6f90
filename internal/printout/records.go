package printout

import (
	"fmt"
	"io"
	"strings"

	"tailgate/data"
	"tailgate/internal/words"
	"tailgate/sim"
)

const listDate = "2006-01-02 15:04"

// Sessions writes a row for each attempt, and below the table what else is known of each session.
func Sessions(w io.Writer, sessions []data.Session, flags map[data.AttemptID][]data.Flag) error {
	if len(sessions) == 0 {
		return nil
	}
	rows := [][]string{{"participant", "source", "date", "phase", "status", "seconds", "flags"}}
	for _, s := range sessions {
		who := []string{s.Participant, string(s.Source), s.StartedAt.Local().Format(listDate)}
		if s.ExcludedBecause != "" {
			who[0] += " (excluded)"
		}
		if len(s.Attempts) == 0 {
			rows = append(rows, append(who, "none yet", "", "", ""))
		}
		for _, a := range s.Attempts {
			var names []string
			for _, flag := range flags[a.ID] {
				names = append(names, OneLine(flag.String()))
			}
			rows = append(rows, append(who, OneLine(a.Name()), string(a.Status), fmt.Sprintf("%7.1f", float64(a.Ticks)*sim.TickS), strings.Join(names, ", ")))
			who = []string{"", "", ""}
		}
	}
	err := Table(w, rows)
	separator := "\n"
	for _, s := range sessions {
		for _, remark := range remarks(s) {
			fmt.Fprintf(w, "%s%s: %s\n", separator, s.Participant, remark)
			separator = ""
		}
	}
	return err
}

func remarks(s data.Session) (lines []string) {
	switch {
	case s.Live:
		lines = append(lines, "the session is running now")
	case !s.Finished:
		lines = append(lines, "the session is unfinished; 'tailgate run --resume' with this ID goes on with it")
	}
	if len(s.Attributes) > 0 {
		lines = append(lines, Attributes(s.Attributes))
	}
	if s.ExcludedBecause != "" {
		lines = append(lines, "excluded: "+OneLine(s.ExcludedBecause))
	}
	for _, a := range s.Attempts {
		for _, flag := range a.Flags {
			if flag.Detail != "" {
				lines = append(lines, OneLine(fmt.Sprintf("%s: %s: %s", a.Name(), flag, flag.Detail)))
			}
		}
	}
	for _, note := range s.Notes {
		lines = append(lines, Note(note))
	}
	return lines
}

// Attributes writes "age=34, group=older".
func Attributes(attributes []data.Attribute) string {
	pairs := make([]string, len(attributes))
	for i, a := range attributes {
		pairs[i] = a.Name + "=" + OneLine(a.Value)
	}
	return strings.Join(pairs, ", ")
}

// Note writes a note with its date.
func Note(note data.Note) string {
	return "note of " + note.WrittenAt.Local().Format(listDate) + ": " + OneLine(note.Text)
}

// Merged writes a line for each session that a merge added or changed, and a line of totals.
func Merged(w io.Writer, file string, arrivals []data.Arrival) {
	var added, updated int
	for _, a := range arrivals {
		changes := a.Changes
		if n := a.AttemptsAdded(); a.New {
			changes = []string{"new, with " + words.Count(n, "attempt")}
		} else if n > 0 {
			changes = append([]string{words.Count(n, "new attempt")}, changes...)
		}
		switch {
		case len(changes) == 0:
			continue
		case a.New:
			added++
		default:
			updated++
		}
		fmt.Fprintf(w, "%s: %s\n", a.Participant, OneLine(strings.Join(changes, "; ")))
	}
	if added+updated == 0 {
		fmt.Fprintf(w, "Merged %s: nothing new.\n", file)
		return
	}
	fmt.Fprintf(w, "Merged %s: %s added, %d brought up to date.\n", file, words.Count(added, "participant"), updated)
}

// CheckedPhase is what check found in one attempt.
type CheckedPhase struct {
	Participant string `json:"participant"`
	Condition   string `json:"condition,omitempty"`
	Phase       string `json:"phase"`
	Attempt     int    `json:"attempt"`
	Ticks       int    `json:"ticks"`
	Resimulated bool   `json:"resimulated"`
	Problem     string `json:"problem,omitempty"`
}

// Check writes each problem, and counts the attempts that have none.
func Check(w io.Writer, file string, fileProblems []string, phases []CheckedPhase) {
	if len(fileProblems) == 0 {
		fmt.Fprintf(w, "%s: the file's structure is sound.\n", file)
	}
	for _, problem := range fileProblems {
		fmt.Fprintf(w, "%s: %s\n", file, problem)
	}
	var matched, states, imported int
	for _, p := range phases {
		switch {
		case p.Problem != "":
			name := data.Attempt{Condition: p.Condition, Phase: p.Phase, Number: p.Attempt}.Name()
			fmt.Fprintf(w, "%s %s: %s\n", p.Participant, OneLine(name), p.Problem)
		case p.Resimulated:
			matched, states = matched+1, states+p.Ticks
		default:
			imported++
		}
	}
	if matched > 0 {
		fmt.Fprintf(w, "%s simulated again: all %d states match.\n", words.Count(matched, "phase"), states)
	}
	if imported > 0 {
		fmt.Fprintf(w, "%s: no tick is missing. Imports are not simulated again.\n", words.Count(imported, "imported phase"))
	}
}
