// Package protocols embeds the built-in protocols. Each NAME.toml in this folder is one.
package protocols

import "embed"

// Files holds the protocols.
//
//go:embed *.toml
var Files embed.FS
