package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"tailgate/cmd/internal/progress"
	"tailgate/cmd/internal/version"
	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/printout"
	"tailgate/irl"
)

// withSubjects runs an analysis on the subjects typed, or on everybody who is not excluded.
func (a *app) withSubjects(ctx context.Context, typed []string, work func(analysis.Study, []data.Subject) error) error {
	return a.withStudy(ctx, func(store *data.Store) error {
		subjects, err := store.Subjects(ctx, typed...)
		if err != nil {
			return err
		}
		subjects = slices.DeleteFunc(subjects, func(s data.Subject) bool {
			leftOut := s.Excluded && len(typed) == 0
			if leftOut {
				a.warnf("%s is excluded: %s", s.Label(), printout.OneLine(s.ExcludedBecause))
			}
			return leftOut
		})
		if len(subjects) == 0 {
			return fmt.Errorf("%s has no participants to analyse; add some with 'tailgate run' or 'tailgate import'", a.dbPath)
		}
		if err := store.Writable(); err != nil {
			a.warnf("warning: new results will not be stored: %v", err)
		}
		return a.analyse(store, func(study analysis.Study) error { return work(study, subjects) })
	})
}

// analyse runs an analysis. Word of outdated results waits until it ends, so as not to break into a progress bar.
func (a *app) analyse(store *data.Store, work func(analysis.Study) error) error {
	var notices []string
	err := work(analysis.Study{Store: store, Version: version.String()}.Saying(func(format string, args ...any) {
		notices = append(notices, fmt.Sprintf(format, args...))
	}))
	for _, notice := range slices.Sorted(slices.Values(notices)) {
		a.warnf("%s", notice)
	}
	return err
}

// eachSubject does the work on every core, with a progress bar, and reports each subject that failed.
// Its error, an exit status unless the work was interrupted, is for after the results are printed.
func (a *app) eachSubject(ctx context.Context, doing string, subjects []data.Subject, work func(int, data.Subject) error) (failures []error, err error) {
	bar := progress.New(a.stderr, doing, len(subjects))
	failures = analysis.Each(ctx, subjects, func(i int, subject data.Subject) error {
		defer bar.Advance()
		return work(i, subject)
	})
	bar.Finish()
	if ctx.Err() != nil {
		return failures, errInterrupted
	}
	return failures, a.reportFailures(subjects, failures)
}

// reportFailures says why each subject failed, and returns the exit status if any did.
func (a *app) reportFailures(subjects []data.Subject, failures []error) (err error) {
	for i, failure := range failures {
		if failure != nil {
			a.warnf("%s: %v", subjects[i].Label(), failure)
			err = exitStatus(exitFailed)
		}
	}
	return err
}

var errInterrupted = errors.New("interrupted; what was finished is stored, and the same command goes on from there")

// subjectJSON opens each participant's entry in an analysis's JSON.
type subjectJSON struct {
	ID        string `json:"id"`
	Simulated bool   `json:"simulated,omitempty"`
	Excluded  bool   `json:"excluded,omitempty"`
}

func newSubjectJSON(s data.Subject) subjectJSON {
	return subjectJSON{s.Label(), s.Simulated, s.Excluded}
}

// failureJSON is a participant for whom an analysis failed.
type failureJSON struct {
	ID    string `json:"id"`
	Error string `json:"error"`
}

func newFailuresJSON(subjects []data.Subject, failures []error) []failureJSON {
	var listed []failureJSON
	for i, failure := range failures {
		if failure != nil {
			listed = append(listed, failureJSON{subjects[i].Label(), failure.Error()})
		}
	}
	return listed
}

// checkModels drops repeats from the names given to --model, and refuses those not known.
func checkModels(names []string) ([]string, error) {
	var checked []string
	for _, name := range names {
		name = strings.ToLower(strings.TrimSpace(name))
		if !slices.Contains(irl.ModelNames(), name) {
			return nil, usageError{fmt.Errorf("--model: there is no model %q; use %s", name, strings.Join(irl.ModelNames(), ", "))}
		}
		if !slices.Contains(checked, name) {
			checked = append(checked, name)
		}
	}
	return checked, nil
}
