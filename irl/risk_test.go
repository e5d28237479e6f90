package irl

import (
	"slices"
	"testing"

	"tailgate/sim"
)

func TestVerdictsFollowTheTwoTests(t *testing.T) {
	drawn := slices.Repeat([]float64{1}, MinRiskDraws)
	rejects, keeps := RiskTest{2, drawn}, RiskTest{0.5, drawn}
	for _, c := range []struct {
		neutral, belief RiskTest
		want            Verdict
	}{{rejects, rejects, RiskSensitive}, {rejects, keeps, DifferentBelief}, {keeps, rejects, NoEvidence}, {keeps, keeps, NoEvidence}} {
		if got := newRiskTests(c.neutral, c.belief); got.Verdict != c.want {
			t.Errorf("p = %v and %v gave %q", got.PNeutral, got.PBelief, got.Verdict)
		}
	}
}

func TestPoolingFindsWhatNobodyShowsAlone(t *testing.T) {
	var assessments []RiskAssessment
	for person := range 3 {
		test := RiskTest{Statistic: 2, Drawn: make([]float64, 60)}
		for draw := person; draw < len(test.Drawn); draw += 3 {
			test.Drawn[draw] = 3
		}
		assessments = append(assessments, RiskAssessment{RiskTests: newRiskTests(test, test)})
	}
	pooled := must(PoolRisk(assessments))(t)
	if pooled.Neutral.Statistic != 6 || pooled.PNeutral != 1.0/61 || pooled.NeutralRejections != 0 {
		t.Errorf("got %+v", pooled)
	}
	near(t, "rejections by chance", pooled.ExpectedByChance, 0.15, 1e-12)
}

func TestAnAssessmentLeavesSwapUndeterminedAndCountsWhatCame(t *testing.T) {
	task := sim.StudyTask()
	driver := must(NewSimulatedDriver(builtIn(t, SimCautious), task, 1))(t)
	train := sim.NewCourse(task, must(task.ParseScript("ccccccc abcs abca abcs abca abca"))(t)).Run(driver)
	got := must(AssessRisk(t.Context(), []sim.Trace{train}, RiskOptions{Draws: MinRiskDraws}))(t)
	for i, want := range []ManeuverEstimate{
		{Name: "cruise", Nominal: 0.3, Realised: 0.25}, {Name: "accelerate", Nominal: 0.3, Realised: 0.4}, {Name: "brake", Nominal: 0.3, Realised: 0.25},
		{Name: "swap", Nominal: 0.1, Realised: 0.1}, {Name: "cruise or swap", Nominal: 0.4, Realised: 0.35},
	} {
		m := got.Maneuvers[i]
		near(t, want.Name+", nominal", m.Nominal, want.Nominal, 1e-12)
		near(t, want.Name+", realised", m.Realised, want.Realised, 1e-12)
		if m.Name != want.Name || (m.Name == "cruise" || m.Name == "swap") && m.WorstCase.Determined {
			t.Errorf("got %+v", m)
		}
	}
	if len(got.Weights) != len(extendedFeatureNames) || len(got.Neutral.Drawn) != MinRiskDraws {
		t.Errorf("%d weights and %d draws", len(got.Weights), len(got.Neutral.Drawn))
	}
}

func TestPowerIsTheShareBeyondTheSharedNull(t *testing.T) {
	sessions := make([]simulatedSession, 100)
	for i := range sessions {
		// p is at most 0.05 when no more than 4 of the 100 draws are as large.
		sessions[i] = simulatedSession{observed: [2]float64{float64(i) + 35.5, float64(i) + 15.5}, drawn: [2]float64{float64(i), float64(i)}}
	}
	first, both := chanceOf(sessions, 0), chanceOf(sessions, 0, 1)
	near(t, "the chance of the first test", first.Value, 0.4, 0)
	near(t, "the chance of both", both.Value, 0.2, 0)
	near(t, "the standard error", first.StandardError, 0.05, 0.02)
}
