package export

import (
	"slices"
	"strings"

	"tailgate/data/tidy"
	"tailgate/experiment/analysis"
	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/sim"
)

type scoreRow struct {
	modelKey
	irl.Scores
	analysis.Comparability
	baseline, notFollowing bool
	human                  irl.Following
	// rank is nil except for rs.
	rank *analysis.Rank
}

func newScoreRow(e analysis.Evaluation, s analysis.Scored) scoreRow {
	r := scoreRow{modelKey{e.Subject, s.Name}, s.Scores, s.Comparability, s.Model == nil, e.NotFollowing, e.Human, nil}
	if s.Name == irl.RS {
		r.rank = e.Rank
	}
	return r
}

func (r scoreRow) ranked() bool { return r.rank != nil }

// orNaN gives an empty cell for a value that does not apply.
// untouched gives another column's score for the model alone, without the feedback law and the regression that share its work.
func untouched(name, unit string, value func(*irl.Scores) float64) tidy.Column[scoreRow] {
	return tidy.Number("untouched_"+name, unit, name+" of the model alone, with no law, added braking or regression", func(r scoreRow) float64 { return value(r.Untouched) }).
		When(func(r scoreRow) bool { return r.Untouched != nil })
}

// errorColumns gives the four parts of an error, which is nil where it does not apply.
func errorColumns[Row any](prefix, meaning string, of func(Row) *irl.PathError) []tidy.Column[Row] {
	column := func(part, unit, quantity string, value func(*irl.PathError) float64) tidy.Column[Row] {
		return tidy.Number(prefix+"_"+part, unit, strings.Replace(meaning, "%s", quantity, 1), func(r Row) float64 { return value(of(r)) }).
			When(func(r Row) bool { return of(r) != nil })
	}
	return []tidy.Column[Row]{
		column("x", "m", "position along the road", func(e *irl.PathError) float64 { return e.XM }),
		column("y", "m", "position across the road", func(e *irl.PathError) float64 { return e.YM }),
		column("vx", "m/s", "speed along the road", func(e *irl.PathError) float64 { return e.VxMps }),
		column("vy", "m/s", "speed across the road", func(e *irl.PathError) float64 { return e.VyMps }),
	}
}

func closedLoopColumn(name, unit, meaning string, value func(*irl.ClosedLoop) float64) tidy.Column[scoreRow] {
	return tidy.Number("closed_loop_"+name, unit, meaning+" when the model drives the test phase by itself", func(r scoreRow) float64 { return value(r.ClosedLoop) }).
		When(func(r scoreRow) bool { return r.ClosedLoop != nil })
}

var scoresTable = modelTable("scores.csv", slices.Concat(
	[]tidy.Column[scoreRow]{
		tidy.Bool("baseline", "Whether it is a baseline", func(r scoreRow) bool { return r.baseline }),
		tidy.Number("loglik", "nats", "The mean over segments.csv", func(r scoreRow) float64 { return words.OrNaN(r.LogLikelihood) }),
	},
	errorColumns("expected_error", "The mean over segments.csv, for %s", func(r scoreRow) *irl.PathError { return r.ExpectedError }),
	errorColumns("forecast_error", "The mean over segments.csv, for %s", func(r scoreRow) *irl.PathError { return r.ForecastError }),
	[]tidy.Column[scoreRow]{
		closedLoopColumn("x_rel_rmse", "m", "The root-mean-square error in x_rel", func(c *irl.ClosedLoop) float64 { return c.XRelRMSEM }),
		closedLoopColumn("mean_x_rel", "m", "The mean x_rel", func(c *irl.ClosedLoop) float64 { return c.MeanXRelM }),
		closedLoopColumn("min_x_rel", "m", "The least x_rel", func(c *irl.ClosedLoop) float64 { return c.MinXRelM }),
		closedLoopColumn("collisions", "", "The collisions", func(c *irl.ClosedLoop) float64 { return float64(c.Collisions) }),
		closedLoopColumn("max_abs_y", "m", "The greatest distance from the centre line", func(c *irl.ClosedLoop) float64 { return c.MaxAbsYM }),
		closedLoopColumn("accel_sd", "m/s^2", "The standard deviation of acceleration", func(c *irl.ClosedLoop) float64 { return c.AccelSDMps2 }),
		tidy.Number("human_accel_sd", "m/s^2", "The same for the participant", func(r scoreRow) float64 { return r.human.AccelSDMps2 }),
		tidy.Integer("segment_steps", "The length of a segment, in steps of 0.1 s", func(r scoreRow) int { return r.SegmentSteps }).
			When(func(r scoreRow) bool { return r.SegmentSteps > 0 }),
		tidy.Bool("errors_comparable", "Whether the segments are as long as the baselines'. Leave other rows out of means of the forecast and expected errors",
			func(r scoreRow) bool { return r.ErrorsComparable }).When(func(r scoreRow) bool { return r.SegmentSteps > 0 }),
		tidy.Text("loglik_comparable_with", "The participant's other models with the same segments and libraries",
			func(r scoreRow) string { return strings.Join(r.LogLikelihoodPeers, " ") }),
		tidy.Number("law_share", "0 to 1", "A feedback law's share in the closed-loop driving", func(r scoreRow) float64 { return words.OrNaN(r.LawShare) }),
		tidy.Number("regression_share", "0 to 1", "A regression's share in the forecast", func(r scoreRow) float64 { return words.OrNaN(r.RegressionShare) }),
		untouched("forecast_error_x", "m", func(s *irl.Scores) float64 { return s.ForecastError.XM }),
		untouched("closed_loop_x_rel_rmse", "m", func(s *irl.Scores) float64 { return s.ClosedLoop.XRelRMSEM }),
		untouched("closed_loop_collisions", "", func(s *irl.Scores) float64 { return float64(s.ClosedLoop.Collisions) }),
		tidy.Integer("rank", "The place of the participant's own ghost, from 1, by its closed-loop error on their test phase", func(r scoreRow) int { return r.rank.Place }).
			When(scoreRow.ranked),
		tidy.Integer("rank_among", "How many participants' ghosts were ranked", func(r scoreRow) int { return r.rank.Among }).When(scoreRow.ranked),
		tidy.Bool("not_following", "Whether the train or the test phase is flagged as not car following", func(r scoreRow) bool { return r.notFollowing }),
	},
)...)

type segmentRow struct {
	modelKey
	irl.SegmentScores
	number   int
	baseline bool
}

func (r scoreRow) segmentRows(add func(segmentRow)) {
	for i, segment := range r.Segments {
		add(segmentRow{r.modelKey, segment, i + 1, r.baseline})
	}
}

var segmentsTable = modelTable("segments.csv", slices.Concat(
	[]tidy.Column[segmentRow]{
		tidy.Integer("segment", "The segment of the test phase, from 1", func(r segmentRow) int { return r.number }),
		tidy.Integer("tick", "The tick at which it starts, as in ticks.csv", func(r segmentRow) int { return r.StartTick }),
		tidy.Number("time", "s", "When it starts", func(r segmentRow) float64 { return timeS(r.StartTick) }),
		tidy.Number("duration", "s", "How long it lasts", func(r segmentRow) float64 { return timeS(r.Steps * sim.TicksPerStep) }),
		tidy.Number("loglik", "nats", "The log-probability of the action nearest to what was done; compare it only between models with the same libraries",
			func(r segmentRow) float64 { return r.LogLikelihood }).When(func(r segmentRow) bool { return !r.baseline }),
	},
	errorColumns("expected_error", "Each action's error in %s, weighted by its probability", func(r segmentRow) *irl.PathError {
		if r.baseline {
			return nil
		}
		return &r.ExpectedError
	}),
	errorColumns("forecast_error", "The mean prediction's error in %s: the root of the summed squares over the states, 0.1 s apart", func(r segmentRow) *irl.PathError { return &r.ForecastError }),
	[]tidy.Column[segmentRow]{
		tidy.Integer("block", "The block of the test phase, from 1; ticks start again in each", func(r segmentRow) int { return r.Block + 1 }),
	},
)...)
