// Package sheet reads a table of delimited text the way people save one: with any common delimiter,
// a title above the header, headers in any spelling and order, empty rows and decimal commas.
package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"tailgate/data/tidy"
)

// Limits, far above real use.
const (
	maxRowBytes   = 1 << 20
	maxTitleLines = 100
)

// Sheet is a table being read, one row at a time.
type Sheet struct {
	source    *rowLimiter
	lines     *bufio.Reader
	reader    *csv.Reader
	header    []string // as written
	keys      []string
	skipped   int // lines before those that reader counts
	row       []string
	line      int
	lastWidth int
	err       error
	// decimalMark is '.' or ',' once a number has shown which the file uses.
	decimalMark byte
}

// Column is a place in the header. An absent column has only empty cells.
type Column int

// Absent is the column that the header lacks.
const Absent Column = -1

func newReader(text io.Reader, delimiter rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord, reader.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	return reader
}

// Fail ends the reading with an error.
func (s *Sheet) Fail(err error) { s.err = err }

// Next moves to the next row that holds data. After false, see [Sheet.Err].
func (s *Sheet) Next() bool {
	for s.err == nil {
		s.source.sinceRowBytes = 0
		row, err := s.reader.Read()
		if err != nil {
			s.err = s.explain(err)
			break
		}
		s.line, _ = s.reader.FieldPos(0)
		s.line += s.skipped
		width := len(row)
		for len(row) > 0 && strings.TrimSpace(row[len(row)-1]) == "" {
			row = row[:len(row)-1]
		}
		if len(row) == 0 || strings.HasPrefix(row[0], "#") && width < len(s.header) || s.repeatsHeader(row) {
			continue
		}
		if s.row = row; len(row) > len(s.header) {
			s.err = fmt.Errorf("line %d: there are %d cells under a header of %d; put quotes around any cell that holds a %q, such as a decimal comma",
				s.Line(), len(row), len(s.header), s.reader.Comma)
			break
		}
		// Some programs leave out a row's last empty cells, so a short row proves nothing unless the file stops in it.
		if width < min(s.lastWidth, len(s.header)) && s.stopsInRow() {
			s.err = fmt.Errorf("line %d: the file ends in the middle of a row, so it is cut short; copy it again", s.Line())
			break
		}
		s.lastWidth = width
		return true
	}
	return false
}

func (s *Sheet) stopsInRow() bool {
	_, err := s.lines.Peek(1)
	return err != nil && s.source.lastByte != '\n'
}

// repeatsHeader recognises the seam between two files that were joined.
func (s *Sheet) repeatsHeader(row []string) bool {
	return len(row) > 1 && len(row) <= len(s.header) && slices.Equal(row[1:], s.header[1:len(row)])
}

func (s *Sheet) explain(err error) error {
	if parse, ok := errors.AsType[*csv.ParseError](err); ok {
		return fmt.Errorf("line %d: a quotation mark is out of place or never closed; the file is cut short, or the mark should be doubled within a quoted cell", parse.StartLine+s.skipped)
	}
	if errors.Is(err, errLongRow) {
		return fmt.Errorf("after line %d: %w", s.Line(), err)
	}
	return err
}

// Err is what stopped [Sheet.Next], or nil at the end of a sound file.
func (s *Sheet) Err() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// Line is where the row starts, from 1. Before the first row it is the header's.
func (s *Sheet) Line() int { return max(s.line, s.skipped) }

// Verbatim returns a cell with its spaces, without the apostrophe that guards a formula.
// The text shares the row's memory, so clone what is to be kept.
func (s *Sheet) Verbatim(c Column) string {
	if c == Absent || int(c) >= len(s.row) {
		return ""
	}
	return tidy.Unguard(s.row[c])
}

// Text is [Sheet.Verbatim] without the spaces around it.
func (s *Sheet) Text(c Column) string { return strings.TrimSpace(s.Verbatim(c)) }

// Empty reports whether a cell is blank or R's NA.
func (s *Sheet) Empty(c Column) bool {
	text := s.Text(c)
	return text == "" || text == "NA"
}

// Errorf reports a problem with a cell of the row.
func (s *Sheet) Errorf(c Column, format string, args ...any) error {
	return fmt.Errorf("line %d, column %s: %w", s.Line(), strings.TrimSpace(s.header[c]), fmt.Errorf(format, args...))
}

var errLongRow = errors.New("a row is over the limit of 1 MiB; look for a quotation mark that is never closed")

// rowLimiter keeps an endless row from filling memory.
type rowLimiter struct {
	source        io.Reader
	sinceRowBytes int
	lastByte      byte
}

func (l *rowLimiter) Read(buffer []byte) (int, error) {
	if l.sinceRowBytes > maxRowBytes {
		return 0, errLongRow
	}
	n, err := l.source.Read(buffer)
	if l.sinceRowBytes += n; n > 0 {
		l.lastByte = buffer[n-1]
	}
	return n, err
}
