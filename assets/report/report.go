// Package report embeds the template, style sheet and script of the HTML pages.
package report

import _ "embed" // for the files below

// Template defines the page and each kind of block, for html/template.
//
//go:embed page.html
var Template string

// Style is the page's CSS.
//
//go:embed page.css
var Style string

// Script saves figures, unpacks folds and opens them for printing.
//
//go:embed page.js
var Script string
