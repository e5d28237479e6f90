package importer

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/sim"
)

const roadHeader = "time,follower_speed,leader_speed,gap\n"

// stopAndGo is a car that stands for 20 s of every 40, and drives a smooth hump of up to 12 m/s in the rest.
func stopAndGo(timeS float64) (xM, speedMps float64) {
	const periodS, movingS, meanMps = 40, 20, 6
	laps := math.Floor(timeS / periodS)
	sinceS := min(timeS-laps*periodS, movingS)
	sin, cos := math.Sincos(2 * math.Pi * sinceS / movingS)
	return meanMps * (laps*movingS + sinceS - sin*movingS/(2*math.Pi)), meanMps * (1 - cos)
}

// roadRows writes a follower who does what the leader did 1.5 s before, and stops 3 m behind it.
func roadRows(durationS, rateHz float64) string {
	var rows strings.Builder
	for i := 0.0; i < durationS*rateHz; i++ {
		followerM, followerMps := stopAndGo(i / rateHz)
		leaderM, leaderMps := stopAndGo(i/rateHz + 1.5)
		fmt.Fprintf(&rows, "%.3f,%.3f,%.3f,%.3f\n", i/rateHz, followerMps, leaderMps, leaderM-followerM+3)
	}
	return rows.String()
}

// changed rewrites one column's numbers below the header.
func changed(content string, column int, change func(line int, value float64) float64) string {
	return eachRow(content, func(line int, cells []string) []string {
		if line > 1 {
			cells[column] = strconv.FormatFloat(change(line, expect.Must(strconv.ParseFloat(cells[column], 64))), 'f', -1, 64)
		}
		return cells
	})
}

func scaled(content string, factors ...float64) string {
	for column, factor := range factors {
		content = changed(content, column, func(_ int, value float64) float64 { return value * factor })
	}
	return content
}

func withoutLines(content string, first, last int) string {
	return strings.Join(slices.Delete(strings.SplitAfter(content, "\n"), first-1, last), "")
}

func TestFourColumnsAreEnough(t *testing.T) {
	content := roadHeader + roadRows(160, 10)
	r := readText(t, changed(content, 0, func(_ int, timeS float64) float64 { return timeS + 1.7e9 }))
	r.wantWarnings(t)
	train, test := r.items[0].Recordings[0], r.items[0].Recordings[1]
	if task := train.Attempt.Task; r.items[0].Session.Participant != "drive" || train.Attempt.Role != "train" || test.Attempt.Role != "test" ||
		!task.Unscripted || !task.AlongRoadOnly || !strings.Contains(r.news, "the first half is train and the second, from line 802") {
		t.Fatalf("got %+v and %q", r.attempts(), r.news)
	}
	for i, row := range strings.Split(content, "\n")[1:1601] {
		s := r.items[0].Recordings[i/800].Ticks[i%800*sim.TicksPerStep].State
		if got := fmt.Sprintf("%.3f,%.3f,%.3f,%.9f", float64(i)/10, s.Follower.SpeedMps, s.Leader.VxMps, s.GapM()); got != row+"000000" {
			t.Fatalf("row %s became %s", row, got)
		}
	}
}

func TestTheLeaderIsLearnedFromTheTrainHalfAlone(t *testing.T) {
	// In each 6 s the leader holds its speed twice, gains 1.5 m/s and loses it again.
	content := roadHeader
	for i := range 1200 {
		speedMps := 20 + 0.1*float64(max(15-max(i%60-45, 45-i%60), 0))
		content += fmt.Sprintf("%.1f,%.1f,%.1f,30\n", float64(i)/10, speedMps, speedMps)
	}
	attempts := readText(t, content).attempts()
	task := attempts[0].Task
	// Of 39 whole maneuvers, 20 cruise, 10 accelerate and 9 brake. A peak of 1 m/s² changes the speed by 1.205 m/s.
	want := []sim.Maneuver{{Name: "cruise", Letter: "c", Probability: 0.5}, {Name: "accelerate", Letter: "a", Probability: 0.2619, PeakAccelMps2: 1.23},
		{Name: "brake", Letter: "b", Probability: 0.2381, PeakAccelMps2: -1.23}}
	if !slices.Equal(task.Maneuvers, want) || task.StartXRelM != 32.5 || attempts[1].Script != strings.Repeat("ccab", 10) {
		t.Errorf("got %+v and the script %s", task, attempts[1].Script)
	}
	altered := readText(t, changed(content, 2, func(line int, speedMps float64) float64 {
		if line >= 602 {
			return 20 + 3*(speedMps-20)
		}
		return speedMps
	})).attempts()
	if !reflect.DeepEqual(altered[0], attempts[0]) || !reflect.DeepEqual(altered[1].Task, task) {
		t.Errorf("the test half changed\n%+v into\n%+v", attempts[0], altered[0])
	}
}

func TestARoadsStatesUseNothingLater(t *testing.T) {
	for _, names := range []string{roadHeader, "time,follower_x,leader_x,other\n"} {
		content := names + roadRows(20, 25)
		altered := content
		for column := 1; column <= 3; column++ {
			altered = changed(altered, column, func(line int, value float64) float64 { return value + float64(max(line-352, 0)) })
		}
		const lastSameTick = 4 * sim.TicksPerSecond // of the test half, at line 352
		got, want := readText(t, altered).items[0].Recordings[1].Ticks, readText(t, content).items[0].Recordings[1].Ticks
		for tick := range lastSameTick + 2 {
			a, b := got[tick].State, want[tick].State
			if same := a.Follower == b.Follower && a.Leader == b.Leader; same != (tick <= lastSameTick) {
				t.Fatalf("%s tick %d: %+v against %+v", names, tick, a, b)
			}
		}
	}
}

func TestOtherHeadersUnitsAndRatesGiveTheSameRoad(t *testing.T) {
	rows := roadRows(60, 10)
	clean := roadHeader + rows
	imperial := strings.TrimPrefix(scaled(clean, 1000, 3.6, 1/0.44704, 1/0.3048), roadHeader)
	want := readText(t, clean).states()
	for name, c := range map[string]struct {
		content string
		options Options
	}{
		"in brackets":       {content: "Time [ms],Follower speed (km/h),leader_speed （MPH）,gap (ft)\n" + imperial},
		"after a name":      {content: "time_ms,follower_speed_km_h,leader speed mph,gap_ft\n" + imperial},
		"joined":            {content: "time/ms,followerSpeedKph,LEADERSPEEDMPH,gapft\n" + imperial},
		"joined and mapped": {"tMs,VelKmh,v_miles_per_hour,d/ft\n" + imperial, Options{Columns: []string{"time=tMs", "follower_speed=VelKmh", "leader_speed=v_miles_per_hour", "gap=d/ft"}}},
		"in a row":          {content: roadHeader + "ms,km/h,mph,ft\n" + imperial},
		"given":             {roadHeader + imperial, Options{Units: []string{"ms", "leader_speed=mph", "speed=km/h", "ft"}}},
		"header first":      {"time (s),follower_speed (m/s),leader_speed_mps,gap\n" + rows, Options{Units: []string{"ms", "km/h"}}},
		"feet a second":     {scaled(clean, 1, 1/0.3048, 1/0.3048), Options{Units: []string{"ft/s"}}},
		"mapped":            {"t,v_kph,v,gap,d,phase\n" + strings.ReplaceAll(eachRow(imperial, func(_ int, c []string) []string { return slices.Insert(c, 3, "0") }), "\n", ",x\n"), Options{Columns: []string{"time=t", "follower_speed=v_kph", "leader_speed=V", "gap=d", "phase="}, Units: []string{"v=mph", "ms", "gap=ft"}}},
		"25 Hz":             {content: roadHeader + roadRows(60, 25)},
	} {
		r := readWith(t, c.options, save(t, t.TempDir(), "drive.csv", c.content))
		r.wantWarnings(t)
		for i, s := range r.states()[:1700] {
			if w := want[i]; math.Abs(s.GapM()-w.GapM())+math.Abs(s.Follower.XM-w.Follower.XM)+math.Abs(s.Follower.SpeedMps-w.Follower.SpeedMps)+math.Abs(s.Leader.VxMps-w.Leader.VxMps) > 0.02 {
				t.Fatalf("%s: got %+v, want %+v", name, s, w)
			}
		}
	}
}

func TestPositionsNeedNoManeuverOrSpeed(t *testing.T) {
	truth := driven(sim.StudyTask(), 12)
	content := header + rowsOf(truth, "p1", "train", 0, 0.1) + rowsOf(truth, "p2", "train", 0, 0.1)
	for _, absent := range [][]string{{"maneuver="}, {"maneuver=", "follower_y=", "leader_y=", "follower_speed=", "leader_speed="}} {
		r := readWith(t, Options{Columns: absent}, save(t, t.TempDir(), "drive.csv", content))
		r.wantWarnings(t)
		if task := r.attempts()[1].Task; len(r.items) != 2 || !task.Unscripted || task.AlongRoadOnly != (len(absent) > 1) {
			t.Errorf("without %q: got %+v", absent, task)
		}
		for _, s := range r.states() {
			if w := truth.States[s.Tick]; math.Abs(s.XRelM()-w.XRelM()) > 0.01 || math.Abs(s.Leader.VxMps-w.Leader.VxMps) > 0.35 {
				t.Fatalf("without %q: got %+v, want %+v", absent, s, w)
			}
		}
	}
}

func TestADropoutSplitsAPhaseIntoBlocks(t *testing.T) {
	content := withCell(withCell(roadHeader+roadRows(60, 10), 502, 3, "NaN"), 503, 3, "")
	r := readText(t, withoutLines(withoutLines(content, 102, 131), 50, 50)) // one missing row is bridged
	r.wantWarnings(t, "line 471: a value is missing, so the row is left out (2 rows in all)",
		"train block 2: line 101: there is a dropout from 9.9 to 13 s", "test block 2: line 473: there is a dropout from 49.9 to 50.2 s")
	var got []string
	for _, recording := range r.items[0].Recordings {
		got = append(got, fmt.Sprint(recording.Attempt.Role, recording.Ticks[0].State.Tick, len(recording.Ticks), len(recording.Attempt.Flags)))
	}
	if want := []string{"train0 595 0", "train0 1099 1", "test0 1111 0", "test0 583 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	readText(t, withoutLines(withCell(roadHeader+roadRows(20, 10), 51, 0, "4.93"), 50, 50)).wantWarnings(t) // also on a clock that jitters
	readText(t, roadHeader+roadRows(120, 2)).wantWarnings(t, "only 2 Hz", "only 2 Hz")
}

func TestRoadMistakesSayWhatToDo(t *testing.T) {
	clean := roadHeader + roadRows(5, 10)
	for message, c := range map[string]struct {
		content string
		options Options
	}{
		`no column time or gap among the headers ["t" "follower_speed" "leader_speed" "spacing"]; say which is which, as in --column time=HEADER --column gap=HEADER`: {
			content: "A title\n" + withCell(withCell(clean, 1, 0, "t"), 1, 3, "spacing")},
		"if time is in milliseconds, give --units ms":       {content: scaled(clean, 1000)},
		"over 1296000 ticks, or 6 hours":                    {content: roadHeader + roadRows(22_000, 1)},
		"line 9, column time: time runs backwards":          {content: withCell(clean, 9, 0, "0.1")},
		"line 9, column gap: \"far\" is not a finite":       {content: withCell(clean, 9, 3, "far")},
		"line 2: the leader had no script, and there is no": {content: withColumn(clean, "phase", "test")},
		"the unit is \"m\" here but ft in the header":       {content: "time,follower_speed,leader_speed,gap_ft\ns,m/s,m/s,m\n" + roadRows(5, 10)},
		"participant=who names none of the headers":         {clean, Options{Columns: []string{"participant=who"}}},
		`none is "t,gap=d"; correct --column time=HEADER`:   {withCell(clean, 1, 0, "t"), Options{Columns: []string{"time=t,gap=d"}}},
		`"12:00:01" is a time of day`:                       {content: withCell(clean, 2, 0, "12:00:01")},
		"--column speed=v: write NAME=HEADER":               {clean, Options{Columns: []string{"speed=v"}}},
		"--units gap=mph: write UNIT or":                    {clean, Options{Units: []string{"gap=mph"}}},
	} {
		expect.Error(t, readWith(t, c.options, save(t, t.TempDir(), "drive.csv", c.content)).err, message)
	}
}

func TestRealRoadsRaiseNoAlarm(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/roads/*/*.csv")
	if _, err := os.Stat("../../../shared/roads"); err != nil {
		t.Skip("../shared/roads is absent")
	}
	r := readWith(t, Options{Columns: []string{"time=t", "follower_speed=v_follower", "leader_speed=v_leader", "gap=spacing"}}, paths...)
	if r.wantWarnings(t); len(r.items) != len(paths) || len(paths) == 0 {
		t.Errorf("got %d of %d", len(r.items), len(paths))
	}
}

func BenchmarkImportAnHourOfRoad(b *testing.B) {
	path := save(b, b.TempDir(), "drive.csv", roadHeader+roadRows(3600, 10))
	b.ReportAllocs()
	for b.Loop() {
		read(b, path).into(b, newStore(b))
	}
}
