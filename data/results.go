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
			if err := insertResult(tx, subject, r); err != nil {
				return err
			}
		}
		return nil
	})
}

func insertResult(tx *sql.Tx, subject Subject, r Result) error {
	var id int64
	err := tx.QueryRow(`INSERT INTO results (participant, condition, kind, model, version, created_at, settings, result, revision)
		VALUES (nullif(?, ''), ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id`,
		subject.Participant, subject.Condition, r.Kind, r.Model, r.Version, stamp(r.CreatedAt), string(r.Settings), string(r.Value), max(r.Revision, 1)).Scan(&id)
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
		return eachRow(tx, func(rows *sql.Rows) error {
			r := Result{Kind: kind}
			err := rows.Scan(&r.Sequence, &r.Model, &r.Version, stamped{&r.CreatedAt}, (*[]byte)(&r.Settings), (*[]byte)(&r.Value), &r.Revision)
			if err == nil {
				r.Attempts, err = column[AttemptID](tx, `SELECT attempt_id FROM result_sources WHERE result_id = ? ORDER BY position`, r.Sequence)
			}
			results = append(results, r)
			return err
		}, `SELECT id, model, version, created_at, settings, result, revision FROM results WHERE id IN (
			SELECT max(id) FROM results WHERE participant IS nullif(?, '') AND condition = ? AND kind = ? AND model = coalesce(?, model) GROUP BY model)
			ORDER BY model`, subject.Participant, subject.Condition, kind, model)
	})
	return results, err
}
