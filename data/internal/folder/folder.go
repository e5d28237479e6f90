// Package folder tells whether a folder is plainly one that another program or computer also writes to.
package folder

import (
	"os"
	"path/filepath"
	"regexp"
)

// syncedName matches the folders that sync tools make, such as "OneDrive - University" and "Dropbox (Lab)".
var syncedName = regexp.MustCompile(`(?i)^(Dropbox|OneDrive|Google ?Drive|My Drive|Shared drives|iCloud ?Drive|Mobile Documents|CloudStorage|` +
	`Nextcloud|ownCloud|Seafile|Box Sync|pCloud ?Drive|MEGAsync|SynologyDrive|sciebo|SURFdrive|polybox)\d*($| - | \(|-.*@)`)

// syncMarkers are what sync tools leave at the top of a folder of any name.
var syncMarkers = []struct{ path, tool string }{
	{".dropbox.cache", "Dropbox"}, {".stfolder", "Syncthing"}, {".sync/ID", "Resilio Sync"},
	{".nextcloudsync.log", "Nextcloud"}, {".owncloudsync.log", "ownCloud"}, {".tmp.drivedownload", "Google Drive"},
}

// Shared says how an absolute folder is shared, such as "synced by Dropbox", or returns "".
func Shared(folder string) string {
	if onNetwork(folder) {
		return "on a network share"
	}
	for ; ; folder = filepath.Dir(folder) {
		if name := syncedName.FindStringSubmatch(filepath.Base(folder)); name != nil {
			return "synced by " + name[1]
		}
		for _, marker := range syncMarkers {
			if _, err := os.Stat(filepath.Join(folder, marker.path)); err == nil {
				return "synced by " + marker.tool
			}
		}
		// The .dropbox in a home folder is a folder of settings, not a marker.
		if info, err := os.Stat(filepath.Join(folder, ".dropbox")); err == nil && !info.IsDir() {
			return "synced by Dropbox"
		}
		if folder == filepath.Dir(folder) {
			return ""
		}
	}
}
