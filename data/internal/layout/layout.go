// Package layout names the files of an export, for the exporter and the importer.
package layout

// The files.
const (
	Ticks      = "ticks.csv"
	Frames     = "frames.csv"
	Events     = "events.csv"
	Answers    = "answers.csv"
	Attempts   = "attempts.csv"
	Sessions   = "sessions.csv"
	Notes      = "notes.csv"
	Attributes = "attributes.csv"
	// Dictionary names every table, those of results too.
	Dictionary = "dictionary.csv"
	// Protocol is the first session's. Sessions names the file of each.
	Protocol = "protocol.toml"
)

// Others are what an export holds besides tables and protocols.
var Others = []string{"models", "load.R", "load.py"}
