package typeset

import (
	"slices"

	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/text/unicode/bidi"
)

// The shaping library finds the direction of each run of text by Unicode's bidirectional algorithm (UAX #9), but not how the runs nest.
// That matters for a number within right-to-left words within a left-to-right paragraph. This file works out the nesting.

func classOf(r rune) bidi.Class {
	properties, _ := bidi.LookupRune(r)
	return properties.Class()
}

// directionOf goes by the first letter that has a direction.
func directionOf(text []rune) di.Direction {
	for _, r := range text {
		switch classOf(r) {
		case bidi.L:
			return di.DirectionLTR
		case bidi.R, bidi.AL:
			return di.DirectionRTL
		}
	}
	return di.DirectionLTR
}

// nested reports, for each character, whether it lies within right-to-left text if it runs from left to right itself.
// In a right-to-left paragraph all do. Otherwise only the numbers that rules W1 to W7 attach to such text do.
func nested(text []rune, paragraph di.Direction) []bool {
	within := slices.Repeat([]bool{paragraph == di.DirectionRTL}, len(text))
	lastLetter := bidi.L
	for i, r := range text {
		class := classOf(r)
		if class == bidi.L || class == bidi.R || class == bidi.AL {
			lastLetter = class
		}
		if class != bidi.AN && (class != bidi.EN || lastLetter == bidi.L) {
			continue
		}
		within[i] = true
		european := class == bidi.EN && lastLetter == bidi.R
		if i >= 2 && within[i-2] && classOf(text[i-2]) == class {
			separator := classOf(text[i-1]) // as in 1.5 or 3-4
			within[i-1] = within[i-1] || separator == bidi.CS || european && separator == bidi.ES
		}
		for _, step := range [...]int{-1, 1} { // signs, as in $5 or 15%
			for j := i + step; european && j >= 0 && j < len(text) && classOf(text[j]) == bidi.ET; j += step {
				within[j] = true
			}
		}
	}
	return within
}

// splitNested cuts runs wherever the nesting changes.
func splitNested(runs []shaping.Input, within []bool) (pieces []shaping.Input) {
	for _, run := range runs {
		for i := run.RunStart + 1; i < run.RunEnd && run.Direction == di.DirectionLTR; i++ {
			if within[i] != within[i-1] {
				piece := run
				piece.RunEnd, run.RunStart = i, i
				pieces = append(pieces, piece)
			}
		}
		pieces = append(pieces, run)
	}
	return pieces
}

// leftToRight turns a line's runs from the order in which they are read to that in which they stand, by rule L2.
func leftToRight(runs shaping.Line, within []bool) shaping.Line {
	level := func(run shaping.Output) int {
		switch {
		case run.Direction == di.DirectionRTL:
			return 1
		case within[run.Runes.Offset]:
			return 2
		}
		return 0
	}
	runs = slices.Clone(runs)
	for least := 2; least > 0; least-- {
		for start := 0; start < len(runs); start++ {
			end := start
			for end < len(runs) && level(runs[end]) >= least {
				end++
			}
			slices.Reverse(runs[start:end])
			start = end
		}
	}
	return runs
}
