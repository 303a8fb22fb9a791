package location

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/owner"
)

const (
	bufferBytes     = 1 << 18
	temporaryPrefix = ".kerf-"
)

// IsStdout reports whether an output goes to standard output.
func IsStdout(where string) bool { return where == "" || where == "-" || where == "/dev/stdout" }

// IsDevice reports whether an output is a pipe or a device, which is written in place.
func IsDevice(where string) bool {
	info, err := os.Stat(where)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// Write writes one output of a command through a buffer: to stdout if where is "" or "-", and
// otherwise to a file, which appears whole or not at all. It replaces a file that has contents
// only if overwrite is set.
func Write(where string, overwrite bool, stdout io.Writer, write func(io.Writer) error) error {
	if IsStdout(where) {
		return buffered(stdout, write)
	}
	if IsDevice(where) {
		return writeDevice(where, write)
	}
	at, err := Open(where)
	if err != nil {
		return err
	}
	defer func() { _ = at.FS.Close() }()
	info, err := at.FS.Stat(at.Path)
	switch {
	case Missing(err):
	case err != nil:
		return err
	case info.IsDir():
		return fault.BadInput("%s is a directory; name a file to write", where)
	case info.Size() > 0 && !overwrite:
		return fault.BadInput("%s already exists; add --overwrite to replace it", where)
	}
	sweepTemporaries(at.FS, path.Dir(at.Path))
	return Replace(at.FS, path.Join(path.Dir(at.Path), temporaryPrefix+string(owner.NewToken())), at.Path,
		func(file io.Writer) error { return buffered(file, write) })
}

// Replace writes a file under the unused name temporary, and then renames it. It keeps the mode of
// the file that it replaces.
func Replace(fsys hdfsio.FS, temporary, name string, write func(io.Writer) error) error {
	err := Create(fsys, temporary, func(file io.Writer) error {
		keepMode(fsys, temporary, name)
		return write(file)
	})
	if err == nil {
		err = fsys.Rename(temporary, name)
	}
	if err != nil {
		_ = fsys.Remove(temporary)
		if fault.KindOf(err) == fault.KindOther {
			return fmt.Errorf("cannot write %s: %w", name, err)
		}
	}
	return err
}

// Create makes a new file, fills it and closes it.
func Create(fsys hdfsio.FS, name string, write func(io.Writer) error) error {
	file, err := fsys.Create(name)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Close())
}

// writeDevice writes to a pipe or a device, which a rename would replace.
func writeDevice(name string, write func(io.Writer) error) error {
	file, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return cmp.Or(buffered(file, write), file.Close())
}

func buffered(w io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, bufferBytes)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// sweepTemporaries removes the unfinished files of killed commands.
func sweepTemporaries(fsys hdfsio.FS, dir string) {
	entries, _ := fsys.List(dir)
	for _, entry := range entries {
		if token, found := strings.CutPrefix(entry.Name(), temporaryPrefix); found && owner.Token(token).Dead() {
			_ = fsys.Remove(path.Join(dir, entry.Name()))
		}
	}
}
