package release

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"tailgate/data"
	"tailgate/experiment"
	"tailgate/experiment/analysis"
	"tailgate/input"
	"tailgate/irl"
	"tailgate/sim"
)

// untouched is a copy of study.db that only [lab.query] opens.
const untouched = "untouched.db"

func (l lab) openStudy() *data.Store {
	must(0, os.WriteFile(l.path(untouched), []byte(l.read("study.db")), 0o600))
	store := must(data.Open(l.t.Context(), l.path("study.db")))
	l.t.Cleanup(func() { _ = store.Close() })
	return store
}

func TestEveryRowOfEveryTableAndViewIsAsItWas(t *testing.T) {
	l := newLab(t)
	l.openStudy()
	for _, table := range l.query(untouched, "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%'") {
		columns := strings.Join(l.query(untouched, "SELECT name FROM pragma_table_info('"+table+"')"), ", ")
		query := fmt.Sprintf("SELECT %s FROM %s ORDER BY %[1]s", columns, table)
		want := l.query(untouched, query)
		if len(want) == 0 {
			t.Errorf("the fixture has no %s to compare", table)
		}
		sameLines(t, table, l.query("study.db", query), want)
	}
}

func TestEveryStateIsReadAsItWasStoredAndSimulatesAgain(t *testing.T) {
	l := newLab(t)
	store := l.openStudy()
	var got []string
	for _, session := range must(store.Sessions(t.Context())) {
		for _, a := range session.Attempts {
			trace := must(store.Trace(t.Context(), a.ID))
			for i, tick := range must(store.Ticks(t.Context(), a.ID)) {
				s, c := tick.State, tick.Controls
				if s != trace.States[i] || s.Cue != (sim.Cue{}) {
					t.Fatalf("%s %s: the tick has %+v and the trace %+v", session.Participant, a.Name(), s, trace.States[i])
				}
				f, leader := s.Follower, s.Leader
				got = append(got, line(a.ID, s.Tick, int(s.Maneuver), f.XM, f.YM, f.HeadingRad, f.SpeedMps, f.SteerRad,
					leader.XM, leader.VxMps, leader.YM, leader.VyMps, leader.AyMps2, c.WheelRad, c.Throttle, c.Brake,
					tick.ClockS, tick.InputAgeS, tick.Raw.Wheel, tick.Raw.Throttle, tick.Raw.Brake))
			}
			if problem := must(store.Check(t.Context(), a)); problem != "" {
				t.Errorf("%s %s: %s", session.Participant, a.Name(), problem)
			}
		}
	}
	sameLines(t, "ticks", got, l.query(untouched, `SELECT attempt_id, tick, maneuver,
		follower_x, follower_y, follower_heading, follower_speed, follower_steer, leader_x, leader_speed, leader_y, leader_vy, leader_ay,
		wheel, throttle, brake, ifnull(clock_s, 0), ifnull(input_age_s, 0), ifnull(raw_wheel, 0), ifnull(raw_throttle, 0), ifnull(raw_brake, 0)
		FROM ticks ORDER BY attempt_id, tick`))
}

// releasedColumns returns a table's rows without the columns added since the release.
func releasedColumns(table, released [][]string) (lines []string) {
	for _, row := range table {
		lines = append(lines, strings.Join(row[:min(len(row), len(released[0]))], ","))
	}
	return lines
}

func (l lab) sameTable(name, releasedName string) {
	l.t.Helper()
	was := l.csv(releasedName)
	sameLines(l.t, name, releasedColumns(l.csv(name), was), releasedColumns(was, was))
}

func TestTheStudyExportsAsItDid(t *testing.T) {
	l := newLab(t)
	l.try("export", "-o", "again")
	for _, name := range []string{"ticks", "frames", "events", "answers", "attempts", "sessions", "notes"} {
		l.sameTable("again/"+name+".csv", "export/"+name+".csv")
	}
	// Results may have been computed again, so only their columns and files must be the same.
	for _, name := range l.glob("export/*.csv") {
		was := l.csv(name)[:1]
		sameLines(t, name, releasedColumns(l.csv(strings.Replace(name, "export", "again", 1))[:1], was), releasedColumns(was, was))
	}
	for _, name := range l.glob("export/models/*") {
		keepsKeys(t, name, l.read(strings.Replace(name, "export", "again", 1)), l.read(name))
	}
	described := map[[4]string]bool{} // by file, column, type and unit
	for _, row := range l.csv("again/dictionary.csv") {
		described[[4]string(row)] = true
	}
	for _, row := range l.csv("export/dictionary.csv") {
		if !described[[4]string(row)] {
			t.Errorf("dictionary.csv has lost %q", row[:4])
		}
	}
}

func TestTheExportImportsWhole(t *testing.T) {
	l := newLab(t)
	l.run("import", "export", "--db", "imported.db")
	for _, query := range []string{
		`SELECT participant, condition, phase, attempt, role, status, used, excluded, script, tick, maneuver,
			follower_x, follower_y, follower_heading, follower_speed, follower_steer,
			leader_x, leader_speed, leader_y, leader_vy, leader_ay, wheel, throttle, brake, clock_s, input_age_s, raw_wheel, raw_throttle, raw_brake
			FROM phases JOIN ticks ON attempt_id = id ORDER BY 1, 2, 3, 4, tick`,
		`SELECT participant, condition, phase, attempt, kind, tick, clock_s, detail, question, question_text, value
			FROM phases JOIN events ON attempt_id = phases.id ORDER BY 1, 2, 3, 4, events.id`,
		"SELECT participant, seed, conditions, order_row, finished, excluded_because FROM sessions JOIN participants USING (participant) ORDER BY 1",
		"SELECT participant, written_at, text FROM notes ORDER BY id",
	} {
		sameLines(t, query, l.query("imported.db", query), l.query("study.db", query))
	}
}

func TestImportingAgainAddsNothing(t *testing.T) {
	l := newLab(t)
	const counts = "SELECT count(*) FROM attempts UNION ALL SELECT count(*) FROM notes UNION ALL SELECT count(*) FROM events"
	want := l.query("study.db", counts)
	l.run("import", "export", "recording.csv")
	sameLines(t, "the counts", l.query("study.db", counts), want)
}

func TestAnInterruptedSimulatedSessionResumesAsItWouldHave(t *testing.T) {
	l := newLab(t)
	l.run("run", "s03", "--resume", "--headless", "--no-fit")
	l.try("export", "s03", "-o", "resumed")
	l.sameTable("resumed/ticks.csv", "s03-resumed.csv")
}

func TestAnInterruptedKeyboardSessionResumes(t *testing.T) {
	l := newLab(t)
	store := l.openStudy()
	session := must(experiment.Start(t.Context(), store, experiment.Request{
		Participant: "k02", Driver: experiment.Auto, Resume: true, NoFit: true, Say: t.Logf,
	}))
	for now := time.Now(); !session.Over(); now = now.Add(20 * time.Millisecond) {
		session.Update(now, experiment.Input{Keys: input.Keys{Brake: true}, Buttons: []input.Button{input.Confirm}})
	}
	must(0, session.Close())
	sameLines(t, "k02", l.query("study.db", "SELECT phase, attempt, status, ticks, script, source FROM phases WHERE participant = 'k02' ORDER BY id"),
		[]string{"train 1 complete 120 aw keyboard", "test 1 interrupted " + l.query(untouched,
			"SELECT ticks FROM phases WHERE participant = 'k02' AND phase = 'test'")[0] + " wc keyboard", "test 2 complete 120 wc keyboard"})
	if !must(store.Session(t.Context(), "k02")).Finished {
		t.Error("the session is not finished")
	}
	l.run("check", "k02")
}

func TestModelFilesDriveAndForecastAsTheyDid(t *testing.T) {
	l := newLab(t)
	type behaviour struct{ Ghost, Simulated, Forecast []sim.Follower }
	all := map[string]behaviour{}
	for _, name := range []string{irl.RS, irl.RN, irl.PaperRS, irl.PaperRN, irl.ReactRS} {
		m, _, err := analysis.ReadModelFile(l.path("export/models/s01." + name + ".json"))
		must(0, err)
		course := sim.NewCourse(*m.Task, sim.Script{0, 1, 2, 2, 3, 1, 2, 2, 2, 0, 1, 3})
		ghost := course.Run(must(irl.NewGhost(m, *m.Task))).States
		simulated := course.Run(must(irl.NewSimulatedDriver(m, *m.Task, 1))).States
		b := behaviour{Forecast: must(irl.NewPredictor(m)).Outlook(ghost[318], ghost[312]).Mean}
		for second := range slices.Chunk(ghost, sim.TicksPerSecond) {
			b.Ghost, b.Simulated = append(b.Ghost, second[0].Follower), append(b.Simulated, simulated[second[0].Tick].Follower)
		}
		all[name] = b
	}
	keepsValues(t, "ghosts.json", string(must(json.Marshal(all))), l.read("ghosts.json"))
}
