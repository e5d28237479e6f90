package input

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
)

func inspectSystem(root string) System { return inspect(root, mayOpen) }

// mayOpen asks the kernel, which also knows the access lists that udev gives to whoever is at the screen.
func mayOpen(path string, write bool) bool {
	if write {
		return unix.Access(path, unix.R_OK|unix.W_OK) == nil
	}
	return unix.Access(path, unix.R_OK) == nil
}

// clearFuzz needs only permission to read the device's node.
func clearFuzz(node string) error {
	// EVIOCGABS and EVIOCSABS of axis 0, and their struct, from linux/input.h.
	const getAxis, setAxis = 0x80184540, 0x401845c0
	var info struct{ value, minimum, maximum, fuzz, flat, resolution int32 }
	fd, err := unix.Open(node, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return err
	}
	for axis := range uintptr(firstHatAxis) {
		_, _, failure := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), getAxis+axis, uintptr(unsafe.Pointer(&info)))
		if failure == 0 && info.fuzz != 0 {
			info.fuzz = 0
			_, _, failure = unix.Syscall(unix.SYS_IOCTL, uintptr(fd), setAxis+axis, uintptr(unsafe.Pointer(&info)))
		}
		if failure != 0 {
			err = failure
		}
	}
	return errors.Join(err, unix.Close(fd))
}
