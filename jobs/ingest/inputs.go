package ingest

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"kerf/hdfsio"
	"kerf/internal/fault"
	"kerf/internal/format"
	"kerf/internal/source"
	"kerf/mr"
)

// fileSet is the parameter of a stage that opens the user's files.
type fileSet struct {
	Files   []format.File
	Options format.Options
}

// Locations tells the engine which files the tasks must reach.
func (s fileSet) Locations() []string {
	locations := make([]string, len(s.Files))
	for i, file := range s.Files {
		locations[i] = file.Location
	}
	return locations
}

// inspectStage reads the top of each file, and returns the file with all that parsing must know of it.
var inspectStage = mr.Register("ingest/inspect", func(t *mr.Task, p fileSet) ([]format.File, error) {
	from, to := share(t, len(p.Files))
	inspected := make([]format.File, to-from)
	for i, file := range p.Files[from:to] {
		var err error
		if inspected[i], err = format.Inspect(file, p.Options); err != nil {
			return nil, err
		}
	}
	return inspected, nil
})

// share returns a task's even share of n things.
func share(t *mr.Task, n int) (from, to int) {
	return n * t.Index / t.Tasks, n * (t.Index + 1) / t.Tasks
}

// inspectInputs inspects the inputs and some lists of vertices. Neither those nor other tables are edges,
// though they may lie in an input's directory.
func inspectInputs(rt *mr.Runtime, opts Options, lists, tables []format.File) ([]format.File, error) {
	listed, err := listFiles(rt, opts.Inputs, opts)
	if err != nil {
		return nil, err
	}
	if listed = without(listed, slices.Concat(lists, tables)); opts.sample != nil {
		listed = opts.sample(listed)
	}
	for _, list := range lists {
		list.VerticesOnly = true
		listed = append(listed, list)
	}
	const mostTasks = 64
	shares, err := inspectStage.Run(rt, min(len(listed), mostTasks), fileSet{listed, opts.Format})
	if err != nil {
		return nil, err
	}
	var files []format.File
	for _, inspected := range shares {
		files = append(files, inspected...)
	}
	files, warnings, err := format.Reconcile(files, opts.Format)
	if err != nil {
		return nil, err
	}
	return files, opts.warn(warnings...)
}

// listFiles expands inputs into files that every task can read, and read again.
func listFiles(rt *mr.Runtime, inputs []string, opts Options) ([]format.File, error) {
	if len(inputs) == 0 {
		return nil, fault.BadInput("no input is given")
	}
	if err := opts.Format.Check(); err != nil {
		return nil, err
	}
	files, err := format.List(inputs)
	if err != nil {
		return nil, err
	}
	for i := range files {
		if files[i].Size == source.Stream {
			if err := keepStream(rt, &files[i], opts); err != nil {
				return nil, fmt.Errorf("copying %s to the scratch directory: %w", files[i].Name, err)
			}
		}
	}
	return files, nil
}

// keepStream copies standard input or a pipe to a scratch file, which takes its place.
func keepStream(rt *mr.Runtime, file *format.File, opts Options) (err error) {
	in := opts.Stdin
	if file.Location != source.Stdin {
		pipe, err := os.Open(file.Location)
		if err != nil {
			return fault.BadInput("%w", err)
		}
		defer pipe.Close() //nolint:errcheck // only read
		in = pipe
	} else if in == nil {
		in = os.Stdin
	}
	if file.Location, err = rt.ScratchFile("input"); err != nil {
		return err
	}
	fsys, name, err := hdfsio.Resolve(file.Location)
	if err != nil {
		return err
	}
	defer fsys.Close() //nolint:errcheck // the file's own Close tells
	out, err := fsys.Create(name)
	if err != nil {
		return err
	}
	// A read from a pipe cannot be interrupted, so a cancelled run leaves the copy behind.
	var size int64
	copied := make(chan error, 1)
	go func() {
		if opts.sample != nil {
			in = format.TopOfStream(in)
		}
		var err error
		size, err = io.Copy(out, in)
		copied <- cmp.Or(err, out.Close())
	}()
	select {
	case err = <-copied:
		file.Size = size
		return err
	case <-rt.Context().Done():
		return rt.Context().Err()
	}
}
