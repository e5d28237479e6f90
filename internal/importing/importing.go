// Package importing joins the importer, which knows neither protocols nor the study's file, to both.
package importing

import (
	"context"
	"errors"
	"fmt"
	"os"

	"tailgate/data"
	"tailgate/data/importer"
	"tailgate/data/textfile"
	"tailgate/experiment/protocol"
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
	// Stored is called for each attempt added, and Refused for each fault, as they come.
	Stored  func(Attempt)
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
	j.Options.StoredProtocol = func(participant string) (importer.Protocol, bool) {
		p, err := j.storedProtocol(ctx, participant)
		return p, err == nil // storing the participant reports a study that cannot be read
	}
	for item, err := range importer.Read(ctx, paths, j.Options) {
		if err != nil {
			j.refuse(err)
		} else if err := j.add(ctx, item); errors.Is(err, data.ErrHasData) {
			j.refuse(textfile.Describe(item.Path, err))
		} else if err != nil {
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

func (j *Job) add(ctx context.Context, item importer.Item) error {
	if err := j.open(ctx); err != nil {
		return err
	}
	added, err := j.store.Import(ctx, item.Imported)
	if err != nil {
		return err
	}
	for i, r := range item.Recordings {
		attempt := Attempt{item.Session.Participant, r.Attempt.Condition, r.Attempt.Phase, r.Attempt.Number, len(r.Ticks), added[i], item.Path}
		if j.outcome.Attempts = append(j.outcome.Attempts, attempt); added[i] {
			j.Stored(attempt)
		}
	}
	return nil
}
