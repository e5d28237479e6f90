package report

import (
	"database/sql"
	"fmt"
	"html"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/experiment"
	"tailgate/experiment/analysis"
)

const (
	hostile = `</script></svg><img src=x onerror="window.broken=1"><b>& =1+1`

	shortProtocol = `
name = "short"
task.warm_up_maneuvers = 2
model.library_sizes = [6, 2]
phases = [{ role = "train", seed = 3, duration_s = 36 }, { role = "test", seed = 4, duration_s = 15 }]
`
)

// lab is a study of simulated drivers, which SQL can dress up as something else.
type lab struct {
	testing.TB
	study analysis.Study
	db    *sql.DB
}

func newLab(t testing.TB) *lab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.db")
	l := &lab{TB: t}
	var err error
	l.study.Store, err = data.Create(t.Context(), path)
	l.must(err)
	l.db, err = sql.Open("sqlite3", path+"?_busy_timeout=10000")
	l.must(err)
	t.Cleanup(func() { l.must(l.db.Close()); l.must(l.study.Store.Close()) })
	return l
}

func (l *lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l *lab) exec(statement string, args ...any) {
	l.Helper()
	_, err := l.db.ExecContext(l.Context(), statement, args...)
	l.must(err)
}

func (l *lab) drive(protocol string, ids ...string) {
	l.Helper()
	for _, id := range ids {
		request := experiment.Request{Participant: id, Driver: "sim:cautious", Protocol: protocol, Headless: true, NoFit: true, Say: func(string, ...any) {}}
		l.must(experiment.RunHeadless(l.Context(), l.study.Store, request, false))
	}
}

// poseAsPeople makes every session so far one driven with a wheel.
func (l *lab) poseAsPeople() {
	l.exec(`UPDATE sessions SET source = 'wheel'; UPDATE attempts SET source = 'wheel', device = 'Test wheel'`)
}

func (l *lab) answer(id, text, choice string, value float64) {
	l.exec(`INSERT INTO events (session_id, attempt_id, kind, tick, clock_s, detail, question, question_text, value)
		SELECT session_id, id, 'answer', 0, 0, ?, 'risk', ?, ? FROM phases WHERE participant = ? AND role = 'test'`, choice, text, value, id)
}

// copySession repeats a session's rows and stored results under new IDs, which is far cheaper than driving and fitting.
func (l *lab) copySession(id string, copies int) {
	l.Helper()
	for i := 1; i <= copies; i++ {
		name := fmt.Sprintf("'copy %d'", i)
		shifted := func(column string) string { return fmt.Sprintf("%s = %[1]s + %d", column, 1000*i+500) }
		attempts := "attempt_id IN (SELECT id FROM phases WHERE participant = '" + id + "')"
		own := "participant = '" + id + "'"
		for _, c := range []struct{ table, where, set string }{
			{"participants", own, "participant = " + name + ", folded = " + name},
			{"sessions", own, "participant = " + name + ", identity = " + name + ", " + shifted("id")},
			{"attempts", strings.TrimPrefix(attempts, "attempt_"), shifted("id") + ", " + shifted("session_id")},
			{"ticks", attempts, shifted("attempt_id")},
			{"results", own, "participant = " + name + ", " + shifted("id")},
			{"result_sources", attempts, shifted("result_id") + ", " + shifted("attempt_id")},
		} {
			l.exec(fmt.Sprintf(`CREATE TEMP TABLE copied AS SELECT * FROM %s WHERE %s; UPDATE copied SET %s;
				INSERT INTO %[1]s SELECT * FROM copied; DROP TABLE copied`, c.table, c.where, c.set))
		}
	}
}

// report analyses everybody who is not excluded, and returns the labels of those for whom that failed.
func (l *lab) report(options Options) (r *Report, failed []string) {
	l.Helper()
	subjects, err := l.study.Store.Subjects(l.Context())
	l.must(err)
	r, err = New(l.Context(), l.study, subjects, options)
	l.must(err)
	l.Cleanup(func() { l.must(r.Close()) })
	for i, err := range analysis.Each(l.Context(), subjects, func(_ int, subject data.Subject) error {
		if subject.Excluded {
			return nil
		}
		return r.Analyse(l.Context(), subject)
	}) {
		if err != nil {
			failed = append(failed, subjects[i].Label())
		}
	}
	return r, failed
}

func (l *lab) page(r *Report) string {
	l.Helper()
	var page strings.Builder
	l.must(r.Write(&page))
	return page.String()
}

var tag = regexp.MustCompile(`<[^>]*>`)

// wantText checks what a reader sees, with any run of spaces and tags as one space.
func wantText(t *testing.T, page string, phrases ...string) {
	t.Helper()
	text := strings.Join(strings.Fields(html.UnescapeString(tag.ReplaceAllString(page, " "))), " ")
	for _, phrase := range phrases {
		if unwanted, negated := strings.CutPrefix(phrase, "not: "); strings.Contains(text, unwanted) == negated {
			t.Errorf("the page should say %q", phrase)
		}
	}
}
