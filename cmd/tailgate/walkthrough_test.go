package main

import (
	"encoding/csv"
	"os"
	"regexp"
	"strings"
	"testing"
)

// TestTheWalkthroughWorksAsWritten saves the page's files and types its commands, in an empty folder.
func TestTheWalkthroughWorksAsWritten(t *testing.T) {
	page := strings.ReplaceAll(fileText(t, "..", "..", "docs", "walkthrough.md"), "\r", "")
	t.Chdir(t.TempDir())
	t.Setenv("TAILGATE_DB", "")
	var printed strings.Builder
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		language, text := block[1], block[2]
		if language != "sh" {
			name := regexp.MustCompile("as `(\\w+\\." + language + ")`").FindStringSubmatch(page)[1]
			// Small libraries make the fits quick, and change no driving measure.
			if language == "toml" {
				text += "model.library_sizes = [6, 2]\n"
			}
			if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
			continue
		}
		// With spaces for commas, CSV splits words and honours quotes as a shell does.
		shell := csv.NewReader(strings.NewReader(text))
		shell.Comma, shell.FieldsPerRecord = ' ', -1
		commands, err := shell.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, command := range commands {
			var stderr strings.Builder
			if command[0] != "tailgate" || execute(t.Context(), command[1:], nil, &printed, &stderr) != 0 {
				t.Fatalf("%q failed:\n%s", command, &stderr)
			}
		}
	}

	// The figures may differ in their last digits between processors, so only the words must match.
	number := regexp.MustCompile(`\d[\d.]*\d`)
	quoted := strings.ReplaceAll(regexp.MustCompile(`(\n> .*)+`).FindString(page), "\n> ", " ")
	if quoted = strings.TrimSpace(quoted); quoted == "" || !strings.Contains(number.ReplaceAllString(printed.String(), "#"), number.ReplaceAllString(quoted, "#")) {
		t.Errorf("the page quotes %q, but the commands printed\n%s", quoted, &printed)
	}
	if !strings.Contains(printed.String(), "p08: excluded") {
		t.Error("the exclusion did not arrive")
	}
	for file, want := range map[string]string{
		"report.html": "4 had dark then lit and 3 had lit then dark", "results/comparisons.csv": "group,mean_time_gap,", "results/load.R": "dictionary",
	} {
		if !strings.Contains(fileText(t, file), want) {
			t.Errorf("%s lacks %q", file, want)
		}
	}
}
