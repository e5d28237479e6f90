package typeset

import (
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

// asSeen reads a line from the left. A letter that takes up no room is left out.
func asSeen(l line) string {
	var letters []rune
	for i, g := range l.glyphs {
		if i+1 == len(l.glyphs) || l.glyphs[i+1].x > g.x {
			letters = append(letters, g.letter)
		}
	}
	return string(letters)
}

// In these cases the capitals A to F stand for Hebrew letters, U to Z for Arabic ones, and 8 and 9 for Arabic digits.
var toRightToLeft = strings.NewReplacer(strings.Split("AאBבCגDדEהFוUبVتWثXجYحZخ8٨9٩", "")...)

func TestMixedLinesKeepTheirOrderAndSpaces(t *testing.T) {
	s := newSetter(t)
	if !has(s.regular.ResolveFace('א'), 'א') || !has(s.regular.ResolveFace('ب'), 'ب') {
		t.Skip("no font with Hebrew and Arabic is installed")
	}
	for _, c := range []struct {
		typed string
		width float64
		seen  string
	}{
		{"AB 1.5 CDE", 500, "EDC 1.5 BA"},
		{"AB enter key CD", 500, "DC enter key BA"},
		{"it says AB 1.5 CDE in hebrew.", 500, "it says EDC 1.5 BA in hebrew."},
		{"see AB 15%, then 2 CD", 500, "see 15% BA, then 2 DC"},
		{"see AB 3-4 CD 1,200 now", 500, "see 1,200 DC 3-4 BA now"},
		{"UV 1.5 WX esc YZ.", 500, ".ZY esc XW 1.5 VU"},
		{"for 89 UVW 15% now", 500, "for 15 WVU 89% now"},
		{"AB go (on) CD", 500, "DC go (on) BA"},
		{"ABCDEF 12 ABCDEF one two three FEDCBA", 130, "12 FEDCBA|one FEDCBA|two three|ABCDEF"},
		{"say ABCDEF 12 FEDCBA 34 AB", 155, "say 12 FEDCBA|BA 34 ABCDEF"},
	} {
		var lines []string
		for _, l := range s.Set(toRightToLeft.Replace(c.typed), plain, c.width).lines {
			lines = append(lines, asSeen(l))
		}
		if got, want := strings.Join(lines, "|"), toRightToLeft.Replace(c.seen); got != want {
			t.Errorf("%s: from the left %+q, want %+q", c.typed, got, want)
		}
	}
}

func TestACharacterThatNoFontHasTakesUpRoom(t *testing.T) {
	if b := newSetter(t).Set("\U000F1234\xff", plain, 500); b.Width == 0 {
		t.Error("it vanished")
	}
}
