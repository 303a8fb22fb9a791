package cli

import (
	"fmt"
	"os"
	"reflect"
	"strings"

	"golang.org/x/sys/unix"
)

// releaseCodePages unmaps the pages of the binary's code and constants, many of which only the start of the
// process has touched. They stay in the page cache, and those that are needed come back.
func releaseCodePages() {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		return
	}
	var file string
	var from, to uintptr
	var readOnly bool
	for line := range strings.Lines(string(maps)) {
		switch fields := strings.Fields(line); {
		case len(fields) >= 5 && !strings.HasSuffix(fields[0], ":"):
			_, err := fmt.Sscanf(fields[0], "%x-%x", &from, &to)
			if code := reflect.ValueOf(boundMemory).Pointer(); from <= code && code < to {
				file = fields[3] + " " + fields[4]
			}
			readOnly = err == nil && fields[3]+" "+fields[4] == file && fields[4] != "0" && !strings.Contains(fields[1], "w")
		// A loader or a debugger may have written to such pages, and its changes would be lost.
		case readOnly && len(fields) > 1 && fields[0] == "Anonymous:" && fields[1] == "0":
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_DONTNEED)
		}
	}
}
