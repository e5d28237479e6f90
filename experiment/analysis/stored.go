package analysis

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"tailgate/data"
)

// wanted says which stored result will do.
type wanted struct {
	kind, model string
	// settings, if given, must be the result's.
	settings json.RawMessage
	// after is a sequence number that the result must follow.
	after int64
}

// latest returns the newest stored result of a kind and model, if it will do and came from the attempts now in use
// by the method as it is now.
func latest[Value any](ctx context.Context, t *training, w wanted) (value Value, found bool, err error) {
	result, found, err := t.study.Store.LatestResult(ctx, t.subject, w.kind, w.model)
	if err != nil || !found || result.Sequence <= w.after || !slices.Equal(result.Attempts, t.attempts) ||
		w.settings != nil && !bytes.Equal(result.Settings, w.settings) {
		return value, false, err
	}
	if m := (method{w.kind, w.model}); result.Revision != m.revision() {
		t.study.notices.outdated(m)
		return value, false, nil
	}
	if err := json.Unmarshal(result.Value, &value); err != nil {
		return value, false, fmt.Errorf("the stored %s for %s cannot be read (%w); compute it again with --force", w.kind, w.model, err)
	}
	return value, true, nil
}

func (s Study) readOnly() bool { return s.Store.Writable() != nil }

// keep stores a result, unless the study is read-only. It does so even after Ctrl-C, since the work is done.
func keep[Value any](ctx context.Context, s Study, subject data.Subject, result data.Result, value Value) error {
	if s.readOnly() {
		return nil
	}
	var err error
	if result.Value, err = json.Marshal(value); err != nil {
		return err
	}
	result.Version, result.Revision = s.Version, method{result.Kind, result.Model}.revision()
	return s.Store.AddResults(context.WithoutCancel(ctx), subject, result)
}
