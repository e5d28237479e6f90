package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/internal/printout"
)

func init() { commands = append(commands, newListCommand) }

type listing struct {
	Sessions []listedSession `json:"sessions"`
}

type listedSession struct {
	Participant     string            `json:"participant"`
	Source          data.Source       `json:"source"`
	Driver          string            `json:"driver,omitempty"`
	StartedAt       time.Time         `json:"started_at"`
	Conditions      []string          `json:"conditions,omitempty"`
	Live            bool              `json:"live"`
	Finished        bool              `json:"finished"`
	Excluded        bool              `json:"excluded"`
	ExcludedBecause string            `json:"excluded_because,omitempty"`
	Notes           []data.Note       `json:"notes"`
	Phases          []listedPhase     `json:"phases"`
	Attributes      map[string]string `json:"attributes"`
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
}

func newListCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list [ID...]",
		GroupID: groupRecords,
		Short:   "Show sessions, phases, status, quality flags, attributes and notes",
		Long: `Show each session with its phases, their status and quality flags, and its participant's attributes and notes.
It is safe to use while a session is running.`,
		Example: `  tailgate list
  tailgate list p01 --json`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			var sessions []data.Session
			var flags map[data.AttemptID][]data.Flag
			err := a.withStudy(cmd.Context(), func(store *data.Store) (err error) {
				sessions, flags, err = loadWithFlags(cmd.Context(), store, ids)
				return err
			})
			switch {
			case errors.Is(err, data.ErrNoStudy) && len(ids) == 0:
				a.warnf("%v", err)
			case err != nil:
				return err
			case len(sessions) == 0:
				a.warnf("%s holds no sessions", a.dbPath)
			}
			if asJSON {
				return printJSON(a.stdout, newListing(sessions, flags))
			}
			return printout.Sessions(a.stdout, sessions, flags)
		},
	}
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func loadWithFlags(ctx context.Context, store *data.Store, ids []string) ([]data.Session, map[data.AttemptID][]data.Flag, error) {
	sessions, err := store.Sessions(ctx, ids...)
	flags := map[data.AttemptID][]data.Flag{}
	for _, s := range sessions {
		for i := 0; i < len(s.Attempts) && err == nil; i++ {
			flags[s.Attempts[i].ID], err = store.Flags(ctx, s.Attempts[i])
		}
	}
	return sessions, flags, err
}

func newListing(sessions []data.Session, flags map[data.AttemptID][]data.Flag) listing {
	l := listing{Sessions: []listedSession{}}
	for _, s := range sessions {
		listed := listedSession{Participant: s.Participant, Source: s.Source, Driver: s.Driver, StartedAt: s.StartedAt, Conditions: s.Conditions,
			Live: s.Live, Finished: s.Finished, Excluded: s.ExcludedBecause != "", ExcludedBecause: s.ExcludedBecause,
			Notes: append([]data.Note{}, s.Notes...), Phases: []listedPhase{}, Attributes: map[string]string{}}
		for _, attribute := range s.Attributes {
			listed.Attributes[attribute.Name] = attribute.Value
		}
		for _, p := range s.Attempts {
			listed.Phases = append(listed.Phases, listedPhase{Name: p.Phase, Condition: p.Condition, Role: p.Role, Attempt: p.Number, Status: p.Status,
				Ticks: p.Ticks, Used: p.Used, Device: p.Device, Timing: p.Timing, Ghosts: p.Ghosts, Flags: flags[p.ID]})
		}
		l.Sessions = append(l.Sessions, listed)
	}
	return l
}
