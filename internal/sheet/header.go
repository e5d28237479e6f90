package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// HeaderError means that no line names all the columns needed. It describes the line that came nearest.
type HeaderError struct {
	Line    int
	Headers []string // none if no line has a word in it
	Missing []string
}

func (e *HeaderError) Error() string {
	if len(e.Headers) == 0 {
		return fmt.Sprintf("the file is empty or has no header; its first line must name the columns %s, divided by commas, semicolons or tabs", strings.Join(e.Missing, ", "))
	}
	const mostShown = 60
	shown := fmt.Sprintf("%.60q", e.Headers[:min(len(e.Headers), mostShown)])
	if len(e.Headers) > mostShown {
		shown += " and more"
	}
	return fmt.Sprintf("line %d: there is no column %s among the headers %s", e.Line, strings.Join(e.Missing, " or "), shown)
}

// New finds the header: the first line that names all the columns needed.
func New(text io.Reader, needed ...string) (*Sheet, error) {
	return Find(text, func(s *Sheet) []string {
		return slices.DeleteFunc(slices.Clone(needed), func(name string) bool { return s.Column(name) != Absent })
	})
}

// Find tries each line as the header, and takes the first for which missing names no column.
func Find(text io.Reader, missing func(*Sheet) []string) (*Sheet, error) {
	s := &Sheet{source: &rowLimiter{source: text}}
	s.lines = bufio.NewReaderSize(s.source, 64<<10)
	nearest := &HeaderError{Missing: missing(s)}
	for s.skipped < maxTitleLines {
		line, err := s.lines.ReadString('\n')
		if s.skipped++; err != nil && !errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("line %d: %w", s.skipped, err)
		}
		for _, delimiter := range ",;\t|" {
			s.readHeader(line, delimiter)
			lacking := missing(s)
			if len(lacking) == 0 {
				s.reader = newReader(s.lines, delimiter)
				return s, nil
			}
			named := slices.DeleteFunc(s.Header(), func(name string) bool { return strings.IndexFunc(name, unicode.IsLetter) != 0 })
			if len(lacking) < len(nearest.Missing) || len(lacking) == len(nearest.Missing) && len(named) > len(nearest.Headers) {
				nearest = &HeaderError{s.skipped, named, lacking}
			}
		}
		if err != nil {
			break
		}
	}
	return nil, nearest
}

func (s *Sheet) readHeader(line string, delimiter rune) {
	reader := newReader(strings.NewReader(line), delimiter)
	reader.LazyQuotes = true
	s.header, _ = reader.Read() // a line that is not CSV is a title
	s.keys = make([]string, len(s.header))
	for i, name := range s.header {
		s.keys[i] = key(name)
	}
}

// Header returns the name of each [Column] as it is written, without the spaces around it.
func (s *Sheet) Header() []string {
	names := make([]string, len(s.header))
	for i, name := range s.header {
		names[i] = strings.TrimSpace(name)
	}
	return names
}

var unitSuffix = regexp.MustCompile(`[(\[（]([^()\[\]（）]*)[)\]）]\s*$`)

// key is what is left of a column's name without its unit, case, spacing and punctuation.
func key(name string) string {
	name = strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, unitSuffix.ReplaceAllString(name, ""))
	return strings.Replace(name, "manoeuvre", "maneuver", 1)
}

// Column finds a column by name. Of several that match, it prefers the one spelled exactly so.
func (s *Sheet) Column(name string) Column {
	if exact := slices.IndexFunc(s.header, func(written string) bool { return strings.TrimSpace(written) == name }); exact >= 0 {
		return Column(exact)
	}
	return Column(slices.Index(s.keys, key(name)))
}

// CheckColumn refuses a column that is there twice.
func (s *Sheet) CheckColumn(c Column) error {
	for other, name := range s.keys {
		if c != Absent && Column(other) != c && name == s.keys[c] {
			return fmt.Errorf("line %d: columns %d and %d are both %q; keep one", s.skipped, min(int(c), other)+1, max(int(c), other)+1, s.header[c])
		}
	}
	return nil
}

// Unit returns what a column's header has in brackets at its end, if anything.
func (s *Sheet) Unit(c Column) string {
	if unit := unitSuffix.FindStringSubmatch(s.header[c]); unit != nil {
		return unit[1]
	}
	return ""
}
