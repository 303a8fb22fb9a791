package output

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/location"
	"kerf/internal/result"
)

// Check refuses a file whose writing would harm another, or could not be what its name says.
// [File.Write] checks too; call this before long work.
func (f File) Check() error {
	switch {
	case f.IsStdout() && f.Stdout == nil:
		return fault.BadInput("no output given: name a file or a writer")
	case f.IsStdout():
		return nil
	case strings.HasSuffix(f.Location, "/"), strings.HasSuffix(f.Location, "/."):
		return fault.BadInput("%s names a directory; name a file to write", f.Location)
	}
	if err := checkCompression(f.Location); err != nil || location.IsDevice(f.Location) {
		return err
	}
	at, err := location.Open(f.Location)
	if err != nil {
		return err
	}
	defer func() { _ = at.FS.Close() }()
	info, err := at.FS.Stat(at.Path)
	if err != nil && !location.Missing(err) {
		return err
	}
	if err := result.CheckOutside(at, f.Location); err != nil {
		return err
	}
	switch exists := err == nil; {
	case !exists:
		return nil
	case info.IsDir():
		return fault.BadInput("%s is a directory; name a file to write", f.Location)
	case slices.ContainsFunc(f.Inputs, func(input string) bool { return isRead(at, info, input) }):
		return fault.BadInput("%s is an input, so it is not replaced; choose another output", f.Location)
	case info.Size() > 0 && !f.Overwrite:
		return fault.BadInput("%s already exists; add --overwrite to replace it", f.Location)
	}
	return nil
}

// isRead reports whether an input is the file, or is a directory or a glob that takes it in.
func isRead(file location.Location, info fs.FileInfo, input string) bool {
	if input == "-" {
		redirected, err := os.Stdin.Stat()
		return err == nil && os.SameFile(redirected, info)
	}
	if input == "" {
		return false
	}
	// A table's log and markers belong to it, though no listing of its data has them.
	for above := file; above.Path != path.Dir(above.Path); above.Path = path.Dir(above.Path) {
		if above.Is(input) {
			return true
		}
	}
	listed, _ := format.List([]string{input}) // reading will say what is wrong with it
	return file.Holds(input) || slices.ContainsFunc(listed, func(read format.File) bool { return file.Holds(read.Location) })
}
