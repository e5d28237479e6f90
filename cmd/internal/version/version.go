// Package version names the build, for --version and for each stored session.
package version

const release = "0.1.0"

// commit is set by the Makefile.
var commit string

// String is the release and, when the build knows it, the commit.
func String() string {
	if commit == "" {
		return release
	}
	return release + "+" + commit
}
