//go:build !unix

package input

func mayOpen(string, bool) bool { return true }
