package report

import (
	"fmt"
	"math"
	"strconv"

	"tailgate/experiment/analysis"
	"tailgate/experiment/figure"
	"tailgate/internal/words"
	"tailgate/irl"
)

const (
	accelSpreadHeader = "Spread of acceleration, over the person's"
	accelSpreadHelp   = "A spread of acceleration well below 1 is a ghost that drives more smoothly than its person."
)

// accelSpread is the standard deviation of a ghost's acceleration over that of its person's.
func accelSpread(s irl.Scores, person irl.Following) float64 {
	if s.ClosedLoop == nil || person.AccelSDMps2 == 0 {
		return math.NaN()
	}
	return s.ClosedLoop.AccelSDMps2 / person.AccelSDMps2
}

// untouched is a score of the model alone.
func (sc score) untouched() score {
	return score{sc.name, func(s irl.Scores) float64 {
		if s.Untouched == nil {
			return math.NaN()
		}
		return sc.of(*s.Untouched)
	}, sc.ofSegments}
}

// untouchedAside follows a headline score of rs, so that it cannot pass for the risk model's alone.
func (s sample) untouchedAside(sc score) string {
	if alone := s.mean(sc.untouched(), irl.RS); alone.known() {
		return "; the risk model alone has " + decimals(2)(alone.mean) + " m"
	}
	return ""
}

// untouchedBlocks says how much of each model's score is the model's own.
func (s sample) untouchedBlocks() []figure.Block {
	t := figure.Table{Caption: "How much is the risk model?", TextColumns: 1,
		HowToRead: "A ghost's acceleration is a mix of the model's plan and a feedback law, whose share was chosen on the train phase, and it brakes when it must to keep clear. " +
			"A forecast is a mix of the model's and that of the baseline nonlinear. The untouched scores are the model's alone. The small figures are " + intervalMethod + "."}
	columns := []struct {
		header string
		score
	}{
		{"Law's share of the driving", score{of: func(s irl.Scores) float64 { return words.OrNaN(s.LawShare) }}},
		{withUnit(closedLoop.name, "m"), closedLoop}, {"Untouched (m)", closedLoop.untouched()},
		{"Regression's share of the forecast", score{of: func(s irl.Scores) float64 { return words.OrNaN(s.RegressionShare) }, ofSegments: true}},
		{withUnit(forecastX.name, "m"), forecastX}, {"Untouched (m)", forecastX.untouched()},
	}
	t.Header = []string{"Model"}
	for _, column := range columns {
		t.Header = append(t.Header, column.header)
	}
	for _, name := range s.having(closedLoop.untouched(), irl.ModelNames()) {
		row := []string{name}
		for _, column := range columns {
			row = append(row, s.mean(column.score, name).cell(decimals(2)))
		}
		t.Rows = append(t.Rows, row)
	}
	if len(t.Rows) == 0 {
		return nil
	}
	return []figure.Block{t}
}

func (s sample) rankBlocks() []figure.Block {
	ranked := s.where(func(e *entry) bool { return e.rank != nil })
	var ranks analysis.Ranks
	for _, e := range ranked.counted() {
		ranks.Add(*e.rank)
	}
	if ranks.Subjects == 0 {
		return nil
	}
	t := figure.Table{Caption: "Is it you?", Header: []string{"Rank of their own ghost", "Ghosts"},
		HowToRead: fmt.Sprintf("The rs ghosts of up to 20 people who drove the same task each follow the leader of a participant's test phase, and are ranked by their error in x_rel. "+
			"The participant's own is first for %d of %d, where chance would give %.1f.", ranks.First, ranks.Subjects, ranks.FirstByChance)}
	return []figure.Block{ranked.table(t, func(e *entry) []string { return []string{strconv.Itoa(e.rank.Place), strconv.Itoa(e.rank.Among)} })}
}
