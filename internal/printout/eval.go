package printout

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"tailgate/experiment/analysis"
	"tailgate/internal/words"
	"tailgate/irl"
)

const scoresLegend = `loglik      log-probability of what the person did; higher is better; it compares only between models with the same libraries
expected x  error along the road over one segment, each action weighted by its probability (m)
forecast    the same error for the mean prediction, along (x) and across (y) the road (m); a dash where y was not recorded
RMSE        error in x_rel when the model drives the whole test phase by itself (m)
x_rel       distance from follower to leader while it does (m); the bumpers touch at 2.5
accel SD    standard deviation of acceleration (m/s²); far below the person's means smoother than any person
untouched   the same model with no feedback law in its driving, no added braking, and no regression in its forecast`

var scoresHeader = []string{"", "loglik", "expected x", "forecast x", "forecast y", "RMSE", "mean x_rel", "min x_rel", "collisions", "max |y|", "accel SD"}

// Evaluations prints a table for each subject, then their means and a legend.
func Evaluations(w io.Writer, evaluations []analysis.Evaluation) error {
	if len(evaluations) == 0 {
		return nil
	}
	for _, e := range evaluations {
		if err := evaluation(w, e); err != nil {
			return err
		}
	}
	if summary := analysis.Summarise(evaluations); summary.Subjects > 1 {
		if err := means(w, summary, len(evaluations)); err != nil {
			return err
		}
	}
	fmt.Fprintln(w, scoresLegend)
	return nil
}

func evaluation(w io.Writer, e analysis.Evaluation) error {
	fmt.Fprintf(w, "%s, %s", analysis.Marked(e.Subject), words.Count(e.Segments, "test segment"))
	if e.Blocks > 1 {
		fmt.Fprintf(w, " in %d blocks", e.Blocks)
	}
	if e.NotFollowing {
		fmt.Fprint(w, ", flagged as not car following")
	}
	fmt.Fprintln(w)
	coast, _ := e.Named(irl.Coast)
	rows, notes := [][]string{scoresHeader, personRow(e.Human)}, []string{}
	for _, s := range e.Scored {
		rows = append(append(rows, scoresRow(s.Name, s.Scores)), untouchedRows(s.Scores)...)
		remarks := slices.Concat(shareRemarks(s.Scores), s.Remarks())
		if s.Model != nil && !s.SameSegments(coast) {
			remarks = append(remarks, fmt.Sprintf("(on its own segments: %d steps, from step %d of a maneuver)", s.SegmentSteps, s.Model.ReactSteps))
		}
		notes = appendNote(notes, s.Name, remarks)
	}
	if e.Rank != nil {
		notes = append(notes, fmt.Sprintf("Is it you? Their own rs ghost ranks %d among %d people's on this test phase.", e.Rank.Place, e.Rank.Among))
	}
	return tableWithNotes(w, rows, notes)
}

func means(w io.Writer, summary analysis.Summary, evaluated int) error {
	who := "participants"
	if summary.Simulated {
		who = "simulated participants"
	}
	fmt.Fprintf(w, "Mean of %d %s (min x_rel, collisions and max |y| are over all of them)\n", summary.Subjects, who)
	if evaluated > summary.Subjects {
		fmt.Fprintf(w, "Left out of it as simulated or excluded: %d\n", evaluated-summary.Subjects)
	}
	if note := analysis.NotFollowingNote(summary.NotFollowing); note != "" {
		fmt.Fprintln(w, note)
	}
	rows, notes := [][]string{append(slices.Clip(scoresHeader), "x_rel correlation"), personRow(summary.Human)}, []string{}
	for _, mean := range summary.Means {
		name, remarks := mean.Name, slices.Concat(shareRemarks(mean.Scores), mean.Remarks())
		if mean.Subjects < summary.Subjects {
			name += fmt.Sprintf(" (%d of them)", mean.Subjects)
		}
		if 0 < mean.ErrorSubjects && mean.ErrorSubjects < mean.Subjects {
			remarks = append(remarks, fmt.Sprintf("errors and loglik leave out %d with another segment length", mean.Subjects-mean.ErrorSubjects))
		}
		if 0 < mean.LogLikelihoodSubjects && mean.LogLikelihoodSubjects < mean.ErrorSubjects {
			remarks = append(remarks, fmt.Sprintf("loglik leaves out %d with another library size", mean.ErrorSubjects-mean.LogLikelihoodSubjects))
		}
		rows = append(append(rows, append(scoresRow(name, mean.Scores), optionalScore(mean.XRelCorrelation))), untouchedRows(mean.Scores)...)
		notes = appendNote(notes, mean.Name, remarks)
	}
	if r := summary.Ranks; r != nil {
		notes = append(notes, fmt.Sprintf("Is it you? The own rs ghost ranks first for %d of %d, where chance would give %.1f.", r.First, r.Subjects, r.FirstByChance))
	}
	return tableWithNotes(w, rows, notes)
}

func shareRemarks(s irl.Scores) []string {
	var remarks []string
	if s.LawShare != nil {
		remarks = append(remarks, fmt.Sprintf("a feedback law has a share of %.2f in the driving", *s.LawShare))
	}
	if s.RegressionShare != nil {
		remarks = append(remarks, fmt.Sprintf("%s has %.2f in the forecast", irl.Nonlinear, *s.RegressionShare))
	}
	return remarks
}

func appendNote(notes []string, name string, remarks []string) []string {
	if len(remarks) == 0 {
		return notes
	}
	return append(notes, "- "+name+": "+strings.Join(remarks, "; "))
}

func tableWithNotes(w io.Writer, rows [][]string, notes []string) error {
	// Rows of one length keep every column aligned.
	for i, row := range rows {
		rows[i] = append(row, make([]string, len(rows[0])-len(row))...)
	}
	err := Table(w, rows)
	fmt.Fprintln(w, strings.Join(append(notes, ""), "\n"))
	return err
}

func personRow(f irl.Following) []string {
	return append([]string{"person", "", "", "", "", ""}, followingCells(f)...)
}

func untouchedRows(s irl.Scores) [][]string {
	if s.Untouched == nil {
		return nil
	}
	return [][]string{scoresRow("  untouched", *s.Untouched)}
}

func scoresRow(name string, s irl.Scores) []string {
	var expectedX, forecastX, forecastY string
	if e := s.ExpectedError; e != nil {
		expectedX = recorded(e.XM, 2)
	}
	if e := s.ForecastError; e != nil {
		forecastX, forecastY = recorded(e.XM, 2), recorded(e.YM, 2)
	}
	row := []string{name, optionalScore(s.LogLikelihood), expectedX, forecastX, forecastY}
	if c := s.ClosedLoop; c != nil {
		row = append(append(row, recorded(c.XRelRMSEM, 2)), followingCells(c.Following)...)
	}
	return append(row, make([]string, len(scoresHeader)-len(row))...)
}

func followingCells(f irl.Following) []string {
	return []string{recorded(f.MeanXRelM, 1), recorded(f.MinXRelM, 1), strconv.Itoa(f.Collisions), recorded(f.MaxAbsYM, 1), recorded(f.AccelSDMps2, 2)}
}

// recorded writes a number, or a dash for NaN.
func recorded(value float64, places int) string {
	if math.IsNaN(value) {
		return "-"
	}
	return strconv.FormatFloat(value, 'f', places, 64)
}

func optionalScore(value *float64) string {
	if value == nil {
		return ""
	}
	return recorded(*value, 2)
}
