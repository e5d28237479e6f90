package report

import (
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/words"
	"tailgate/irl"
)

var quick = Options{Name: "study.db", Quick: true}

func TestAnUntidyStudyIsShownWithItsReasonsAndMeansCoverOnlyPeople(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol, "Zoë 07", "b", "untested", "excluded")
	l.drive(strings.Replace(shortProtocol, "36", "6", 1), "brief")
	l.poseAsPeople()
	l.drive(shortProtocol, "robot")
	l.exec(`UPDATE attempts SET status = 'interrupted' WHERE id IN (SELECT id FROM phases WHERE participant = 'untested' AND role = 'test')`)
	l.must(l.study.Store.Exclude(t.Context(), "excluded", hostile))
	l.must(l.study.Store.AddNote(t.Context(), "b", hostile))
	l.answer("b", hostile, "1", 1)
	for id, value := range map[string]float64{"b": 2, "Zoë 07": 4, "robot": 7} {
		l.answer(id, hostile, strconv.Itoa(int(value)), value)
	}

	r, failed := l.report(quick)
	if !slices.Equal(failed, []string{"brief"}) {
		t.Errorf("%v failed", failed)
	}
	page := l.page(r)
	wantText(t, page, "robot (simulated)", "excluded (excluded)", "Excluded: "+hostile, "the train phase is too short",
		"Not scored: there is no complete test phase.", "test: interrupted", "leaves out 4 verdicts",
		hostile+" test “2” × 1, “4” × 1 2 3.0 −9.7 to 15.7",
		"Models were fitted to 3 participants. Exclusions removed 1 more. Another 1 could not be fitted.", "The models of 2 participants were scored",
		"a wheel and pedals (Test wheel;", "libraries of 6 and 2 actions", "3 s of warm-up", "train (36 s) and test (15 s)", "not: NaN", "not: Inf ")
	if strings.Contains(page, "<img") || strings.Contains(page, "<b>") || strings.Contains(page, "NaN") {
		t.Error("stored text became markup, or a figure has no coordinates")
	}

	var evaluations []analysis.Evaluation
	for _, id := range []string{"Zoë 07", "b", "robot"} {
		e, err := l.study.Evaluate(t.Context(), r.byLabel[id].Subject)
		l.must(err)
		evaluations = append(evaluations, e)
	}
	for _, want := range analysis.Summarise(evaluations).Means {
		for _, sc := range allScores {
			if got := sample(r.entries).mean(sc, want.Name).mean; math.Abs(got-sc.of(want.Scores)) > 1e-12 || math.IsNaN(got) != math.IsNaN(sc.of(want.Scores)) {
				t.Errorf("%s of %s is %g, and eval gives %g", sc.name, want.Name, got, sc.of(want.Scores))
			}
		}
	}
}

func TestEachConditionHasItsOwnFiguresAndMethods(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol+`conditions = [{ name = "dark", view.brake_lights = false }, { name = "lit", view.brake_lights = true }]`, "a", "b")
	l.poseAsPeople()
	r, _ := l.report(quick)
	wantText(t, l.page(r), "a:dark", "b:lit", "dark: test (n = 2)", "For the condition lit: Participants drove", "view, with brake lights",
		"Models were fitted to 2 participants.", "conditions were averaged")
	if n := len(sample(r.entries).mean(forecastX, irl.RS).values); n != 2 {
		t.Errorf("two people counted as %d", n)
	}
}

func TestVerdictsAreComputedOnceAndThenShownEvenWhenQuick(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol, "a")
	l.report(Options{})
	l.copySession("a", 1)
	r, _ := l.report(quick)
	risk := r.entries[0].risk
	if risk == nil {
		t.Fatal("there is no verdict")
	}
	wantText(t, l.page(r), "Test of the envelope: "+risk.Verdict.Plain(), "p neutral is "+words.PValue(risk.PNeutral), "Pooled over 2 participants",
		"parametric bootstrap (", "Every participant analysed here is simulated", "2 simulated participants", "not: leaves out 2", "not: wheel and pedals")
}

func TestFitsWithOtherSettingsAreDrawnButNotCompared(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol, "a")
	subjects, err := l.study.Store.Subjects(t.Context())
	l.must(err)
	for name, options := range map[string]irl.Options{
		irl.RS: {SegmentSteps: 10, Horizon: 1, Envelope: "cvar"}, irl.ReactRS: {LibrarySizes: []int{3, 2}},
		irl.PaperRS: {LibrarySizes: []int{5, 2}, Normals: [][]float64{{1, -1, 0, 0}, {0, 1, 0, 1}}},
	} {
		_, err := l.study.Fit(t.Context(), subjects[0], analysis.FitRequest{Models: []string{name}, Options: options})
		l.must(err)
	}
	r, failed := l.report(quick)
	e := r.entries[0]
	if _, compared := e.gains[irl.RS]; failed != nil || compared || e.scores[irl.RS].ForecastError != nil || !math.IsNaN(e.gains[irl.PaperRS].logLikelihood) {
		t.Errorf("failures %v, gains %v and scores %v", failed, e.gains, e.scores[irl.RS])
	}
	wantText(t, l.page(r), "Risk envelope of react-rs", "rs (CVaR at a fitted level) planned 1 stage of 1 s", "2 fixed normals", "segments of 1 s, so not in")
}

func TestImportedAttemptsGetNoClaimsAboutTheRig(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol, "a")
	l.exec(`UPDATE sessions SET source = 'import'; UPDATE attempts SET source = 'import'; UPDATE ticks SET clock_s = NULL, input_age_s = NULL`)
	r, _ := l.report(quick)
	wantText(t, l.page(r), "imported from another simulator", "Brake response time (s) – –", "Steering reversal rate (1/min) – –",
		"not: frames dropped", "One participant gives no interval", "not: Participants drove", "not: The simulation ran")
}

func TestATaskWithOtherManeuversIsDrawn(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol+`task.maneuvers = [
		{ name = "faster", letter = "f", probability = 0.6, peak_accel_mps2 = 2 }, { name = "slower", letter = "s", probability = 0.4, peak_accel_mps2 = -3 }]`, "a")
	r, failed := l.report(quick)
	if wantText(t, l.page(r), "slower against faster", "faster (0.6; peak about 2 m/s²)", "not: Three probabilities", "not: NaN"); failed != nil {
		t.Error(r.entries[0].problem)
	}
}

func TestIntervalsAreStudentsOverParticipants(t *testing.T) {
	values := map[string]float64{"a:x": 0, "a:y": 2, "b": 2, "c": 6, "d": math.NaN(), "e": 100}
	var s sample
	for label := range values {
		id, condition, _ := strings.Cut(label, ":")
		s = append(s, &entry{Subject: data.Subject{Participant: id, Condition: condition}, counted: id != "e"})
	}
	// 1, 2 and 6 have mean 3 and variance 7, and t with 2 degrees of freedom is 4.302653.
	got := s.estimate(func(e *entry) float64 { return values[e.Label()] })
	if half := 4.302653 * math.Sqrt(7.0/3); got.mean != 3 || math.Abs(got.high-3-half) > 1e-5 || math.Abs(got.low-3+half) > 1e-5 {
		t.Errorf("got %+v", got)
	}
	if one := estimateOf([]float64{-0.001}).cell(signed(1)); one != "0.0" {
		t.Errorf("one value gave %q", one)
	}
}

func TestALeadTooSmallToPrintIsNotCalledBetter(t *testing.T) {
	var s sample
	for i, id := range []string{"a", "b", "c"} {
		lead := 1 + float64(i)/10
		s = append(s, &entry{Subject: data.Subject{Participant: id}, counted: true, scores: map[string]irl.Scores{
			irl.RS:  {ForecastError: &irl.PathError{XM: 2 - lead, YM: 2 - lead/1000}},
			"coast": {ForecastError: &irl.PathError{XM: 2, YM: 2}},
		}})
	}
	wantText(t, s.standing(), "in x, rs does better than coast", "in y, rs is level with coast")
}

func TestImprovementIsTheMeanOfRatiosNotTheRatioOfMeans(t *testing.T) {
	scored := func(errorsM ...float64) analysis.Scored {
		s := analysis.Scored{Model: &irl.Model{Libraries: [][]irl.Action{nil}}, Scores: irl.Scores{LogLikelihood: new(-errorsM[0])}}
		for _, e := range errorsM {
			s.Segments = append(s.Segments, irl.SegmentScores{ExpectedError: irl.PathError{XM: e}})
		}
		return s
	}
	got := gainOver(scored(1, 10, 1), scored(2, 8, 0))
	if got.percent[0] != 12.5 || !math.IsNaN(got.percent[1]) || got.logLikelihood != 1 {
		t.Errorf("got %+v", got)
	}
}

// BenchmarkReport has every fit stored. The heap should not grow with the study.
func BenchmarkReport(b *testing.B) {
	for _, participants := range []int{30, 300} {
		b.Run(strconv.Itoa(participants), func(b *testing.B) {
			l := newLab(b)
			l.drive("", "a")
			l.report(quick)
			l.copySession("a", participants-1)
			l.report(quick) // stores the fits for "Does it repeat?"
			for b.Loop() {
				r, _ := l.report(quick)
				file, err := os.Create(b.TempDir() + "/report.html")
				l.must(err)
				l.must(r.Write(file))
				size, err := file.Seek(0, io.SeekCurrent)
				l.must(err)
				l.must(file.Close())
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(size)/1e6, "page-MB")
				b.ReportMetric(float64(memory.HeapSys)/1e6, "peak-heap-MB")
			}
		})
	}
}
