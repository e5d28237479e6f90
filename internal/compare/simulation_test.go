package compare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"tailgate/internal/cues"
)

// plant gives the true value for a condition and a group, each 0 or 1.
type plant func(condition, group float64) float64

// simulate returns a study of 10 older and 14 younger people, or twice that many if each drives one condition.
func simulate(random *rand.Rand, m Measure, within bool, olderSpread float64, truth plant) *Study {
	var s Study
	for i := range 24 {
		group, spread, name := 0.0, 1.0, "younger"
		if i < 10 {
			group, spread, name = 1, olderSpread, "older"
		}
		attributes := fmt.Sprintf("group=%s age=%g", name, 25+40*group+5*random.NormFloat64())
		own, effect := 0.0, 0.0
		draw := func(condition float64) value {
			if !within || condition == 0 {
				own, effect = 0.15*spread*random.NormFloat64(), -1.2+0.35*random.NormFloat64()
			}
			number := truth(condition, group) + own + 0.15*spread*random.NormFloat64()
			return value{number: number, cues: cues.Person{Direction: -1, Effect: effect + 0.15*random.NormFloat64(), Contrast: -number * effect}}
		}
		if dark, lit := draw(0), draw(1); within {
			s.enrol(m, attributes, []string{"dark", "lit"}, dark, lit)
		} else {
			s.enrol(m, attributes, []string{"dark"}, dark)
			s.enrol(m, attributes, []string{"lit"}, lit)
		}
	}
	return &s
}

func TestTestsHoldTheirLevelAndFindWhatIsPlanted(t *testing.T) {
	const studies = 1000
	byCondition := func(condition, _ float64) float64 { return 0.3 + 0.5*condition }
	byGroup := func(_, group float64) float64 { return 0.3 + 0.5*group }
	// The null of an interaction has both main effects.
	byEach := func(condition, group float64) float64 { return 0.3*condition + 0.3*group }
	byBoth := func(condition, group float64) float64 { return 0.7 * condition * group }
	level := func(float64, float64) float64 { return 0.3 }
	for _, c := range []struct {
		by            string
		within        bool
		null, planted plant
	}{
		{"condition", true, byGroup, byCondition}, {"condition", false, level, byCondition},
		{"group", true, byCondition, byGroup}, {"age", true, byCondition, byGroup},
		{"condition group", true, byEach, byBoth}, {"condition group", false, byEach, byBoth},
		{"condition age", true, byEach, byBoth}, {"condition age", false, byEach, byBoth},
	} {
		// Welch's test must cope with a group that is more variable. Pearson's assumes an even spread.
		olderSpread := 1.5
		if strings.Contains(c.by, "age") {
			olderSpread = 1
		}
		for _, m := range []Measure{gap, caution} {
			random := rand.New(rand.NewPCG(1, 2))
			rate := func(truth plant, studies int) (share float64) {
				for range studies {
					if compared(t, simulate(random, m, c.within, olderSpread, truth), strings.Fields(c.by)...).Comparisons[0].Differs() {
						share += 1 / float64(studies)
					}
				}
				return share
			}
			falseAlarms, power := rate(c.null, studies), rate(c.planted, 50)
			t.Logf("%s by %s, within %t: %.3f with no difference, %.2f with one", m.Key, c.by, c.within, falseAlarms, power)
			if threeErrors := 3 * math.Sqrt(Level*(1-Level)/studies); math.Abs(falseAlarms-Level) > threeErrors || power < 0.9 {
				t.Errorf("%s by %s, within %t, is out of bounds", m.Key, c.by, c.within)
			}
		}
	}
}

func TestCautionIsARatioOfMeansAndNeedsAClearEffect(t *testing.T) {
	var s Study
	for i, p := range []cues.Person{{Effect: -1, Contrast: 0.1}, {Effect: -1.2, Contrast: 0.9}, {Effect: -0.8, Contrast: 0.5}} {
		p.Direction = -1
		s.enrol(caution, "group=a", []string{"dark", "lit"}, value{cues: p}, value{cues: p})
		s.enrol(caution, "group=b", []string{""}, value{cues: cues.Person{Direction: -1, Effect: p.Effect, Contrast: 0.1 * float64(i)}})
		s.enrol(caution, "group=c", []string{""}, value{cues: cues.Person{Direction: -1, Effect: p.Effect + 1.01, Contrast: p.Contrast}})
	}
	r := compared(t, &s, "group")
	if ab := r.Comparisons[0]; ab.MeanA.Text(9) != "0.500000000" || ab.Difference.Text(9) != "0.400000000" || ab.PAdjusted != ab.P {
		t.Errorf("got %+v", ab)
	}
	if ac := r.Comparisons[1]; !ac.MeanA.Known() || ac.MeanB.Known() || ac.P.Known() || !strings.Contains(ac.Sentence, "undetermined") {
		t.Errorf("got %+v", ac)
	}
}
