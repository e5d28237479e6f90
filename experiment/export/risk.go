package export

import (
	"tailgate/data/tidy"
	"tailgate/irl"
)

type riskRow struct {
	modelKey
	irl.RiskAssessment
}

var riskTable = subjectTable("risk.csv",
	tidy.Number("p_neutral", "", "The p value of the nominal probabilities against an envelope", func(r riskRow) float64 { return r.PNeutral }),
	tidy.Number("p_belief", "", "The p value of any one set of probabilities against an envelope", func(r riskRow) float64 { return r.PBelief }),
	tidy.Text("verdict", "What the two tests allow one to say", func(r riskRow) string { return string(r.Verdict) }),
)
