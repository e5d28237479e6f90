package compare

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
)

var gap = Measure{Key: "mean_time_gap", Kind: Driving, Name: "Mean time gap", Unit: "s", Phase: "test", Decimals: 2}

// enrol adds a participant, with attributes as "name=value ..." and a value in each condition. NaN is an undefined one.
func (s *Study) enrol(m Measure, attributes string, conditions []string, values ...value) {
	p := &person{id: fmt.Sprintf("p%d", len(s.people)+1), observed: map[string]*observation{}}
	for field := range strings.FieldsSeq(attributes) {
		name, value, _ := strings.Cut(field, "=")
		p.session.Attributes = append(p.session.Attributes, data.Attribute{Name: name, Value: value})
	}
	if conditions[0] != "" {
		p.conditions = conditions
	}
	for i, v := range values {
		if math.IsNaN(v.number) {
			v.lacking = "no defined value"
		}
		p.observed[conditions[i]] = &observation{readings: []reading{{m, v}}}
		s.counted = append(s.counted, data.Subject{Participant: p.id, Condition: conditions[i]})
	}
	if s.byID == nil {
		s.byID = map[string]*person{}
	}
	s.people, s.byID[p.id] = append(s.people, p), p
}

func (s *Study) enrolGaps(attributes, conditions string, gaps ...float64) {
	values := make([]value, len(gaps))
	for i := range gaps {
		values[i].number = gaps[i]
	}
	s.enrol(gap, attributes, strings.Split(conditions, " "), values...)
}

func compared(t *testing.T, s *Study, by ...string) Result {
	t.Helper()
	r, err := s.compareBy(by...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// example is nine people in both conditions, and the same values as eighteen people in one each.
func example() (within, between *Study) {
	dark := []float64{1.42, 1.10, 1.85, 0.97, 1.33, 1.61, 2.04, 1.25, 1.52}
	lit := []float64{1.21, 1.14, 1.52, 0.88, 1.30, 1.20, 1.71, 1.31, 1.18}
	within, between = &Study{}, &Study{}
	for i, age := range []int{68, 24, 71, 31, 22, 66, 75, 28, 45} {
		attributes := fmt.Sprintf("age=%d group=%s", age, map[bool]string{true: "older", false: "younger"}[age > 50])
		within.enrolGaps(attributes, "lit dark", lit[i], dark[i])
		between.enrolGaps(attributes, "dark", dark[i])
		between.enrolGaps(attributes, "lit", lit[i])
	}
	return within, between
}

// The figures are those of R 4.2.2, with dark, lit and age as in [example], and old <- age > 50; m <- (dark + lit) / 2; d <- dark - lit.
func TestEveryTestAgreesWithR(t *testing.T) {
	within, between := example()
	for _, c := range []struct {
		call  string
		study *Study
		by    string
		// want is the difference, its interval, t, degrees of freedom, p and the effect size.
		want [7]float64
	}{
		{"t.test(dark, lit, paired = TRUE)", within, "condition",
			[7]float64{0.182222222222, 0.0433942094462, 0.321050234998, 3.02680409788, 8, 0.0163889035943, 1.008934699292}},
		{"t.test(m[old], m[!old])", within, "Group",
			[7]float64{0.372, -0.0127334424734, 0.756733442473, 2.46643536635, 5.1317319106, 0.0555201118913, 1.73276467576}},
		{"t.test(d[old], d[!old])", within, "group condition",
			[7]float64{0.248, 0.0461524382773, 0.449847561723, 2.98686807726, 6.16616824287, 0.0236256172396, 1.86123014787}},
		{"cor.test(age, m); confint(lm(m ~ age))", within, "age",
			[7]float64{0.00947504521818, 0.00197059761546, 0.0169794928209, 2.9855524209, 7, 0.0203541322922, 0.7484133563496}},
		{"cor.test(age, d); confint(lm(d ~ age))", within, "condition age",
			[7]float64{0.00693731630115, 0.00311942086705, 0.01075521173526, 4.29664631989, 7, 0.00358132138304, 0.85151133039479}},
		{"t.test(dark, lit)", between, "condition",
			[7]float64{0.182222222222, -0.115565866447, 0.480010310891, 1.31110874897, 14.1526966233, 0.210696067569, 0.618062591515}},
		{"with v the four cells' var(x) / length(x): t = sum(c(1, -1, -1, 1) * means) / sqrt(sum(v)); df = sum(v)^2 / sum(v^2 / (n - 1))", between, "condition group",
			[7]float64{0.248, -0.240224926063, 0.736224926063, 1.12099818334, 10.7653763573, 0.286672134159, 1.10327345968}},
	} {
		r := compared(t, c.study, strings.Fields(c.by)...).Comparisons[0]
		for i, got := range []Number{r.Difference, r.Low, r.High, r.T, r.DegreesOfFreedom, r.P, r.EffectSize} {
			if !(math.Abs(float64(got)-c.want[i]) < 1e-9) {
				t.Errorf("%s: figure %d is %v, want %v", c.call, i+1, got, c.want[i])
			}
		}
	}
	if r := compared(t, within, "age").Comparisons[0]; r.EffectSizeLow.Text(9) != "0.167590343" || r.EffectSizeHigh.Text(9) != "0.943553526" {
		t.Errorf("cor.test(age, m)$conf.int: got %v to %v", r.EffectSizeLow, r.EffectSizeHigh)
	}
	const want = "[0.12 NaN 0.06 0.12 1.00 0.06 1.00]" // p.adjust(c(0.04, NA, 0.01, 0.03, 0.6, 0.011, 0.7), "holm")
	if got := fmt.Sprintf("%.2f", holm([]float64{0.04, math.NaN(), 0.01, 0.03, 0.6, 0.011, 0.7})); got != want {
		t.Errorf("Holm's correction gave %s, want %s", got, want)
	}
}

func TestSentencesSayWhichWayAndClaimNoMoreThanWasShown(t *testing.T) {
	within, _ := example()
	for by, want := range map[string]string{
		"condition": "Mean time gap in the test phase was higher in the condition dark (M = 1.45 s, SD = 0.34) than in the condition lit (M = 1.27 s, SD = 0.24): " +
			"difference 0.18 s, 95 % CI 0.04 to 0.32, paired t(8) = 3.03, p = 0.016, dz = 1.01, n = 9.",
		"group":           "Mean time gap in the test phase did not differ significantly between the group older (M = 1.57 s, SD = 0.26, n = 4) and the group younger (M = 1.20 s,",
		"condition group": "The difference between conditions (dark minus lit) in mean time gap in the test phase was higher in the group older (M = 0.32 s,",
		"age":             "Mean time gap in the test phase rose with age: slope 0.0095 s per unit of age,",
	} {
		if got := compared(t, within, strings.Fields(by)...).Comparisons[0].Sentence; !strings.HasPrefix(got, want) {
			t.Errorf("by %s:\n got %s\nwant %s", by, got, want)
		}
	}
}

func TestThoseLeftOutAreNamedAndChangeNothing(t *testing.T) {
	clean, _ := example()
	s, _ := example()
	s.enrolGaps("group=older age=70", "dark lit", 9)
	s.enrolGaps("group=older age=70", "dark lit", 9, math.NaN())
	s.enrolGaps("group=older age=70", "", 9)
	for by, want := range map[string][]string{
		"condition":       {"p12: no condition", "p10: did not drive the condition lit", "p11: no defined value in the condition lit"},
		"condition group": {"p12: no condition", "p10: did not drive the condition lit", "p11: no defined value in the condition lit"},
	} {
		got := compared(t, s, strings.Fields(by)...)
		if !slices.Equal(got.Omissions(), want) || got.Comparisons[0].P != compared(t, clean, strings.Fields(by)...).Comparisons[0].P {
			t.Errorf("by %s: %q, and %s", by, got.Omissions(), got.Comparisons[0].Sentence)
		}
	}
	s, _ = example()
	s.enrolGaps("age=70", "dark lit", 9)
	s.enrolGaps("age=n/a", "dark lit", 9, 9)
	s.enrolGaps("", "dark lit", 9, 9)
	got := compared(t, s, "age")
	if want := []string{"p12: no attribute age", `p11: age is "n/a", which is not a number`, "p10: did not drive the condition lit"}; !slices.Equal(got.Omissions(), want) ||
		got.Comparisons[0].P != compared(t, clean, "age").Comparisons[0].P {
		t.Errorf("by age: %q, and %s", got.Omissions(), got.Comparisons[0].Sentence)
	}
}

func TestOnePilotDoesNotMakeABetweenDesignPaired(t *testing.T) {
	_, s := example()
	s.enrolGaps("", "dark lit", 9, 1)
	if c := compared(t, s, "condition").Comparisons[0]; c.Test != Welch || c.N != 18 || len(c.LeftOut) != 1 {
		t.Errorf("got %+v", c)
	}
}

func TestEveryPairIsComparedWhateverTheLetterCaseAndTwoNumbersAreGroups(t *testing.T) {
	var s Study
	for i, site := range []string{"b", "C", "a", "B", "c", "a"} {
		s.enrolGaps(fmt.Sprintf("site=%s arm=%d km=%d,5", site, i%2, i), "", float64(i*i))
	}
	var labels []string
	for _, by := range []string{"site", "arm", "km"} {
		for _, c := range compared(t, &s, by).Comparisons {
			labels = append(labels, c.Label()+" "+c.Counts())
		}
	}
	if want := []string{"a − b 2, 2", "a − C 2, 2", "b − C 2, 2", "0 − 1 3, 3", "per unit of km 6"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
}

func TestDataThatAllowNoTestGiveNoFinding(t *testing.T) {
	for name, c := range map[string]struct {
		gaps [][2]float64
		by   string
		want string
	}{
		"one pair":           {[][2]float64{{1, 2}}, "condition", "too few"},
		"one in a group":     {[][2]float64{{1, 2}, {5, 3}, {2, 2}}, "group", "too few"},
		"nobody in a group":  {[][2]float64{{1, 2}, {5, math.NaN()}, {2, 2}}, "condition group", "too few"},
		"two along a number": {[][2]float64{{1, 2}, {5, math.NaN()}, {2, 2}}, "age", "too few"},
		"all zero":           {[][2]float64{{0, 0}, {0, 0}, {0, 0}, {0, 0}}, "age", "no variation"},
		"constant groups":    {[][2]float64{{1, 1}, {2, 2}, {1, 1}, {2, 2}}, "group", "no variation"},
		"rounding error":     {[][2]float64{{0.3, 0.2}, {1.3, 1.2}, {7.3, 7.2}}, "condition", "no variation"},
	} {
		var s Study
		for i, pair := range c.gaps {
			s.enrolGaps(fmt.Sprintf("group=g%d age=%d", i%2, 20+i), "dark lit", pair[:]...)
		}
		r := compared(t, &s, strings.Fields(c.by)...)
		text, err := json.Marshal(r)
		if got := r.Comparisons[0]; err != nil || got.Differs() || !strings.Contains(got.Untested, c.want) || !strings.Contains(string(text), `"p":null,"p_adjusted":null`) {
			t.Errorf("%s: %v, %s", name, err, text)
		}
	}
}

func TestAFlaggedAttemptIsNamedAndUnlikeFitsAreNotCompared(t *testing.T) {
	s, _ := example()
	s.enrol(gap, "group=older", []string{"dark", "lit"}, value{number: 1}, value{number: 2, notFollowing: true})
	for _, by := range []string{"condition", "group"} {
		if got := compared(t, s, by).Comparisons[0].Sentence; !strings.HasSuffix(got, "not car following, by p10.") {
			t.Error(got)
		}
	}
	s.enrol(gap, "group=older", []string{"dark", "lit"}, value{number: 1}, value{number: 2, fitSettings: "horizon 1"})
	if got := compared(t, s, "condition").Comparisons[0]; got.P.Known() || !strings.Contains(got.Sentence, "different settings") {
		t.Error(got.Sentence)
	}
}
