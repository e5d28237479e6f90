// Package files answers questions about paths that several packages ask.
package files

import "os"

// Exists reports whether anything has the name, even a link that leads nowhere.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
