package launch

import (
	"context"
	"errors"

	"tailgate/data"
	"tailgate/experiment"
)

// Run asks for a session in a window.
type Run struct {
	DB     string
	Window Window
	experiment.Request
}

// Replay asks for an attempt in a window, or for a frame or clip of it in a file.
type Replay struct {
	DB     string
	Window Window
	Output string
	// ForS is a clip's length, or 0 for the rest of the attempt.
	ForS float64
	experiment.ReplayRequest
}

// OpenStore opens the study for writing. A resumed session never makes a new one.
func (r Run) OpenStore(ctx context.Context) (*data.Store, error) {
	if !r.Resume {
		return data.Create(ctx, r.DB)
	}
	store, err := data.Open(ctx, r.DB)
	if err != nil {
		return nil, err
	}
	if err := store.Writable(); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	return store, nil
}
