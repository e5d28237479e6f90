package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// grouped has marks between thousands, and perhaps decimals after another mark.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?|(?:[ '’\x{a0}\x{202f}]\d{3})+(?:[.,]\d*)?)$`)
	// groupMarks are those that are never a decimal mark.
	groupMarks = strings.NewReplacer(" ", "", "'", "", "’", "", "\u00a0", "", "\u202f", "")
)

// Number reads a finite number, with a decimal point or comma and perhaps marks between thousands.
func (s *Sheet) Number(c Column) (float64, error) {
	written := s.Text(c)
	if written == "" {
		return 0, s.Errorf(c, "the value is missing; fill it in or delete the row")
	}
	text := written
	mark := strings.LastIndexAny(text, ".,")
	if mark >= 0 && text[mark] != s.decimalMark {
		// 1,234 may be either. Until the file shows otherwise it is read as a decimal.
		switch either := grouped.MatchString(text) && strings.IndexAny(text, ".,") == mark && text == groupMarks.Replace(text); {
		case either && s.decimalMark != 0:
			return 0, s.Errorf(c, "%q is ambiguous, since other numbers use %q as the decimal mark; save numbers without marks between thousands", written, s.decimalMark)
		case !either && s.decimalMark == 0:
			s.decimalMark = text[mark]
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		value, err = strconv.ParseFloat(plain(text), 64)
	}
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) || strings.ContainsAny(text, "xX_") {
		return 0, s.Errorf(c, "%.40q is not a finite number; correct it or delete the row", written)
	}
	return value, nil
}

// plain rewrites a number with a decimal point and no other marks.
func plain(text string) string {
	text = strings.Replace(text, "−", "-", 1)
	if strings.Count(text, ",") == 1 && !strings.ContainsAny(text, ". '’\u00a0\u202f") || !grouped.MatchString(text) {
		return strings.Replace(text, ",", ".", 1)
	}
	text = groupMarks.Replace(text)
	if first, last := strings.IndexAny(text, ".,"), strings.LastIndexAny(text, ".,"); first != last {
		text = strings.ReplaceAll(text, text[first:first+1], "")
	}
	return strings.Replace(text, ",", ".", 1)
}

// Integer reads a whole number, which a spreadsheet may have written as 2.0.
func (s *Sheet) Integer(c Column) (int, error) {
	if value, err := strconv.ParseInt(s.Text(c), 10, 32); err == nil {
		return int(value), nil
	}
	value, err := s.Number(c)
	if err == nil && (value != math.Trunc(value) || math.Abs(value) > math.MaxInt32) {
		return 0, s.Errorf(c, "%.40q is not a whole number", s.Text(c))
	}
	return int(value), err
}
