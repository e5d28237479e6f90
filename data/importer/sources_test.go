package importer

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"tailgate/data/internal/expect"
)

func gzipped(t *testing.T, content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	expect.Must(w.Write([]byte(content)))
	expect.NoError(t, w.Close())
	return packed.String()
}

// workbook has a sheet for each text, from its third row on, and shows numbers without their decimals.
func workbook(t *testing.T, texts ...string) string {
	book := excelize.NewFile()
	for i, text := range texts {
		name := fmt.Sprint("Sheet", i+1)
		expect.Must(book.NewSheet(name))
		expect.NoError(t, book.SetColStyle(name, "A:D", expect.Must(book.NewStyle(&excelize.Style{NumFmt: 1}))))
		eachRow(text, func(line int, cells []string) []string {
			for column, cell := range cells {
				at := expect.Must(excelize.CoordinatesToCellName(column+1, line+2))
				if number, err := strconv.ParseFloat(cell, 64); err == nil {
					expect.NoError(t, book.SetCellFloat(name, at, number, -1, 64))
				} else {
					expect.NoError(t, book.SetCellStr(name, at, cell))
				}
			}
			return nil
		})
	}
	return expect.Must(book.WriteToBuffer()).String()
}

func TestEveryKindOfFileGivesTheSameStates(t *testing.T) {
	content, folder := roadHeader+roadRows(12, 10), t.TempDir()
	save(t, folder, "a.CSV.gz", gzipped(t, content))
	save(t, folder, "b (1).xlsx", workbook(t, "Driven on a Monday", content))
	save(t, folder, "c.xlsx", workbook(t, content, content))
	save(t, folder, "laptop.db", "SQLite format 3\x00")
	save(t, folder, "d.ods", "")
	expect.NoError(t, os.Mkdir(filepath.Join(folder, "old"), 0o700))
	pipe, writer, err := os.Pipe()
	expect.NoError(t, err)
	_, err = writer.WriteString(gzipped(t, content))
	expect.NoError(t, errors.Join(err, writer.Close()))
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = pipe

	r := read(t, folder, "-")
	r.wantWarnings(t, "laptop.db: passed over: this is an SQLite database; if it is a study, 'tailgate merge'", "passed over d.ods and old", `b (1).xlsx, sheet "Sheet1": line 3: there is no column time`)
	var ids []string
	for _, item := range r.items {
		ids = append(ids, item.Session.Participant)
	}
	if !slices.Equal(ids, []string{"a", "b _1_", "c Sheet1", "c Sheet2", "stdin"}) || !slices.Equal(r.states(), slices.Repeat(readText(t, content).states(), 5)) {
		t.Errorf("got %q, or other states", ids)
	}
}

func TestDamagedAndSwollenFilesAreRefused(t *testing.T) {
	content := roadHeader + roadRows(12, 10)
	packed, book := gzipped(t, content), workbook(t, content)
	var broken bytes.Buffer
	archive := zip.NewWriter(&broken)
	expect.Must(expect.Must(archive.Create("xl/worksheets/sheet1.xml")).Write([]byte("<worksheet xmlns=''><sheetData><row>")))
	expect.NoError(t, archive.Close())
	for _, c := range []struct{ name, content, message string }{
		{"a.csv.gz", packed[:len(packed)-20], "the compressed file is cut short"},
		{"a.csv.gz", strings.Repeat(gzipped(t, strings.Repeat("\n", 1<<20)), 40), "the compressed file expands to over"},
		{"a.xlsx", book[:len(book)-100], "the workbook is cut short"},
		{"a.xlsx", broken.String(), "sheet1.xml does not end"},
		{"a.xlsx", workbook(t, withCell(content, 9, 3, "far")), `a.xlsx, sheet "Sheet1": line 11, column gap: "far" is not`},
		{"a.xlsx", workbook(t, strings.Repeat(strings.Repeat("x", 30_000)+"\n", 600)), "too large once unpacked"},
		{"a.csv", "SQLite format 3\x00", "'tailgate merge' brings it into yours"},
	} {
		expect.Error(t, read(t, save(t, t.TempDir(), c.name, c.content)).err, c.message)
	}
}
