package main

import (
	"database/sql"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tailgate/experiment/analysis"
)

const exportedProtocol = `
task.warm_up_maneuvers = 2
model.library_sizes = [6, 2]
phases = [{ role = "train", seed = 3, duration_s = 36 }, { role = "test", seed = 4, duration_s = 15 }]
`

func fileText(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// tableRows reads a CSV file strictly, into cells by column name.
func tableRows(t *testing.T, folder, file string) (header []string, rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(fileText(t, folder, file))).ReadAll()
	if err != nil {
		t.Fatal(file, err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, cell := range record {
			row[records[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return records[0], rows
}

// interruptTraining leaves a session as a kill half-way through its train phase would.
func (l *lab) interruptTraining(id string) {
	l.t.Helper()
	db, err := sql.Open("sqlite3", l.db+"?_foreign_keys=1")
	if err == nil {
		_, err = db.ExecContext(l.t.Context(), strings.ReplaceAll(`
			DELETE FROM attempts WHERE id IN (SELECT id FROM phases WHERE participant = ID AND role = 'test');
			UPDATE attempts SET status = 'interrupted', ticks = 1000 WHERE id IN (SELECT id FROM phases WHERE participant = ID);
			DELETE FROM ticks WHERE tick >= 1000 AND attempt_id IN (SELECT id FROM phases WHERE participant = ID);
			UPDATE sessions SET finished = 0 WHERE participant = ID`, "ID", "'"+id+"'"))
		err = errors.Join(err, db.Close())
	}
	if err != nil {
		l.t.Fatal(err)
	}
}

func TestAnExportImportedAgainGivesTheSameFitsBitForBit(t *testing.T) {
	l, first, second := newLab(t), t.TempDir(), t.TempDir()
	l.run("run", "Zoë 07", "--headless", "--no-fit", "--protocol", l.protocolFile(exportedProtocol+`conditions = [{ name = "dark" }, { name = "lit" }]`))
	l.run("run", "resumed", "--headless", "--no-fit", "--driver", "sim:cautious", "--protocol", l.protocolFile(exportedProtocol))
	l.interruptTraining("resumed")
	l.run("run", "resumed", "--headless", "--resume")
	l.run("export", "-o", first)

	other := newLab(t)
	other.run("import", first)
	other.run("export", "-o", second)
	files := []string{"ticks.csv", "measures.csv", "fits.csv", "parameters.csv", "scores.csv", "segments.csv"}
	_, fits := tableRows(t, first, "fits.csv")
	for _, fit := range fits {
		files = append(files, fit["file"])
		if _, _, err := analysis.ReadModelFile(filepath.Join(first, fit["file"])); err != nil || fit["simulated"] != "true" {
			t.Errorf("%v for %v", err, fit)
		}
	}
	if len(fits) != 12 || !slices.Contains(files, "models/Zoë 07@lit.rs.json") || !strings.Contains(fileText(t, first, "measures.csv"), "train,2,") {
		t.Errorf("the export has %v", files)
	}
	for _, file := range files {
		if fileText(t, first, file) != fileText(t, second, file) {
			t.Errorf("%s differs after import", file)
		}
	}
}

func TestExportedTablesAreDescribedAndAgreeWithEval(t *testing.T) {
	l, folder := newLab(t), filepath.Join(t.TempDir(), "new", "folder")
	for _, id := range []string{"a", "out", "unfinished"} {
		l.run("run", id, "--headless", "--no-fit", "--protocol", l.protocolFile(exportedProtocol))
	}
	l.interruptTraining("unfinished")
	l.run("exclude", "out", "=1+1")
	if got := l.run("export", "-o", folder); !strings.Contains(got.stderr, "unfinished has no complete train phase") {
		t.Errorf("got %q", got.stderr)
	}
	_, dictionary := tableRows(t, folder, "dictionary.csv")
	tables, _ := filepath.Glob(filepath.Join(folder, "*.csv"))
	for _, table := range tables {
		file := filepath.Base(table)
		header, _ := tableRows(t, folder, file)
		for _, column := range header {
			described := func(e map[string]string) bool {
				return e["file"] == file && e["column"] == column && e["description"] != ""
			}
			if file != "dictionary.csv" && !slices.ContainsFunc(dictionary, described) {
				t.Errorf("the dictionary lacks %s of %s", column, file)
			}
		}
	}
	if !strings.Contains(fileText(t, folder, "measures.csv"), "out,,true,true,test") || strings.Contains(fileText(t, folder, "fits.csv"), "\nout,") ||
		!strings.Contains(fileText(t, folder, "sessions.csv"), "'=1+1") {
		t.Error("the excluded participant should have marked measures, no fits, and a reason that is no formula")
	}

	evaluated := decoded[evalJSON](t, l.run("eval", "a", "--json")).Participants[0]
	_, segments := tableRows(t, folder, "segments.csv")
	for _, model := range []string{"rs", "linear"} {
		mean := 0.0
		for _, segment := range segments {
			if value, err := strconv.ParseFloat(segment["forecast_error_x"], 64); err == nil && segment["model"] == model {
				mean += value / float64(evaluated.Segments)
			}
		}
		if want := evaluated.Models[model].ForecastError.XM; math.Abs(mean-want) > 1e-12 {
			t.Errorf("the segments of %s average %g, and eval gives %g", model, mean, want)
		}
	}
	l.refused(exitFailed, "cannot export to", "export", "-o", l.db)
}

func TestRiskTableHasTheStatisticsAndIntervalsOfEitherTest(t *testing.T) {
	l, folder := newLab(t), t.TempDir()
	cued := strings.Replace(exportedProtocol, "36", "240", 1) + "task.cued_maneuver = 'brake'\ntask.cue_chances = [0, 0.2, 0.8, 1]"
	l.run("run", "cued", "--headless", "--no-fit", "--driver", "sim:cautious", "--protocol", l.protocolFile(cued))
	l.run("run", "plain", "--headless", "--no-fit", "--driver", "sim:cautious", "--protocol", l.protocolFile(exportedProtocol))
	l.run("risk", "plain", "--draws", "39")
	l.run("export", "-o", folder)
	_, rows := tableRows(t, folder, "risk.csv")
	if len(rows) != 2 {
		t.Fatalf("got %v", rows)
	}
	type tested struct {
		Participants []struct {
			Cues struct {
				Effect struct{ Value, Low, High float64 }
			}
			Neutral struct{ Statistic float64 } `json:"neutral_test"`
		}
	}
	both := decoded[tested](t, l.run("risk", "--json")).Participants
	effect := both[0].Cues.Effect
	for i, want := range []map[string]string{
		{"basis": "cues", "p_neutral": "", "neutral_draws": "", "effect": fmt.Sprint(effect.Value), "effect_low": fmt.Sprint(effect.Low), "effect_high": fmt.Sprint(effect.High)},
		{"basis": "model", "p_used": "", "effect": "", "neutral_draws": "39", "neutral_statistic": fmt.Sprint(both[1].Neutral.Statistic)},
	} {
		for column, cell := range want {
			if got, found := rows[i][column]; !found || got != cell {
				t.Errorf("%s of %s is %q, want %q", column, rows[i]["participant"], got, cell)
			}
		}
	}
	if _, found := rows[1]["worst_case_cruise_or_swap_low"]; !found {
		t.Errorf("the model's intervals are missing from %v", rows[1])
	}
	l.run("set", "cued", "group=a")
	l.run("set", "plain", "group=b")
	if got := l.run("compare", "--by", "group", "--measure", "cue_effect").stdout; !strings.Contains(got, fmt.Sprintf("%.2f", -effect.Value)) || !strings.Contains(got, "plain: drove without cues") {
		t.Errorf("compare does not give the same effect, %g:\n%s", effect.Value, got)
	}
}
