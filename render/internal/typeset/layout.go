package typeset

import (
	"math"
	"strings"
	"unicode"

	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
)

const (
	// LineHeight is the distance between lines, in font sizes.
	LineHeight = 1.36
	baseline   = 1.04
	// paragraphGap is the height of a blank line, in lines.
	paragraphGap = 0.55
	maxBlocks    = 2048
)

// Style is a font.
type Style struct {
	SizePx int
	Bold   bool
}

// Block is text that has been shaped and wrapped.
type Block struct {
	Width, Height float64
	// SplitsWord reports that a word was too long for a line.
	SplitsWord bool
	lines      []line
}

type line struct {
	width       float64
	rightToLeft bool
	glyphs      []placedGlyph
}

type placedGlyph struct {
	face   *font.Face
	id     font.GID
	letter rune // the first that it stands for
	sizePx int
	x, y   float64
}

type blockKey struct {
	text  string
	style Style
	width int
}

// Setter sets text, and remembers it, so that showing the same text again allocates nothing.
type Setter struct {
	Atlas
	regular, bold *family
	blocks        map[blockKey]*Block
	segmenter     shaping.Segmenter
	shaper        shaping.HarfbuzzShaper
	wrapper       shaping.LineWrapper
}

// New loads the built-in fonts.
func New() (*Setter, error) {
	regular, err := newFamily(false)
	if err != nil {
		return nil, err
	}
	bold, err := newFamily(true)
	if err != nil {
		return nil, err
	}
	s := &Setter{Atlas: Atlas{slots: map[glyphKey]slot{}}, regular: regular, bold: bold, blocks: map[blockKey]*Block{}}
	s.shaper.SetFontCacheSize(8)
	return s, nil
}

// Set wraps text to a width in pixels. Empty text has no height.
func (s *Setter) Set(text string, style Style, width float64) *Block {
	key := blockKey{text, style, int(max(width, 1))}
	if b, ok := s.blocks[key]; ok {
		return b
	}
	if len(s.blocks) >= maxBlocks {
		clear(s.blocks)
	}
	b := &Block{}
	for paragraph := range strings.Lines(strings.TrimSpace(text)) {
		s.setParagraph(b, []rune(strings.Map(printable, strings.TrimRight(paragraph, " \t\r\n"))), key)
	}
	s.blocks[key] = b
	return b
}

func printable(r rune) rune {
	if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) {
		return ' '
	}
	return r
}

func (s *Setter) setParagraph(b *Block, text []rune, key blockKey) {
	size := float64(key.style.SizePx)
	if len(text) == 0 {
		b.Height += math.Round(paragraphGap * LineHeight * size)
		return
	}
	fonts := s.regular
	if key.style.Bold {
		fonts = s.bold
	}
	fonts.prepare(text)
	direction := directionOf(text)
	within := nested(text, direction)
	pieces := s.segmenter.Split(shaping.Input{Text: text, RunEnd: len(text), Direction: direction, Size: fixed.I(key.style.SizePx)}, fonts)
	var runs []shaping.Output
	for _, in := range splitNested(pieces, within) {
		runs = append(runs, s.shaper.Shape(in))
	}
	// The wrapper's own trimming can take a space from the middle of a mixed line, so place does that.
	wrapping := shaping.WrapConfig{Direction: direction, DisableTrailingWhitespaceTrim: true}
	wrapped, _ := s.wrapper.WrapParagraph(wrapping, key.width, text, shaping.NewSliceIterator(runs))
	for _, runs := range wrapped {
		if len(runs) == 0 {
			continue
		}
		if first := runs[0].Runes.Offset; first > 0 && spacedLetter(text[first-1]) && spacedLetter(text[first]) {
			b.SplitsWord = true
		}
		l := place(runs, text, within, b.Height+math.Round(baseline*size))
		l.rightToLeft = direction == di.DirectionRTL
		b.lines, b.Width = append(b.lines, l), max(b.Width, l.width)
		b.Height += math.Round(LineHeight * size)
	}
}

// spacedLetter reports whether r is a digit or a letter of an alphabet that puts spaces between words.
func spacedLetter(r rune) bool {
	return unicode.In(r, unicode.Digit, unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Arabic, unicode.Hebrew)
}

// place puts a line's glyphs side by side from the left, leaving out the space at which it was broken.
func place(runs shaping.Line, text []rune, within []bool, y float64) line {
	end := runs[len(runs)-1].Runes.Offset + runs[len(runs)-1].Runes.Count
	for end > 0 && text[end-1] == ' ' {
		end--
	}
	var l line
	for _, run := range leftToRight(runs, within) {
		for _, g := range run.Glyphs {
			if g.TextIndex() < end {
				l.glyphs = append(l.glyphs, placedGlyph{run.Face, g.GlyphID, text[g.TextIndex()], run.Size.Round(), l.width + pixels(g.XOffset), y - pixels(g.YOffset)})
				l.width += pixels(g.Advance)
			}
		}
	}
	return l
}

func pixels(v fixed.Int26_6) float64 { return float64(v) / 64 }
