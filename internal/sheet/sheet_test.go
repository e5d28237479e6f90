package sheet

import (
	"strings"
	"testing"
)

func TestNumbersInEverySpelling(t *testing.T) {
	const refused = 404
	for _, c := range []struct {
		earlier, written string
		want             float64
	}{
		{"0", "1,234", 1.234}, {"0,5", "1,234", 1.234}, {"0.5", "1.234", 1.234}, {"0.5", "1,234.5", 1234.5}, {"0,5", "-1.234,5", -1234.5},
		{"0", "1,234,567", 1234567}, {"0", "1 234,5", 1234.5}, {"0", "1'234.5", 1234.5}, {"0", "−2,5E-1", -0.25}, {"0", " +3 ", 3}, {"0", ",5", 0.5},
		{"0.5", "1,234", refused}, {"0,5", "1.234", refused}, {"1,234.5", "1,234", refused}, {"0", "1,2,3", refused}, {"0", "12,34.5", refused},
		{"0", "0x1p2", refused}, {"0", "1e999", refused}, {"0", "5 m", refused}, {"0", "#DIV/0!", refused},
	} {
		s, err := New(strings.NewReader("a;b\n"+c.earlier+";"+c.written), "a", "b")
		if err != nil || !s.Next() {
			t.Fatal(err)
		}
		if _, err := s.Number(0); err != nil {
			t.Fatal(err)
		}
		if got, err := s.Number(1); (err != nil) != (c.want == refused) || err == nil && got != c.want {
			t.Errorf("%q after %q: got %v, %v", c.written, c.earlier, got, err)
		}
	}
}

func TestLinesAreCountedThroughTitlesAndQuotedBreaks(t *testing.T) {
	s, err := New(strings.NewReader("title\n\na\tb\n\"x\ny\"\t1\n\n\t2\n"), "a", "b")
	if err != nil || !s.Next() || s.Text(0) != "x\ny" || !s.Next() || s.Line() != 7 || s.Text(1) != "2" || s.Next() || s.Err() != nil {
		t.Errorf("got %+v, %v", s, err)
	}
}
