package singlestep

import (
	"encoding/json"
	"reflect"
	"runtime"
	"strings"
	"testing"
)

func TestProblemSurvivesWritingAndReading(t *testing.T) {
	for _, features := range []int{1, 2} {
		want := example(t, 3, features, 4, 1).Problem
		content, err := json.Marshal(want)
		check(t, err)
		var file File
		check(t, json.Unmarshal(content, &file))
		if got, err := file.Problem(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%d features: %v, %+v", features, err, got)
		}
	}
}

func TestMistakesNameTheirKey(t *testing.T) {
	const demo = `{"control": [0], "cost": [1, 2], "gradient": [[-1], [3]]}`
	const good = `{"lower": [-1], "upper": [1], "demos": [` + demo + `, {"control": [0.5], "cost": [4, 5], "gradient": [[-6], [7]]}]}`
	for _, c := range []struct{ old, new, want string }{
		{`"lower": [-1],`, ``, "lower: missing"},
		{`[-1],`, `[],`, "lower: there are 0 controls"},
		{`[-1],`, `[2],`, "lower[0]: 2 is above upper[0]"},
		{`[1],`, `[1, 1],`, "upper: its length is 2; it needs 1"},
		{`"demos"`, `"other"`, "demos: missing"},
		{`[1, 2]`, `[]`, "demos[0].cost: there are 0 outcomes"},
		{`[1, 2]`, `[[], []]`, "demos[0].cost: there are 0 features"},
		{`[1, 2]`, `[1,1,1,1,1,1,1,1,1,1,1]`, "11 outcomes; the limit is 1 to 10"},
		{`[0.5]`, `0.5`, "demos[1].control: found 0.5; give a list"},
		{`"cost": [4, 5],`, ``, "demos[1].cost: missing"},
		{`[4, 5]`, `[[4], [5]]`, "demos[1].cost[0]: found a list"},
		{`[4, 5]`, `[4, "NaN"]`, `demos[1].cost[1]: found the text "NaN"`},
		{`[7]`, `[1e999]`, "demos[1].gradient[1][0]: found 1e999"},
		{`[7]`, `[null]`, "demos[1].gradient[1][0]: found null"},
		{`[[-6], [7]]`, `[[-6, 7]]`, "demos[1].gradient: its length is 1; it needs 2, one entry for each outcome"},
		{`[-1],`, `[` + strings.Repeat("0,", MaxControls) + `0],`, "lower: the list has over 100 entries"},
		{demo, strings.Repeat(demo+",", MaxDemos) + demo, "10002 demonstrations"},
	} {
		var file File
		check(t, json.Unmarshal([]byte(strings.Replace(good, c.old, c.new, 1)), &file))
		if _, err := file.Problem(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestAVeryLongListIsRefusedBeforeItIsDecoded(t *testing.T) {
	long, one := json.RawMessage("["+strings.Repeat("0,", 1<<20)+"0]"), json.RawMessage("[0]")
	for key, file := range map[string]File{
		"lower":             {Lower: long},
		"upper":             {Lower: one, Upper: long},
		"demos[0].cost":     {one, one, []fileDemo{{one, long, nil}}},
		"demos[0].control":  {one, one, []fileDemo{{long, one, nil}}},
		"demos[0].gradient": {one, one, []fileDemo{{one, one, long}}},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := file.Problem()
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), key+": the list has over") {
			t.Errorf("%s: got %v", key, err)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > uint64(len(long)) {
			t.Errorf("%s: %d bytes were allocated for a list of %d", key, allocated, len(long))
		}
	}
}
