// Package exporter writes what the store holds as tidy CSV, in the form that the importer reads back exactly.
package exporter

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"tailgate/data"
	"tailgate/data/internal/layout"
	"tailgate/data/textfile"
	"tailgate/data/tidy"
)

// Write puts the sessions' ticks, frames, events, answers, attempts, notes, attributes and protocols in a folder that exists.
// It returns their entries for [tidy.WriteDictionary]. Memory does not grow with the number of ticks.
func Write(ctx context.Context, store *data.Store, sessions []data.Session, folder string) ([]tidy.Entry, error) {
	e := export{store: store, folder: folder}
	for _, write := range []func(context.Context, []data.Session) error{e.writeSessions, e.writeAttempts, e.writeTicks, e.writeFrames, e.writeEvents} {
		if err := write(ctx, sessions); err != nil {
			return nil, err
		}
	}
	return slices.Concat(ticksTable.Entries(), framesTable.Entries(), eventsTable.Entries(), answersTable.Entries(),
		attemptsTable.Entries(), sessionsTable.Entries(), notesTable.Entries(), attributesTable.Entries()), nil
}

type export struct {
	store  *data.Store
	folder string
}

// attemptsOf lists each attempt with its session.
func attemptsOf(sessions []data.Session) []sessionAttempt {
	var all []sessionAttempt
	for s := range sessions {
		for a := range sessions[s].Attempts {
			all = append(all, sessionAttempt{&sessions[s], &sessions[s].Attempts[a]})
		}
	}
	return all
}

func (e export) writeSessions(_ context.Context, sessions []data.Session) error {
	var rows []sessionRow
	var notes []noteRow
	var attributes []attributeRow
	files := map[string]string{}
	for i, s := range sessions {
		if files[s.Protocol] == "" {
			name := layout.Protocol
			if len(files) > 0 {
				name = fmt.Sprintf("protocol-%d.toml", len(files)+1)
			}
			if err := textfile.WriteBytes(filepath.Join(e.folder, name), []byte(s.Protocol)); err != nil {
				return err
			}
			files[s.Protocol] = name
		}
		rows = append(rows, sessionRow{&sessions[i], files[s.Protocol]})
		for _, note := range s.Notes {
			notes = append(notes, noteRow{s.Participant, note})
		}
		for _, attribute := range s.Attributes {
			attributes = append(attributes, attributeRow{s.Participant, attribute})
		}
	}
	if err := sessionsTable.WriteRows(e.folder, rows); err != nil {
		return err
	}
	if err := notesTable.WriteRows(e.folder, notes); err != nil {
		return err
	}
	return attributesTable.WriteRows(e.folder, attributes)
}

func (e export) writeAttempts(ctx context.Context, sessions []data.Session) error {
	return attemptsTable.Write(e.folder, func(add func(attemptRow)) error {
		for _, a := range attemptsOf(sessions) {
			flags, err := e.store.Flags(ctx, *a.attempt)
			if err != nil {
				return err
			}
			add(attemptRow{a, flags})
		}
		return nil
	})
}

func (e export) writeTicks(ctx context.Context, sessions []data.Session) error {
	return ticksTable.Write(e.folder, func(add func(tickRow)) error {
		for _, a := range attemptsOf(sessions) {
			ticks, err := e.store.Ticks(ctx, a.attempt.ID)
			if err != nil {
				return err
			}
			for i, t := range ticks {
				if t.State.Maneuver < 0 || int(t.State.Maneuver) >= len(a.attempt.Task.Maneuvers) {
					return fmt.Errorf("%s %s is damaged at tick %d; run 'tailgate check'", a.session.Participant, a.attempt.Name(), t.State.Tick)
				}
				add(tickRow{a, &ticks[i]})
			}
		}
		return nil
	})
}

func (e export) writeFrames(ctx context.Context, sessions []data.Session) error {
	return framesTable.Write(e.folder, func(add func(frameRow)) error {
		for _, a := range attemptsOf(sessions) {
			frames, err := e.store.Frames(ctx, a.attempt.ID)
			if err != nil {
				return err
			}
			for _, frame := range frames {
				add(frameRow{a, frame})
			}
		}
		return nil
	})
}

func (e export) writeEvents(ctx context.Context, sessions []data.Session) error {
	var answers []eventRow
	err := eventsTable.Write(e.folder, func(add func(eventRow)) error {
		for i, s := range sessions {
			events, err := e.store.Events(ctx, s.Participant)
			if err != nil {
				return err
			}
			for _, event := range events {
				row := eventRow{sessionAttempt{&sessions[i], &data.Attempt{}}, event}
				if at := slices.IndexFunc(s.Attempts, func(a data.Attempt) bool { return a.ID == event.Attempt }); at >= 0 {
					row.attempt = &s.Attempts[at]
				}
				if add(row); isAnswer(row) {
					answers = append(answers, row)
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return answersTable.WriteRows(e.folder, answers)
}
