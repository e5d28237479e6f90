//go:build !windows

package console

import "os"

func enableANSI(*os.File) bool { return true }

// ClosesOnExit reports whether the terminal's window will vanish with this program. That happens only on Windows.
func ClosesOnExit() bool { return false }

// TellDoubleClicker shows a message to whoever double-clicked a program that has no console. That happens only on Windows.
func TellDoubleClicker(string) {}
