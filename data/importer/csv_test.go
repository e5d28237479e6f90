package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"tailgate/data"
	"tailgate/data/internal/expect"
	"tailgate/sim"
)

func readText(t testing.TB, content string) reading {
	return read(t, save(t, t.TempDir(), "drive.csv", content))
}

// eachRow rewrites the cells of every line, the header being line 1.
func eachRow(content string, edit func(line int, cells []string) []string) string {
	var edited strings.Builder
	for i, line := range strings.Split(strings.TrimSuffix(content, "\n"), "\n") {
		if cells := edit(i+1, strings.Split(line, ",")); cells != nil {
			edited.WriteString(strings.Join(cells, ",") + "\n")
		}
	}
	return edited.String()
}

func withCell(content string, line, column int, text string) string {
	return eachRow(content, func(at int, cells []string) []string {
		if at == line {
			cells[column] = text
		}
		return cells
	})
}

func withColumn(content, name, text string) string {
	return withCell(eachRow(content, func(_ int, cells []string) []string { return append([]string{text}, cells...) }), 1, 0, name)
}

func TestAnySamplingGivesTheSameDrive(t *testing.T) {
	truth := driven(sim.StudyTask(), 12)
	for name, c := range map[string]struct {
		startS     float64
		intervalsS []float64
	}{
		"60 Hz": {0, []float64{sim.TickS}}, "10 Hz": {0, []float64{0.1}}, "10 Hz off the steps": {0.237, []float64{0.1}}, "25 Hz": {0.01, []float64{0.04}},
		"frames of 0.0167 s": {0.3, []float64{0.0167}}, "uneven": {0.05, []float64{0.03, 0.1, 0.004, 0.07, 0.09}}, "500 Hz": {0, []float64{0.002}},
	} {
		t.Run(name, func(t *testing.T) {
			r := readText(t, header+rowsOf(truth, "p1", "train", c.startS, c.intervalsS...))
			if r.err != nil || r.warnings != nil {
				t.Fatal(r.err, r.warnings)
			}
			wantNear(t, r.states(), truth, 3)
			if got := r.items[0].Recordings[0].Attempt.Script; got != "sacbsasacbsa" {
				t.Errorf("got the script %s", got)
			}
		})
	}
}

func TestARowOnABoundaryMayNameEitherManeuver(t *testing.T) {
	clean := header + rowsOf(driven(sim.StudyTask(), 3), "p1", "train", 0, 0.1)
	if late := readText(t, withCell(clean, 17, 9, "swap")); late.err != nil || !slices.Equal(late.states(), readText(t, clean).states()) {
		t.Errorf("the states differ: %v", late.err)
	}
}

func TestDerivedStatesUseNothingLater(t *testing.T) {
	clean := header + rowsOf(driven(sim.StudyTask(), 3), "p1", "train", 0, 0.1)
	const lastSameTick = 23 * sim.TicksPerStep
	altered := readText(t, eachRow(clean, func(line int, cells []string) []string {
		if line > 25 {
			cells[4], cells[5], cells[7] = "2", "40", "0.5"
		}
		return cells
	})).states()
	if states := readText(t, clean).states(); !slices.Equal(altered[:lastSameTick+1], states[:lastSameTick+1]) || altered[lastSameTick+1] == states[lastSameTick+1] {
		t.Error("the change reached back, or did not arrive")
	}
}

func TestEveryWayOfSavingGivesTheSameRecordings(t *testing.T) {
	truth := driven(sim.StudyTask(), 18) // far enough for thousands
	train, test := rowsOf(truth, "Zoë 07", "train", 0, 0.1), rowsOf(truth, "Zoë 07", "test", 0, 0.1)
	clean := header + train + test
	european := strings.NewReplacer(",", ";", ".", ",").Replace(clean)
	thousands := regexp.MustCompile(`;(\d)(\d{3}),`)
	testRows := strings.Split(test, "\n")
	want := readText(t, clean)
	for name, content := range map[string]string{
		"UTF-16 with tabs":    expect.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))),
		"Windows-1252":        expect.Must(charmap.Windows1252.NewEncoder().String(strings.ReplaceAll(european, "\n", "\r\n"))),
		"marked":              "\ufeff" + strings.TrimSuffix(clean, "\n"),
		"thousands":           "sep=;\n" + thousands.ReplaceAllString(european, ";$1.$2,"),
		"spaced thousands":    thousands.ReplaceAllString(european, ";$1\u00a0$2,"),
		"quoted commas":       `"` + strings.TrimSuffix(strings.NewReplacer(";", `","`, "\n", "\"\n\"").Replace(european), `"`),
		"title, empty rows":   "Study \"A\", by time and phase\n\n" + header + ",,,\n" + train + "\n# a remark\n" + header + test + ",,,,,,,,,\n",
		"spelling":            " Participant , PHASE,Time (s),Follower X [m],followerY,follower-speed (m/s),leader.x,Leader_Y,LEADER SPEED,Manoeuvre\n" + strings.NewReplacer(",", " , ", "train", "Train", "swap", "SWAP", "-", "−").Replace(train+test),
		"reversed columns":    eachRow(clean, func(_ int, cells []string) []string { slices.Reverse(cells); return cells }),
		"other columns":       withColumn(withColumn(withColumn(withColumn(withColumn(clean, "", "1"), "brake", "yes"), "condition", "dry"), "source", "other"), "leader_vy", "NA"),
		"accents typed apart": withCell(clean, 5, 0, "Zoe\u0308 07"),
		"a row twice":         header + train + testRows[0] + "\n" + test,
		"rows of units":       header + ",,s,m,m,m/s,m,m,m/s,\n" + train + header + "-,-,[s],[m],[m],[M/S],(m),-,,-\n,,-,-,-,-,-,-,-,\n" + test,
		"a countdown":         header + "Zoë 07,train,-0.1,,,,,,,\n" + train + test,
		"phases interleaved": header + eachRow(train, func(line int, cells []string) []string {
			cells[9] += "\n" + testRows[line-1]
			return cells
		}),
	} {
		got := readText(t, content)
		if got.err != nil || len(got.items) != 1 || !slices.Equal(got.states(), want.states()) {
			t.Errorf("%s: %v", name, got.err)
		} else if a := got.items[0].Recordings[0].Attempt; got.items[0].Session.Participant != "Zoë 07" || a.Name() != "train" || a.Source != data.SourceImport {
			t.Errorf("%s: got %+v", name, a)
		}
	}
}

func TestFaultsNameTheirPlaceAndGiveNothing(t *testing.T) {
	truth := driven(sim.StudyTask(), 3)
	clean := header + rowsOf(truth, "p1", "train", 0, 0.1)
	for message, content := range map[string]string{
		"line 9, column follower_y: \"NaN\" is not a finite":  withCell(clean, 9, 4, "NaN"),
		"line 9, column leader_x: \"-inf\" is not a finite":   withCell(clean, 9, 6, "-inf"),
		"line 9, column leader_x: 1e+300 is beyond":           withCell(clean, 9, 6, "1e300"),
		"line 9, column leader_x: the value is missing":       withCell(clean, 9, 6, ""),
		"line 9, column leader_x: \"1,234\" is ambiguous":     withCell(clean, 9, 6, `"1,234"`),
		"line 9, column time: time runs backwards":            withCell(clean, 9, 2, "0.55"),
		"line 9, column time: time stands still":              withCell(clean, 9, 2, "0.6"),
		"line 9, column time: there is a gap from 0.6 to 1.2": regexp.MustCompile(`(?s)p1,train,0\.7.*?(p1,train,1\.2)`).ReplaceAllString(clean, "$1"),
		"line 2, column time: 1700000000 is beyond":           withCell(clean, 2, 2, "1700000000"),
		"samples come at 5 Hz":                                header + rowsOf(truth, "p1", "train", 0, 0.2),
		"line 9, column maneuver: \"honk\" is not":            withCell(clean, 9, 9, "honk"),
		"line 9, column maneuver: brake follows swap":         withCell(clean, 9, 9, "brake"),
		"line 2, column participant: \"../x\" cannot be":      strings.ReplaceAll(clean, "p1", "../x"),
		"line 2, column participant: \"=1+1\" cannot be":      strings.ReplaceAll(clean, "p1", "=1+1"),
		"line 9, column participant: the ID is missing":       withCell(clean, 9, 0, ""),
		"line 2, column status: \"done\" is not":              withColumn(clean, "status", "done"),
		"line 46: the file ends in the middle of a row":       clean[:len(clean)-20],
		"line 9: a quotation mark":                            withCell(clean, 9, 9, `"swap`),
		"line 9: there are 11 cells under a header of 10":     withCell(clean, 9, 4, "0,5"),
		"after line 8: a row is over the limit":               withCell(clean, 9, 9, strings.Repeat("x", 2<<20)),
		"line 1: there is no column leader_y":                 withCell(clean, 1, 7, "lane"),
		"line 1: columns 1 and 4 are both":                    withColumn(clean, "Time", "0"),
		"line 1: the column \"leader_speed (knots)\" must be": withCell(clean, 1, 8, "leader_speed (knots)"),
		"line 2, column leader_speed: the unit is \"knots\"":  header + ",,s,m,m,m/s,m,m,knots,\n" + clean[len(header):],
		"needs its own attempt":                               clean + clean[len(header):],
		"line 2: train has too few rows":                      header + strings.Split(clean, "\n")[2],
		"line 3, column time: time stands still":              withCell(clean, 3, 2, "1e-320"),
		"there are no rows":                                   header,
		"the file is empty":                                   "",
	} {
		r := readText(t, content)
		expect.Error(t, r.err, message)
		if expect.Error(t, r.err, "drive.csv: "); r.items != nil {
			t.Errorf("%s: something was read", message)
		}
	}
}

func TestOneParticipantsFaultSparesTheOthers(t *testing.T) {
	truth := driven(sim.StudyTask(), 1)
	r := readText(t, header+rowsOf(truth, "p1", "train", 0, 0.1)+rowsOf(truth, "p2", "train", 0, 0.1)+withCell(rowsOf(truth, "p1", "test", 0, 0.1), 3, 4, "?"))
	if expect.Error(t, r.err, `nothing of "p1" was stored`); len(r.items) != 1 || r.items[0].Session.Participant != "p2" {
		t.Errorf("got %d items", len(r.items))
	}
}

func TestImportNeverOverwrites(t *testing.T) {
	store, truth := newStore(t), driven(sim.StudyTask(), 2)
	train := header + rowsOf(truth, "p1", "train", 0, 0.1)
	if readText(t, train).into(t, store) != 1 || readText(t, train+rowsOf(truth, "p1", "test", 0, 0.1)).into(t, store) != 1 {
		t.Error("each recording should be added once")
	}
	_, err := store.Import(t.Context(), readText(t, withCell(train, 5, 4, "0.001")).items[0].Imported)
	expect.Error(t, err, `"p1" already has data for train`)
	if readText(t, withColumn(withCell(train, 5, 4, "0.001"), "attempt", "2")).into(t, store) != 1 {
		t.Error("a second attempt should be added")
	}
	expect.NoError(t, store.Rename(t.Context(), "p1", "first"))
	if readText(t, train).into(t, store) != 0 || readText(t, strings.ReplaceAll(train, "p1", "p2")).into(t, store) != 1 {
		t.Error("a recording is known after a rename, but not under an ID of its own")
	}
}

func FuzzCSV(f *testing.F) {
	rows := header + strings.Join(strings.SplitAfter(rowsOf(driven(sim.StudyTask(), 2), "p1", "train", 1.2, 0.1), "\n")[:6], "")
	f.Add(rows)
	f.Add("title\n" + strings.NewReplacer(",", ";", ".", ",").Replace(withColumn(withColumn(rows, "status", "interrupted"), "follower_heading", "0")))
	f.Add(header + "p,t,0,0,0,0,0,0,0,swap\np,t,1e-320,1,1,1,1,1,1,swap\np,t,2e-320,9,0,0,0,0,0,swap\np,t,0.1,0,0,0,0,0,0,swap\n")
	f.Add(roadHeader + "5,1,1,9\n5.1,1,2,9\n5.2,1,2,\n5.3,0,2,9\n5.4,0,2,9\n9,0,2,9\n9.1,0,0,9\n")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, content string) { wantSound(t, read(t, save(t, folder, "fuzz.csv", content))) })
}

func BenchmarkImportCSV(b *testing.B) {
	for _, size := range []struct{ participants, maneuvers int }{{1, 60}, {1, 600}, {10, 60}} {
		b.Run(fmt.Sprintf("%d participants of %d maneuvers", size.participants, size.maneuvers), func(b *testing.B) {
			content := header
			for i := range size.participants {
				content += rowsOf(driven(sim.StudyTask(), size.maneuvers), fmt.Sprint("p", i), "train", 0, sim.TickS)
			}
			path := save(b, b.TempDir(), "drive.csv", content)
			b.SetBytes(int64(len(content)))
			for b.Loop() {
				read(b, path).into(b, newStore(b))
			}
		})
	}
}
