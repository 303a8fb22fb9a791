package yarn

import (
	"debug/elf"
	"fmt"
	"os"
	"slices"
	"strings"

	"kerf/internal/fault"
)

// A Program is a local file that is shipped to the nodes.
type Program struct {
	Path      string
	Processor string // as uname -m names it
	Dynamic   bool   // it needs the C library that it was built against, or a newer one
}

// InspectProgram refuses a file that no Linux container could run.
func InspectProgram(path string) (Program, error) {
	if _, err := os.Stat(path); err != nil {
		return Program{}, fault.BadInput("--worker-binary: %w", err)
	}
	file, err := elf.Open(path)
	if err == nil {
		defer func() { _ = file.Close() }()
	}
	if err != nil || file.Type != elf.ET_EXEC && file.Type != elf.ET_DYN || file.OSABI != elf.ELFOSABI_NONE && file.OSABI != elf.ELFOSABI_LINUX {
		return Program{}, fault.BadInput("%s is not a Linux program, so YARN cannot run it; give --worker-binary a Linux build of the same version", path)
	}
	return Program{
		Path: path, Processor: strings.ToLower(strings.TrimPrefix(file.Machine.String(), "EM_")),
		Dynamic: slices.ContainsFunc(file.Progs, func(segment *elf.Prog) bool { return segment.Type == elf.PT_INTERP }),
	}, nil
}

const rebuildAdvice = "give --worker-binary a build made with CGO_ENABLED=0 and the nodes' GOARCH"

// Warning says why the program may not start on the nodes, if there is a reason.
func (p Program) Warning() string {
	if !p.Dynamic {
		return ""
	}
	return fmt.Sprintf("%s is linked dynamically, so it will not start on nodes with an older C library; if the workers fail, %s", p.Path, rebuildAdvice)
}

// likelyCause is said when mappers have failed.
func (p Program) likelyCause() string {
	linking := "static"
	if p.Dynamic {
		linking = "dynamically linked"
	}
	return fmt.Sprintf("the workers may be unable to start: %s is a %s program for %s; if the nodes differ, %s", p.Path, linking, p.Processor, rebuildAdvice)
}
