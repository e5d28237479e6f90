package main

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/printout"
	"tailgate/irl"
)

func init() { commands = append(commands, newEvalCommand) }

func newEvalCommand(a *app) *cobra.Command {
	var models []string
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "eval [ID...]",
		GroupID: groupAnalysis,
		Short:   "Score models and baselines on test phases",
		Long: `Score each participant's latest fits on their test phase, beside five baselines: coast (no input),
hold (keep the last acceleration), linear and nonlinear (ridge regressions), and idm (the Intelligent
Driver Model). Default models that are not yet stored are fitted first.

With three or more participants in one task, each one's own rs ghost is ranked among up to 20
of theirs.`,
		Example: `  tailgate eval
  tailgate eval p01 --model rs,react-rs --json`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) error {
			// The baselines are always scored, so naming one is no mistake.
			names, err := checkModels(slices.DeleteFunc(models, func(name string) bool { return slices.Contains(irl.BaselineNames(), name) }))
			if err != nil {
				return err
			}
			return a.evaluate(cmd.Context(), ids, names, asJSON)
		},
	}
	cmd.Flags().StringSliceVar(&models, "model", nil, "the `MODELS` to score (default "+strings.Join(analysis.DefaultModels(), ",")+" and any other stored)")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

// evaluate prints the scores of some participants, or of all. With no models it scores the usual ones.
func (a *app) evaluate(ctx context.Context, ids, models []string, asJSON bool) error {
	return a.withSubjects(ctx, ids, func(study analysis.Study, subjects []data.Subject) error {
		study = study.Among(subjects)
		evaluations := make([]analysis.Evaluation, len(subjects))
		failures, failed := a.eachSubject(ctx, "scoring", subjects, func(i int, subject data.Subject) error {
			e, err := study.Evaluate(ctx, subject, models...)
			evaluations[i] = e.Slim()
			return err
		})
		if ctx.Err() != nil {
			return failed
		}
		evaluations = slices.DeleteFunc(evaluations, func(e analysis.Evaluation) bool { return e.Scored == nil })
		if asJSON {
			return cmp.Or(printJSON(a.stdout, newEvalJSON(evaluations, newFailuresJSON(subjects, failures))), failed)
		}
		return cmp.Or(printout.Evaluations(a.stdout, evaluations), failed)
	})
}

type evalJSON struct {
	Participants []evaluatedJSON `json:"participants"`
	Mean         *meanJSON       `json:"mean,omitempty"`
	Failed       []failureJSON   `json:"failed,omitempty"`
}

type evaluatedJSON struct {
	subjectJSON
	Segments     int                        `json:"segments"`
	Blocks       int                        `json:"blocks"`
	NotFollowing bool                       `json:"not_following,omitempty"`
	Human        irl.Following              `json:"human"`
	Models       map[string]analysis.Scored `json:"models"`
	Rank         *analysis.Rank             `json:"is_it_you,omitempty"`
}

type meanJSON struct {
	Participants int                      `json:"participants"`
	Simulated    bool                     `json:"simulated,omitempty"`
	NotFollowing []string                 `json:"not_following,omitempty"`
	Human        irl.Following            `json:"human"`
	Models       map[string]analysis.Mean `json:"models"`
	Ranks        *analysis.Ranks          `json:"is_it_you,omitempty"`
}

func newEvalJSON(evaluations []analysis.Evaluation, failed []failureJSON) evalJSON {
	result := evalJSON{Participants: []evaluatedJSON{}, Failed: failed}
	for _, e := range evaluations {
		entry := evaluatedJSON{newSubjectJSON(e.Subject), e.Segments, e.Blocks, e.NotFollowing, e.Human, map[string]analysis.Scored{}, e.Rank}
		for _, s := range e.Scored {
			entry.Models[s.Name] = s
		}
		result.Participants = append(result.Participants, entry)
	}
	if summary := analysis.Summarise(evaluations); summary.Subjects > 0 {
		result.Mean = &meanJSON{summary.Subjects, summary.Simulated, summary.NotFollowing, summary.Human, map[string]analysis.Mean{}, summary.Ranks}
		for _, mean := range summary.Means {
			result.Mean.Models[mean.Name] = mean
		}
	}
	return result
}
