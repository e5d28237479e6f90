package export

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"tailgate/data"
	"tailgate/data/tidy"
	"tailgate/experiment/analysis"
	"tailgate/internal/words"
	"tailgate/irl"
)

type riskRow struct {
	modelKey
	irl.RiskAssessment
}

func (r riskRow) cued() bool   { return r.Cues != nil }
func (r riskRow) uncued() bool { return r.Cues == nil }

// riskRows makes the test of cues, which is quick. The test without cues takes far longer than a fit, so it is given only
// for those who have had it. If theirs is out of date, it is made again.
func (e *Export) riskRows(ctx context.Context, subject data.Subject) ([]riskRow, error) {
	session, err := e.study.Store.Session(ctx, subject.Participant)
	if err != nil {
		return nil, err
	}
	cued := slices.ContainsFunc(session.Attempts, func(a data.Attempt) bool {
		return a.Used && a.Role == data.RoleTrain && a.Condition == subject.Condition && a.Task.Cued()
	})
	if earlier, err := e.study.Store.LatestResults(ctx, subject, "risk"); err != nil || len(earlier) == 0 && !cued {
		return nil, err
	}
	assessment, err := e.study.Risk(ctx, subject, analysis.RiskRequest{})
	if err != nil {
		return nil, err
	}
	return []riskRow{{modelKey{Subject: subject}, assessment}}, nil
}

// interval is an estimate that takes three columns: NAME, NAME_low and NAME_high.
type interval struct {
	name, unit, meaning string
	irl.Estimate
}

// intervals lists a row's estimates. Which there are depends on the task, but those of the cues' test always come first.
func (r riskRow) intervals() []interval {
	all := []interval{
		{name: "effect", unit: "m/s^2", meaning: "With cues: how much more the participant accelerates when the cued maneuver is certain than when it is impossible"},
		{name: "caution", meaning: "With cues: 0 weighs outcomes by their chances, and 1 guards against the worst case"},
	}
	if r.cued() {
		all[0].Estimate, all[1].Estimate = irl.Estimate(r.Cues.Effect), irl.Estimate(r.Cues.Caution)
		for _, w := range r.Cues.Weights {
			all = append(all, interval{fmt.Sprint("cue_weight_", w.Chance), "", fmt.Sprint("The weight given to a shown chance of ", w.Chance), irl.Estimate(w.Weight)})
		}
	}
	for _, m := range r.Maneuvers {
		all = append(all, interval{"worst_case_" + m.Name, "", "Without cues: the probability of " + m.Name + " that was guarded against", m.WorstCase})
	}
	for _, w := range r.Weights {
		all = append(all, interval{"weight_" + w.Name, "", "Without cues: beta times the weight of " + w.Name + " in the test's own fit", w.Estimate})
	}
	for i := range all {
		all[i].name = strings.Join(strings.FieldsFunc(all[i].name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '.' }), "_")
	}
	return all
}

// riskTable has columns for every estimate that any of the rows has.
func riskTable(rows []riskRow) tidy.Table[riskRow] {
	t := subjectTable("risk.csv",
		tidy.Number("p_neutral", "", "Without cues: the p value of the nominal probabilities against an envelope", func(r riskRow) float64 { return r.PNeutral }).When(riskRow.uncued),
		tidy.Number("p_belief", "", "Without cues: the p value of any one set of probabilities against an envelope", func(r riskRow) float64 { return r.PBelief }).When(riskRow.uncued),
		tidy.Text("verdict", fmt.Sprintf("What the tests allow one to say. The value %s means only that %s", irl.RiskSensitive, irl.RiskSensitive.Plain()),
			func(r riskRow) string { return string(r.Verdict) }),
		tidy.Text("basis", "What the verdict rests on: cues or model", func(r riskRow) string { return r.Basis }),
		tidy.Integer("segments", "The choices tested; with cues, the cues", func(r riskRow) int { return r.Segments }),
		tidy.Number("neutral_statistic", "", "Twice the log-likelihood that an envelope gains over the nominal probabilities",
			func(r riskRow) float64 { return r.Neutral.Statistic }).When(riskRow.uncued),
		tidy.Integer("neutral_draws", "The bootstrap draws behind p_neutral", func(r riskRow) int { return len(r.Neutral.Drawn) }).When(riskRow.uncued),
		tidy.Number("belief_statistic", "", "The same gain over the best one set of probabilities", func(r riskRow) float64 { return r.Belief.Statistic }).When(riskRow.uncued),
		tidy.Integer("belief_draws", "The bootstrap draws behind p_belief", func(r riskRow) int { return len(r.Belief.Drawn) }).When(riskRow.uncued),
		tidy.Number("p_used", "", "With cues: the two-sided p value of effect against 0", func(r riskRow) float64 { return r.Cues.PUsed }).When(riskRow.cued),
		tidy.Number("contrast", "m/s^2", "With cues: the slope of the response over the uncertain cues, less effect. A group's caution is minus its mean over that of effect",
			func(r riskRow) float64 { return r.Cues.Person.Contrast }).When(func(r riskRow) bool { return r.cued() && r.Cues.PCaution != nil }),
		tidy.Number("p_caution", "", "With cues: the one-sided p value of contrast against 0", func(r riskRow) float64 { return words.OrNaN(r.Cues.PCaution) }).When(riskRow.cued),
	)
	listed := map[string]bool{}
	for _, row := range append([]riskRow{{}}, rows...) {
		for _, in := range row.intervals() {
			if !listed[in.name] {
				t.Columns, listed[in.name] = append(t.Columns, in.columns()...), true
			}
		}
	}
	return t
}

func (in interval) columns() []tidy.Column[riskRow] {
	of := func(r riskRow) irl.Estimate {
		for _, own := range r.intervals() {
			if own.name == in.name {
				return own.Estimate
			}
		}
		return irl.Estimate{}
	}
	return []tidy.Column[riskRow]{
		tidy.Number(in.name, in.unit, in.meaning+". Empty if undetermined", func(r riskRow) float64 { return words.OrNaN(of(r).Value) }),
		tidy.Number(in.name+"_low", in.unit, "The lower end of its 90 % interval", func(r riskRow) float64 { return words.OrNaN(of(r).Low) }),
		tidy.Number(in.name+"_high", in.unit, "The upper end of its 90 % interval", func(r riskRow) float64 { return words.OrNaN(of(r).High) }),
	}
}
