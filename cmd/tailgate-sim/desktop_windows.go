package main

import (
	"context"
	"runtime"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

var user32 = windows.NewLazySystemDLL("user32.dll")

// refreshPeriod returns how long the monitor that holds the session's window takes over one picture, or 0 if Windows does not say.
// Ebiten's name for a monitor is only its make, so the monitor is found from the window.
func refreshPeriod(string) time.Duration {
	const (
		nearestMonitor  = 2          // MONITOR_DEFAULTTONEAREST
		currentSettings = 0xffffffff // ENUM_CURRENT_SETTINGS
	)
	var monitor struct { // MONITORINFOEXW
		size   uint32
		_      [36]byte
		device [32]uint16
	}
	var mode struct { // DEVMODEW
		_    [68]byte
		size uint16
		_    [114]byte
		hz   uint32
		_    [32]byte
	}
	monitor.size, mode.size = uint32(unsafe.Sizeof(monitor)), uint16(unsafe.Sizeof(mode))
	// A call that fails leaves the rate at 0.
	window, _, _ := user32.NewProc("FindWindowW").Call(uintptr(unsafe.Pointer(windows.StringToUTF16Ptr("GLFW30"))), 0)
	handle, _, _ := user32.NewProc("MonitorFromWindow").Call(window, nearestMonitor)
	_, _, _ = user32.NewProc("GetMonitorInfoW").Call(handle, uintptr(unsafe.Pointer(&monitor)))
	_, _, _ = user32.NewProc("EnumDisplaySettingsW").Call(uintptr(unsafe.Pointer(&monitor.device)), currentSettings, uintptr(unsafe.Pointer(&mode)))
	if mode.hz <= 1 { // 1 stands for the hardware's default
		return 0
	}
	return time.Second / time.Duration(mode.hz)
}

// keepScreenAwake holds off the screen saver and sleep until the context ends. Windows keeps the request with the thread that made it.
func keepScreenAwake(ctx context.Context) {
	const continuous, displayRequired, systemRequired = 0x80000000, 2, 1
	runtime.LockOSThread() // never unlocked, so the thread and its request end with this goroutine
	_, _, _ = windows.NewLazySystemDLL("kernel32.dll").NewProc("SetThreadExecutionState").Call(continuous | displayRequired | systemRequired)
	<-ctx.Done()
}
