package data

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"
)

// KindFit is the kind of [Result] that holds a fitted model.
const KindFit = "fit"

// Result is a stored fit or other analysis. Keep IDs out of its JSON, which [Store.Rename] does not rewrite.
type Result struct {
	Kind      string // KindFit, or another such as "risk"
	Model     string
	Settings  json.RawMessage
	Value     json.RawMessage
	Attempts  []AttemptID // those it came from
	Version   string
	Revision  int       // of the method that computed it, from 1; stored as 1 if left zero
	CreatedAt time.Time // now, if left zero
	// Sequence is set by the store, and is larger for each later result.
	Sequence int64
}

// AddResults stores results for a subject, all or none. Earlier ones stay. The zero Subject is the study as a whole.
func (s *Store) AddResults(ctx context.Context, subject Subject, results ...Result) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		if subject.Participant != "" {
			if _, err := s.knownID(tx, subject.Participant); err != nil {
				return err
			}
		}
		for _, r := range results {
			if err := insertResult(tx, 0, subject, r); err != nil {
				return err
			}
		}
		return nil
	})
}

// insertResult takes 0 for the next id.
func insertResult(tx *sql.Tx, id int64, subject Subject, r Result) error {
	err := tx.QueryRow(`INSERT INTO results (id, participant, condition, kind, model, version, created_at, settings, result, revision)
		VALUES (nullif(?, 0), nullif(?, ''), ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
		id, subject.Participant, subject.Condition, r.Kind, r.Model, r.Version, stamp(r.CreatedAt), string(r.Settings), string(r.Value), max(r.Revision, 1)).Scan(&id)
	if err != nil {
		return err
	}
	return execEach(tx, `INSERT INTO result_sources VALUES (?, ?, ?)`, r.Attempts, func(i int, attempt AttemptID) []any { return []any{id, i, attempt} })
}

// LatestResults returns a subject's latest result of a kind for each model, by the model's name.
func (s *Store) LatestResults(ctx context.Context, subject Subject, kind string) ([]Result, error) {
	return s.latestResults(ctx, subject, kind, sql.NullString{})
}

// LatestResult returns a subject's latest result of a kind for one model, if there is one.
func (s *Store) LatestResult(ctx context.Context, subject Subject, kind, model string) (result Result, found bool, err error) {
	results, err := s.latestResults(ctx, subject, kind, sql.NullString{String: model, Valid: true})
	if err != nil || len(results) == 0 {
		return Result{}, false, err
	}
	return results[0], true, nil
}

func (s *Store) latestResults(ctx context.Context, subject Subject, kind string, model sql.NullString) (results []Result, err error) {
	err = s.read(ctx, func(tx *sql.Tx) error {
		ids, err := column[int64](tx, `SELECT max(id) FROM results WHERE participant IS nullif(?, '') AND condition = ? AND kind = ? AND model = coalesce(?, model)
			GROUP BY model ORDER BY model`, subject.Participant, subject.Condition, kind, model)
		for i := 0; i < len(ids) && err == nil; i++ {
			var r Result
			_, r, err = loadResult(tx, ids[i])
			results = append(results, r)
		}
		return err
	})
	return results, err
}

func loadResult(tx *sql.Tx, id int64) (subject Subject, r Result, err error) {
	err = tx.QueryRow(`SELECT coalesce(participant, ''), condition, id, kind, model, version, revision, created_at, settings, result
		FROM results WHERE id = ?`, id).Scan(&subject.Participant, &subject.Condition, &r.Sequence, &r.Kind, &r.Model, &r.Version, &r.Revision,
		stamped{&r.CreatedAt}, (*[]byte)(&r.Settings), (*[]byte)(&r.Value))
	if err == nil {
		r.Attempts, err = column[AttemptID](tx, `SELECT attempt_id FROM result_sources WHERE result_id = ? ORDER BY position`, id)
	}
	return subject, r, err
}
