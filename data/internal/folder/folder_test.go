//go:build !windows

package folder

import (
	"os"
	"path/filepath"
	"testing"

	"tailgate/data/internal/expect"
)

func TestSyncedFoldersAreKnownByNameOrMarker(t *testing.T) {
	top := t.TempDir()
	for _, marker := range []string{"shared/.stfolder", "home/.dropbox"} {
		expect.NoError(t, os.MkdirAll(filepath.Join(top, marker), 0o700))
	}
	for folder, want := range map[string]string{
		"OneDrive - University/lab": "synced by OneDrive", "Dropbox": "synced by Dropbox", "shared/a/b": "synced by Syncthing",
		"home/study": "", "dropbox-comparison": "",
	} {
		if got := Shared(filepath.Join(top, folder)); got != want {
			t.Errorf("%s: got %q, want %q", folder, got, want)
		}
	}
}

func TestTheInnermostMountDecides(t *testing.T) {
	const mounts = "/dev/sda / ext4 rw 0 0\nserver:/x /mnt/lab\\040share nfs4 rw 0 0\ntmpfs /mnt/lab\\040share/tmp tmpfs rw 0 0\n"
	for folder, want := range map[string]bool{"/mnt/lab share": true, "/mnt/lab share/a": true, "/mnt/lab share/tmp": false, "/mnt/lab share2": false} {
		if got := networkType.MatchString(fileSystemType(mounts, folder)); got != want {
			t.Errorf("%s: got %v", folder, got)
		}
	}
}
