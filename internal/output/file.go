// Package output checks and writes the single files that commands are told to write.
// Directories are results, which internal/result checks and commits.
package output

import (
	"io"

	"kerf/internal/location"
)

// A File is one output of a command.
type File struct {
	Location  string // "" and "-" are Stdout
	Overwrite bool
	Stdout    io.Writer
	// Inputs are the files, directories and globs that the file must not replace any part of.
	Inputs []string
}

// IsStdout reports whether the output is a stream to Stdout.
func (f File) IsStdout() bool { return location.IsStdout(f.Location) }

// Write checks the file and writes it whole or not at all, compressed as its name says.
func (f File) Write(write func(io.Writer) error) error {
	if err := f.Check(); err != nil {
		return err
	}
	return location.Write(f.Location, f.Overwrite, f.Stdout, func(w io.Writer) error { return compress(w, f.Location, write) })
}

// compress passes what write writes to w, compressed as the name of a file says.
func compress(w io.Writer, name string, write func(io.Writer) error) error {
	open := compressors[extension(name)]
	if open == nil {
		return write(w)
	}
	compressor, err := open(w)
	if err != nil {
		return err
	}
	// A stream that failed gets no trailer, so that a pipe's reader cannot take it for whole.
	if err := write(compressor); err != nil {
		return err
	}
	return compressor.Close()
}
