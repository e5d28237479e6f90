package analysis

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"tailgate/data"
)

// latest returns the newest stored result of a kind, if it came from the recordings now in use
// and, when settings are given, with those settings.
func latest[Value any](ctx context.Context, t *training, kind, model string, settings json.RawMessage) (value Value, found bool, err error) {
	result, found, err := t.study.Store.LatestResult(ctx, t.subject, kind, model)
	if err != nil || !found || !slices.Equal(result.Attempts, t.attempts) || settings != nil && !bytes.Equal(result.Settings, settings) {
		return value, false, err
	}
	if err := json.Unmarshal(result.Value, &value); err != nil {
		return value, false, fmt.Errorf("the stored %s for %s cannot be read (%w); compute it again with --force", kind, model, err)
	}
	return value, true, nil
}

func (s Study) readOnly() bool { return s.Store.Writable() != nil }

// keep stores a result even after Ctrl-C, since the work is done.
func keep[Value any](ctx context.Context, s Study, subject data.Subject, result data.Result, value Value) error {
	if s.readOnly() {
		return nil
	}
	var err error
	if result.Value, err = json.Marshal(value); err != nil {
		return err
	}
	result.Version = s.Version
	return s.Store.AddResults(context.WithoutCancel(ctx), subject, result)
}
