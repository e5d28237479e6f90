// Package typeset shapes, wraps and rasterises text in any script for which the machine has a font.
package typeset

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"unicode"

	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/fontscan"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
)

// family is one weight of the built-in font, and the system's fonts for what that lacks.
type family struct {
	builtIn *font.Face
	weight  font.Weight
	system  *fontscan.FontMap // nil until needed, since the first search of the system's fonts is slow
	// systemFirst is set for a paragraph in which the built-in font lacks a Latin, Greek or Cyrillic letter.
	// Otherwise the words of Vietnamese or Kazakh would be in two fonts.
	systemFirst bool
}

func newFamily(bold bool) (*family, error) {
	data, weight := goregular.TTF, font.WeightNormal
	if bold {
		data, weight = gobold.TTF, font.WeightBold
	}
	face, err := font.ParseTTF(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("reading the built-in font: %w", err)
	}
	return &family{builtIn: face, weight: weight}, nil
}

func has(face *font.Face, r rune) bool {
	_, ok := face.NominalGlyph(r)
	return ok
}

func (f *family) prepare(paragraph []rune) {
	f.systemFirst = slices.ContainsFunc(paragraph, func(r rune) bool {
		return unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic) && !has(f.builtIn, r)
	})
}

// ResolveFace chooses the font for a character. If none has it, the built-in font shows an empty box.
func (f *family) ResolveFace(r rune) *font.Face {
	if !f.systemFirst && has(f.builtIn, r) {
		return f.builtIn
	}
	if f.system == nil {
		f.system = systemFonts(f.weight)
	}
	if face := f.system.ResolveFace(r); face != nil && has(face, r) {
		return face
	}
	return f.builtIn
}

// systemFonts returns an empty map if the system's fonts cannot be listed.
func systemFonts(weight font.Weight) *fontscan.FontMap {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	fonts := fontscan.NewFontMap(log.New(io.Discard, "", 0))
	if err := fonts.UseSystemFonts(filepath.Join(cache, "tailgate")); err != nil {
		log.Printf("Some characters may show as boxes, because the system's fonts cannot be listed: %v", err)
	}
	fonts.SetQuery(fontscan.Query{Families: []string{"Noto Sans", "DejaVu Sans", fontscan.SansSerif}, Aspect: font.Aspect{Weight: weight}})
	return fonts
}
