package analysis

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"tailgate/data"
	"tailgate/irl"
)

// DefaultModels are fitted and scored unless others are named.
func DefaultModels() []string { return []string{irl.RS, irl.RN, irl.PaperRS, irl.PaperRN} }

// FitRequest says what to fit.
type FitRequest struct {
	Models []string
	// Options replace those of each subject's protocol.
	Options irl.Options
	// Force fits again what is already stored.
	Force bool
	// resumedAfter is where the interrupted forced refit that this one continues began.
	resumedAfter int64
}

// Fitted is a subject's model.
type Fitted struct {
	irl.Model
	// Reused is set when the same fit was already stored.
	Reused bool
}

// Fit fits and stores a subject's models, passing over those already stored with the same settings and attempts.
// With an error it also returns the models that were fitted before it.
func (s Study) Fit(ctx context.Context, subject data.Subject, request FitRequest) ([]Fitted, error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return nil, err
	}
	var fits []Fitted
	for _, name := range request.Models {
		fitted, err := t.fit(ctx, name, request)
		if err != nil {
			return fits, err
		}
		fits = append(fits, fitted)
	}
	return fits, nil
}

func (t *training) fit(ctx context.Context, name string, request FitRequest) (Fitted, error) {
	options := t.settings.Model.With(request.Options)
	settings, err := t.settingsJSON(name, options)
	if err != nil {
		return Fitted{}, err
	}
	if !request.Force || request.resumedAfter > 0 {
		if m, found, err := latest[irl.Model](ctx, t, wanted{data.KindFit, name, settings, request.resumedAfter}); err != nil || found {
			return Fitted{m, true}, err
		}
	}
	if err := cmp.Or(ctx.Err(), t.load(ctx)); err != nil {
		return Fitted{}, err
	}
	m, err := irl.Fit(name, t.traces, options)
	if err != nil {
		return Fitted{}, err
	}
	return Fitted{Model: m}, keep(ctx, t.study, t.subject, data.Result{Kind: data.KindFit, Model: name, Settings: settings, Attempts: t.attempts}, m)
}

// settingsJSON is the same for any options that give the same fit.
func (t *training) settingsJSON(name string, options irl.Options) (json.RawMessage, error) {
	resolved, err := options.Resolve(name, t.settings.Task)
	if err != nil {
		return nil, err
	}
	resolved.MemoryLimitMB = 0
	return json.Marshal(resolved)
}

// Model returns a subject's latest fit of a model, whatever its settings. If there is none from the
// attempts now in use, it fits one with the protocol's settings and stores it. One from another revision
// of the method is fitted again with its own settings.
func (s Study) Model(ctx context.Context, subject data.Subject, name string) (irl.Model, error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return irl.Model{}, err
	}
	return t.model(ctx, name)
}

func (t *training) model(ctx context.Context, name string) (irl.Model, error) {
	if member := t.study.lineup.member(t.subject); member != nil && name == irl.RS {
		return member.fit(ctx, t.study)
	}
	m, found, err := latest[irl.Model](ctx, t, wanted{kind: data.KindFit, model: name})
	if err != nil {
		return m, err
	}
	if !found {
		options, err := t.lastOptions(ctx, name)
		if err != nil {
			return m, err
		}
		fitted, err := t.fit(ctx, name, FitRequest{Options: options, Force: true})
		return fitted.Model, err
	}
	if err := m.Validate(); err != nil {
		return m, fmt.Errorf("the stored %s fit cannot be used (%w); fit it again with --force", name, err)
	}
	return m, nil
}

// lastOptions returns the settings of the latest fit of a model, if that was to the attempts now in use.
func (t *training) lastOptions(ctx context.Context, name string) (options irl.Options, err error) {
	last, found, err := t.study.Store.LatestResult(ctx, t.subject, data.KindFit, name)
	if err != nil || !found || !slices.Equal(last.Attempts, t.attempts) {
		return options, err
	}
	// The model's own record is read, since a result's settings leave out the memory limit.
	var m irl.Model
	if json.Unmarshal(last.Value, &m) == nil && m.Training != nil {
		options = m.Training.Options
	}
	return options, nil
}

// Models returns a subject's default models, fitted if need be, and any other that is stored.
func (s Study) Models(ctx context.Context, subject data.Subject) ([]irl.Model, error) {
	t, err := s.training(ctx, subject)
	if err != nil {
		return nil, err
	}
	return t.models(ctx, nil)
}

func (t *training) models(ctx context.Context, names []string) ([]irl.Model, error) {
	if len(names) == 0 {
		stored, err := t.study.Store.LatestResults(ctx, t.subject, data.KindFit)
		if err != nil {
			return nil, err
		}
		names = DefaultModels()
		for _, result := range stored {
			if !slices.Contains(names, result.Model) && slices.Equal(result.Attempts, t.attempts) {
				names = append(names, result.Model)
			}
		}
	}
	models := make([]irl.Model, len(names))
	for i, name := range names {
		var err error
		if models[i], err = t.model(ctx, name); err != nil {
			return nil, err
		}
	}
	return models, nil
}
