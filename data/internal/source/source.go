// Package source holds what the text reader and the importer must agree on about a file that a user names.
package source

import "errors"

// StandardInput is the path that stands for standard input.
const StandardInput = "-"

// DatabaseMark begins every SQLite file.
const DatabaseMark = "SQLite format 3\x00"

// ErrDatabase marks an SQLite file given in place of text.
var ErrDatabase = errors.New("this is an SQLite database; if it is a study, 'tailgate merge' brings it into yours, and --db opens it")

// ExpansionLimitBytes is the most that a compressed file may hold: 100 times its size, and 16 MiB more.
// Tables of numbers shrink about tenfold.
func ExpansionLimitBytes(compressedBytes int64) int64 { return (100*compressedBytes>>20 + 16) << 20 }
