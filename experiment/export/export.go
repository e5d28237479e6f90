// Package export writes a study as a folder of tidy tables and model files.
package export

import (
	"cmp"
	"context"
	"encoding/json"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"tailgate/data"
	"tailgate/data/exporter"
	"tailgate/data/textfile"
	"tailgate/data/tidy"
	"tailgate/experiment/analysis"
	"tailgate/experiment/measures"
	"tailgate/internal/compare"
	"tailgate/irl"
)

const modelsFolder = "models"

// Export is a folder being written. Nothing shows in it until [Export.Finish] succeeds.
type Export struct {
	study    analysis.Study
	subjects []data.Subject
	draft    *draft
	compared compare.Result
	spared   []string

	mu       sync.Mutex
	results  map[string]results // by the subject's label
	writeErr error
}

// results are a subject's rows, without ticks or libraries.
type results struct {
	fits   []fitRow
	scores []scoreRow
	risk   []riskRow
}

// New starts an export of the subjects' sessions to a folder, which is made if need be. Close it when done.
func New(study analysis.Study, subjects []data.Subject, folder string) (*Export, error) {
	d, err := newDraft(folder)
	if err != nil {
		return nil, err
	}
	return &Export{study: study.Among(subjects), subjects: subjects, draft: d, results: map[string]results{}}, nil
}

// Add gives the export the comparisons for its table of them, which is otherwise empty.
func (e *Export) Add(compared compare.Result) { e.compared = compared }

// Spared lists the user's own scripts that [Export.Finish] found under the names of the export's, and left in place.
func (e *Export) Spared() []string { return e.spared }

// Close removes what is left of an export that was not finished.
func (e *Export) Close() error { return e.draft.discard() }

// Analyse adds a subject's fits, scores and risk test, and fits what is missing. It is safe for concurrent use.
// It names the role of a phase that the subject lacks, which is no failure.
func (e *Export) Analyse(ctx context.Context, subject data.Subject) (lacks data.Role, err error) {
	var r results
	var writeErr error
	defer func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.results[subject.Label()], e.writeErr = r, cmp.Or(e.writeErr, writeErr)
	}()
	if attempts, err := e.study.Store.UsedAttempts(ctx, subject, data.RoleTrain); len(attempts) == 0 {
		return data.RoleTrain, err
	}
	// A risk test that fails must not cost the subject their fits and scores, nor the other way round.
	var riskErr error
	r.risk, riskErr = e.riskRows(ctx, subject)
	defer func() { err = cmp.Or(err, riskErr) }()
	models, err := e.study.Models(ctx, subject)
	if err != nil {
		return "", err
	}
	for _, m := range models {
		file := path.Join(modelsFolder, tidy.FileName(subject.Label())+"."+m.Name+".json")
		writeErr = cmp.Or(writeErr, writeModel(filepath.Join(e.draft.files, file), m))
		r.fits = append(r.fits, newFitRow(subject, m.Resolved(), file))
	}
	if attempts, err := e.study.Store.UsedAttempts(ctx, subject, data.RoleTest); len(attempts) == 0 {
		return data.RoleTest, err
	}
	evaluation, err := e.study.Evaluate(ctx, subject)
	for _, s := range evaluation.Slim().Scored {
		r.scores = append(r.scores, newScoreRow(evaluation, s))
	}
	return "", err
}

func writeModel(file string, m irl.Model) error {
	text, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return textfile.WriteBytes(file, append(text, '\n'))
}

// Finish writes the tables and puts everything in place.
func (e *Export) Finish(ctx context.Context) error {
	if e.writeErr != nil {
		return e.writeErr
	}
	var participants []string
	var all results
	for _, subject := range e.subjects {
		r := e.results[subject.Label()]
		participants, all.fits, all.scores = append(participants, subject.Participant), append(all.fits, r.fits...), append(all.scores, r.scores...)
		all.risk = append(all.risk, r.risk...)
	}
	risk := riskTable(all.risk)
	sessions, err := e.study.Store.Sessions(ctx, participants...)
	if err != nil {
		return err
	}
	folder := e.draft.files
	entries, err := exporter.Write(ctx, e.study.Store, sessions, folder)
	if err != nil {
		return err
	}
	entries = slices.Concat(entries, measuresTable.Entries(), fitsTable.Entries(), parametersTable.Entries(), scoresTable.Entries(), segmentsTable.Entries(), risk.Entries(),
		comparisonsTable.Entries())
	err = cmp.Or(
		measuresTable.Write(folder, func(add func(measureRow)) error { return e.measure(ctx, sessions, add) }),
		risk.WriteRows(folder, all.risk),
		fitsTable.WriteRows(folder, all.fits),
		writeEach(parametersTable, folder, all.fits, fitRow.parameterRows),
		scoresTable.WriteRows(folder, all.scores),
		writeEach(segmentsTable, folder, all.scores, scoreRow.segmentRows),
		writeEach(comparisonsTable, folder, []compare.Result{e.compared}, comparisonRows),
		tidy.WriteDictionary(folder, entries),
		e.writeLoaders(),
		ctx.Err(),
	)
	if err != nil {
		return err
	}
	return e.draft.commit()
}

func writeEach[Parent, Row any](table tidy.Table[Row], folder string, parents []Parent, rows func(Parent, func(Row))) error {
	return table.Write(folder, func(add func(Row)) error {
		for _, parent := range parents {
			rows(parent, add)
		}
		return nil
	})
}

func (e *Export) measure(ctx context.Context, sessions []data.Session, add func(measureRow)) error {
	for _, session := range sessions {
		for _, attempt := range session.Attempts {
			if !attempt.Used {
				continue
			}
			ticks, err := e.study.Store.Ticks(ctx, attempt.ID)
			if err != nil {
				return err
			}
			subject := data.Subject{
				Participant: session.Participant, Condition: attempt.Condition,
				Simulated: session.Source == data.SourceSimulated, Excluded: session.ExcludedBecause != "",
			}
			add(measureRow{modelKey{Subject: subject}, attempt, measures.Of(attempt, ticks)})
		}
	}
	return nil
}
