package output

import (
	"bufio"
	"cmp"
	"io"
	"path"

	"kerf/internal/location"
	"kerf/internal/owner"
)

// Attempts is where a task writes a [File]. It is plain data, for a stage's parameters.
type Attempts struct {
	Dir  string
	Name string // of the file, which says how it is compressed
}

// Locations tells the engine which files the task must reach.
func (a Attempts) Locations() []string { return []string{a.Dir} }

// Write writes the file under a name of this attempt's own, so a task that runs twice harms nothing.
func (a Attempts) Write(write func(io.Writer) error) (attempt string, err error) {
	at, err := location.Open(a.Dir)
	if err != nil {
		return "", err
	}
	defer func() { _ = at.FS.Close() }() // the file's own Close tells
	attempt = string(owner.NewToken())
	return attempt, location.Create(at.FS, path.Join(at.Path, attempt), func(file io.Writer) error {
		buffer := bufio.NewWriterSize(file, 1<<18)
		return cmp.Or(compress(buffer, a.Name, write), buffer.Flush())
	})
}

// IsStream reports whether only this process can write the file, as it is a pipe or a device.
func (f File) IsStream() bool { return f.IsStdout() || location.IsDevice(f.Location) }

// WriteByTask is [File.Write] for a file that is no stream. run returns what [Attempts.Write] did.
func (f File) WriteByTask(run func(Attempts) (attempt string, err error)) error {
	if err := f.Check(); err != nil {
		return err
	}
	return location.Delegate(f.Location, func(dir string) (string, error) { return run(Attempts{dir, f.Location}) })
}
