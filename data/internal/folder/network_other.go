//go:build !windows

package folder

import (
	"os"
	"regexp"
	"strings"
)

var networkType = regexp.MustCompile(`^(nfs4?|cifs|smb3|smbfs|afs|ceph|lustre|davfs|fuse\.(sshfs|rclone|gvfsd-fuse|glusterfs|s3fs|google-drive-ocamlfuse|onedriver))$`)

func onNetwork(folder string) bool {
	mounts, _ := os.ReadFile("/proc/self/mounts") // without the list, nothing is known to be shared
	return networkType.MatchString(fileSystemType(string(mounts), folder))
}

// fileSystemType finds the innermost mount that holds a folder, in a list of the form of /proc/self/mounts.
func fileSystemType(mounts, folder string) (kind string) {
	longest := 0
	for line := range strings.Lines(mounts) {
		if fields := strings.Fields(line); len(fields) > 2 {
			point := strings.TrimSuffix(strings.ReplaceAll(fields[1], `\040`, " "), "/") + "/"
			if strings.HasPrefix(folder+"/", point) && len(point) >= longest {
				kind, longest = fields[2], len(point)
			}
		}
	}
	return kind
}
