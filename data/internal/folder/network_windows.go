package folder

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// onNetwork covers both a mapped drive and a path that starts with a server's name.
func onNetwork(folder string) bool {
	root, err := windows.UTF16PtrFromString(filepath.VolumeName(folder) + `\`)
	return err == nil && windows.GetDriveType(root) == windows.DRIVE_REMOTE
}
