// Package importing joins the importer, which knows neither protocols nor the study's file, to both.
package importing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"

	"tailgate/data"
	"tailgate/data/importer"
	"tailgate/data/textfile"
	"tailgate/experiment/protocol"
	"tailgate/internal/printout"
	"tailgate/internal/words"
	"tailgate/sim"
)

// Attempt is one that a file held.
type Attempt struct {
	Participant string `json:"participant"`
	Condition   string `json:"condition,omitempty"`
	Phase       string `json:"phase"`
	Number      int    `json:"attempt"`
	Ticks       int    `json:"ticks"`
	Added       bool   `json:"added"`
	File        string `json:"file"`
}

func (a Attempt) String() string {
	name := data.Attempt{Condition: a.Condition, Phase: a.Phase, Number: a.Number}.Name()
	return fmt.Sprintf("%s %s: %.1f s", a.Participant, name, float64(a.Ticks)*sim.TickS)
}

// Outcome is what an import found and what it refused.
type Outcome struct {
	Attempts []Attempt `json:"recordings"`
	Errors   []string  `json:"errors"`
	// Changes are those to participants who were here already, such as a new note.
	Changes []string `json:"changes,omitempty"`
}

func (o Outcome) String() string {
	added := 0
	for _, a := range o.Attempts {
		if a.Added {
			added++
		}
	}
	summary := "Imported " + words.Count(added, "recording")
	if known := len(o.Attempts) - added; known > 0 {
		summary += fmt.Sprintf("; %d already stored", known)
	}
	return summary + "."
}

// Job is one import into a study.
type Job struct {
	StudyPath string
	// Options lack the functions that read and write protocols, which [Job.Run] supplies.
	Options importer.Options
	Naming  data.Naming
	// Stored is told of each attempt added and each change, and Refused of each fault, as they come.
	Stored  func(line string)
	Refused func(error)

	store   *data.Store
	outcome Outcome
}

// Run imports files and folders. It creates the study only once there is something to put in it.
func (j *Job) Run(ctx context.Context, paths []string) (_ Outcome, err error) {
	j.outcome = Outcome{Attempts: []Attempt{}, Errors: []string{}}
	defer func() {
		if j.store != nil {
			err = errors.Join(err, j.store.Close())
		}
	}()
	j.Options.LoadProtocol, j.Options.Rewrite = LoadProtocol, rewrite
	j.Options.StoredProtocol = func(participant string) importer.Protocol {
		// Without one the participant is new, or the study cannot be read, which storing them will report.
		p, _ := j.storedProtocol(ctx, cmp.Or(j.Naming.Renames[participant], j.Naming.Prefix+participant))
		return p
	}
	next, stop := iter.Pull2(importer.Read(ctx, paths, j.Options))
	defer stop()
	for item, err, more := next(); more; item, err, more = next() {
		if err != nil {
			j.refuse(err)
		} else if err := j.add(ctx, item, next); err != nil {
			return j.outcome, err
		}
	}
	return j.outcome, ctx.Err()
}

func (j *Job) refuse(err error) {
	j.Refused(err)
	j.outcome.Errors = append(j.outcome.Errors, err.Error())
}

func (j *Job) open(ctx context.Context) (err error) {
	if j.store == nil {
		j.store, err = data.Create(ctx, j.StudyPath)
	}
	return err
}

func (j *Job) storedProtocol(ctx context.Context, participant string) (importer.Protocol, error) {
	_, err := os.Stat(j.StudyPath)
	if err == nil {
		err = j.open(ctx)
	}
	if err != nil {
		return importer.Protocol{}, err
	}
	session, err := j.store.Session(ctx, participant)
	if err != nil {
		return importer.Protocol{}, err
	}
	return converted(protocol.Parse("the stored protocol", session.Protocol))
}

// add stores a participant and, in the same transaction, those who follow in the same export.
func (j *Job) add(ctx context.Context, item importer.Item, next func() (importer.Item, error, bool)) error {
	if err := j.open(ctx); err != nil {
		return err
	}
	path := item.Path
	var offered [][]Attempt
	arrivals, err := j.store.Receive(ctx, j.Naming, func(yield func(data.Imported) bool) {
		for fault := error(nil); ; item, fault, _ = next() {
			if fault != nil {
				j.refuse(fault)
			} else if offered = append(offered, attemptsOf(item)); len(item.Recordings) > 0 && !yield(item.Imported) {
				return
			}
			if !item.Continues {
				return
			}
		}
	})
	if errors.Is(err, data.ErrHasData) {
		for item.Continues {
			item, _, _ = next()
		}
		if len(offered) > 1 {
			err = fmt.Errorf("%w (nothing of this export was stored)", err)
		}
		j.refuse(textfile.Describe(path, err))
		return nil
	}
	for i, arrival := range arrivals {
		j.report(arrival, offered[i], path)
	}
	return err
}

func attemptsOf(item importer.Item) (attempts []Attempt) {
	for _, r := range item.Recordings {
		attempts = append(attempts, Attempt{Condition: r.Attempt.Condition, Phase: r.Attempt.Phase, Number: r.Attempt.Number, Ticks: len(r.Ticks), File: item.Path})
	}
	return attempts
}

func (j *Job) report(arrival data.Arrival, offered []Attempt, path string) {
	for _, warning := range arrival.Warnings {
		j.Options.Warn(path + ": " + printout.OneLine(warning))
	}
	if arrival.Removed {
		return
	}
	for i, attempt := range offered {
		attempt.Participant, attempt.Added = arrival.Participant, arrival.Added[i]
		if j.outcome.Attempts = append(j.outcome.Attempts, attempt); attempt.Added {
			j.Stored(attempt.String())
		}
	}
	for _, change := range arrival.Changes {
		change = arrival.Participant + ": " + change
		j.outcome.Changes = append(j.outcome.Changes, change)
		j.Stored(printout.OneLine(change))
	}
}
