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

// Replay asks for a recording in a window, or for one frame of it in a file.
type Replay struct {
	DB     string
	Window Window
	PNG    string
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
