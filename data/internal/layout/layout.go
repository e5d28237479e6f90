// Package layout names the files of an export, for the exporter and the importer.
package layout

// The files.
const (
	Ticks    = "ticks.csv"
	Frames   = "frames.csv"
	Events   = "events.csv"
	Answers  = "answers.csv"
	Attempts = "attempts.csv"
	Sessions = "sessions.csv"
	Notes    = "notes.csv"
	// Protocol is the first session's. Sessions names the file of each.
	Protocol = "protocol.toml"
)
