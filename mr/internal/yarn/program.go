package yarn

import (
	"debug/elf"
	"os"

	"kerf/internal/fault"
)

// CheckProgram refuses a file that a Linux container could not run.
func CheckProgram(path string) error {
	if _, err := os.Stat(path); err != nil {
		return fault.BadInput("--worker-binary: %w", err)
	}
	program, err := elf.Open(path)
	if err != nil {
		return fault.BadInput("%s is not a Linux program, so YARN cannot run it; give --worker-binary a Linux build of the same version", path)
	}
	return program.Close()
}
