package console

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"unsafe"

	"github.com/inconshreveable/mousetrap"
	"golang.org/x/sys/windows"
	"golang.org/x/term"
)

var consoleProcessList = windows.NewLazySystemDLL("kernel32.dll").NewProc("GetConsoleProcessList")

// ClosesOnExit reports whether the console's window will vanish with this program, as after a double-click or from a shortcut.
// A scheduled task has a console to itself too, but has arguments and is not started by Explorer.
func ClosesOnExit() bool {
	var processes [2]uint32
	sharing, _, _ := consoleProcessList.Call(uintptr(unsafe.Pointer(&processes[0])), uintptr(len(processes)))
	return sharing == 1 && term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) &&
		(len(os.Args) == 1 || mousetrap.StartedByExplorer())
}

// TellDoubleClicker shows a message in a box if the program was double-clicked. Ebiten closes such a program's console before main starts.
func TellDoubleClicker(message string) {
	if mousetrap.StartedByExplorer() {
		_, _ = windows.MessageBox(0, windows.StringToUTF16Ptr(message), windows.StringToUTF16Ptr("tailgate"), windows.MB_ICONINFORMATION)
	}
}

// Arguments returns the command line after the program's name. Windows's shells leave a pattern such as data\*.csv to the program.
func Arguments() []string {
	var args []string
	for _, arg := range os.Args[1:] {
		if matches, _ := filepath.Glob(arg); matches != nil && strings.Contains(arg, "*") {
			args = append(args, matches...)
		} else {
			args = append(args, arg)
		}
	}
	return args
}

// Open shows a file in the desktop's program for it. Starting explorer.exe would split the path at a comma.
func Open(absolutePath string) error {
	return windows.ShellExecute(0, nil, windows.StringToUTF16Ptr(absolutePath), nil, nil, windows.SW_SHOWNORMAL)
}

// Shelter keeps a child process out of this console, whose closing would end it within seconds, saved or not. Its output is piped here instead.
func Shelter(child *exec.Cmd) {
	child.SysProcAttr = &windows.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
	child.Stdout, child.Stderr = io.MultiWriter(child.Stdout), io.MultiWriter(child.Stderr)
}
