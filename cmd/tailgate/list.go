package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/sim"
)

func init() { commands = append(commands, newListCommand) }

type listing struct {
	Sessions []listedSession `json:"sessions"`
}

type listedSession struct {
	Participant     string        `json:"participant"`
	Source          data.Source   `json:"source"`
	Driver          string        `json:"driver,omitempty"`
	StartedAt       time.Time     `json:"started_at"`
	Conditions      []string      `json:"conditions,omitempty"`
	Live            bool          `json:"live"`
	Finished        bool          `json:"finished"`
	Excluded        bool          `json:"excluded"`
	ExcludedBecause string        `json:"excluded_because,omitempty"`
	Notes           []data.Note   `json:"notes"`
	Phases          []listedPhase `json:"phases"`
}

type listedPhase struct {
	Name      string       `json:"name"`
	Condition string       `json:"condition,omitempty"`
	Role      data.Role    `json:"role"`
	Attempt   int          `json:"attempt"`
	Status    data.Status  `json:"status"`
	Ticks     int          `json:"ticks"`
	Used      bool         `json:"used"`
	Device    string       `json:"device,omitempty"`
	Timing    data.Timing  `json:"timing,omitzero"`
	Ghosts    []data.Ghost `json:"ghosts,omitempty"`
	Flags     []data.Flag  `json:"flags"`
	title     string
}

func newListCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list [ID...]",
		GroupID: groupRecords,
		Short:   "Show sessions, phases, status, quality flags and notes",
		Long: `Show each session with its phases, their status and quality flags, and the notes on its participant.
It is safe to use while a session is running.`,
		Example: `  tailgate list
  tailgate list p01 --json`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			found := listing{Sessions: []listedSession{}}
			err := a.withStudy(cmd.Context(), func(store *data.Store) error { return found.load(cmd.Context(), store, ids) })
			switch {
			case errors.Is(err, data.ErrNoStudy) && len(ids) == 0:
				a.warnf("%v", err)
			case err != nil:
				return err
			case len(found.Sessions) == 0:
				a.warnf("%s holds no sessions", a.dbPath)
			}
			if asJSON {
				return printJSON(a.stdout, found)
			}
			return found.print(a.stdout)
		},
	}
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func (l *listing) load(ctx context.Context, store *data.Store, ids []string) error {
	sessions, err := store.Sessions(ctx, ids...)
	if err != nil {
		return err
	}
	for _, s := range sessions {
		listed := listedSession{Participant: s.Participant, Source: s.Source, Driver: s.Driver, StartedAt: s.StartedAt, Conditions: s.Conditions,
			Live: s.Live, Finished: s.Finished, Excluded: s.ExcludedBecause != "", ExcludedBecause: s.ExcludedBecause,
			Notes: append([]data.Note{}, s.Notes...), Phases: []listedPhase{}}
		for _, p := range s.Attempts {
			flags, err := store.Flags(ctx, p)
			if err != nil {
				return err
			}
			listed.Phases = append(listed.Phases, listedPhase{Name: p.Phase, Condition: p.Condition, Role: p.Role, Attempt: p.Number, Status: p.Status,
				Ticks: p.Ticks, Used: p.Used, Device: p.Device, Timing: p.Timing, Ghosts: p.Ghosts, Flags: flags, title: p.Name()})
		}
		l.Sessions = append(l.Sessions, listed)
	}
	return nil
}

func (l listing) print(w io.Writer) error {
	if len(l.Sessions) == 0 {
		return nil
	}
	var lines strings.Builder
	table := tabwriter.NewWriter(&lines, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "participant\tsource\tdate\tphase\tstatus\tseconds\tflags")
	for _, s := range l.Sessions {
		id := s.Participant
		if s.Excluded {
			id += " (excluded)"
		}
		who := fmt.Sprintf("%s\t%s\t%s", id, s.Source, s.StartedAt.Local().Format(listDate))
		if len(s.Phases) == 0 {
			fmt.Fprintf(table, "%s\tnone yet\t\t\t\n", who)
		}
		for _, p := range s.Phases {
			flags := make([]string, len(p.Flags))
			for i, flag := range p.Flags {
				flags[i] = flag.String()
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%7.1f\t%s\n", who, oneLine(p.title), p.Status, float64(p.Ticks)*sim.TickS, strings.Join(flags, ", "))
			who = "\t\t"
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for line := range strings.Lines(lines.String()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
	separator := "\n"
	for _, s := range l.Sessions {
		for _, remark := range s.remarks() {
			fmt.Fprintf(w, "%s%s: %s\n", separator, s.Participant, remark)
			separator = ""
		}
	}
	return nil
}

const listDate = "2006-01-02 15:04"

func (s listedSession) remarks() []string {
	var remarks []string
	switch {
	case s.Live:
		remarks = append(remarks, "the session is running now")
	case !s.Finished:
		remarks = append(remarks, "the session is unfinished; 'tailgate run --resume' with this ID goes on with it")
	}
	if s.Excluded {
		remarks = append(remarks, "excluded: "+oneLine(s.ExcludedBecause))
	}
	for _, note := range s.Notes {
		remarks = append(remarks, noteLine(note))
	}
	return remarks
}

func noteLine(note data.Note) string {
	return "note of " + note.WrittenAt.Local().Format(listDate) + ": " + oneLine(note.Text)
}
