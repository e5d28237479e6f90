package report

import (
	"strings"
	"testing"

	"tailgate/data"
)

const twoConditions = `conditions = [{ name = "dark" }, { name = "lit", view.brake_lights = true }]`

// methodsOfSample is the page of a study in which nobody has been analysed, which is enough for who took part.
func (l *lab) methodsOfSample() string {
	l.Helper()
	subjects, err := l.study.Store.Subjects(l.Context())
	l.must(err)
	r, err := New(l.Context(), l.study, subjects, quick)
	l.must(err)
	defer func() { l.must(r.Close()) }()
	return l.page(r)
}

func TestMethodsSayBalancedOnlyOfEqualNumbers(t *testing.T) {
	for design, want := range map[string][2]string{
		"within":  {"the orders were balanced: 1 had dark then lit and 1 had lit then dark.", "2 had dark then lit and 1 had lit then dark."},
		"between": {"assigned by seeded random blocks. Among the 2 in the analysis, the groups were balanced: 1 had dark and 1 had lit.", "the groups were unequal"},
	} {
		l, protocol := newLab(t), shortProtocol+"design = '"+design+"'\n"+twoConditions
		l.drive(protocol, "a", "b")
		wantText(t, l.methodsOfSample(), want[0])
		l.drive(protocol, "c")
		wantText(t, l.methodsOfSample(), want[1], "not: balanced")
		l.must(l.study.Store.Exclude(t.Context(), "c", "unwell"))
		l.exec(`INSERT INTO events (session_id, kind, tick, clock_s, detail) SELECT id, 'assigned_by_hand', 0, 0, '' FROM sessions`)
		wantText(t, l.methodsOfSample(), "assigned by the experimenter. Among the 2", "were balanced", "not: seeded")
	}
}

func TestMethodsSumUpAttributesOncePerPerson(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol+twoConditions, "a", "b", "c", "d")
	_, err := l.study.Store.SetAttributes(t.Context(), map[string][]data.Attribute{
		"a": {{Name: "age", Value: "20"}, {Name: "group", Value: hostile}},
		"b": {{Name: "age", Value: "30"}, {Name: "group", Value: "older"}},
		"c": {{Name: "age", Value: "70"}, {Name: "group", Value: "Older"}},
	})
	l.must(err)
	page := l.methodsOfSample()
	wantText(t, page, "age (M = 40.0, SD = 26.5, range 20 to 70; unknown for 1) and group (1 “"+hostile+"”, 2 “older”; unknown for 1)")
	if strings.Contains(page, "<img") {
		t.Error("an attribute became markup")
	}
}

func TestMethodsDescribeCuesSoundAndResolution(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol+"sound.volume = 0.4\ntask.cued_maneuver = 'brake'\ntask.cue_chances = [0, 0.2, 0.8, 1]", "a", "b")
	l.poseAsPeople()
	l.exec(`UPDATE attempts SET render_scale = 0.5 + 0.25 * (id % 2)`)
	r, _ := l.report(quick)
	wantText(t, l.page(r), "the true chance that it would be “brake”, drawn with equal odds from 0, 0.2, 0.8 and 1", "drawn afresh for each participant",
		"volume at 40 %", "drawn at 50 to 75 % of the window's resolution", "not: everybody met the same", "not: no sound")
}

func TestMeansThatIncludeAFlaggedAttemptAreMarked(t *testing.T) {
	l := newLab(t)
	l.drive(shortProtocol, "a")
	r, _ := l.report(quick)
	wantText(t, l.page(r), "not: †")
	l.exec(`INSERT INTO flags (attempt_id, name, count, detail) SELECT id, 'not_following', 0, '80 % of the time ahead' FROM phases WHERE role = 'test'`)
	r, _ = l.report(quick)
	gap := func(phase int) string { return decimals(2)(r.entries[0].used[phase].measures.MeanTimeGapS) }
	wantText(t, l.page(r), "test: 80 % of the time ahead", "was not car following, by a.", "Mean time gap (s) "+gap(0)+" "+gap(1)+"†")
}
