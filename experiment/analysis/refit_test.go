package analysis_test

import (
	"path/filepath"
	"testing"

	"tailgate/data"
	"tailgate/experiment"
	"tailgate/experiment/analysis"
	"tailgate/irl"
)

func TestAnInterruptedForcedRefitPassesOverWhatItFinished(t *testing.T) {
	ctx := t.Context()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	store, err := data.Create(ctx, filepath.Join(t.TempDir(), "study.db"))
	check(err)
	defer func() { check(store.Close()) }()
	for _, id := range []string{"a", "b"} {
		check(experiment.RunHeadless(ctx, store, experiment.Request{
			Participant: id, Driver: "sim:neutral", NoFit: true, Protocol: `phases = [{ role = "train", duration_s = 30 }]`, Say: t.Logf,
		}, false))
	}
	subjects, err := store.Subjects(ctx)
	check(err)
	study := analysis.Study{Store: store}
	// refit gets through as many subjects as it has expectations for.
	refit := func(wantReused ...bool) {
		t.Helper()
		request, finish, err := study.BeginRefit(ctx, subjects, analysis.FitRequest{Models: []string{irl.PaperRN}, Force: true})
		check(err)
		for i, want := range wantReused {
			fits, err := study.Fit(ctx, subjects[i], request)
			if check(err); fits[0].Reused != want {
				t.Errorf("%s: reused is %v", subjects[i].Label(), !want)
			}
		}
		if len(wantReused) == len(subjects) {
			check(finish())
		}
	}
	refit(false, false)
	refit(false)
	refit(true, false)
	refit(false, false)
}
