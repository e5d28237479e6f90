package console

import (
	"os"
	"unsafe"

	"github.com/inconshreveable/mousetrap"
	"golang.org/x/sys/windows"
	"golang.org/x/term"
)

var consoleProcessList = windows.NewLazySystemDLL("kernel32.dll").NewProc("GetConsoleProcessList")

func enableANSI(file *os.File) bool {
	var mode uint32
	handle := windows.Handle(file.Fd())
	return windows.GetConsoleMode(handle, &mode) == nil && windows.SetConsoleMode(handle, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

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
