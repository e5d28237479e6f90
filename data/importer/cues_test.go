package importer

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/sim"
)

var cuesInTurn = []sim.Cue{{Shown: true, Chance: 0.85}, {Shown: true}, {}, {Shown: true, Chance: 1}, {Shown: true, Chance: 0.15}, {}}

// withCueColumn gives each row the cue of the maneuver under way leadS after its time.
func withCueColumn(content string, leadS float64) string {
	return eachRow(content, func(line int, cells []string) []string {
		if line == 1 {
			return append(cells, "cue")
		}
		if cue := cuesInTurn[int(max(expect.Must(strconv.ParseFloat(cells[2], 64))+leadS, 0)/1.5)%len(cuesInTurn)]; cue.Shown {
			return append(cells, strconv.FormatFloat(cue.Chance, 'g', -1, 64))
		}
		return append(cells, "")
	})
}

func TestACueStaysWithinItsManeuver(t *testing.T) {
	truth := driven(sim.StudyTask(), 6)
	for _, intervalsS := range [][]float64{{0.1}, {sim.TickS}, {0.03, 0.1, 0.004, 0.07, 0.09}} {
		for _, leadS := range []float64{1e-6, 0.04, -0.04} {
			r := readText(t, withCueColumn(header+rowsOf(truth, "p1", "train", 0, intervalsS...), leadS))
			r.wantWarnings(t)
			for _, s := range r.states() {
				if s.Cue != cuesInTurn[s.Tick/90] {
					t.Fatalf("rows every %v s that lead by %g s: tick %d has %+v", intervalsS, leadS, s.Tick, s.Cue)
				}
			}
			if task := r.attempts()[0].Task; task.CuedManeuver != "brake" || !slices.Equal(task.CueChances, []float64{0, 0.15, 0.85, 1}) || !strings.Contains(r.news, "stored as cued") {
				t.Fatalf("got %+v and %q", task, r.news)
			}
		}
	}
}

func TestOnlyChancesAreCues(t *testing.T) {
	content := header + rowsOf(driven(sim.StudyTask(), 2), "p1", "train", 0, 0.1)
	expect.Error(t, readText(t, withCell(withCueColumn(content, 0), 9, 10, "85")).err, "line 9, column cue: 85 is not a chance")
	if r := readText(t, withColumn(content, "cue", "")); r.attempts()[0].Task.Cued() || r.news != "" {
		t.Errorf("an empty column made %+v", r.attempts())
	}
}
