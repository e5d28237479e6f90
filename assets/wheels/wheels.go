// Package wheels holds the built-in wheel profiles.
package wheels

import _ "embed" // for the profiles

// Profiles lists the known wheels as TOML. Package input reads it.
//
//go:embed profiles.toml
var Profiles string
