//go:build unix

package input

import "golang.org/x/sys/unix"

// mayOpen asks the kernel, which also knows the access lists that udev gives to whoever is at the screen.
func mayOpen(path string, write bool) bool {
	if write {
		return unix.Access(path, unix.R_OK|unix.W_OK) == nil
	}
	return unix.Access(path, unix.R_OK) == nil
}
