//go:build !windows

package console

import (
	"os"
	"os/exec"
	"runtime"
)

// ClosesOnExit reports whether the terminal's window will vanish with this program. That happens only on Windows.
func ClosesOnExit() bool { return false }

// TellDoubleClicker shows a message to whoever double-clicked a program that has no console. That happens only on Windows.
func TellDoubleClicker(string) {}

// Arguments returns the command line after the program's name.
func Arguments() []string { return os.Args[1:] }

// Open shows a file in the desktop's program for it. It does not wait, since the opener may be that program itself.
func Open(absolutePath string) error {
	opener := exec.Command("xdg-open", absolutePath)
	if runtime.GOOS == "darwin" {
		opener = exec.Command("open", absolutePath)
	}
	if err := opener.Start(); err != nil {
		return err
	}
	return opener.Process.Release()
}

// Shelter keeps a closing terminal from ending a child process before it has saved. Only Windows would do that.
func Shelter(*exec.Cmd) {}
