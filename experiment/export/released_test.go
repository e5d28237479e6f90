package export

import (
	"path/filepath"
	"testing"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/release"
)

func TestAVerdictOfTheReleaseIsMadeAgainAndNoOtherIs(t *testing.T) {
	store, err := data.Open(t.Context(), filepath.Join(release.Unpack(t), "study.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() })
	e := Export{study: analysis.Study{Store: store}}
	for id, want := range map[string]int{"s01": 1, "s02": 0} {
		subjects, err := store.Subjects(t.Context(), id)
		if err != nil {
			t.Fatal(err)
		}
		if rows, err := e.riskRows(t.Context(), subjects[0]); err != nil || len(rows) != want || want > 0 && rows[0].Basis != "model" {
			t.Errorf("%s has the rows %+v, and the error %v", id, rows, err)
		}
	}
}
