package analysis

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"

	"tailgate/data"
)

// kindRefit marks where a forced refit began and ended, so that an interrupted one can tell
// the fits that it has made from those it is to replace.
const kindRefit = "refit"

type refitMark struct {
	Finished bool `json:"finished"`
}

// BeginRefit readies a forced request for some subjects. If the same one was interrupted, the request returned
// passes over what that finished. Call finish once every subject has been tried.
func (s Study) BeginRefit(ctx context.Context, subjects []data.Subject, request FitRequest) (resumable FitRequest, finish func() error, err error) {
	if !request.Force || s.readOnly() {
		return request, func() error { return nil }, nil
	}
	identity, err := refitIdentity(subjects, request)
	if err != nil {
		return request, nil, err
	}
	mark := func(finished bool) error {
		return keep(ctx, s, data.Subject{}, data.Result{Kind: kindRefit, Settings: identity}, refitMark{finished})
	}
	last, found, err := s.Store.LatestResult(ctx, data.Subject{}, kindRefit, "")
	if err != nil {
		return request, nil, err
	}
	var was refitMark
	if found && bytes.Equal(last.Settings, identity) && json.Unmarshal(last.Value, &was) == nil && !was.Finished {
		request.resumedAfter = last.Sequence
	} else {
		err = mark(false)
	}
	return request, func() error { return mark(true) }, err
}

// refitIdentity is a digest, which keeps IDs out of the stored JSON.
func refitIdentity(subjects []data.Subject, request FitRequest) (json.RawMessage, error) {
	described, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	for _, subject := range subjects {
		described = append(append(described, 0), subject.Label()...)
	}
	digest := sha256.Sum256(described)
	return json.Marshal(hex.EncodeToString(digest[:]))
}
