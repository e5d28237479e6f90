package main

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const comparedProtocol = `
task.warm_up_maneuvers = 2
model.library_sizes = [6, 2]
phases = [
	{ role = "train", seed = 3, duration_s = 36 },
	{ role = "test", seed = 4, duration_s = 15, questions = [{ name = "risk", text = "How risky?" }] },
]
conditions = [{ name = "near", task.start_x_rel_m = 20 }, { name = "far", task.start_x_rel_m = 80 }]
`

// comparedJSON holds the keys that scripts rely on.
type comparedJSON struct {
	Comparisons []struct {
		Measure, A, B            string
		N                        int
		Difference, Low, High, P *float64
		PAdjusted                *float64 `json:"p_adjusted"`
	}
	LeftOut []struct{ Participant, Reason string } `json:"left_out"`
}

func TestCompareTheReportAndTheExportAgree(t *testing.T) {
	l, folder := newLab(t), t.TempDir()
	for i := range 5 {
		id := fmt.Sprint("p", i)
		l.run("run", id, "--headless", "--no-fit", "--driver", "sim:cautious", "--protocol", l.protocolFile(comparedProtocol))
		l.run("set", id, "group="+[]string{"older", "younger"}[i%2])
	}
	l.refused(exitFailed, "use --by condition or --by group", "compare", "--by", "age")
	l.run("exclude", "p4", "fell asleep")
	l.refused(exitFailed, "mean_time_gap", "compare", "--measure", "time_gap")
	l.refused(exitUsage, "is empty", "compare", "--by", "")
	l.refused(exitFailed, `"train"`, "compare", "--phase", "lap")

	all := decoded[comparedJSON](t, l.run("compare", "--by", "condition", "--json"))
	var keys []string
	for _, c := range all.Comparisons {
		keys = append(keys, c.Measure)
	}
	if !slices.Contains(keys, "rating_risk_test") || !slices.Contains(keys, "weight_too_close") || slices.Contains(keys, "brake_events") ||
		len(all.LeftOut) != 1 || all.LeftOut[0].Reason != "excluded: fell asleep" {
		t.Errorf("compared %v, and left out %v", keys, all.LeftOut)
	}

	l.run("export", "-o", folder)
	_, rows := tableRows(t, folder, "measures.csv")
	want := 0.0
	for _, row := range rows {
		if gap, err := strconv.ParseFloat(row["mean_time_gap"], 64); err == nil && row["role"] == "test" && row["excluded"] == "false" {
			want += map[string]float64{"far": gap, "near": -gap}[row["condition"]] / 4
		}
	}
	got := all.Comparisons[slices.Index(keys, "mean_time_gap")]
	_, exported := tableRows(t, folder, "comparisons.csv")
	if got.A != "far" || got.N != 4 || math.Abs(*got.Difference-want) > 1e-12 || *got.Low <= 0 || *got.PAdjusted <= *got.P ||
		len(exported) != len(keys) || exported[1]["p_adjusted"] != fmt.Sprint(*got.PAdjusted) {
		t.Errorf("got %+v, want a difference of %g; exported %v", got, want, exported[1])
	}

	question := []string{"--by", "condition", "--by", "GROUP", "--measure", "mean_time_gap,risk"}
	text := l.run(append([]string{"compare"}, question...)...).stdout
	page := filepath.Join(folder, "page.html")
	l.run(append([]string{"report", "--quick", "-o", page}, question...)...)
	sentence := regexp.MustCompile(`In simulated participants.*? difference \S+ s`).FindString(text)
	html := fileText(t, page)
	if at := strings.Index(html, sentence); at <= 0 || at > strings.Index(html, "Participants and data quality") || !strings.Contains(text, "over 2 tests") {
		t.Errorf("the report does not open with %q, from\n%s", sentence, text)
	}
}

func TestAGroupsCautionIsThatOfRisk(t *testing.T) {
	l := newLab(t)
	path := l.protocolFile(cuedTwice)
	groups := map[string][]string{"cautious": {"a", "b", "c"}, "neutral": {"d", "e", "f"}}
	caution := map[string]float64{}
	for group, ids := range groups {
		for _, id := range ids {
			l.run("run", id, "--headless", "--no-fit", "--protocol", path, "--driver", "sim:"+group, "--set", "group="+group)
		}
		caution[group] = *decoded[riskJSON](t, l.run(append([]string{"risk", "--json"}, ids...)...)).Pooled.Cues.Caution.Value
	}
	got := decoded[comparedJSON](t, l.run("compare", "--by", "group", "--measure", "caution", "--json")).Comparisons[0]
	if want := caution["cautious"] - caution["neutral"]; got.Difference == nil || math.Abs(*got.Difference-want) > 1e-9 || want <= 0 {
		t.Errorf("got %+v, and want a difference of %v", got, want)
	}
}
