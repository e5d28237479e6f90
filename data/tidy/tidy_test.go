package tidy

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestATableAndItsDictionary(t *testing.T) {
	type row struct {
		note  string
		value float64
	}
	table := Table[row]{File: "t.csv", Columns: []Column[row]{
		Text("note", "A note", func(r row) string { return r.note }),
		Number("gap", "m", "The gap, bumper to bumper", func(r row) float64 { return r.value }),
		Bool("ahead", "", func(r row) bool { return r.value > 0 }).When(func(r row) bool { return r.note != "" }),
	}}
	folder := t.TempDir()
	rows := []row{{"=1+1", -1.0 / 3}, {"say \"hi\",\nZoë", 2}, {"", math.NaN()}}
	if err := errors.Join(table.WriteRows(folder, rows), WriteDictionary(folder, table.Entries())); err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{
		"t.csv":          "note,gap,ahead\n'=1+1,-0.3333333333333333,false\n\"say \"\"hi\"\",\nZoë\",2,true\n,,\n",
		"dictionary.csv": "file,column,type,unit,description\nt.csv,note,text,,A note\nt.csv,gap,number,m,\"The gap, bumper to bumper\"\nt.csv,ahead,boolean,,\n",
	} {
		if got, err := os.ReadFile(filepath.Join(folder, file)); string(got) != want {
			t.Errorf("%s: got %q, %v", file, got, err)
		}
	}
}

func TestGuardingCanBeUndone(t *testing.T) {
	column := Text("", "", func(text string) string { return text })
	for _, text := range []string{"=1+1", "'=1", "''-x", "@a", "+1", "'tis", "'", "a=b", ""} {
		if cell := string(column.appendCell(nil, text)); Unguard(cell) != text || needsGuard(text) && cell[0] != '\'' {
			t.Errorf("%q became %q", text, cell)
		}
	}
}

func TestFileNamesStayInTheirFolder(t *testing.T) {
	for label, want := range map[string]string{
		"Zoë 07:night": "Zoë 07@night", "../x": "%2E.%2Fx", "-rf": "%2Drf", "nul": "%6Eul", "a.": "a%2E", "a@b%": "a%40b%25", "conrad": "conrad",
		"CON": "%43ON", "com1.x": "%63om1.x", "p1.:lit.": "p1.@lit%2E", "a?*<": "a%3F%2A%3C",
	} {
		if got := FileName(label); got != want {
			t.Errorf("%q: got %q, want %q", label, got, want)
		}
	}
}

func TestLongLabelsGiveShortFileNamesThatDiffer(t *testing.T) {
	label := strings.Repeat("🚗", 60)
	if a, b := FileName(label+"a"), FileName(label+"b"); a == b || len(a) > 220 {
		t.Errorf("got %q and %q", a, b)
	}
}
