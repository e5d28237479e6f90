package irl

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"tailgate/internal/cues"
)

// PooledRisk is a study's evidence. With cues it speaks of the participants' mean. Without them a rejection says
// that the simpler model fails for somebody, not for everybody.
type PooledRisk struct {
	Participants int `json:"participants"`
	// Without cues the tests are on the sum of the participants' statistics.
	RiskTests
	// NeutralRejections and BeliefRejections count the participants' own tests that rejected.
	NeutralRejections int `json:"neutral_rejections"`
	BeliefRejections  int `json:"belief_rejections"`
	// ExpectedByChance is how many of either would reject if nobody differed from the simpler model.
	ExpectedByChance float64 `json:"expected_by_chance"`
}

// MarshalJSON leaves out the counts of the model's tests when those were not run.
func (p PooledRisk) MarshalJSON() ([]byte, error) {
	type withCounts PooledRisk
	if p.Cues == nil {
		return json.Marshal(withCounts(p))
	}
	return json.Marshal(struct {
		Participants int `json:"participants"`
		RiskTests
	}{p.Participants, p.RiskTests})
}

// PoolRisk combines the assessments of different people, who were all cued or all not.
func PoolRisk(assessments []RiskAssessment) (PooledRisk, error) {
	if slices.ContainsFunc(assessments, func(a RiskAssessment) bool { return a.Cues != nil }) {
		return poolCues(assessments)
	}
	pooled := PooledRisk{Participants: len(assessments), ExpectedByChance: TestLevel * float64(len(assessments))}
	draws := math.MaxInt
	for _, a := range assessments {
		draws = min(draws, len(a.Neutral.Drawn), len(a.Belief.Drawn))
	}
	if len(assessments) == 0 || draws < MinRiskDraws {
		return pooled, fmt.Errorf("pooling needs at least one assessment, each with %d draws", MinRiskDraws)
	}
	neutral, belief := RiskTest{Drawn: make([]float64, draws)}, RiskTest{Drawn: make([]float64, draws)}
	for _, a := range assessments {
		neutral.add(a.Neutral)
		belief.add(a.Belief)
		if a.PNeutral <= TestLevel {
			pooled.NeutralRejections++
		}
		if a.PBelief <= TestLevel {
			pooled.BeliefRejections++
		}
	}
	pooled.RiskTests = newRiskTests(neutral, belief)
	return pooled, nil
}

func poolCues(assessments []RiskAssessment) (PooledRisk, error) {
	var people []cues.Result
	for _, a := range assessments {
		if a.Cues == nil {
			return PooledRisk{}, errors.New("assessments with and without cues cannot be pooled")
		}
		people = append(people, *a.Cues)
	}
	result, err := cues.Pool(people)
	return PooledRisk{Participants: len(people), RiskTests: cueTests(result)}, err
}

func (t *RiskTest) add(other RiskTest) {
	t.Statistic += other.Statistic
	for i := range t.Drawn {
		t.Drawn[i] += other.Drawn[i]
	}
}
