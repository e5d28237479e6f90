package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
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
		Long: `Score each participant's latest fits on their test phase, beside four baselines: coast (no input),
hold (keep the last acceleration), linear (a ridge regression) and idm (the Intelligent Driver Model).
Default models that are not yet stored are fitted first.`,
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
		return cmp.Or(printEvaluations(a.stdout, evaluations), failed)
	})
}

type evalJSON struct {
	Participants []evaluatedJSON `json:"participants"`
	Mean         *meanJSON       `json:"mean,omitempty"`
	Failed       []failureJSON   `json:"failed,omitempty"`
}

type evaluatedJSON struct {
	subjectJSON
	Segments int                   `json:"segments"`
	Human    irl.Following         `json:"human"`
	Models   map[string]irl.Scores `json:"models"`
}

type meanJSON struct {
	Participants int                      `json:"participants"`
	Simulated    bool                     `json:"simulated,omitempty"`
	Human        irl.Following            `json:"human"`
	Models       map[string]analysis.Mean `json:"models"`
}

func newEvalJSON(evaluations []analysis.Evaluation, failed []failureJSON) evalJSON {
	result := evalJSON{Participants: []evaluatedJSON{}, Failed: failed}
	for _, e := range evaluations {
		entry := evaluatedJSON{newSubjectJSON(e.Subject), e.Segments, e.Human, map[string]irl.Scores{}}
		for _, s := range e.Scored {
			entry.Models[s.Name] = s.Scores
		}
		result.Participants = append(result.Participants, entry)
	}
	if summary := analysis.Summarise(evaluations); summary.Subjects > 0 {
		result.Mean = &meanJSON{summary.Subjects, summary.Simulated, summary.Human, map[string]analysis.Mean{}}
		for _, mean := range summary.Means {
			result.Mean.Models[mean.Name] = mean
		}
	}
	return result
}

const scoresLegend = `loglik      log-probability of what the person did; higher is better; compare only rs with rn, or paper-rs with paper-rn
expected x  error along the road over one segment, each action weighted by its probability (m)
forecast    the same error for the mean prediction, along (x) and across (y) the road (m)
RMSE        error in x_rel when the model drives the whole test phase by itself (m)
x_rel       distance from follower to leader in that drive (m); the bumpers touch at 2.5`

var scoresHeader = []string{"", "loglik", "expected x", "forecast x", "forecast y", "RMSE", "mean x_rel", "min x_rel", "collisions", "max |y|"}

func printEvaluations(w io.Writer, evaluations []analysis.Evaluation) error {
	if len(evaluations) == 0 {
		return nil
	}
	for _, e := range evaluations {
		fmt.Fprintf(w, "%s, %s\n", marked(e.Subject), counted(e.Segments, "test segment"))
		rows := [][]string{scoresHeader, personRow(e.Human)}
		for _, s := range e.Scored {
			rows = append(rows, append(scoresRow(s.Name, s.Scores), otherSegments(e, s)))
		}
		if err := printTable(w, rows); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	if summary := analysis.Summarise(evaluations); summary.Subjects > 1 {
		if err := printSummary(w, summary, len(evaluations)); err != nil {
			return err
		}
	}
	fmt.Fprintln(w, scoresLegend)
	return nil
}

// otherSegments warns of a model that was fitted with another segment or react length than the baselines'.
func otherSegments(e analysis.Evaluation, s analysis.Scored) string {
	coast, _ := e.Named(irl.Coast)
	if s.Model == nil || s.Segments[0].StartTick == coast.Segments[0].StartTick && s.Segments[0].Steps == coast.Segments[0].Steps {
		return ""
	}
	return fmt.Sprintf("(on its own segments: %d steps, from step %d of a maneuver)", s.Segments[0].Steps, s.Model.ReactSteps)
}

func printSummary(w io.Writer, summary analysis.Summary, evaluated int) error {
	who := "participants"
	if summary.Simulated {
		who = "simulated participants"
	}
	fmt.Fprintf(w, "Mean of %d %s (min x_rel, collisions and max |y| are over all of them)\n", summary.Subjects, who)
	if evaluated > summary.Subjects {
		fmt.Fprintf(w, "Left out of it as simulated or excluded: %d\n", evaluated-summary.Subjects)
	}
	rows := [][]string{append(slices.Clip(scoresHeader), "x_rel correlation"), append(personRow(summary.Human), "")}
	for _, mean := range summary.Means {
		name := mean.Name
		if mean.Subjects < summary.Subjects {
			name += fmt.Sprintf(" (%d of them)", mean.Subjects)
		}
		rows = append(rows, append(scoresRow(name, mean.Scores), formatScore(mean.XRelCorrelation)))
	}
	err := printTable(w, rows)
	fmt.Fprintln(w)
	return err
}

func personRow(f irl.Following) []string {
	return append([]string{"person", "", "", "", "", ""}, followingCells(f)...)
}

func scoresRow(name string, s irl.Scores) []string {
	row := []string{name, formatScore(s.LogLikelihood), "", "", "", "", "", "", "", ""}
	if e := s.ExpectedError; e != nil {
		row[2] = formatScore(&e.XM)
	}
	if e := s.ForecastError; e != nil {
		row[3], row[4] = formatScore(&e.XM), formatScore(&e.YM)
	}
	if c := s.ClosedLoop; c != nil {
		row = append(append(row[:5], formatScore(&c.XRelRMSEM)), followingCells(c.Following)...)
	}
	return row
}

func followingCells(f irl.Following) []string {
	return []string{fmt.Sprintf("%.1f", f.MeanXRelM), fmt.Sprintf("%.1f", f.MinXRelM), strconv.Itoa(f.Collisions), fmt.Sprintf("%.1f", f.MaxAbsYM)}
}

func formatScore(value *float64) string {
	if value == nil {
		return ""
	}
	return fmt.Sprintf("%.2f", *value)
}
