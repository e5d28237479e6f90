// Package tidy writes CSV tables and their data dictionary from one set of column definitions.
package tidy

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"tailgate/data/textfile"
)

// Table is one CSV file: UTF-8, commas, a header, and an empty cell for a missing value.
type Table[Row any] struct {
	File    string
	Columns []Column[Row]
}

// Column is made by [Text], [Number], [Integer] or [Bool].
type Column[Row any] struct {
	entry      Entry
	appendCell func([]byte, Row) []byte
}

// Entry is one row of the data dictionary.
type Entry struct{ File, Column, Type, Unit, Description string }

// Text is a column that a spreadsheet will not run as a formula. See [Unguard].
func Text[Row any](name, description string, value func(Row) string) Column[Row] {
	return Column[Row]{Entry{"", name, "text", "", description}, func(line []byte, row Row) []byte {
		text := value(row)
		if needsGuard(text) {
			text = "'" + text
		}
		// Semicolons and tabs are quoted too, since some spreadsheets split on them.
		if strings.ContainsAny(text, "\",;\t\r\n") || strings.HasPrefix(text, " ") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		return append(line, text...)
	}}
}

// Number is a column written with the fewest digits that read back exactly. A value that is not finite is left empty.
func Number[Row any](name, unit, description string, value func(Row) float64) Column[Row] {
	return Column[Row]{Entry{"", name, "number", unit, description}, func(line []byte, row Row) []byte {
		number := value(row)
		if math.IsNaN(number) || math.IsInf(number, 0) {
			return line
		}
		return strconv.AppendFloat(line, number, 'g', -1, 64)
	}}
}

// Integer is a column of whole numbers.
func Integer[Row any](name, description string, value func(Row) int) Column[Row] {
	return Column[Row]{Entry{"", name, "integer", "", description}, func(line []byte, row Row) []byte {
		return strconv.AppendInt(line, int64(value(row)), 10)
	}}
}

// Bool is a column of true and false. R reads those as text unless it is told the column's type.
func Bool[Row any](name, description string, value func(Row) bool) Column[Row] {
	return Column[Row]{Entry{"", name, "boolean", "", description}, func(line []byte, row Row) []byte {
		return strconv.AppendBool(line, value(row))
	}}
}

// When leaves the cell empty in the rows where the value does not apply.
func (c Column[Row]) When(applies func(Row) bool) Column[Row] {
	return Column[Row]{c.entry, func(line []byte, row Row) []byte {
		if !applies(row) {
			return line
		}
		return c.appendCell(line, row)
	}}
}

// Write puts the table in a folder, whole or not at all, with the rows that fill adds.
func (t Table[Row]) Write(folder string, fill func(add func(Row)) error) error {
	return textfile.Write(filepath.Join(folder, t.File), func(w io.Writer) error {
		names := make([]string, len(t.Columns))
		for i, c := range t.Columns {
			names[i] = c.entry.Column
		}
		fmt.Fprintln(w, strings.Join(names, ","))
		var line []byte
		return fill(func(row Row) {
			line = line[:0]
			for _, c := range t.Columns {
				line = append(c.appendCell(line, row), ',')
			}
			line[len(line)-1] = '\n'
			_, _ = w.Write(line) // textfile.Write reports a failure
		})
	})
}

// WriteRows is [Table.Write] for rows already in memory.
func (t Table[Row]) WriteRows(folder string, rows []Row) error {
	return t.Write(folder, func(add func(Row)) error {
		for _, row := range rows {
			add(row)
		}
		return nil
	})
}

// Entries describes the table's columns.
func (t Table[Row]) Entries() []Entry {
	entries := make([]Entry, len(t.Columns))
	for i, c := range t.Columns {
		entries[i] = c.entry
		entries[i].File = t.File
	}
	return entries
}

// WriteDictionary writes dictionary.csv.
func WriteDictionary(folder string, entries []Entry) error {
	return Table[Entry]{File: "dictionary.csv", Columns: []Column[Entry]{
		Text("file", "", func(e Entry) string { return e.File }),
		Text("column", "", func(e Entry) string { return e.Column }),
		Text("type", "", func(e Entry) string { return e.Type }),
		Text("unit", "", func(e Entry) string { return e.Unit }),
		Text("description", "", func(e Entry) string { return e.Description }),
	}}.WriteRows(folder, entries)
}

// needsGuard reports whether a spreadsheet could take text for a formula. Text such as '=1 is guarded too,
// or [Unguard] could not tell its own apostrophe from one that [Text] added.
func needsGuard(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

// Unguard removes the apostrophe that [Text] puts before what a spreadsheet would take for a formula.
func Unguard(cell string) string {
	if needsGuard(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)

// FileName turns a label such as "Zoë 07:night" into a name, "Zoë 07@night", that stays in its folder,
// is not hidden and is allowed on every system. Different labels give different names.
func FileName(label string) string {
	var name strings.Builder
	for i, r := range label {
		atEnd := i == 0 || i == len(label)-1
		switch {
		case r == ':':
			name.WriteByte('@')
		case i == 0 && (r == '-' || windowsDevice.MatchString(label)), atEnd && (r == '.' || r == ' '),
			!unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) && !strings.ContainsRune(" -_.", r):
			for _, b := range []byte(string(r)) {
				fmt.Fprintf(&name, "%%%02X", b)
			}
		default:
			name.WriteRune(r)
		}
	}
	// Most systems allow 255 bytes, of which the caller needs some for an ending.
	const longest, kept = 220, 150
	if name.Len() > longest {
		return fmt.Sprintf("%s~%.8x", strings.ToValidUTF8(name.String()[:kept], ""), sha256.Sum256([]byte(label)))
	}
	return name.String()
}
