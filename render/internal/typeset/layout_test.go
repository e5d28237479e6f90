package typeset

import (
	"slices"
	"strings"
	"testing"
)

var plain = Style{SizePx: 20}

func newSetter(t *testing.T) *Setter {
	t.Helper()
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	s, err := New()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestWrapsBetweenWordsWhereItCan(t *testing.T) {
	s := newSetter(t)
	words := s.Set(strings.Repeat("follow the leader ", 10), plain, 200)
	if words.Width > 200 || len(words.lines) < 7 || words.SplitsWord {
		t.Errorf("%d lines, %v wide, a word split: %v", len(words.lines), words.Width, words.SplitsWord)
	}
	if long := s.Set(strings.Repeat("x", 100), plain, 200); long.Width > 200 || !long.SplitsWord {
		t.Errorf("one long word is %v wide, split: %v", long.Width, long.SplitsWord)
	}
}

func TestLineEndsAndBlankLines(t *testing.T) {
	s := newSetter(t)
	height := func(text string) float64 { return s.Set(text, plain, 500).Height }
	one := height("a")
	if height(" \n") != 0 || height("\na\n\n") != one || height("a\r\nb") != 2*one || height("a\n\nb") <= 2*one {
		t.Errorf("heights of %v, %v, %v and %v with lines of %v", height(" \n"), height("\na\n\n"), height("a\r\nb"), height("a\n\nb"), one)
	}
}

func TestEuropeanTextAndOurSymbolsNeedNoSystemFont(t *testing.T) {
	s := newSetter(t)
	s.Set("Zoë\tŁódź Ελένη Юлия ↕ × ← → °", plain, 500)
	if s.regular.system != nil {
		t.Error("the system's fonts were searched")
	}
}

func TestRightToLeftTextKeepsItsNumbersInOrder(t *testing.T) {
	s := newSetter(t)
	l := s.Set("אב 12 ג", plain, 500).lines[0]
	if !has(s.regular.ResolveFace('א'), 'א') {
		t.Skip("no font with Hebrew is installed")
	}
	var got []rune
	for _, g := range l.glyphs {
		for _, r := range "אבג12 " {
			if id, ok := g.face.NominalGlyph(r); ok && id == g.id {
				got = append(got, r)
			}
		}
	}
	if want := []rune{'ג', ' ', '1', '2', ' ', 'ב', 'א'}; !slices.Equal(got, want) || !l.rightToLeft {
		t.Errorf("from the left: %q, want %q", got, want)
	}
}

func TestACharacterThatNoFontHasTakesUpRoom(t *testing.T) {
	if b := newSetter(t).Set("\U000F1234\xff", plain, 500); b.Width == 0 {
		t.Error("it vanished")
	}
}
