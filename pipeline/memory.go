package pipeline

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// DefaultMemory returns the budget of a run that is given none: three quarters of the machine's
// memory, or of its control group's limit if that is lower.
func DefaultMemory() int64 { return defaultMemory() }

var defaultMemory = sync.OnceValue(func() int64 {
	return cgroupLimit(os.DirFS("/"), physicalMemory()) / 4 * 3
})

// cgroupLimit lowers limit to that of this process's control group and its ancestors, in either
// version of cgroups. root is the root of the file system.
func cgroupLimit(root fs.FS, limit int64) int64 {
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if strings.Contains(fields[1], "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		for dir := path.Join(mount, path.Clean("/"+fields[2])); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			text, _ := fs.ReadFile(root, path.Join(dir, file))
			if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && bytes > 0 {
				limit = min(limit, bytes)
			}
		}
	}
	return limit
}

// assumedMemory stands in where the system does not tell its size.
const assumedMemory = 4 << 30
