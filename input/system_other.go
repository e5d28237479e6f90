//go:build !linux && !windows

package input

func inspectSystem(string) System { return System{} }

func clearFuzz(string) error { return nil }
